"""From classified points to the heights and classes of cells."""

from __future__ import annotations

import math
from enum import IntEnum

import numpy as np

from ..arrays import Array
from ..parallel import kernel
from ..surface import store
from ..surface.store import CellClass
from .cloud import Cloud, bin_range, row_points
from .fitting import MOST_NEIGHBOURS, fit_plane
from .hidden import ALL_QUADRANTS, STEP_M, WALL_SLOPE
from .kinds import ANY_ROLE, DECK, GROUND, HIDDEN, LOOSE, PLANT, ROOF, SOLID_ROLES
from .rasters import bridged, closed, filled

#: A disc of this many point spacings holds 16 points: enough for a plane in each half of it.
_FIT_SPACINGS = 2.25
_LEAST_FIT_RADIUS_M = 0.35
#: On average, a surface ends this many spacings beyond its outermost points.
_EDGE_SPACINGS = 0.6
#: Points that scatter less than this about a plane are one face: about twice a survey's noise.
_FLAT_M, _ROUGH_M = 0.04, 0.12
#: Holes in a roof and gaps in the ground up to this wide are filled; wider ones stay empty.
WIDEST_GAP_M = 6.0
_LEAST_CROWN_M = 0.3
_LEAST_NEIGHBOURS = 6
_IS_SHOWN = (np.arange(256) & (SOLID_ROLES | LOOSE) > 0) & (np.arange(256) & HIDDEN == 0)
_COMPASS = np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)], float)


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
    height, role = np.full(shape, np.nan, np.float32), np.zeros(shape, np.uint8)
    radius_m = max(_FIT_SPACINGS * spacing_m, _LEAST_FIT_RADIUS_M)
    edge_m = max(_EDGE_SPACINGS * spacing_m, 0.25 * cell_m)
    near, indices = np.empty((4, MOST_NEIGHBOURS)), np.empty(MOST_NEIGHBOURS, np.uint32)
    _fit_cells(cloud, *corner_m, cell_m, radius_m, edge_m, near, indices, height, role)
    gap_cells = max(round(WIDEST_GAP_M / cell_m), 1)
    _mend_roofs(height, role, gap_cells, max(round(radius_m / cell_m), 1))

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
    canopy = _whole_crowns(canopy, count > 0, max(round(radius_m / cell_m), 1))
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


@kernel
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


@kernel
def _fit_cells(
    cloud: Cloud,
    left_m: float,
    bottom_m: float,
    cell_m: float,
    radius_m: float,
    edge_m: float,
    near: Array,
    indices: Array,
    height: Array,
    role: Array,
) -> None:
    """Give each cell the role of the point nearest its centre, and the height of that face.

    The face is the plane through the neighbours of that role or, where a ridge or a step runs
    through them, through the flattest half of them.
    """
    x, y, z, kind, _, start, rows, cols, bin_m = cloud
    for row in range(height.shape[0]):
        y_m = bottom_m + (row + 0.5) * cell_m
        for col in range(height.shape[1]):
            x_m = left_m + (col + 0.5) * cell_m
            nearest, least, quadrants, found = -1, np.inf, 0, 0
            # Between strips, and on faces that turn away from the scanner, points are fewer.
            for widening in range(1, 3):
                reach_m = widening * radius_m
                left, right = bin_range(x_m, reach_m, bin_m, cols)
                bottom, top = bin_range(y_m, reach_m, bin_m, rows)
                found = 0
                for r in range(bottom, top):
                    for j in row_points(start, r * cols, left, right):
                        dx, dy = x[j] - x_m, y[j] - y_m
                        is_near = (dx * dx + dy * dy <= reach_m * reach_m) & _IS_SHOWN[kind[j]]
                        indices[np.uint64(found)] = j
                        found = min(found + is_near, MOST_NEIGHBOURS - 1)
                if found >= _LEAST_NEIGHBOURS:
                    break
            for k in range(found):
                j = indices[k]
                dx, dy = x[j] - x_m, y[j] - y_m
                quadrants |= 1 << ((dx > 0) + 2 * (dy > 0))
                nearest = np.int64(j) if dx * dx + dy * dy < least else nearest
                least = min(least, dx * dx + dy * dy)
            if nearest < 0 or (least > edge_m * edge_m and quadrants != ALL_QUADRANTS):
                continue
            own = kind[nearest] & ANY_ROLE
            role[row, col] = own
            if own == LOOSE:
                continue
            count = 0
            for k in range(found):
                j = indices[k]
                dx, dy, dz = x[j] - x[nearest], y[j] - y[nearest], z[j] - z[nearest]
                near[0, count], near[1, count], near[2, count], near[3, count] = dx, dy, dz, 1.0
                rise = max(abs(dz) - STEP_M, 0.0) / WALL_SLOPE
                count += (kind[j] & own > 0) & (rise * rise <= dx * dx + dy * dy)
            best, offset_m = _ROUGH_M, 0.0
            for half in range(-1, 0 if own == GROUND else len(_COMPASS)):
                if half >= 0:
                    east, north = _COMPASS[half, 0], _COMPASS[half, 1]
                    for k in range(count):
                        near[3, k] = near[0, k] * east + near[1, k] * north >= 0
                level, slope_x, slope_y, deviation, used = fit_plane(near, count)
                # Few points can be flat by chance, and the face must hold the nearest point.
                deviation = max(deviation * (1 + 1 / (used - 3)), abs(level) / 3)
                if deviation < best and used >= 4:
                    best = deviation
                    offset_m = level + slope_x * (x_m - x[nearest]) + slope_y * (y_m - y[nearest])
                if best < (_FLAT_M if half < 0 else _FLAT_M * 0.75):
                    break
            height[row, col] = z[nearest] + offset_m
