"""The points of one window, sorted into bins so that neighbours are found at once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..parallel import inner_kernel, leaf_kernel
from ..surface.window import Window
from .binning import sort_into_bins
from .rasters import ranges
from .spill import BUCKET_M, STEPS_PER_M, read_runs, runs_in

#: Denser buckets are thinned to this many points a square metre, which bounds memory.
MOST_DENSITY = 160


class Cloud(NamedTuple):
    """Points in metres from the south-west corner of their bins.

    A point's ``place`` is its bin, ``row * cols + col``, which holds the points from
    ``start[place]`` up to ``start[place + 1]``, from low to high. This order does not depend on
    how the points were spread over files. Each stage of classification rewrites ``kind``.
    """

    x: Array
    y: Array
    z: Array
    kind: Array
    place: Array
    start: Array
    rows: int
    cols: int
    bin_m: float

    def spread(self, values: Array) -> Array:
        """The value of its bin for every point."""
        return np.asarray(values.ravel().take(self.place))

    def points_in(self, bins: Array) -> Array:
        """The indices of the points in a mask of bins."""
        places = np.flatnonzero(bins)
        return ranges(self.start[places], self.start[places + 1])

    def top(self, roles: int, without: int = 0) -> Array:
        """Each bin's highest point with any of `roles` and none of `without`, or NaN."""
        return self._last_met(roles, without, 1)

    def low(self, roles: int, without: int = 0) -> Array:
        return self._last_met(roles, without, -1)

    def number(self, roles: int, without: int = 0) -> Array:
        counts = np.zeros(self.rows * self.cols, np.int32)
        _count(self.kind, self.place, roles, without, counts)
        return counts.reshape(self.rows, self.cols)

    def _last_met(self, roles: int, without: int, step: int) -> Array:
        heights = np.full(self.rows * self.cols + 1, np.nan, np.float32)
        _overwrite(self.z, self.kind, self.place, roles, without, step, heights)
        return heights[:-1].reshape(self.rows, self.cols)


def load_cloud(
    folder: Path, files: Mapping[str, int], bounds_m: tuple[float, ...], bin_m: float
) -> tuple[Cloud, Window] | None:
    """The spilled points in `bounds_m` without duplicates, and the window of their bins.

    `files` gives the flags to add to the points of each file. The window shrinks to the buckets
    that hold points.
    """
    buckets = Window.covering(bounds_m, BUCKET_M)
    runs = {name: runs_in(folder, name, buckets) for name in files}
    totals: Counter[tuple[int, int]] = Counter()
    for row, col, _, count in (run for own in runs.values() for run in own.tolist()):
        totals[row, col] += count
    if not totals:
        return None
    held = Window.around(Window.of_block(bucket, 1) for bucket in totals).bounds_m(BUCKET_M)
    bins = Window.covering(bounds_m, bin_m).clipped(Window.covering(held, bin_m))
    left_m, bottom_m, _, _ = bins.bounds_m(bin_m)
    parts, corners = [], []
    for name, flags in files.items():
        for row, col, records in read_runs(folder, name, runs[name]):
            parts.append(_thinned(records, MOST_DENSITY * BUCKET_M**2 / totals[row, col]))
            corner_m = col * BUCKET_M - left_m, row * BUCKET_M - bottom_m
            corners.append((*(round(side_m * STEPS_PER_M) for side_m in corner_m), flags))
    cloud = Cloud(*sort_into_bins(parts, corners, *bins.shape, bin_m), *bins.shape, float(bin_m))
    return (cloud, bins) if len(cloud.z) else None


@inner_kernel
def row_points(start: Array, row_start: int, left: int, right: int) -> range:
    """The points in some bins of one row. Unsigned indices need no check for wrapping."""
    return range(np.uint64(start[row_start + left]), np.uint64(start[row_start + right]))


@inner_kernel
def bin_range(place_m: float, radius_m: float, bin_m: float, count: int) -> tuple[int, int]:
    """The bins along one axis, first and past the last, within `radius_m` of a place."""
    first, stop = int((place_m - radius_m) / bin_m), int((place_m + radius_m) / bin_m + 1)
    return min(max(first, 0), count), min(max(stop, 0), count)


def _thinned(records: Array, share: float) -> Array:
    """A share of the points, picked by their place, so that every window picks the same."""
    if share >= 1:
        return records
    mixed = (records["x"].astype(np.uint32) << 16 | records["y"]) * np.uint32(0x9E3779B1)
    mixed = (mixed ^ mixed >> 15) * np.uint32(0x85EBCA6B)
    return np.asarray(records[mixed < share * 2**32])


@leaf_kernel
def _overwrite(
    z: Array, kind: Array, place: Array, roles: int, without: int, step: int, heights: Array
) -> None:
    """Points that do not match go to a spare last entry, which avoids a branch."""
    spare = np.uint32(len(heights) - 1)
    for k in range(len(z)):
        i = np.uint64(k if step > 0 else len(z) - 1 - k)
        matches = (kind[i] & roles != 0) & (kind[i] & without == 0)
        heights[np.uint64(spare + (np.int64(place[i]) - spare) * matches)] = z[i]


@leaf_kernel
def _count(kind: Array, place: Array, roles: int, without: int, counts: Array) -> None:
    for i in range(len(kind)):
        counts[place[i]] += (kind[i] & roles != 0) & (kind[i] & without == 0)
