"""Small operations on grids in which NaN means no data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import Array
from ..parallel import inner_kernel, leaf_kernel

#: numpy has no vector code for these two, so a kernel stands in.
_SIGNS = {np.fmax: np.float32(1), np.fmin: np.float32(-1)}


def around(combine: Any, values: Array, radius: int = 1) -> Array:
    """A minimum or maximum ufunc, such as ``np.fmax``, over a square around each cell."""
    done = 0
    while done < radius:
        shift = min(done + 1, radius - done)
        if combine in _SIGNS:
            source, values = (
                np.ascontiguousarray(values, np.float32),
                np.empty(values.shape, np.float32),
            )
            line = np.full(values.shape[1] + 2 * shift, np.nan, np.float32)
            _extreme_of_shifted(source, shift, _SIGNS[combine], line, values)
        else:
            values = _with_shifted(combine, values, [shift])
        done += shift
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


def ranges(starts: Array, stops: Array) -> Array:
    """The integers of many ranges, one after the other."""
    counts = stops - starts
    return np.asarray(
        np.arange(counts.sum()) + (starts - np.cumsum(counts) + counts).repeat(counts)
    )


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
    values = np.array(values, np.float32, order="C")
    along, weights = np.empty_like(values), np.zeros_like(values)
    _span_gaps(values, longest, axes_needed, along, weights, np.full(values.shape[1], -1))
    if axes_needed == 1:
        np.copyto(values, along, where=weights > 0)
    return values


def filled(values: Array) -> Array:
    """Fill all gaps: linearly between known cells, and level beyond the outermost."""
    rows, cols = values.shape
    # What one round fills can enclose new gaps.
    for _ in range(3):
        values = bridged(values, max(rows, cols))
        _level_ends(values.ravel(), rows, cols, cols, 1)
        _level_ends(values.ravel(), cols, 1, rows, cols)
        if not np.isnan(values).any():
            break
    return values


@leaf_kernel
def _extreme_of_shifted(values: Array, shift: int, sign: float, line: Array, result: Array) -> None:
    """The largest of 3 x 3 cells `shift` apart, or with a `sign` of -1 the least; NaN is none."""
    rows, cols = values.shape
    step = np.uint64(shift)
    for row in range(rows):
        below, above = np.uint64(max(row - shift, 0)), np.uint64(min(row + shift, rows - 1))
        for col in range(np.uint64(cols)):
            outer = _larger(sign * values[below, col], sign * values[above, col])
            line[col + step] = _larger(outer, sign * values[row, col])
        for col in range(np.uint64(cols)):
            outer = _larger(line[col], line[col + step + step])
            result[row, col] = sign * _larger(outer, line[col + step])


@inner_kernel
def _larger(one: float, other: float) -> float:
    return one if (one > other) | (other != other) else other


@leaf_kernel
def _span_gaps(
    values: Array, longest: int, axes_needed: int, along: Array, weights: Array, last_rows: Array
) -> None:
    """Fill the gaps of columns in `values`. Cells that only rows span keep their `weights`."""
    for row in range(values.shape[0]):
        last = -1
        for col in range(values.shape[1]):
            after = values[row, col]
            if after != after:
                continue
            if last >= 0 and 1 < col - last <= longest + 1:
                before = values[row, last]
                for k in range(last + 1, col if abs(before + after) < np.inf else 0):
                    along[row, k] = before + (after - before) * (k - last) / (col - last)
                    weights[row, k] = 1 / ((k - last) * (col - k))
            last, first = col, last_rows[col]
            last_rows[col] = row
            if first >= 0 and 1 < row - first <= longest + 1:
                before = values[first, col]
                for k in range(first + 1, row if abs(before + after) < np.inf else 0):
                    value = before + (after - before) * (k - first) / (row - first)
                    if weights[k, col] > 0:
                        odds = weights[k, col] * (k - first) * (row - k)
                        values[k, col] = (value + odds * along[k, col]) / (1 + odds)
                        weights[k, col] = 0
                    elif axes_needed == 1:
                        values[k, col] = value


@leaf_kernel
def _level_ends(values: Array, lines: int, line_step: int, length: int, step: int) -> None:
    """Carry the outermost known cells of each line on to its ends."""
    for end in range(2 * lines):
        inwards = -step if end & 1 else step
        origin, gap = (end >> 1) * line_step + (end & 1) * (length - 1) * step, 0
        while gap < length and values[origin + gap * inwards] != values[origin + gap * inwards]:
            gap += 1
        for k in range(gap if gap < length else 0):
            values[origin + k * inwards] = values[origin + gap * inwards]


@leaf_kernel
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
