"""The face that each cell's centre lies on, and its height there."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..parallel import inner_kernel, leaf_kernel
from .cloud import Cloud, bin_range, row_points
from .fitting import MOST_NEIGHBOURS, SUMS, add_point, plane_of, row_of
from .hidden import STEP_M, WALL_SLOPE
from .kinds import ANY_ROLE, GROUND, HIDDEN, LOOSE, SOLID_ROLES

#: A disc of this many point spacings holds 16 points: enough for a plane in each half of it.
_FIT_SPACINGS = 2.25
_LEAST_FIT_RADIUS_M = 0.35
#: On average, a surface ends this many spacings beyond its outermost points.
_EDGE_SPACINGS = 0.6
#: Points that scatter less than this about a plane are one face: about twice a survey's noise.
_FLAT_M, _ROUGH_M = 0.04, 0.12
_LEAST_NEIGHBOURS = 6
#: Points surround a bin if their mean lies within this many bins of its centre.
_MOST_OFF_CENTRE = 0.45
#: Points surround a place if their mean is this many radii from it; that of half a disc is 0.42.
_MOST_ONE_SIDED = 0.35
_IS_SHOWN = (np.arange(256) & (SOLID_ROLES | LOOSE) > 0) & (np.arange(256) & HIDDEN == 0)
#: The eighth of the compass, anticlockwise, from the bits (north, east, nearer the y axis).
_OCTANTS = np.array([4, 5, 7, 6, 3, 2, 0, 1])
#: Rows of sums after those of the octants.
_WHOLE, _HALF, _OTHER = 8, 9, 10


def fit_radius_m(spacing_m: float) -> float:
    return max(_FIT_SPACINGS * spacing_m, _LEAST_FIT_RADIUS_M)


def fit_cells(
    cloud: Cloud,
    corner_m: tuple[float, float],
    shape: tuple[int, int],
    cell_m: float,
    spacing_m: float,
) -> tuple[Array, Array]:
    """The height and role of `shape` cells from `corner_m`; NaN and 0 where no point is near."""
    planes = np.empty((cloud.rows, cloud.cols, 3), np.float32)
    roles = np.zeros((cloud.rows, cloud.cols), np.uint8)
    sums, seen = np.zeros((4 * cloud.cols + 1, SUMS)), np.zeros(3 * cloud.cols, np.uint8)
    _fit_even_bins(cloud, sums, seen, planes, roles)
    height, role = np.full(shape, np.nan, np.float32), np.zeros(shape, np.uint8)
    sizes_m = cell_m, fit_radius_m(spacing_m), max(_EDGE_SPACINGS * spacing_m, 0.25 * cell_m)
    scratch = np.empty((_OTHER + 1, SUMS)), np.empty(MOST_NEIGHBOURS, np.uint32)
    _fit_cells(cloud, *corner_m, *sizes_m, planes, roles, *scratch, height, role)
    return height, role


@leaf_kernel
def _fit_even_bins(cloud: Cloud, sums: Array, seen: Array, planes: Array, roles: Array) -> None:
    """Give their role and plane to the bins amid 3 x 3 that hold one even face: most of them.

    A plane is the height at the bin's centre and two slopes. `sums` and `seen` (the roles met)
    take three rows of bins in turn; `sums` then has a row for their columns' totals, and a spare.
    """
    x, y, z, kind, place, start, rows, cols, bin_m = cloud
    totals, spare = 3 * cols, 4 * cols
    for row in range(rows):
        first = row % 3 * cols
        for slot in range(np.uint64(first), np.uint64(first + cols)):
            seen[slot] = 0
            for column in range(SUMS):
                sums[slot, column] = 0.0
        for i in row_points(start, row * cols, np.int64(0), cols):
            own, slot = kind[i] * _IS_SHOWN[kind[i]], np.uint64(first + place[i] - row * cols)
            seen[slot] |= own & ANY_ROLE
            target = slot if own & SOLID_ROLES else np.uint64(spare)
            add_point(sums, target, np.float64(x[i]), np.float64(y[i]), np.float64(z[i]))
        if row < 2:
            continue
        wide = np.uint64(cols)
        for slot in range(wide):
            for column in range(SUMS):
                upper = sums[slot + wide, column] + sums[slot + wide + wide, column]
                sums[slot + np.uint64(totals), column] = sums[slot, column] + upper
        for col in range(1, cols - 1):
            met = 0
            for k in range(9):
                met |= seen[np.uint64(k // 3 * cols + col + k % 3 - 1)]
            # Low clutter takes the height of the ground anyway.
            met = GROUND if met == GROUND | LOOSE else met
            if met & (met - 1) or not met & SOLID_ROLES:
                continue
            for column in range(SUMS):
                beside = sums[np.uint64(totals + col - 1), column]
                beside += sums[np.uint64(totals + col + 1), column]
                sums[np.uint64(spare), column] = beside + sums[np.uint64(totals + col), column]
            around = row_of(sums, np.uint64(spare))
            level, slope_x, slope_y, deviation, count = plane_of(around)
            x_m, y_m = (col + 0.5) * bin_m, (row - 0.5) * bin_m
            off_m = max(abs(around[1] / count - x_m), abs(around[2] / count - y_m))
            is_even = deviation < (_ROUGH_M / 2 if met == GROUND else _FLAT_M)
            if is_even and count >= 2 * _LEAST_NEIGHBOURS and off_m < _MOST_OFF_CENTRE * bin_m:
                roles[row - 1, col] = met
                planes[row - 1, col, 0] = level + slope_x * x_m + slope_y * y_m
                planes[row - 1, col, 1], planes[row - 1, col, 2] = slope_x, slope_y


@leaf_kernel
def _fit_cells(
    cloud: Cloud,
    left_m: float,
    bottom_m: float,
    cell_m: float,
    radius_m: float,
    edge_m: float,
    planes: Array,
    roles: Array,
    sums: Array,
    indices: Array,
    height: Array,
    role: Array,
) -> None:
    """Give each cell its bin's plane, or else the role and face of the point nearest its centre."""
    x, y, z, kind, _, start, rows, cols, bin_m = cloud
    for row in range(height.shape[0]):
        y_m = np.float32(bottom_m + (row + 0.5) * cell_m)
        bin_row = min(max(int(y_m / bin_m), 0), rows - 1)
        for col in range(height.shape[1]):
            x_m = np.float32(left_m + (col + 0.5) * cell_m)
            bin_col = min(max(int(x_m / bin_m), 0), cols - 1)
            if roles[bin_row, bin_col]:
                rise_m = planes[bin_row, bin_col, 1] * (x_m - (bin_col + 0.5) * bin_m)
                rise_m += planes[bin_row, bin_col, 2] * (y_m - (bin_row + 0.5) * bin_m)
                height[row, col] = planes[bin_row, bin_col, 0] + rise_m
                role[row, col] = roles[bin_row, bin_col]
                continue
            nearest, least, found = np.uint32(0), np.float32(np.inf), 0
            # Between strips, and on faces that turn away from the scanner, points are fewer.
            for widening in range(1, 3):
                reach_m = np.float32(widening * radius_m)
                left, right = bin_range(x_m, reach_m, bin_m, cols)
                bottom, top = bin_range(y_m, reach_m, bin_m, rows)
                found = 0
                for r in range(bottom, top):
                    for j in row_points(start, r * cols, left, right):
                        dx, dy = x[j] - x_m, y[j] - y_m
                        indices[np.uint64(found & (MOST_NEIGHBOURS - 1))] = j
                        found += (dx * dx + dy * dy <= reach_m * reach_m) & _IS_SHOWN[kind[j]]
                if found >= _LEAST_NEIGHBOURS:
                    break
            found = min(found, MOST_NEIGHBOURS)
            east = north = np.float32(0)
            for k in range(found):
                j = indices[k]
                dx, dy = x[j] - x_m, y[j] - y_m
                east, north = east + dx, north + dy
                nearest = np.uint32(j) if dx * dx + dy * dy < least else nearest
                least = min(least, dx * dx + dy * dy)
            is_amid = east * east + north * north < (_MOST_ONE_SIDED * reach_m * found) ** 2
            if found and (least <= edge_m * edge_m or is_amid):
                role[row, col] = kind[nearest] & ANY_ROLE
                if role[row, col] != LOOSE:
                    _sum_octants(cloud, nearest, indices, found, sums)
                    is_ground = role[row, col] == GROUND
                    rise_m = _rise_to(x_m - x[nearest], y_m - y[nearest], is_ground, sums)
                    height[row, col] = z[nearest] + rise_m


