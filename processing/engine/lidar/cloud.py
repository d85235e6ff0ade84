"""The points of one window, sorted into bins so that neighbours are found at once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..parallel import kernel, leaf_kernel
from ..surface.window import Window
from .spill import BUCKET_M, RECORD, STEPS_PER_M, read_runs, runs_in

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
        counts = self.start[places + 1] - self.start[places]
        skipped = self.start[places] - (np.cumsum(counts) - counts)
        return np.asarray(np.arange(counts.sum()) + skipped.repeat(counts))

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
    totals: Counter[tuple[int, int]] = Counter()
    for name in files:
        for row, col, _, count in runs_in(folder, name, buckets).tolist():
            totals[row, col] += count
    if not totals:
        return None
    held = Window.around(Window.of_block(bucket, 1) for bucket in totals).bounds_m(BUCKET_M)
    bins = Window.covering(bounds_m, bin_m).clipped(Window.covering(held, bin_m))
    left_m, bottom_m, _, _ = bins.bounds_m(bin_m)
    parts, runs = [], []
    for name, flags in files.items():
        for row, col, records in read_runs(folder, name, buckets):
            records = _thinned(records, MOST_DENSITY * BUCKET_M**2 / totals[row, col])
            parts.append(records.view(np.uint8))
            runs.append((len(records), col * BUCKET_M - left_m, row * BUCKET_M - bottom_m, flags))
    records = np.concatenate(parts).view(RECORD)
    del parts
    cloud = _binned(records, np.array(runs, np.float64), *bins.shape, bin_m)
    return (cloud, bins) if len(cloud.z) else None


@leaf_kernel
def row_points(start: Array, row_start: int, left: int, right: int) -> range:
    """The points in some bins of one row. Unsigned indices need no check for wrapping."""
    return range(np.uint64(start[row_start + left]), np.uint64(start[row_start + right]))


@leaf_kernel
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


def _binned(records: Array, runs: Array, rows: int, cols: int, bin_m: float) -> Cloud:
    x, y, z = np.empty((3, len(records)), np.float32)
    kind, start = np.empty(len(records), np.uint8), np.zeros(rows * cols + 1, np.int32)
    place = np.empty(len(records), np.uint32)
    _scatter(records, runs, Cloud(x, y, z, kind, place, start, rows, cols, float(bin_m)))
    count = _sort_bins(x, y, z, kind, place, start)
    x, y, z, kind, place = (values[:count] for values in (x, y, z, kind, place))
    return Cloud(x, y, z, kind, place, start, rows, cols, float(bin_m))


@kernel
def _scatter(records: Array, runs: Array, cloud: Cloud) -> None:
    """A counting sort by bin. Each row of `runs` is (count, x of the corner, y, flags)."""
    x, y, z, kind, _, start, rows, cols, bin_m = cloud
    for is_placing in range(2):
        stop = 0
        for run in range(len(runs)):
            first, stop = stop, stop + int(runs[run, 0])
            for i in range(first, stop):
                x_m = runs[run, 1] + records[i]["x"] / STEPS_PER_M
                y_m = runs[run, 2] + records[i]["y"] / STEPS_PER_M
                if not (0 <= x_m < cols * bin_m and 0 <= y_m < rows * bin_m):
                    continue
                place = int(y_m / bin_m) * cols + int(x_m / bin_m)
                if is_placing:
                    start[place] -= 1
                    j = start[place]
                    x[j] = x_m
                    y[j] = y_m
                    z[j] = records[i]["z"]
                    kind[j] = records[i]["kind"] | int(runs[run, 3])
                else:
                    start[place] += 1
        if not is_placing:
            for place in range(rows * cols):
                start[place + 1] += start[place]


@kernel
def _sort_bins(x: Array, y: Array, z: Array, kind: Array, places: Array, start: Array) -> int:
    """Shell-sort each bin by height, and close up the arrays over repeated points."""
    count = 0
    for place in range(len(start) - 1):
        first, stop = start[place], start[place + 1]
        gap = 1
        while gap * 9 < stop - first:
            gap = 3 * gap + 1
        while gap > 0:
            for i in range(first + gap, stop):
                x_m, y_m, z_m, bits, j = x[i], y[i], z[i], kind[i], i
                while j - gap >= first:
                    k = j - gap
                    if z[k] < z_m or (
                        z[k] == z_m and (x[k] < x_m or (x[k] == x_m and y[k] <= y_m))
                    ):
                        break
                    x[j], y[j], z[j], kind[j] = x[k], y[k], z[k], kind[k]
                    j = k
                x[j], y[j], z[j], kind[j] = x_m, y_m, z_m, bits
            gap //= 3
        start[place] = count
        for i in range(first, stop):
            k = count - 1
            if k >= start[place] and z[i] == z[k] and x[i] == x[k] and y[i] == y[k]:
                # The lower byte has fewer flags and the better known role.
                kind[k] = min(kind[k], kind[i])
            else:
                x[count], y[count], z[count], kind[count] = x[i], y[i], z[i], kind[i]
                places[count] = place
                count += 1
    start[len(start) - 1] = count
    return count


@kernel
def _overwrite(
    z: Array, kind: Array, place: Array, roles: int, without: int, step: int, heights: Array
) -> None:
    """Points that do not match go to a spare last entry, which avoids a branch."""
    spare = np.uint32(len(heights) - 1)
    for k in range(len(z)):
        i = np.uint64(k if step > 0 else len(z) - 1 - k)
        matches = (kind[i] & roles != 0) & (kind[i] & without == 0)
        heights[np.uint64(spare + (np.int64(place[i]) - spare) * matches)] = z[i]


@kernel
def _count(kind: Array, place: Array, roles: int, without: int, counts: Array) -> None:
    for i in range(len(kind)):
        counts[place[i]] += (kind[i] & roles != 0) & (kind[i] & without == 0)
