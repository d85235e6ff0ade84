"""The points that a view from straight above does not show."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..parallel import leaf_kernel
from .cloud import Cloud, bin_range, row_points
from .kinds import DECK, GROUND, HIDDEN, LOOSE, ROOF, SOLID_ROLES
from .rasters import around, closed

#: A rise of more than `STEP_M` plus this slope (79 degrees) between two points is a wall.
WALL_SLOPE, STEP_M = 5.0, 0.3
_ALL_QUADRANTS = 0b1111
_REACH_SPACINGS, _LEAST_REACH_M = 1.5, 0.35
_LOWEST_WALL_M = 1.8


def hide_walls(cloud: Cloud, spacing_m: float) -> None:
    """Mark as HIDDEN the points on walls, and those under eaves, glass roofs and bridges."""
    roof = cloud.top(ROOF | DECK)
    highest = around(np.fmax, roof)
    at_wall = highest - around(np.fmin, cloud.low(SOLID_ROLES | LOOSE)) > _LOWEST_WALL_M
    points = cloud.points_in(at_wall)
    is_inner = around(np.logical_and, closed(np.isfinite(roof), 1))
    ceiling = np.where(is_inner, around(np.fmin, roof) - cloud.bin_m, np.nan)
    reach_m = np.float32(max(_REACH_SPACINGS * spacing_m, _LEAST_REACH_M))
    _hide(cloud, points, reach_m, highest.ravel(), ceiling.ravel())


@leaf_kernel
def _hide(cloud: Cloud, points: Array, reach_m: float, highest: Array, ceiling: Array) -> None:
    """A point is covered if roof stands over it on all sides, and on a wall if between steps."""
    x, y, z, kind, place, start, rows, cols, bin_m = cloud
    for i in points:
        if not (kind[i] & (SOLID_ROLES | LOOSE) and z[i] < highest[place[i]] - 2 * STEP_M):
            continue
        if z[i] < ceiling[place[i]] and kind[i] & (GROUND | LOOSE):
            kind[i] |= HIDDEN
            continue
        left, right = bin_range(x[i], reach_m, bin_m, cols)
        bottom, top = bin_range(y[i], reach_m, bin_m, rows)
        x_m, y_m, z_m, quadrants, has_lower = x[i], y[i], z[i], 0, False
        for r in range(bottom, top):
            for j in row_points(start, r * cols, left, right):
                dx, dy, dz = x[j] - x_m, y[j] - y_m, z[j] - z_m
                run_m = min((abs(dz) - np.float32(STEP_M)) * np.float32(1 / WALL_SLOPE), reach_m)
                is_step = dx * dx + dy * dy < run_m * abs(run_m)
                is_over = is_step & (dz > 0) & (kind[j] & (ROOF | DECK) > 0)
                quadrants |= is_over << ((dx > 0) + 2 * (dy > 0))
                has_lower |= is_step & (dz < 0) & (kind[j] & SOLID_ROLES > 0)
        if quadrants == _ALL_QUADRANTS or (quadrants and has_lower and kind[i] & (ROOF | DECK)):
            kind[i] |= HIDDEN
