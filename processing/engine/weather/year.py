"""The checked hourly year that every reader produces and every sky is built from."""

from __future__ import annotations

from dataclasses import dataclass

from ..arrays import Array

HOURS_PER_YEAR = 8760
#: The common year onto which all weather is laid.
REFERENCE_YEAR = 2019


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
