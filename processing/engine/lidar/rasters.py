"""Small operations on grids in which NaN means no data."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Array
from ..parallel import kernel


def around(combine: Any, values: Array, radius: int = 1) -> Array:
    """`combine`, a ufunc such as ``np.fmax``, over the square of `radius` cells around each."""
    for axis in range(2):
        source = values.swapaxes(0, axis)
        values = values.copy()
        target = values.swapaxes(0, axis)
        for shift in range(1, radius + 1):
            combine(target[shift:], source[:-shift], out=target[shift:])
            combine(target[:-shift], source[shift:], out=target[:-shift])
    return values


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
