"""Tell buildings from ground and trees in a DSM, by height above the ground and planarity."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..surface.normals import fit_facets
from ..surface.store import COARSE_FACTORS, GROUND, SOLID, Surface
from ..surface.window import Window
from . import pixels
from .segmentation import STEEPEST_DEG

#: A garden shed is about this high.
LOWEST_ROOF_M = 2.0
#: Three by three cells of a roof scatter less about their plane, and those of a crown more.
_SMOOTH_M, _SMOOTH_PER_CELL = 0.04, 0.09
#: The least area of smooth facets that stands for a roof.
_LEAST_SMOOTH_M2 = 4.0
#: Ridges, chimneys and dormers lie within this distance of something smooth.
_DETAIL_M = 2.0
_MARGIN_M = 30.0
#: Ground is rarely steeper than this; a step of this height and more is a wall.
_GENTLE_SLOPE, _WALL_M = 0.8, 1.5
#: Low eaves are a narrow strip at ground height; open ground is larger than this.
_LEAST_OPEN_M2 = 150.0
_MOST_RAMPS_PER_WALL = 0.25

#: The ground under a DSM follows the roofs of very wide halls. Those are found by their walls.
_HALL_MARGIN_M = 300.0
_LEAST_HALL_M2 = 2500.0
_LEAST_WALLED_SHARE = 0.8


def building_cells(surface: Surface, window: Window, is_footprint: Array | None = None) -> Array:
    """The raised cells that lie on or beside a smooth patch, or inside a footprint."""
    cell_m = surface.cell_m
    wide = window.grown(min(math.ceil(_MARGIN_M / cell_m) + 2, window.shape[0] // 4))
    solid = surface.read(SOLID, wide)
    is_raised = solid - surface.read(GROUND, wide) >= LOWEST_ROOF_M
    is_raised &= ~_hills(solid, is_raised, cell_m)
    is_raised |= _hall_tops(surface, wide) - solid < LOWEST_ROOF_M
    rise_x, rise_y, variance = fit_facets(np.where(is_raised, solid, np.float32(np.nan)))
    secant_squared = 1 + (rise_x * rise_x + rise_y * rise_y) / cell_m**2
    is_smooth = variance < secant_squared * (_SMOOTH_M + _SMOOTH_PER_CELL * cell_m) ** 2
    is_smooth &= secant_squared < math.cos(math.radians(STEEPEST_DEG)) ** -2
    patches, sizes, _ = pixels.regions(is_smooth)
    is_roof = is_smooth & (sizes * cell_m**2 >= _LEAST_SMOOTH_M2)[patches]
    for _ in range(max(round(_DETAIL_M / cell_m), 1)):
        is_roof = pixels.dilated(is_roof) & is_raised
    own = window.within(wide)
    return np.asarray(is_roof[own] | is_raised[own] & (is_footprint is not None and is_footprint))


def _hills(solid: Array, is_raised: Array, cell_m: float) -> Array:
    """The raised regions that lead gently to open ground along a fair part of their rim."""
    cell, beside, drop_m = _steps(solid, np.isfinite(solid))
    is_gentle, raised = np.abs(drop_m) < _GENTLE_SLOPE * cell_m, is_raised.ravel()
    is_within = is_gentle & (raised[cell] == raised[beside])
    region = pixels.join(solid.size, cell[is_within], beside[is_within])
    is_open = np.bincount(region) * cell_m**2 >= _LEAST_OPEN_M2
    ramps = cell[is_gentle & ~is_within & is_open[region[beside]]]
    walls = cell[drop_m > max(_WALL_M, _GENTLE_SLOPE * cell_m)]
    ramps, walls = (np.bincount(region[rim], minlength=len(is_open)) for rim in (ramps, walls))
    return np.asarray(ramps > _MOST_RAMPS_PER_WALL * walls)[region].reshape(solid.shape)


def _hall_tops(surface: Surface, window: Window) -> Array:
    """The heights of wide plateaus from which nearly every way leads down a wall; else NaN."""
    factor = COARSE_FACTORS[0]
    coarse_m = surface.cell_m * factor
    own = window.coarsened(factor)
    wide = own.grown(min(math.ceil(_HALL_MARGIN_M / coarse_m), own.shape[0]) + 1)
    tops = surface.read(SOLID, wide, factor)
    tops[[0, -1]] = tops[:, [0, -1]] = np.nan
    cell, beside, drop_m = _steps(tops, np.isfinite(tops))
    is_level = np.abs(drop_m) < max(LOWEST_ROOF_M, _GENTLE_SLOPE * coarse_m)
    plateau = pixels.join(tops.size, cell[is_level], beside[is_level])
    is_rim = plateau[cell] != plateau[beside]
    sizes = np.bincount(plateau)
    votes = (drop_m[is_rim] > 0) - _LEAST_WALLED_SHARE
    is_hall = np.bincount(plateau[cell[is_rim]], votes, len(sizes)) > 0
    is_hall &= sizes * coarse_m**2 >= _LEAST_HALL_M2
    tops = np.where(is_hall[plateau].reshape(tops.shape), tops, np.nan)[own.within(wide)]
    return tops.repeat(factor, 0).repeat(factor, 1)[window.within(window.snapped(factor))]


def _steps(heights: Array, is_chosen: Array) -> tuple[Array, Array, Array]:
    """Each chosen cell off the border with each of its four neighbours, and the drop to it."""
    width = heights.shape[1]
    chosen = np.flatnonzero(np.pad(is_chosen[1:-1, 1:-1], 1))
    cell = np.repeat(chosen, 4)
    beside = (chosen[:, None] + (-1, 1, -width, width)).ravel()
    return cell, beside, heights.ravel()[cell] - heights.ravel()[beside]
