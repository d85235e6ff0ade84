"""The checked hourly year that every reader produces and every sky is built from."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .sun import HOUR_S

DAYS_PER_YEAR = 365
HOURS_PER_YEAR = 8760
#: The common year onto which all weather is laid.
REFERENCE_YEAR = 2019
#: Its first instant in UTC, in seconds since 1970.
REFERENCE_START_S = float(np.datetime64(f"{REFERENCE_YEAR}-01-01", "s").astype(np.int64))

DAYS_IN_MONTH = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
#: Days and months count from 0.
MONTH_START_DAY = np.cumsum(DAYS_IN_MONTH) - DAYS_IN_MONTH
MONTH_OF_DAY = np.repeat(np.arange(12), DAYS_IN_MONTH)
MONTH_OF_HOUR = np.repeat(MONTH_OF_DAY, 24)


def hour_centres_s(utc_offset_h: float, centre_offset_h: float = 0.0) -> Array:
    """The middle of each row of a year on that clock, in seconds since 1970 UTC."""
    hours = np.arange(HOURS_PER_YEAR) + 0.5 + centre_offset_h - utc_offset_h
    return REFERENCE_START_S + hours * HOUR_S


def monthly_kwh_m2(hourly_w_m2: Array) -> Array:
    return np.bincount(MONTH_OF_HOUR, hourly_w_m2, minlength=12) / 1000


@dataclass(frozen=True)
class Skies:
    """The overcast, broken and clear skies behind each hour of a year averaged from several.

    All arrays have the shape (3, 8760). `share` is how often each sky occurred in that hour, and
    `dni` and `dhi` are its own means in W/m2, so ``(share * dhi).sum(axis=0)`` is the year's.
    """

    share: Array
    dni: Array
    dhi: Array


@dataclass(frozen=True)
class WeatherYear:
    """8760 hours without gaps, from 1 January of `REFERENCE_YEAR`, in local standard time.

    Row i stands for one hour whose middle is ``i + 0.5 + centre_offset_h`` hours after midnight
    on the clock ``UTC + utc_offset_h``. The offset keeps sources that are not centred on the half
    hour (PVGIS) exact, without resampling them.

    Attributes
    ----------
    ghi, dni, dhi
        Mean irradiance, W/m2; finite and never negative.
    temp_air, wind_speed
        Degrees Celsius and m/s, or None where the source has none.
    source
        The file's name, or what else the year was made from.
    is_clear_sky
        True when no weather was given, so that every result is an upper bound.
    skies
        For models that are not linear in the light; None where each hour is one real sky.
    has_terrain_shade
        True when the source may already have applied the horizon of the surrounding terrain.
    valid_days
        The first and last day that a short record stands for; None if it covers the year.
    """

    latitude: float
    longitude: float
    elevation_m: float
    utc_offset_h: float
    centre_offset_h: float
    ghi: Array
    dni: Array
    dhi: Array
    temp_air: Array | None
    wind_speed: Array | None
    source: str
    is_clear_sky: bool = False
    skies: Skies | None = None
    has_terrain_shade: bool = False
    valid_days: tuple[int, int] | None = None

    @property
    def centres_s(self) -> Array:
        """The middle of each row's hour, in seconds since 1970 UTC."""
        return hour_centres_s(self.utc_offset_h, self.centre_offset_h)