@inner_kernel
def _sum_octants(cloud: Cloud, point: int, indices: Array, count: int, sums: Array) -> None:
    """Sum a point's neighbours of one role, with the point as the origin: all, and by octant."""
    x, y, z, kind = cloud.x, cloud.y, cloud.z, cloud.kind
    whole, half = np.uint64(_WHOLE), np.uint64(_HALF)
    for row in range(_OTHER + 1):
        for column in range(SUMS):
            sums[row, column] = 0.0
    for k in range(count):
        j = indices[k]
        dx, dy, dz = x[j] - x[point], y[j] - y[point], z[j] - z[point]
        rise = max(abs(dz) - STEP_M, 0.0) / WALL_SLOPE
        is_kin = (kind[j] & kind[point] & ANY_ROLE > 0) & (rise * rise <= dx * dx + dy * dy)
        octant = np.uint64(_OCTANTS[4 * (dy > 0) + 2 * (dx > 0) + (abs(dy) > abs(dx))])
        target = octant if is_kin & (j != point) else half
        add_point(sums, target, np.float64(dx), np.float64(dy), np.float64(dz))
    for column in range(SUMS):
        # The point itself counts in every half.
        sums[half, column] = sums[whole, column] = column == 0
        for row in range(4):
            sums[half, column] += sums[row, column]
            sums[whole, column] += sums[row, column] + sums[row + 4, column]


