"""The sun over intervals of time, which is what means of irradiance must be compared with."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from .sun import DAY_S, HOUR_S, extraterrestrial_w_m2, hour_angle_and_declination

_EARTH_RADIUS_KM = 6371.0


@dataclass(frozen=True)
class SunPath:
    """The sun around given instants: ``sin(altitude) = level + swing cos(hour angle)``.

    The declination is taken as constant over the few hours for which a path is used.
    """

    hour_angle: Array
    level: Array
    swing: Array
    normal_w_m2: Array

    @classmethod
    def at(cls, unix_s: Array, latitude: float, longitude: float) -> SunPath:
        hour_angle, declination = hour_angle_and_declination(unix_s, longitude)
        phi = np.radians(latitude)
        return cls(
            hour_angle,
            np.sin(phi) * np.sin(declination),
            np.maximum(np.cos(phi) * np.cos(declination), 1e-12),
            extraterrestrial_w_m2(unix_s),
        )

    def height(self, shift_s: float | Array = 0.0) -> Array:
        """The sine of the altitude, `shift_s` after the instants."""
        cosine, sine = self._swings
        return self.level + cosine * np.cos(_angle(shift_s)) - sine * np.sin(_angle(shift_s))

    def highest(self, span_s: float, shift_s: float | Array = 0.0) -> Array:
        """The greatest sine of the altitude within intervals centred on the instants."""
        from_noon = np.abs(_wrapped(self.hour_angle + _angle(shift_s)))
        return self.level + self.swing * np.cos(np.maximum(from_noon - _angle(span_s) / 2, 0.0))

    def mean_height(self, span_s: float | Array) -> Array:
        """The mean over those intervals of the sine of the altitude, taken as 0 at night."""
        angle, half = _wrapped(self.hour_angle), _angle(span_s) / 2
        total = self._light_since_noon(angle + half) - self._light_since_noon(angle - half)
        return np.maximum(total, 0.0) / (2 * half)

    def daylight_share(self, span_s: float) -> Array:
        """The part of those intervals for which the sun's centre is up."""
        angle, half = _wrapped(self.hour_angle), _angle(span_s) / 2
        return (self._day_since_noon(angle + half) - self._day_since_noon(angle - half)) / (
            2 * half
        )

    def horizontal_w_m2(self, span_s: float = HOUR_S) -> Array:
        """Mean irradiance on a horizontal plane above the atmosphere."""
        return self.normal_w_m2 * self.mean_height(span_s)

    @property
    def sunset_angle(self) -> Array:
        """Radians after noon: 0 in polar night, pi under the midnight sun."""
        return np.arccos(np.clip(-self.level / self.swing, -1.0, 1.0))

    @cached_property
    def _swings(self) -> tuple[Array, Array]:
        """Kept, since fitting a clock tries hundreds of shifts."""
        return self.swing * np.cos(self.hour_angle), self.swing * np.sin(self.hour_angle)

    def _day_since_noon(self, angle: Array) -> Array:
        sunset = self.sunset_angle
        return 2 * sunset * np.round(angle / (2 * np.pi)) + np.clip(
            _wrapped(angle), -sunset, sunset
        )

    def _light_since_noon(self, angle: Array) -> Array:
        sunset = self.sunset_angle
        lit = np.clip(_wrapped(angle), -sunset, sunset)
        whole_day = 2 * (self.level * sunset + self.swing * np.sin(sunset))
        return (
            whole_day * np.round(angle / (2 * np.pi)) + self.level * lit + self.swing * np.sin(lit)
        )


def _angle(seconds: float | Array) -> float | Array:
    return 2 * np.pi * seconds / DAY_S


def _wrapped(angle: Array) -> Array:
    return angle - 2 * np.pi * np.round(angle / (2 * np.pi))


def zone_of(longitude: float) -> float:
    """The UTC offset of the nautical time zone, for data that bring no zone of their own."""
    return float(round(longitude / 15))


def distance_km(first: tuple[float, float], second: tuple[float, float]) -> float:
    """Along the great circle between two pairs of latitude and longitude."""
    (lat_1, lon_1), (lat_2, lon_2) = np.radians([first, second])
    cosine = np.cos(lat_1) * np.cos(lat_2) * np.cos(lon_1 - lon_2) + np.sin(lat_1) * np.sin(lat_2)
    return float(_EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1.0, 1.0)))
