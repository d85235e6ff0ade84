"""Shadows at one instant, and what casts them."""

from __future__ import annotations

import math
from enum import IntEnum

import numpy as np

from ..arrays import Array
from .horizons import has_trees, is_under_crown, terrain_levels, to_levels
from .scene import Scene
from .sweep import Receiver, sweep_scene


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
    by_solid, by_trees = np.zeros((2, len(rows)), bool)

    def mark(is_shaded: Array) -> Receiver:
        return lambda _, order, tangents: is_shaded.put(order, tangents > sun_tangent)

    on_canopy = mark(by_trees) if has_trees(scene) else None
    sweep_scene(scene, rows, cols, azimuths_deg, mark(by_solid), on_canopy)
    causes = np.zeros(len(rows), np.uint8)
    causes[by_trees | is_under_crown(scene, rows, cols)] = Cause.TREES
    causes[by_solid] = Cause.NEAR
    terrain = terrain_levels(scene, rows, cols, azimuths_deg)
    if terrain is not None:
        causes[terrain[0] > to_levels(np.array(sun_tangent))] = Cause.TERRAIN
    return causes
