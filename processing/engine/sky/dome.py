"""The cumulative sky: a period's light, summed by the direction it came from."""

from __future__ import annotations

from dataclasses import dataclass

from ..arrays import Array

#: Bin [a, h] spans true azimuth a to a + 1 degrees and altitude h / 2 to (h + 1) / 2 degrees.
AZIMUTH_BINS = 360
ALTITUDE_BINS = 180


@dataclass(frozen=True)
class Sky:
    """Light by month and direction; each array is float32 of shape (12, 360, 180).

    Attributes
    ----------
    direct, diffuse
        kWh/m2 from each bin on a plane that faces it. A plane's irradiation is the sum over the
        bins that it sees, each times the cosine of incidence at the bin's centre.
    sun_hours
        Hours for which the sun's centre stands in each bin, whatever the weather.
    days
        Days of each month that lie in the period; shape (12,).
    source
        Where the weather came from.
    is_clear_sky
        True when no weather was given, so that every result is an upper bound.
    """

    direct: Array
    diffuse: Array
    sun_hours: Array
    days: Array
    latitude: float
    longitude: float
    source: str
    is_clear_sky: bool
