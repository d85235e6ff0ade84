"""A period's weather at the place of the data, with the sun every five minutes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..weather.period import Period
from ..weather.sun import DAY_S, HOUR_S, extraterrestrial_w_m2, sun_position
from ..weather.year import HOURS_PER_YEAR, MONTH_OF_HOUR, Skies, WeatherYear
from .disc import SunPlaces
from .perez import air_mass

STEPS_PER_HOUR = 12
_STEP_OFFSETS_H = (np.arange(STEPS_PER_HOUR) + 0.5) / STEPS_PER_HOUR - 0.5
#: To match the horizontal beam, a day's direct normal may grow to this many times the file's.
#: A chosen bound: it lets weather from a few degrees of latitude away keep its direct share.
_MOST_BEAM_GAIN = 1.3


@dataclass(frozen=True)
class Timeline:
    """Arrays of shape (hours,), or (hours, 12) for the steps; irradiance is in W/m2.

    `ghi` is `dhi` plus the mean of `dni` on the horizontal; each day's sum of it is the file's.

    Attributes
    ----------
    rows
        The hours' rows in the `WeatherYear`.
    azimuth_deg, altitude_deg
        The sun as it is seen, with refraction, at each step.
    skies
        The weather's, if it was averaged from several years; for all of its rows.
    """

    rows: Array
    azimuth_deg: Array
    altitude_deg: Array
    dni: Array
    dhi: Array
    ghi: Array
    dni_extra: Array
    skies: Skies | None

    @cached_property
    def months(self) -> Array:
        """Each hour's month, from 0."""
        return np.asarray(MONTH_OF_HOUR[self.rows])

    @cached_property
    def is_day(self) -> Array:
        return self.altitude_deg > 0

    @cached_property
    def sun_places(self) -> SunPlaces:
        """The sun at the steps where `is_day`."""
        return SunPlaces(self.azimuth_deg[self.is_day], self.altitude_deg[self.is_day])

    def monthly_kwh_m2(self, hourly_w_m2: Array) -> Array:
        return np.bincount(self.months, hourly_w_m2, 12) / 1000


def make_timeline(
    weather: WeatherYear, period: Period, latitude: float, longitude: float
) -> Timeline:
    """Move `weather` to a place, keeping its solar time and each day's global irradiation.

    Direct normal irradiance is interpolated between the hours, scaled to keep each hour's mean,
    and then to give each day's horizontal beam. Scaling to each hour's beam instead would dim the
    low sun, and walls by 1 %. What the sun of this place cannot deliver counts as diffuse.
    """
    period.require_within(weather)
    rows = np.flatnonzero(period.hour_mask)
    centres_s = weather.centres_s[rows] + (weather.longitude - longitude) / 360 * DAY_S
    sun = sun_position(centres_s[:, None] + _STEP_OFFSETS_H * HOUR_S, latitude, longitude)
    altitude_deg, dni_extra = sun.apparent_altitude_deg, extraterrestrial_w_m2(centres_s)
    sines = np.sin(np.radians(altitude_deg)).clip(min=0)
    clearest = dni_extra[:, None] * _clean_air_transmittance(altitude_deg.clip(min=0))
    dni = np.interp(rows[:, None] + _STEP_OFFSETS_H, np.arange(HOURS_PER_YEAR), weather.dni)
    dni *= sines > 0
    dni *= _ratio(weather.dni[rows], dni.mean(axis=1))[:, None]
    dni = np.minimum(dni, clearest)
    dhi = np.minimum(weather.dhi[rows], weather.ghi[rows]).astype(float)
    wanted = weather.ghi[rows] - dhi
    gain = _ratio(_day_sums(wanted), _day_sums((dni * sines).mean(axis=1)))
    dni = np.minimum(dni * np.minimum(gain, _MOST_BEAM_GAIN)[:, None], clearest)
    beam = (dni * sines).mean(axis=1)
    lacking = np.maximum(wanted - beam, 0)
    dhi += lacking * _ratio(_day_sums(wanted - beam), _day_sums(lacking)).clip(0, 1)
    return Timeline(
        rows, sun.azimuth_deg, altitude_deg, dni, dhi, beam + dhi, dni_extra, weather.skies
    )


def _day_sums(hourly: Array) -> Array:
    """For each hour, the sum over its day."""
    return np.asarray(hourly.reshape(-1, 24).sum(axis=1).repeat(24))


def _ratio(wanted: Array, found: Array) -> Array:
    return np.asarray(wanted / np.maximum(found, 1e-9))


def _clean_air_transmittance(altitude_deg: Array) -> Array:
    """The beam through clean, dry air: Kasten's pyrheliometric formula at a Linke turbidity of 1.

    The optical thickness ``1 / (9.4 + 0.9 m)`` is that of ``pvlib.atmosphere.kasten96_lt``.
    """
    mass = air_mass(altitude_deg)
    return np.asarray(np.exp(-mass / (9.4 + 0.9 * mass)))
