"""Shadows at one instant, and what casts them."""

from __future__ import annotations

import math
from enum import IntEnum

import numpy as np

from ..arrays import Array
from .horizons import ZENITH_LEVEL, is_under_crown, terrain_levels, to_levels
from .scene import Scene
from .sweep import sweep_scene


class Cause(IntEnum):
    """Why a cell is shaded. Where several hold: night, then terrain, near shade, trees."""

    LIT = 0
    NEAR = 1
    TERRAIN = 2
    TREES = 3
    NIGHT = 4


def shadow_causes(
    scene: Scene, rows: Array, cols: Array, altitude_deg: float, azimuth_deg: float
) -> Array:
    """The `Cause` of each cell's shade, for the centre of the sun's disc."""
    if altitude_deg <= 0:
        return np.full(len(rows), Cause.NIGHT, np.uint8)
    sun_tangent, azimuths_deg = math.tan(math.radians(altitude_deg)), np.array([azimuth_deg])
    # Scaled so that the sun stands at a tangent of 1, exactly between two levels.
    solid, canopy = sweep_scene(scene, rows, cols, azimuths_deg, gain=1 / sun_tangent)
    causes = np.zeros(len(rows), np.uint8)
    if canopy is not None:
        causes[(canopy[0] > ZENITH_LEVEL / 2) | is_under_crown(scene, rows, cols)] = Cause.TREES
    causes[solid[0] > ZENITH_LEVEL / 2] = Cause.NEAR
    terrain = terrain_levels(scene, rows, cols, azimuths_deg)
    if terrain is not None:
        causes[terrain[0] > to_levels(np.array(sun_tangent))] = Cause.TERRAIN
    return causes
