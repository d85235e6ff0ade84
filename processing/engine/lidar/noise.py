"""Points that belong to no surface: repeated strips and stray echoes."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..parallel import leaf_kernel
from .cloud import Cloud, bin_range, row_points
from .kinds import ANY_ROLE, LOOSE, OVERLAP, SOLID_ROLES
from .rasters import around, enlarged, squares

#: A point needs this many others within `_COMPANY_BINS` bins across and as far up or down.
_LEAST_COMPANY = 3
_COMPANY_BINS = 3
_GLANCE = 4
#: Nothing real lies this far under the lowest third of the land within about 20 m.
_DEEPEST_M = 30.0
_FLOOR_SQUARE_M, _ENOUGH_BINS_A_SIDE = 8.0, 8
#: What has points this far below it on all sides is no solid thing, whatever its class.
_SEE_THROUGH_M = 20.0
_LEAST_OPAQUE_BINS = 3


def drop_overlap(cloud: Cloud) -> None:
    """Drop points marked as overlap, except where they are all there is."""
    is_overlap = cloud.kind >= OVERLAP
    if is_overlap.any():
        is_covered = around(np.logical_or, cloud.number(ANY_ROLE, OVERLAP) > 0)
        cloud.kind[is_overlap & cloud.spread(is_covered)] = 0
        cloud.kind[:] &= OVERLAP - 1


def drop_outliers(cloud: Cloud) -> None:
    """Drop lone and deep points, and take their class from those that hang in the air."""
    low = cloud.low(ANY_ROLE)
    size = max(round(_FLOOR_SQUARE_M / cloud.bin_m), 3)
    stride = 2 if size % 2 == 0 and size > _ENOUGH_BINS_A_SIDE else 1
    ordered = np.sort(squares(low[::stride, ::stride], size // stride))
    counts = np.isfinite(ordered).sum(axis=2, keepdims=True)
    tercile = np.take_along_axis(ordered, counts // 3, 2)[..., 0]
    # A square with few points, as over water, could take its floor from the outliers themselves.
    tercile[counts[..., 0] < ordered.shape[2] / 4] = np.nan
    floor = enlarged(around(np.fmin, tercile, 2), size, low.shape)
    before = cloud.kind.copy()
    points = cloud.points_in(low < floor - _DEEPEST_M)
    cloud.kind[points[cloud.z[points] < floor.ravel()[cloud.place[points]] - _DEEPEST_M]] = 0
    company = np.zeros(len(before), np.uint8)
    _glance(cloud.z, cloud.place, before, np.float32(_COMPANY_BINS * cloud.bin_m), company)
    _drop_lone(cloud, before, np.flatnonzero(company <= _LEAST_COMPANY))
    for_solids = cloud.top(SOLID_ROLES) > floor + _SEE_THROUGH_M
    _demote_airborne(cloud, low, cloud.points_in(for_solids))


@leaf_kernel
def _glance(z: Array, place: Array, kind: Array, reach_m: float, company: Array) -> None:
    """Count each point and its company among those next in memory: nearly always enough."""
    for shift in range(2 * _GLANCE + 1):
        for first in range(np.uint64(max(len(z) - 2 * _GLANCE, 0))):
            i, j = first + np.uint64(_GLANCE), first + np.uint64(shift)
            is_beside = np.uint32(place[j] - place[i] + _COMPANY_BINS) <= 2 * _COMPANY_BINS
            company[i] += is_beside & (kind[j] > 0) & (abs(z[j] - z[i]) <= reach_m)


@leaf_kernel
def _drop_lone(cloud: Cloud, before: Array, points: Array) -> None:
    x, y, z, kind, place, start, rows, cols, bin_m = cloud
    reach_m = np.float32(_COMPANY_BINS * bin_m)
    for i in points:
        # The few pulses that reach a forest's floor lie farther apart.
        across_m = 2 * reach_m if i == start[place[i]] else reach_m
        left, right = bin_range(x[i], across_m, bin_m, cols)
        bottom, top = bin_range(y[i], across_m, bin_m, rows)
        company = -1
        for r in range(bottom, top):
            for j in row_points(start, r * cols, left, right):
                company += (before[j] > 0) & (abs(z[j] - z[i]) <= reach_m)
            if company >= _LEAST_COMPANY:
                break
        if company < _LEAST_COMPANY:
            kind[i] = 0


@leaf_kernel
def _demote_airborne(cloud: Cloud, low: Array, points: Array) -> None:
    _, _, z, kind, place, _, rows, cols, _ = cloud
    for i in points:
        row, col = place[i] // cols, place[i] % cols
        opaque = seen_through = 0
        for r in range(max(row - 2, 0), min(row + 3, rows)):
            for c in range(max(col - 2, 0), min(col + 3, cols)):
                opaque += low[r, c] >= z[i] - _SEE_THROUGH_M
                seen_through += low[r, c] < z[i] - _SEE_THROUGH_M
        if kind[i] & SOLID_ROLES and opaque < _LEAST_OPAQUE_BINS < seen_through:
            kind[i] = kind[i] & ~ANY_ROLE | LOOSE
