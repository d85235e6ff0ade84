"""How light varies from day to day and from hour to hour, where only totals are known.

Nothing here is random: the same totals always give the same year.

References
----------
Bendt, P., Collares-Pereira, M., Rabl, A. (1981). The frequency distribution of daily insolation
values. Solar Energy 27(1), 1-5.
Collares-Pereira, M., Rabl, A. (1979). The average distribution of solar radiation. Solar Energy
22(2), 155-164.
Graham, V. A., Hollands, K. G. T. (1990). A method to generate synthetic hourly solar radiation
globally. Solar Energy 44(6), 333-341.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .geometry import SunPath
from .sun import HOUR_S

_GOLDEN_STEP = 0.6180339887
#: No day on Earth lets more of the light above the atmosphere through.
MOST_CLEARNESS = 0.9
#: The clearness of a month's darkest day, and how far its brightest lies at least above the mean.
#: Chosen on real years from 34 S to 71 N. Their days spread about a fifth less, which makes up for
#: their hours being more often either sunny or overcast.
_DARKEST, _LEAST_HEADROOM = 0.08, 0.09
#: Two waves stand for passing clouds: each has a period in hours, and a step of its phase from day
#: to day that fills the phases evenly. Their sum has variance 1 and a correlation of 0.37 between
#: consecutive hours, as Graham and Hollands's noise has.
_CLOUD_WAVES = ((4.3, 0.754878), (7.1, 0.569840))
#: Chosen bounds on a passing cloud's effect: a share of the smooth curve, and of a cloudless sky.
_DULLEST_SHARE, _BRIGHTEST_SHARE = 0.3, 1.1
#: The beam is at most that of a cloudless sky with this Linke turbidity. Without the bound, snow
#: and bright haze under a low sun would pass for direct light.
_LINKE_TURBIDITY = 3.0
#: The sine of 2 degrees. Below it, all light counts as diffuse.
_LOWEST_BEAM = 0.035


def mixed_quantiles(days: Array) -> Array:
    """Evenly spaced probabilities, one a day, in an order that mixes dull and bright days."""
    ranks = np.argsort(np.argsort(days * _GOLDEN_STEP % 1))
    return (ranks + 0.5) / len(days)


def daily_clearness(mean: float, cloudless: float, quantiles: Array) -> Array:
    """Quantiles of Bendt's exponential distribution of days, up to the `cloudless` clearness."""
    from scipy.optimize import brentq

    mean = float(np.clip(mean, 0.05, MOST_CLEARNESS - 0.01))
    brightest = min(max(_BRIGHTEST_SHARE * cloudless, mean + _LEAST_HEADROOM), MOST_CLEARNESS)
    clearness = np.linspace(min(_DARKEST, mean / 2), brightest, 200)

    def density(gamma: float) -> Array:
        return np.exp(gamma * (clearness - mean))

    gamma = brentq(lambda gamma: np.average(clearness, weights=density(gamma)) - mean, -200, 200)
    cumulative = np.cumsum(density(gamma))
    return np.interp(quantiles, cumulative / cumulative[-1], clearness)


def hourly_global(daily_w_m2: Array, path: SunPath, cloudless_ghi: Array) -> Array:
    """Hours that keep each day's mean. `path` is at the middle of each hour: (days, 24)."""
    above = path.horizontal_w_m2()
    clearness = (daily_w_m2 / np.maximum(above.mean(axis=1), 1e-9))[:, None]
    season = np.sin(path.sunset_angle - np.pi / 3)
    # Collares-Pereira and Rabl's a + b cos(hour angle)
    trend = 0.409 + 0.5016 * season + (0.6609 - 0.4767 * season) * np.cos(path.hour_angle)
    smooth = _scaled(above * np.maximum(trend, 0.05), daily_w_m2) / np.maximum(above, 1e-9)

    hours, days = path.hour_angle * 12 / np.pi, np.arange(len(daily_w_m2))[:, None]
    clouds = sum(np.sin(2 * np.pi * (hours / span + days * step)) for span, step in _CLOUD_WAVES)
    spread = 0.16 * np.sin(np.pi * np.minimum(clearness, 0.9) / 0.9)  # Graham and Hollands
    cloudless = _BRIGHTEST_SHARE * cloudless_ghi / np.maximum(above, 1e-9)
    varied = np.clip(
        smooth + spread * clouds, _DULLEST_SHARE * smooth, np.maximum(smooth, cloudless)
    )
    # Near the polar night, twilight brings more than the sun itself: it goes around noon.
    twilight_w_m2 = np.maximum(daily_w_m2 - MOST_CLEARNESS * above.mean(axis=1), 0.0)
    twilight = _scaled(np.maximum(np.cos(3 * path.hour_angle), 0) * (abs(hours) < 2), twilight_w_m2)
    even, uneven = (_scaled(shape * above, daily_w_m2 - twilight_w_m2) for shape in (1, varied))
    # A very bright day is drawn towards an even clearness, so that no hour outshines the sun.
    excess, room = uneven - even, np.maximum(above - even, 1e-30)
    return even + excess / np.maximum((excess / room).max(axis=1), 1)[:, None] + twilight


def cloudless_light(path: SunPath, elevation_m: float) -> tuple[Array, Array]:
    """Hourly means of global and direct normal, by pvlib's Ineichen-Perez model."""
    from pvlib import atmosphere, clearsky

    share, _, zenith_deg = _while_up(path)
    airmass = atmosphere.get_absolute_airmass(
        atmosphere.get_relative_airmass(zenith_deg), atmosphere.alt2pres(elevation_m)
    )
    clear = clearsky.ineichen(zenith_deg, airmass, _LINKE_TURBIDITY, elevation_m, path.normal_w_m2)
    most = MOST_CLEARNESS * path.horizontal_w_m2()
    return np.minimum(clear["ghi"] * share, most), clear["dni"] * share


def direct_and_diffuse(ghi: Array, path: SunPath, cloudless_dni: Array) -> tuple[Array, Array]:
    """Hourly means of direct normal and diffuse, by pvlib's Erbs model, that close with `ghi`."""
    from pvlib import irradiance

    share, height, zenith_deg = _while_up(path)
    day_of_year = np.arange(1, len(ghi) + 1)[:, None]
    dni = irradiance.erbs(ghi / share, zenith_deg, day_of_year)["dni"] * share
    dni = np.where(height > _LOWEST_BEAM, np.minimum(dni, cloudless_dni), 0.0)
    return dni, np.maximum(ghi - dni * height, 0.0)


def _while_up(path: SunPath) -> tuple[Array, Array, Array]:
    """The share of each hour with the sun up, its mean height then, and that as a zenith angle."""
    share = np.maximum(path.daylight_share(HOUR_S), 1e-9)
    height = path.mean_height(HOUR_S) / share
    return share, height, np.degrees(np.arccos(np.clip(height, _LOWEST_BEAM, 1.0)))


def _scaled(hours: Array, means: Array) -> Array:
    return hours * (means / np.maximum(hours.mean(axis=1), 1e-30))[:, None]
