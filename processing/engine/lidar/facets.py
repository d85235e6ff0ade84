"""Small planes among the points that have no class, and the roof points that lie on them."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..parallel import inner_kernel, leaf_kernel
from .cloud import Cloud, bin_range, row_points
from .fitting import MOST_NEIGHBOURS, fit_plane
from .kinds import ANY_ROLE, LOOSE, PIERCED, PLANT, ROOF
from .rasters import regions

#: A disc of this many point spacings holds 12 points.
_DISC_SPACINGS, _LEAST_RADIUS_M = 1.9, 0.55
_LEAST_POINTS = 6
#: Scatter of tiles and of overlapping strips about a roof's plane; foliage has several times more.
_FLAT_M = 0.07
#: In the wider discs of a sparse cloud, both roofs and foliage are rougher.
_FLAT_PER_RADIUS, _MOST_FLAT_M = 0.08, 0.18
#: A survey is less sure of x and y than of z, which makes steep faces look rough.
_PLAN_ERROR_M = 0.13
_WIDER = 1.8
_LEAST_INLIERS = 0.7
_STEEPEST_SLOPE = 3.7  # 75 degrees
#: Neighbouring facets are one face if they meet within this height and angle.
_JOIN_M, _JOIN_DEG = 0.15, 20.0
_ON_PLANE_M = 0.15
_UNDER_CROWN_M = 1.5


def find_facets(cloud: Cloud, roles: int, floor: Array, spacing_m: float) -> Array:
    """For each bin, a plane through its last returns of `roles` above `floor`, or NaN.

    The shape is (3, rows, cols): the height at the bin's centre, and the slopes along x and y.
    """
    facets = np.full((3, cloud.rows, cloud.cols), np.nan, np.float32)
    radius_m = max(_DISC_SPACINGS * spacing_m, _LEAST_RADIUS_M)
    flat_m = min(max(_FLAT_M, _FLAT_PER_RADIUS * radius_m), _MOST_FLAT_M)
    scratch = np.empty((4, MOST_NEIGHBOURS)), np.empty(MOST_NEIGHBOURS, np.uint32)
    _fit_facets(cloud, roles, floor.astype(np.float32), radius_m, flat_m, *scratch, facets)
    return facets


def faces_of(facets: Array, bin_m: float) -> Array:
    """Number the groups of neighbouring facets that lie in about one plane."""
    is_flat, links = np.isfinite(facets[0]), []
    for slope, first, second in ((1, np.s_[:, :-1], np.s_[:, 1:]), (2, np.s_[:-1], np.s_[1:])):
        link = is_flat[first] & is_flat[second]
        a, b = (np.array([layer[part][link] for layer in facets]) for part in (first, second))
        length_a, length_b = (np.sqrt(1 + f[1] ** 2 + f[2] ** 2) for f in (a, b))
        cosine = (1 + a[1] * b[1] + a[2] * b[2]) / (length_a * length_b)
        step_m = np.abs(b[0] - a[0] - (a[slope] + b[slope]) * bin_m / 2) / length_a
        link[link.copy()] = (cosine > math.cos(math.radians(_JOIN_DEG))) & (
            step_m < _JOIN_M * max(bin_m, 1)
        )
        links.append(link)
    return regions(is_flat, *links)


def claim_points(cloud: Cloud, facets: Array, chosen: Array, role: int) -> None:
    """Give `role` to the open points on the planes of the chosen bins, up to two bins away."""
    rows, cols = np.nonzero(chosen)
    _claim(cloud, facets, np.ascontiguousarray(rows), np.ascontiguousarray(cols), role)


@leaf_kernel
def _fit_facets(
    cloud: Cloud,
    roles: int,
    floor: Array,
    radius_m: float,
    flat_m: float,
    near: Array,
    indices: Array,
    facets: Array,
) -> None:
    x, y, z, kind, _, start, rows, cols, bin_m = cloud
    for row in range(rows):
        for col in range(cols):
            lowest = highest = -1
            for i in range(start[row * cols + col], start[row * cols + col + 1]):
                if kind[i] & roles and not kind[i] & PIERCED and z[i] > floor[row, col]:
                    lowest = i if lowest < 0 else lowest
                    highest = i
            if lowest < 0:
                continue
            # The highest point finds a roof above its wall; the lowest, a roof under a crown.
            # A wider disc gets a second try where points are few or nearly flat.
            is_hopeful = False
            for attempt in range(3):
                if attempt == 1 and not is_hopeful:
                    continue
                if attempt == 2 and z[highest] - z[lowest] < _UNDER_CROWN_M:
                    break
                i = lowest if attempt == 2 else highest
                reach_m = np.float32(_WIDER * radius_m if attempt == 1 else radius_m)
                x_m, y_m, z_m = x[i], y[i], z[i]
                left, right = bin_range(x_m, reach_m, bin_m, cols)
                bottom, top = bin_range(y_m, reach_m, bin_m, rows)
                count = pierced = 0
                for r in range(bottom, top):
                    for j in row_points(start, r * cols, left, right):
                        dx, dy = x[j] - x_m, y[j] - y_m
                        is_near = dx * dx + dy * dy <= reach_m * reach_m
                        is_near &= abs(z[j] - z_m) <= reach_m + reach_m
                        indices[np.uint64(count & (MOST_NEIGHBOURS - 1))] = j
                        count += is_near & (kind[j] & (LOOSE | PLANT | ROOF) > 0)
                count = min(count, MOST_NEIGHBOURS)
                for k in range(count):
                    j = indices[k]
                    near[0, k], near[1, k], near[2, k] = x[j] - x_m, y[j] - y_m, z[j] - z_m
                    near[3, k] = 1.0
                    pierced += kind[j] & PIERCED > 0
                level, slope_x, slope_y, roughness = _flattest(near, count, flat_m, attempt == 1)
                if roughness < 1:
                    level += slope_x * ((col + 0.5) * bin_m - x[i])
                    facets[0, row, col] = z[i] + level + slope_y * ((row + 0.5) * bin_m - y[i])
                    facets[1, row, col] = slope_x
                    facets[2, row, col] = slope_y
                    break
                is_hopeful = pierced == 0 and (count <= _LEAST_POINTS or roughness < _WIDER)


@inner_kernel
def _flattest(
    near: Array, count: int, flat_m: float, is_wide: bool
) -> tuple[float, float, float, float]:
    """The plane through all points, or through most of them, and its scatter over the limit."""
    roughness = math.inf
    for trial in range(2 if count >= _LEAST_POINTS else 0):
        level, slope_x, slope_y, deviation, used = fit_plane(near, count)
        length = math.sqrt(1 + slope_x * slope_x + slope_y * slope_y)
        if used < max(_LEAST_POINTS, _LEAST_INLIERS * count) or not length < _STEEPEST_SLOPE:
            break
        sine_squared = 1 - 1 / (length * length)
        limit_m = math.sqrt(flat_m * flat_m + is_wide * sine_squared * _PLAN_ERROR_M**2)
        roughness = min(roughness, deviation / limit_m * (1 + trial))
        if roughness < 1:
            return level, slope_x, slope_y, roughness
        for k in range(count):
            off_m = near[2, k] - level - slope_x * near[0, k] - slope_y * near[1, k]
            near[3, k] = abs(off_m) < deviation * length
    return 0.0, 0.0, 0.0, roughness


@leaf_kernel
def _claim(cloud: Cloud, facets: Array, chosen_rows: Array, chosen_cols: Array, role: int) -> None:
    x, y, z, kind, _, start, rows, cols, bin_m = cloud
    for k in range(len(chosen_rows)):
        row, col = chosen_rows[k], chosen_cols[k]
        level, slope_x, slope_y = facets[0, row, col], facets[1, row, col], facets[2, row, col]
        level -= (slope_x * (col + 0.5) + slope_y * (row + 0.5)) * bin_m
        limit_m = _ON_PLANE_M + 2 * _PLAN_ERROR_M * math.sqrt(slope_x * slope_x + slope_y * slope_y)
        left, right = max(col - 2, 0), min(col + 3, cols)
        for r in range(max(row - 2, 0), min(row + 3, rows)):
            for j in row_points(start, r * cols, left, right):
                if (
                    kind[j] & (LOOSE | PLANT)
                    and abs(z[j] - level - slope_x * x[j] - slope_y * y[j]) < limit_m
                ):
                    kind[j] = kind[j] & ~ANY_ROLE | role
