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
_SMOOTH_M, _SMOOTH_PER_CELL = 0.05, 0.06
#: The least area of smooth facets that stands for a roof.
_LEAST_SMOOTH_M2 = 5.0
#: Ridges, chimneys and dormers lie within this distance of something smooth.
_DETAIL_M = 1.5
_MARGIN_M = 12.0

#: The ground under a DSM follows the roofs of very wide halls. Those are found by their walls.
_HALL_MARGIN_M = 300.0
_LEAST_HALL_M2 = 2500.0
_LEAST_WALLED_SHARE = 0.8


def raised_cells(surface: Surface, window: Window) -> Array:
    """The cells that stand high enough above the ground to be a roof."""
    above_m = surface.read(SOLID, window) - surface.read(GROUND, window)
    return np.asarray((above_m >= LOWEST_ROOF_M) | _halls(surface, window))


def planar_cells(surface: Surface, window: Window) -> Array:
    """The raised cells that lie on or beside a smooth patch."""
    cell_m = surface.cell_m
    wide = window.grown(math.ceil(_MARGIN_M / cell_m) + 2)
    is_raised = raised_cells(surface, wide)
    rise_x, rise_y, variance = fit_facets(
        np.where(is_raised, surface.read(SOLID, wide), np.float32(np.nan))
    )
    is_smooth = variance < (_SMOOTH_M + _SMOOTH_PER_CELL * cell_m) ** 2
    is_smooth &= np.hypot(rise_x, rise_y) < cell_m * math.tan(math.radians(STEEPEST_DEG))
    patches, sizes, _ = pixels.regions(is_smooth)
    is_roof = is_smooth & (sizes * cell_m**2 >= _LEAST_SMOOTH_M2)[patches]
    for _ in range(max(round(_DETAIL_M / cell_m), 1)):
        is_roof = pixels.dilated(is_roof) & is_raised
    return np.asarray(is_roof[window.within(wide)])


def _halls(surface: Surface, window: Window) -> Array:
    """The cells of wide plateaus from which nearly every way leads down a wall."""
    factor = COARSE_FACTORS[0]
    coarse_m = surface.cell_m * factor
    own = window.coarsened(factor)
    wide = own.grown(min(math.ceil(_HALL_MARGIN_M / coarse_m), own.shape[0]) + 1)
    tops = surface.read(SOLID, wide, factor)
    tops[[0, -1]] = tops[:, [0, -1]] = np.nan
    cell = np.arange(tops.size).reshape(tops.shape)
    one = np.append(cell[1:], cell[:, 1:])
    other = np.append(cell[:-1], cell[:, :-1])
    step_m = tops.ravel()[one] - tops.ravel()[other]
    is_gentle = np.abs(step_m) < max(LOWEST_ROOF_M, 0.5 * coarse_m)
    plateau = pixels.join(tops.size, one[is_gentle], other[is_gentle])
    one, other, step_m = plateau[one[~is_gentle]], plateau[other[~is_gentle]], step_m[~is_gentle]
    sides = np.append(one, other)[np.tile(one != other, 2)]
    is_drop = (np.append(step_m, -step_m) > 0)[np.tile(one != other, 2)]
    sizes = np.bincount(plateau)
    is_hall = np.bincount(sides, is_drop - _LEAST_WALLED_SHARE, len(sizes)) > 0
    is_hall &= sizes * coarse_m**2 >= _LEAST_HALL_M2
    hall_tops = np.where(is_hall[plateau].reshape(tops.shape), tops, np.nan)[own.within(wide)]
    hall_tops = hall_tops.repeat(factor, 0).repeat(factor, 1)[window.within(window.snapped(factor))]
    return np.asarray(hall_tops - surface.read(SOLID, window) < LOWEST_ROOF_M)
