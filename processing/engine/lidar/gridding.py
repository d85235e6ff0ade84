"""From classified points to the heights and classes of cells."""

from __future__ import annotations

import math
from enum import IntEnum

import numpy as np

from ..arrays import Array
from ..parallel import leaf_kernel
from ..surface import store
from ..surface.store import CellClass
from .cell_fits import fit_cells, fit_radius_m
from .cloud import Cloud
from .kinds import DECK, GROUND, PLANT, ROOF, SOLID_ROLES
from .rasters import bridged, closed, filled

#: Holes in a roof and gaps in the ground up to this wide are filled; wider ones stay empty.
WIDEST_GAP_M = 6.0
_LEAST_CROWN_M = 0.3


class HeightMethod(IntEnum):
    PLANE_FIT = 0
    MEAN = 1
    HIGHEST = 2


def grid_layers(
    cloud: Cloud,
    corner_m: tuple[float, float],
    shape: tuple[int, int],
    cell_m: float,
    spacing_m: float,
    method: HeightMethod,
) -> dict[str, Array]:
    """The store's layers on `shape` cells, from `corner_m` in the cloud's metres."""
    sums = np.full((4, *shape), -np.inf, np.float32)
    sums[:2] = 0
    _sum_cells(cloud, *corner_m, cell_m, sums)
    count, total, highest, canopy = sums
    height, role = fit_cells(cloud, corner_m, shape, cell_m, spacing_m)
    crack_cells = max(round(fit_radius_m(spacing_m) / cell_m), 1)
    gap_cells = max(round(WIDEST_GAP_M / cell_m), 1)
    _mend_roofs(height, role, gap_cells, crack_cells)

    ground = filled(np.where(role == GROUND, height, np.nan))
    is_seen = (role > 0) | (count > 0) | (canopy > -np.inf)
    is_seen = closed(is_seen, max(gap_cells // 2, 1))
    is_raised = (role == ROOF) | (role == DECK)
    ground = np.where(is_seen, np.minimum(ground, np.where(is_raised, height, np.inf)), np.nan)
    solid = np.where(is_raised, height, ground)
    if method == HeightMethod.MEAN:
        np.divide(total, count, out=solid, where=count > 0)
    elif method == HeightMethod.HIGHEST:
        np.copyto(solid, highest, where=count > 0)
    canopy = _whole_crowns(canopy, count > 0, crack_cells)
    canopy[canopy < solid + _LEAST_CROWN_M] = np.nan

    classes = np.isfinite(solid) * np.uint8(CellClass.GROUND)
    classes[np.isfinite(canopy)] = CellClass.VEGETATION
    classes[role == DECK] = CellClass.OTHER
    classes[role == ROOF] = CellClass.BUILDING
    return {store.SOLID: solid, store.GROUND: ground, store.CANOPY: canopy, store.CLASSES: classes}


def _mend_roofs(height: Array, role: Array, hole_cells: int, crack_cells: int) -> None:
    """Give roof to cells without points that lie within one: glass and wet slate return little."""
    if not (role == ROOF).any():
        return
    roof = np.where(role == ROOF, height, np.where(role > 0, np.float32(np.inf), np.nan))
    roof = bridged(bridged(roof, crack_cells), hole_cells, axes_needed=2)
    is_mended = (role == 0) & np.isfinite(roof)
    height[is_mended], role[is_mended] = roof[is_mended], ROOF


def _whole_crowns(canopy: Array, has_solid: Array, crack_cells: int) -> Array:
    """Close a crown over the cells that chance left without any point."""
    canopy = bridged(np.where((canopy > -np.inf) | has_solid, canopy, np.nan), crack_cells)
    canopy[np.isinf(canopy)] = np.nan
    # Single cells where a pulse fell through are part of the crown: transmissivity covers them.
    return bridged(canopy, 1, axes_needed=2)


@leaf_kernel
def _sum_cells(cloud: Cloud, left_m: float, bottom_m: float, cell_m: float, sums: Array) -> None:
    """Count, sum and highest of each cell's solid points, and the highest of its plants."""
    x, y, z, kind = cloud.x, cloud.y, cloud.z, cloud.kind
    for i in range(len(z)):
        row, col = math.floor((y[i] - bottom_m) / cell_m), math.floor((x[i] - left_m) / cell_m)
        if 0 <= row < sums.shape[1] and 0 <= col < sums.shape[2]:
            if kind[i] & SOLID_ROLES:
                sums[0, row, col] += 1
                sums[1, row, col] += z[i]
                sums[2, row, col] = max(sums[2, row, col], z[i])
            elif kind[i] & PLANT:
                sums[3, row, col] = max(sums[3, row, col], z[i])
