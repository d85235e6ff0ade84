"""Sort spilled points by bin and by height, and drop those that repeat."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..parallel import inner_kernel, leaf_kernel
from .spill import STEPS_PER_M


def sort_into_bins(
    runs: Sequence[Array], corners: Sequence[tuple[int, ...]], rows: int, cols: int, bin_m: float
) -> tuple[Array, Array, Array, Array, Array, Array]:
    """The arrays of a `Cloud`, from runs of spilled records.

    `corners` holds for each run the x and y of its bucket, in steps from the corner of the bins,
    and the flags to add to its points.
    """
    steps, spare = round(bin_m * STEPS_PER_M), rows * cols
    # Points beyond the bins go to a spare last one.
    start = np.zeros(spare + 1, np.int32)
    places = [np.empty(len(records), np.uint32) for records in runs]
    for records, (left, bottom, _), place in zip(runs, corners, places, strict=True):
        _count_by_bin(records, left, bottom, steps, rows, cols, place, start)
    start[spare] = 0
    np.cumsum(start, out=start)
    keys, kind = np.empty(start[spare], np.int64), np.empty(start[spare], np.uint8)
    for records, (left, bottom, flags), place in zip(runs, corners, places, strict=True):
        _scatter(records, left, bottom, flags, place, start, keys, kind)
    _sort_bins(keys, kind, start)
    x, y, z = np.empty((3, len(keys)), np.float32)
    place = np.empty(len(keys), np.uint32)
    count = _unpack(keys, kind, start, steps, cols, x, y, z.view(np.int32), place)
    return x[:count], y[:count], z[:count], kind[:count], place[:count], start


@leaf_kernel
def _count_by_bin(
    records: Array,
    left: int,
    bottom: int,
    steps: int,
    rows: int,
    cols: int,
    place: Array,
    counts: Array,
) -> None:
    for i in range(len(records)):
        x, y = left + np.int64(records[i]["x"]), bottom + np.int64(records[i]["y"])
        is_inside = (x >= 0) & (x < cols * steps) & (y >= 0) & (y < rows * steps)
        own = int((y + 0.5) / steps) * cols + int((x + 0.5) / steps)
        place[i] = own if is_inside else rows * cols
        counts[place[i]] += 1


@inner_kernel
def _ordered(bits: int) -> int:
    """Turn the bits of a float32 into an integer in the same order, or back."""
    return bits ^ (bits >> 31 & 0x7FFFFFFF)


@leaf_kernel
def _scatter(
    records: Array,
    left: int,
    bottom: int,
    flags: int,
    place: Array,
    start: Array,
    keys: Array,
    kind: Array,
) -> None:
    """A point's key holds its height, and under that the last 16 bits of its x and y in steps."""
    for i in range(len(records)):
        if place[i] < len(start) - 1:
            start[place[i]] -= 1
            j, record = np.uint32(start[place[i]]), records[i]
            x, y = (
                (left + np.int64(record["x"])) & 0xFFFF,
                (bottom + np.int64(record["y"])) & 0xFFFF,
            )
            height = _ordered(np.int64(np.float32(record["z"]).view(np.int32)))
            keys[j], kind[j] = height << 32 | x << 16 | y, record["kind"] | flags


@leaf_kernel
def _sort_bins(keys: Array, kind: Array, start: Array) -> None:
    """A Shell sort, which for the few points of most bins is an insertion sort."""
    for place in range(len(start) - 1):
        first, stop = np.uint64(start[place]), np.uint64(start[place + 1])
        gap = np.uint64(1)
        while gap * np.uint64(9) < stop - first:
            gap = np.uint64(3) * gap + np.uint64(1)
        while gap:
            for i in range(first + gap, stop):
                key, bits, j = keys[i], kind[i], i
                while j >= first + gap and keys[j - gap] > key:
                    keys[j], kind[j] = keys[j - gap], kind[j - gap]
                    j -= gap
                keys[j], kind[j] = key, bits
            gap //= np.uint64(3)


@leaf_kernel
def _unpack(
    keys: Array,
    kind: Array,
    start: Array,
    steps: int,
    cols: int,
    x: Array,
    y: Array,
    z_bits: Array,
    places: Array,
) -> int:
    """Close up the arrays over repeated points, and return the count of the others."""
    count = left = bottom = 0
    for place in range(len(start) - 1):
        first, stop = np.uint64(start[place]), np.uint64(start[place + 1])
        start[place] = count
        for i in range(first, stop):
            key, j = keys[i], np.uint64(count)
            if i > first and key == keys[i - np.uint64(1)]:
                # The lower byte has fewer flags and the better known role.
                kind[count - 1] = min(kind[count - 1], kind[i])
                continue
            x[j] = (left + ((key >> 16) - left & 0xFFFF)) / STEPS_PER_M
            y[j] = (bottom + (key - bottom & 0xFFFF)) / STEPS_PER_M
            z_bits[j], kind[j], places[j] = _ordered(key >> 32), kind[i], place
            count += 1
        left += steps
        if left == cols * steps:
            left, bottom = 0, bottom + steps
    start[len(start) - 1] = count
    return count
