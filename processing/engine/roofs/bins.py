"""Roof points sorted into square bins, so that a point's neighbours are its 3 x 3 bins."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..parallel import leaf_kernel

#: About twenty points to a neighbourhood: enough to fit a plane, and few enough for a dormer.
_POINTS_PER_BIN = 2.5
#: Finer bins would resolve tiles and gutters rather than planes.
_SMALLEST_BIN_M = 0.42
_EMPTY_BORDER_BINS = 3


@dataclass(frozen=True)
class Bins:
    """Points, as (x, y, z) in metres from `origin_m`, and the bins that hold them.

    Bin ``row * shape[1] + col`` holds ``points[starts[bin] : starts[bin + 1]]``.

    Attributes
    ----------
    occupied
        The bins that hold points.
    spacing_m
        The side of the square that one point stands for, where the scan is thinnest.
    """

    points: Array
    starts: Array
    occupied: Array
    shape: tuple[int, int]
    origin_m: tuple[float, float, float]
    size_m: float
    spacing_m: float
    is_raster: bool


def sort_into_bins(
    points: Array,
    bounds_m: tuple[float, float, float, float],
    spacing_m: float,
    *,
    is_raster: bool = False,
) -> Bins:
    """Bin `points`, an array (n, 3) within `bounds_m`. A raster's bins are whole cells."""
    size_m = max(spacing_m * math.sqrt(_POINTS_PER_BIN), _SMALLEST_BIN_M)
    if is_raster:
        size_m = spacing_m * math.ceil(_SMALLEST_BIN_M / spacing_m)
    left, bottom, right, top = bounds_m
    border_m = _EMPTY_BORDER_BINS * size_m
    origin_m = (float(left - border_m), float(bottom - border_m), float(points[0, 2]))
    rows = math.ceil((top - bottom) / size_m) + 2 * _EMPTY_BORDER_BINS
    cols = math.ceil((right - left) / size_m) + 2 * _EMPTY_BORDER_BINS
    starts, ordered = np.zeros(rows * cols + 1, np.int64), np.empty(points.shape)
    _place(np.ascontiguousarray(points), origin_m, size_m, cols, starts, ordered)
    occupied = np.flatnonzero(starts[1:] > starts[:-1])
    return Bins(ordered, starts, occupied, (rows, cols), origin_m, size_m, spacing_m, is_raster)


@leaf_kernel
def _place(
    points: Array,
    origin_m: tuple[float, float, float],
    size_m: float,
    cols: int,
    starts: Array,
    ordered: Array,
) -> None:
    """A stable counting sort: one pass counts, and the next one places."""
    for is_placing in range(2):
        for point in range(len(points) - 1, -1, -1):
            x, y = points[point, 0] - origin_m[0], points[point, 1] - origin_m[1]
            index = np.uint64(int(y / size_m) * cols + int(x / size_m))
            starts[index] += 1 - 2 * is_placing
            if is_placing:
                place = np.uint64(starts[index])
                ordered[place, 0], ordered[place, 1] = x, y
                ordered[place, 2] = points[point, 2] - origin_m[2]
        for later in range(1, 1 if is_placing else len(starts)):
            starts[later] += starts[later - 1]