@inner_kernel
def _rise_to(east_m: float, north_m: float, is_ground: bool, sums: Array) -> float:
    """The height at a place near the origin of `_sum_octants`, on the plane through those points.

    Where a ridge or a step runs through them, it is on the plane through their flattest half, or
    on that through the other half if the place lies beyond the line in which the two meet.
    """
    whole, half, other = np.uint64(_WHOLE), np.uint64(_HALF), np.uint64(_OTHER)
    best, face = _ROUGH_M, (0.0, 0.0, 0.0)
    for turn in range(-1, 0 if is_ground else 8):
        level, slope_x, slope_y, deviation, used = plane_of(
            row_of(sums, whole if turn < 0 else half)
        )
        # Few points can be flat by chance, and the face must hold the point.
        deviation = max(deviation * (1 + 1 / (used - 3)), abs(level) / 3)
        is_better = (deviation < best) & (used >= 4)
        if is_better:
            best, face = deviation, (level, slope_x, slope_y)
        if turn < 0 and best < _FLAT_M:
            break
        for column in range(SUMS if turn >= 0 else 0):
            if is_better:
                sums[other, column] = sums[whole, column] - sums[half, column]
            sums[half, column] += sums[turn + 4 & 7, column] - sums[turn & 7, column]
    rise_m = face[0] + face[1] * east_m + face[2] * north_m
    if sums[other, 0] < 4:
        return rise_m
    level, slope_x, slope_y, deviation, used = plane_of(row_of(sums, other))
    level, slope_x, slope_y = level - face[0], slope_x - face[1], slope_y - face[2]
    # How far the other plane lies above this one: summed over each half, and at the place.
    there_m = level * used + slope_x * sums[other, 1] + slope_y * sums[other, 2]
    here_m = level * sums[whole, 0] + slope_x * sums[whole, 1] + slope_y * sums[whole, 2] - there_m
    apart_m = level + slope_x * east_m + slope_y * north_m
    is_beyond = (deviation < _ROUGH_M) & (here_m * there_m < 0) & (apart_m * there_m > 0)
    return rise_m + apart_m if is_beyond else rise_m
