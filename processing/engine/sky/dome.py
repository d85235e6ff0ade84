"""The cumulative sky: a period's light, summed by the direction it came from."""

from __future__ import annotations

from dataclasses import dataclass

from ..arrays import Array
from ..weather.period import Period
from ..weather.year import WeatherYear

#: Bin [a, h] spans true azimuth a to a + 1 degrees and altitude h / 2 to (h + 1) / 2 degrees.
AZIMUTH_BINS = 360
ALTITUDE_BINS = 180
#: The models of the diffuse sky, by their positions in SKY_MODEL.
PEREZ, ISOTROPIC = range(2)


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
    latitude, longitude
        The place whose sky this is, which need not be the weather's.
    weather, period, model
        What it was built from.
    """

    direct: Array
    diffuse: Array
    sun_hours: Array
    latitude: float
    longitude: float
    weather: WeatherYear
    period: Period
    model: int

    @property
    def days(self) -> Array:
        """Days of each month that lie in the period; shape (12,)."""
        return self.period.days_by_month

    @property
    def source(self) -> str:
        """Where the weather came from."""
        return self.weather.source

    @property
    def is_clear_sky(self) -> bool:
        """True when no weather was given, so that every result is an upper bound."""
        return self.weather.is_clear_sky
