"""Points that belong to no surface: repeated strips and stray echoes."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..parallel import kernel
from .cloud import Cloud, bin_range, heights
from .kinds import ANY_ROLE, LOOSE, OVERLAP, SOLID_ROLES
from .rasters import around, enlarged, squares

#: A point needs this many others within `_COMPANY_BINS` bins across and as far up or down.
_LEAST_COMPANY = 3
_COMPANY_BINS = 3.0
#: Nothing real lies this far under the lowest quarter of the land within about 20 m.
_DEEPEST_M = 30.0
_FLOOR_SQUARE_M = 8.0
#: What has points this far below it on all sides is no solid thing, whatever its class.
_SEE_THROUGH_M = 20.0
_LEAST_OPAQUE_BINS = 3


def drop_overlap(cloud: Cloud) -> None:
    """Drop points marked as overlap, except where they are all there is."""
    is_overlap = cloud.kind >= OVERLAP
    if is_overlap.any():
        is_covered = around(np.logical_or, heights(cloud, ANY_ROLE, OVERLAP).number > 0)
        cloud.kind[is_overlap & cloud.spread(is_covered)] = 0
        cloud.kind[:] &= OVERLAP - 1


def drop_outliers(cloud: Cloud) -> None:
    """Drop lone and deep points, and take their class from those that hang in the air."""
    low = heights(cloud, ANY_ROLE).low
    size = max(round(_FLOOR_SQUARE_M / cloud.bin_m), 3)
    ordered = np.sort(squares(low, size))
    counts = np.isfinite(ordered).sum(axis=2, keepdims=True)
    quartile = np.take_along_axis(ordered, counts // 4, 2)[..., 0]
    # A square with few points, as over water, could take its floor from the outliers themselves.
    quartile[counts[..., 0] < size * size / 4] = np.nan
    floor = enlarged(around(np.fmin, quartile, 2), size, low.shape)
    _drop_strays(cloud, low, floor, cloud.kind.copy())


@kernel
def _drop_strays(cloud: Cloud, low: Array, floor: Array, before: Array) -> None:
    x, y, z, kind, start, rows, cols, bin_m = cloud
    reach_m = _COMPANY_BINS * bin_m
    for row in range(rows):
        for col in range(cols):
            first, stop = start[row * cols + col], start[row * cols + col + 1]
            for i in range(first, stop):
                if z[i] < floor[row, col] - _DEEPEST_M:
                    kind[i] = 0
                    continue
                # The bins to either side are next in memory, and nearly always settle it.
                company = -1
                left, right = bin_range(x[i], bin_m, bin_m, cols)
                for j in range(
                    max(start[row * cols + left], i - 4), min(start[row * cols + right], i + 5)
                ):
                    company += (before[j] > 0) & (abs(z[j] - z[i]) <= reach_m)
                if company < _LEAST_COMPANY:
                    company = -1
                    # The few pulses that reach a forest's floor lie farther apart.
                    across_m = 2 * reach_m if i == first else reach_m
                    left, right = bin_range(x[i], across_m, bin_m, cols)
                    bottom, top = bin_range(y[i], across_m, bin_m, rows)
                    for r in range(bottom, top):
                        for j in range(start[r * cols + left], start[r * cols + right]):
                            company += (before[j] > 0) & (abs(z[j] - z[i]) <= reach_m)
                        if company >= _LEAST_COMPANY:
                            break
                if company < _LEAST_COMPANY:
                    kind[i] = 0
                elif kind[i] & SOLID_ROLES and z[i] > floor[row, col] + _SEE_THROUGH_M:
                    opaque = seen_through = 0
                    for r in range(max(row - 2, 0), min(row + 3, rows)):
                        for c in range(max(col - 2, 0), min(col + 3, cols)):
                            opaque += low[r, c] >= z[i] - _SEE_THROUGH_M
                            seen_through += low[r, c] < z[i] - _SEE_THROUGH_M
                    if opaque < _LEAST_OPAQUE_BINS < seen_through:
                        kind[i] = kind[i] & ~ANY_ROLE | LOOSE
