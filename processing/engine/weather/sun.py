"""The sun's position and its irradiance above the atmosphere, for arrays of instants.

Instants are seconds since 1970-01-01 00:00 UTC. The slowly changing geocentric quantities come
from pvlib's SPA once a day and are interpolated, which keeps directions within 0.002 degrees of
SPA's at a small part of its cost.

References
----------
Reda, I., Andreas, A. (2004). Solar position algorithm for solar radiation applications. Solar
Energy 76(5), 577-589. doi:10.1016/j.solener.2003.12.003
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, lru_cache
from importlib import import_module, util
from pathlib import Path
from types import ModuleType

import numpy as np

from ..arrays import Array

#: W/m2 at one astronomical unit (ASTM E490).
SOLAR_CONSTANT_W_M2 = 1366.1
HOUR_S = 3600.0
DAY_S = 86400.0

#: Terrestrial minus universal time; pvlib's default.
DELTA_T_S = 67.0
#: The sun's equatorial horizontal parallax at one astronomical unit (SPA).
_PARALLAX_RAD = np.radians(8.794 / 3600)
#: Below this true altitude not even the upper limb is refracted into view (SPA).
_LOWEST_VISIBLE_DEG = -(0.26667 + 0.5667)
_BLOCK_DAYS = 384


@dataclass(frozen=True)
class SunPosition:
    """Unit vectors to the sun's centre in the local true frame, without refraction."""

    east: Array
    north: Array
    up: Array

    @property
    def altitude_deg(self) -> Array:
        return np.degrees(np.arcsin(np.clip(self.up, -1.0, 1.0)))

    @property
    def azimuth_deg(self) -> Array:
        """Clockwise from true north."""
        return np.degrees(np.arctan2(self.east, self.north)) % 360

    @property
    def apparent_altitude_deg(self) -> Array:
        """With SPA's refraction at 1013.25 hPa and 12 degrees Celsius."""
        true_deg = self.altitude_deg
        seen_deg = np.maximum(true_deg, _LOWEST_VISIBLE_DEG)
        lift_deg = 1.02 / (60 * np.tan(np.radians(seen_deg + 10.3 / (seen_deg + 5.11))))
        lift_deg *= (1013.25 / 1010) * (283 / 285)
        return true_deg + np.where(true_deg >= _LOWEST_VISIBLE_DEG, lift_deg, 0.0)


def sun_position(unix_s: Array, latitude: float, longitude: float) -> SunPosition:
    """Where the sun stands at instants of any shape, seen from a place in degrees."""
    hour_angle, declination = hour_angle_and_declination(unix_s, longitude)
    sin_lat, cos_lat = np.sin(np.radians(latitude)), np.cos(np.radians(latitude))
    sin_dec, cos_dec = np.sin(declination), np.cos(declination)
    meridian = cos_dec * np.cos(hour_angle)
    up = sin_lat * sin_dec + cos_lat * meridian
    # Parallax: the observer stands one Earth radius above the centre.
    stretch = 1 + _PARALLAX_RAD * up
    return SunPosition(
        east=-cos_dec * np.sin(hour_angle) * stretch,
        north=(cos_lat * sin_dec - sin_lat * meridian) * stretch,
        up=(up - _PARALLAX_RAD) * stretch,
    )


def hour_angle_and_declination(unix_s: Array, longitude: float) -> tuple[Array, Array]:
    """Geocentric, in radians. The hour angle is 0 at solar noon and lies within about +-pi."""
    days = np.asarray(unix_s, dtype=float) / DAY_S
    nodes, (time_equation, declination, _) = _daily_ephemeris(days)
    mean_hour_angle = 2 * np.pi * ((days + longitude / 360) % 1 - 0.5)
    return (
        mean_hour_angle + np.interp(days, nodes, time_equation),
        np.interp(days, nodes, declination),
    )


def extraterrestrial_w_m2(unix_s: Array, solar_constant: float = SOLAR_CONSTANT_W_M2) -> Array:
    """Irradiance normal to the rays above the atmosphere, from SPA's Earth-Sun distance."""
    days = np.asarray(unix_s, dtype=float) / DAY_S
    nodes, (_, _, distance_au) = _daily_ephemeris(days)
    return solar_constant / np.interp(days, nodes, distance_au) ** 2


def _daily_ephemeris(days: Array) -> tuple[Array, Array]:
    """Whole days around `days` (since 1970), and the rows of `_ephemeris_block` for them."""
    first, last = (days.min(), days.max()) if days.size else (0.0, 0.0)
    blocks = range(int(first // _BLOCK_DAYS), int((last + 1) // _BLOCK_DAYS) + 1)
    nodes = np.arange(blocks.start * _BLOCK_DAYS, blocks.stop * _BLOCK_DAYS, dtype=float)
    return nodes, np.concatenate([_ephemeris_block(block) for block in blocks], axis=1)


@lru_cache(maxsize=256)
def _ephemeris_block(block: int) -> Array:
    """Equation of time and declination in radians, and distance in AU, at 00:00 UTC."""
    spa = _spa()
    unix_s = (block * _BLOCK_DAYS + np.arange(_BLOCK_DAYS)) * DAY_S
    sidereal_deg, ascension_deg, declination_deg = spa.solar_position(
        unix_s, 0, 0, 0, 0, 0, DELTA_T_S, 0, 1, sst=True
    )
    time_equation_deg = (sidereal_deg - ascension_deg) % 360 - 180
    distance_au = spa.earthsun_distance(unix_s, DELTA_T_S, 1)
    return np.stack([np.radians(time_equation_deg), np.radians(declination_deg), distance_au])


@cache
def _spa() -> ModuleType:
    """`pvlib.spa` alone. It needs only numpy, while importing all of pvlib takes a second."""
    package = util.find_spec("pvlib")
    path = Path(package.origin or "").with_name("spa.py") if package else None
    spec = util.spec_from_file_location("pvlib_spa", path) if path and path.is_file() else None
    if spec is None or spec.loader is None:
        return import_module("pvlib.spa")
    module = util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except ImportError:
        return import_module("pvlib.spa")
    return module
