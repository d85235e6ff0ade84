"""Small operations on grids in which NaN means no data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import Array
from ..parallel import kernel


def around(combine: Any, values: Array, radius: int = 1) -> Array:
    """A minimum or maximum ufunc, such as ``np.fmax``, over a square around each cell."""
    done = 0
    while done < radius:
        shift = min(done + 1, radius - done)
        values, done = _with_shifted(combine, values, [shift]), done + shift
    return values


def sum_around(values: Array, radius: int = 1) -> Array:
    return _with_shifted(np.add, values, range(1, radius + 1))


def _with_shifted(combine: Any, values: Array, shifts: Sequence[int]) -> Array:
    for axis in range(2):
        source = values.swapaxes(0, axis)
        values = values.copy()
        target = values.swapaxes(0, axis)
        for shift in shifts:
            combine(target[shift:], source[:-shift], out=target[shift:])
            combine(target[:-shift], source[shift:], out=target[:-shift])
    return values


def closed(mask: Array, radius: int) -> Array:
    """A mask without its gaps of up to twice `radius` cells. Its outline does not grow."""
    grown = around(np.logical_or, np.pad(mask, radius), radius)
    return around(np.logical_and, grown, radius)[radius:-radius, radius:-radius]


def regions(mask: Array, east: Array | None = None, north: Array | None = None) -> Array:
    """Number the connected parts of a mask from 1; the rest is 0.

    `east` and `north`, one column or row short, limit which neighbours are joined.
    """
    links = np.zeros((2, *mask.shape), bool)
    links[0, :, 1:] = mask[:, 1:] & mask[:, :-1] & (True if east is None else east)
    links[1, 1:] = mask[1:] & mask[:-1] & (True if north is None else north)
    labels = np.zeros(mask.size, np.intp)
    _join(mask.ravel(), links[0].ravel(), links[1].ravel(), mask.shape[1], labels)
    return labels.reshape(mask.shape)


def share_by_region(labels: Array, among: Array, having: Array) -> Array:
    """For each label, the share of its cells in `among` that are in `having`; 0 without any."""
    count = labels.max() + 1
    whole = np.bincount(labels[among], minlength=count)
    return np.asarray(np.bincount(labels[among & having], minlength=count) / np.maximum(whole, 1))


def squares(values: Array, size: int) -> Array:
    """The cells in each square of `size` cells; shape (rows, columns, size * size)."""
    rows, cols = (-(-side // size) for side in values.shape)
    padded = np.full((rows * size, cols * size), np.nan, np.float32)
    padded[: values.shape[0], : values.shape[1]] = values
    return padded.reshape(rows, size, cols, size).swapaxes(1, 2).reshape(rows, cols, -1)


def enlarged(values: Array, size: int, shape: tuple[int, ...]) -> Array:
    """The inverse of `squares`, for one value a square."""
    return np.ascontiguousarray(values.repeat(size, 0).repeat(size, 1)[: shape[0], : shape[1]])


def bridged(values: Array, longest: int, axes_needed: int = 1) -> Array:
    """Fill gaps of up to `longest` cells linearly along rows and columns; planes stay exact.

    An infinite value is a barrier, and no gap that ends at one is filled from that axis.
    """
    rows, cols = values.shape
    values = np.ascontiguousarray(values, np.float32)
    sums = np.zeros((3, values.size), np.float32)
    _span_gaps(values.ravel(), rows, cols, cols, 1, longest, sums)
    _span_gaps(values.ravel(), cols, 1, rows, cols, longest, sums)
    total, weight, axes = sums.reshape(3, rows, cols)
    return np.asarray(np.divide(total, weight, out=values.copy(), where=axes >= axes_needed))


def filled(values: Array) -> Array:
    """Fill all gaps: linearly between known cells, and level beyond the outermost."""
    values = bridged(values, max(values.shape))
    for _ in range(2):
        for lines in (values, values[:, ::-1]):
            ragged = np.flatnonzero(np.isnan(lines[:, -1]))
            known = np.where(np.isnan(lines[ragged]), 0, np.arange(lines.shape[1], dtype=np.int32))
            lines[ragged] = np.take_along_axis(lines[ragged], np.maximum.accumulate(known, 1), 1)
        values = values.T
    return values


@kernel
def _span_gaps(
    values: Array, lines: int, line_step: int, length: int, step: int, longest: int, sums: Array
) -> None:
    for line in range(lines):
        origin, last = line * line_step, -1
        for end in range(length):
            after = values[origin + end * step]
            if after != after:
                continue
            if last >= 0 and 1 < end - last <= longest + 1:
                before = values[origin + last * step]
                if abs(before + after) < np.inf:
                    for k in range(last + 1, end):
                        weight = 1 / ((k - last) * (end - k))
                        value = before + (after - before) * (k - last) / (end - last)
                        sums[0, origin + k * step] += weight * value
                        sums[1, origin + k * step] += weight
                        sums[2, origin + k * step] += 1
            last = end


@kernel
def _join(mask: Array, to_west: Array, to_south: Array, cols: int, labels: Array) -> None:
    """Union-find, in which a cell's parent is never later than the cell itself."""
    for cell in range(len(mask)):
        if not mask[cell]:
            continue
        root = labels[cell - 1] if to_west[cell] else cell
        labels[cell] = root
        if to_south[cell]:
            other = labels[cell - cols]
            while labels[root] != root:
                root = labels[root]
            while labels[other] != other:
                labels[other] = labels[labels[other]]
                other = labels[other]
            labels[cell] = labels[max(root, other)] = min(root, other)
    count = 0
    for cell in range(len(mask)):
        if mask[cell]:
            count += labels[cell] == cell
            labels[cell] = count if labels[cell] == cell else labels[labels[cell]]
