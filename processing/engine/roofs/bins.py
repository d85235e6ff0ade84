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
    origin_m = (left - border_m, bottom - border_m, float(points[0, 2]))
    rows = math.ceil((top - bottom) / size_m) + 2 * _EMPTY_BORDER_BINS
    cols = math.ceil((right - left) / size_m) + 2 * _EMPTY_BORDER_BINS
    local = points - origin_m
    index = (local[:, 1] / size_m).astype(np.int64) * cols + (local[:, 0] / size_m).astype(np.int64)
    counts = np.bincount(index, minlength=rows * cols)
    starts = np.zeros(rows * cols + 1, np.int64)
    np.cumsum(counts, out=starts[1:])
    ordered = np.empty_like(local)
    _place(local, index, starts.copy(), ordered)
    occupied = np.flatnonzero(counts > 0)
    return Bins(ordered, starts, occupied, (rows, cols), origin_m, size_m, spacing_m, is_raster)


@leaf_kernel
def _place(points: Array, index: Array, free: Array, ordered: Array) -> None:
    for point in range(len(index)):
        for axis in range(3):
            ordered[free[index[point]], axis] = points[point, axis]
        free[index[point]] += 1
