"""The grid of directions on which a sky is kept. Directions are unit vectors (east, north, up)."""

from __future__ import annotations

from functools import cache

import numpy as np

from ..arrays import Array
from .dome import ALTITUDE_BINS, AZIMUTH_BINS

BIN_HEIGHT_DEG = 90 / ALTITUDE_BINS
BIN_WIDTH_DEG = 360 / AZIMUTH_BINS
BIN_AZIMUTHS_DEG = (np.arange(AZIMUTH_BINS) + 0.5) * BIN_WIDTH_DEG
BIN_ALTITUDES_DEG = (np.arange(ALTITUDE_BINS) + 0.5) * BIN_HEIGHT_DEG
#: The solid angle of one bin at each altitude.
BIN_SOLID_ANGLES_SR = (
    np.diff(np.sin(np.linspace(0, np.pi / 2, ALTITUDE_BINS + 1))) * 2 * np.pi / AZIMUTH_BINS
)


def direction(azimuth_deg: Array | float, altitude_deg: Array | float) -> Array:
    """Unit vectors of shape (..., 3)."""
    azimuth, altitude = np.broadcast_arrays(np.radians(azimuth_deg), np.radians(altitude_deg))
    level = np.cos(altitude)
    return np.stack([level * np.sin(azimuth), level * np.cos(azimuth), np.sin(altitude)], axis=-1)


def angles_deg(directions: Array) -> tuple[Array, Array]:
    """Azimuth and altitude of vectors of shape (..., 3)."""
    east, north, up = np.moveaxis(directions, -1, 0)
    azimuth_deg = np.degrees(np.arctan2(east, north)) % 360
    return azimuth_deg, np.degrees(np.arctan2(up, np.hypot(east, north)))


def plane_normal(tilt_deg: Array | float, azimuth_deg: Array | float) -> Array:
    return direction(azimuth_deg, 90 - tilt_deg)


@cache
def bin_directions() -> Array:
    """The centre of each bin; shape (360, 180, 3)."""
    return direction(BIN_AZIMUTHS_DEG[:, None], BIN_ALTITUDES_DEG)


def cosines(normal: Array) -> Array:
    """The cosine of incidence of each bin on a plane, 0 behind it; shape (360, 180)."""
    return np.asarray(np.maximum(bin_directions() @ normal, 0))


def by_month(bins: Array, responses: Array) -> Array:
    """What receivers get from `bins` (12, 360, 180), given the share that they take of each.

    `responses` of shape (..., 360, 180) give the shape (..., 12).
    """
    shares = responses.astype(np.float32).reshape(*responses.shape[:-2], -1)
    return np.asarray(shares @ bins.reshape(len(bins), -1).T, float)
