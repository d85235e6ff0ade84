"""How light varies from day to day and from hour to hour, where only totals are known.

Nothing here is random: the same totals always give the same year.

References
----------
Bendt, P., Collares-Pereira, M., Rabl, A. (1981). The frequency distribution of daily insolation
values. Solar Energy 27(1), 1-5.
Hollands, K. G. T., Huget, R. G. (1983). A probability density function for the clearness index,
with applications. Solar Energy 30(3), 195-209.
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
#: The clearness of the darkest day (Bendt).
_DARKEST = 0.05
#: The mean clearness for which the distribution is used as it is; beyond, it is scaled.
_MEAN_CLEARNESS = (0.1, 0.8)
#: Two waves stand for passing clouds: each has a period in hours, and a step of its phase from day
#: to day that fills the phases evenly. Their sum has variance 1 and a correlation of 0.37 between
#: consecutive hours, as Graham and Hollands's noise has.
_CLOUD_WAVES = ((4.3, 0.754878), (7.1, 0.569840))
#: Chosen bounds on a passing cloud's effect: the least share of the smooth curve, and the
#: clearness under a cloudless zenith sun with its decline by air mass.
_DULLEST_SHARE, _CLEAREST, _EXTINCTION = 0.3, 0.83, 0.06
#: The beam is at most that of a cloudless sky with this Linke turbidity. Without the bound, snow
#: and bright haze under a low sun would pass for direct light.
_LINKE_TURBIDITY = 3.0
#: The sine of 2 degrees. Below it, all light counts as diffuse.
_LOWEST_BEAM = 0.035


def mixed_quantiles(days: Array) -> Array:
    """Evenly spaced probabilities, one a day, in an order that mixes dull and bright days."""
    ranks = np.argsort(np.argsort(days * _GOLDEN_STEP % 1))
    return (ranks + 0.5) / len(days)


def daily_clearness(mean: float, quantiles: Array) -> Array:
    """Quantiles of Bendt's distribution of the daily clearness index around its mean."""
    from scipy.optimize import brentq

    mean = float(np.clip(mean, *_MEAN_CLEARNESS))
    brightest = 0.6313 + 0.267 * mean - 11.9 * (mean - 0.75) ** 8  # Hollands and Huget
    clearness = np.linspace(_DARKEST, max(brightest, mean + 0.03), 200)

    def density(gamma: float) -> Array:
        return np.exp(gamma * (clearness - mean))

    gamma = brentq(lambda gamma: np.average(clearness, weights=density(gamma)) - mean, -200, 200)
    cumulative = np.cumsum(density(gamma))
    return np.interp(quantiles, cumulative / cumulative[-1], clearness)


def hourly_global(daily_w_m2: Array, path: SunPath) -> Array:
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
    cloudless = _CLEAREST * np.exp(-_EXTINCTION / np.maximum(_height_while_up(path), 0.02))
    varied = np.clip(
        smooth + spread * clouds, _DULLEST_SHARE * smooth, np.maximum(smooth, cloudless)
    )
    # Near the polar night, twilight brings more than the sun itself: it goes around noon.
    twilight_w_m2 = np.maximum(daily_w_m2 - _CLEAREST * above.mean(axis=1), 0.0)
    twilight = _scaled(np.maximum(np.cos(3 * path.hour_angle), 0) * (abs(hours) < 2), twilight_w_m2)
    return _scaled(varied * above, daily_w_m2 - twilight_w_m2) + twilight


def direct_and_diffuse(ghi: Array, path: SunPath, elevation_m: float) -> tuple[Array, Array]:
    """Hourly means of direct normal and diffuse, by pvlib's Erbs model, that close with `ghi`."""
    from pvlib import atmosphere, clearsky, irradiance

    share, height = np.maximum(path.daylight_share(HOUR_S), 1e-9), _height_while_up(path)
    zenith_deg = np.degrees(np.arccos(np.clip(height, _LOWEST_BEAM, 1.0)))
    day_of_year = np.arange(1, len(ghi) + 1)[:, None]
    dni = irradiance.erbs(ghi / share, zenith_deg, day_of_year)["dni"]
    airmass = atmosphere.get_absolute_airmass(
        atmosphere.get_relative_airmass(zenith_deg), atmosphere.alt2pres(elevation_m)
    )
    clear = clearsky.ineichen(zenith_deg, airmass, _LINKE_TURBIDITY, elevation_m, path.normal_w_m2)
    dni = np.where(height > _LOWEST_BEAM, np.minimum(dni, clear["dni"]), 0.0)
    return dni * share, np.maximum(ghi - dni * share * height, 0.0)


def _height_while_up(path: SunPath) -> Array:
    return path.mean_height(HOUR_S) / np.maximum(path.daylight_share(HOUR_S), 1e-9)


def _scaled(hours: Array, means: Array) -> Array:
    return hours * (means / np.maximum(hours.mean(axis=1), 1e-30))[:, None]
