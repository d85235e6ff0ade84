"""Nine ways to the sun's irradiance above the atmosphere, from the exact one to a constant.

The formulas of the day of the year n are stated for a solar constant of 1366.1 W/m2, but for
Rai's, which has its own. Another constant scales every method alike.

References
----------
Bretagnon, P., Francou, G. (1988). Planetary theories in rectangular and spherical variables: VSOP
87 solutions. Astronomy and Astrophysics 202, 309-315.
Reda, I., Andreas, A. (2004). Solar position algorithm for solar radiation applications. Solar
Energy 76(5), 577-589. doi:10.1016/j.solener.2003.12.003
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from importlib.resources import files
from time import perf_counter

import numpy as np

from ..arrays import Array
from .folding import fold
from .sun import DAY_S, DELTA_T_S, SOLAR_CONSTANT_W_M2
from .year import DAYS_PER_YEAR, MONTH_START_DAY, REFERENCE_START_S

MINUTES_PER_YEAR = 525_600

_J2000_S = 946_728_000.0
_MILLENNIUM_S = 365_250 * DAY_S
_TIMED_VALUES = MINUTES_PER_YEAR // 20


def _exact(unix_s: Array) -> Array:
    from pvlib import spa

    return SOLAR_CONSTANT_W_M2 / spa.earthsun_distance(unix_s, DELTA_T_S, 1) ** 2


def _first_series(unix_s: Array) -> Array:
    from pvlib import spa

    millennia = (unix_s + DELTA_T_S - _J2000_S) / _MILLENNIUM_S
    distance = sum(size * np.cos(phase + rate * millennia) for size, phase, rate in spa.R0) / 1e8
    return SOLAR_CONSTANT_W_M2 / distance**2


def _day_of_year(unix_s: Array) -> Array:
    days = (unix_s // DAY_S).astype("i8").astype("M8[D]")
    return (days - days.astype("M8[Y]")).astype(int) + 1


def _fourier(rate: float, mean: float, *harmonics: tuple[float, float], unix_s: Array) -> Array:
    angle = rate * _day_of_year(unix_s)
    return mean + sum(
        cosine * np.cos(order * angle) + sine * np.sin(order * angle)
        for order, (cosine, sine) in enumerate(harmonics, 1)
    )


@cache
def _tmy3_days() -> Array:
    """Each day's ETRN in the TMY3 file that pvlib ships; hours with a sunrise hold less."""
    with (files("pvlib") / "data" / "723170TYA.CSV").open(encoding="latin-1") as stream:
        hours = np.loadtxt(stream, delimiter=",", skiprows=2, usecols=3)
    return hours.reshape(DAYS_PER_YEAR, 24).max(axis=1)


def _tmy3_table(unix_s: Array) -> Array:
    days = np.nan_to_num(fold(unix_s).seconds // DAY_S, nan=MONTH_START_DAY[2] - 1)
    return _tmy3_days()[days.astype(int)]


def _rai(unix_s: Array) -> Array:
    return 1353 * (1 + 0.033 * np.cos(2 * np.pi * (_day_of_year(unix_s) - 2) / 365))


def _constant(unix_s: Array) -> Array:
    return np.full(len(unix_s), SOLAR_CONSTANT_W_M2)


#: In the order of the METHOD option.
_METHODS: tuple[Callable[..., Array], ...] = (
    _exact,
    _first_series,
    partial(_fourier, 0.01718, 1366, (45.52, 3.072), (0.911, 0.1239)),
    partial(_fourier, 0.01675, 1368, (46.25, -0.6233)),
    partial(_fourier, 0.01676, 1368, (47.5, -1.389)),
    partial(_fourier, 0.01719, 1367, (46.8, 2.426), (0.9376, 0.1315)),
    _tmy3_table,
    _rai,
    _constant,
)
#: Against the exact one in W/m2, over the days of 2000 to 2100 at 00:00 UTC.
PUBLISHED_RMSE = (0.0, 0.115, 0.42, 0.59, 1.21, 1.26, 1.93, 13.35, 32.25)
EXACT = 0


def irradiance_w_m2(
    method: int, unix_s: Array, solar_constant: float = SOLAR_CONSTANT_W_M2
) -> Array:
    """Normal to the rays, at instants in seconds since 1970 UTC."""
    return _METHODS[method](unix_s=unix_s) * (solar_constant / SOLAR_CONSTANT_W_M2)


def seconds_per_year_of_minutes(method: int) -> float:
    """The time for 525,600 values on this computer, from the best of three shorter runs."""
    unix_s = REFERENCE_START_S + np.linspace(0, DAYS_PER_YEAR * DAY_S, _TIMED_VALUES)

    def timed_s() -> float:
        start = perf_counter()
        irradiance_w_m2(method, unix_s)
        return perf_counter() - start

    return min(timed_s() for _ in range(3)) * MINUTES_PER_YEAR / _TIMED_VALUES
