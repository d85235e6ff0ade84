"""The horizon sweep's kernels.

Parallel lines cross the grid away from the light, one cell of each row at a time. Every line keeps
the upper convex hull of what it has passed, as a stack. A cell's horizon is its tangent to that
hull, and what a new point hides can never be seen again, so a stack stays a few points deep
whatever the distance of the horizon. Sixteen neighbouring lines share one pass over their stacks.

Here the light comes from before row 0. Line ``k`` crosses row ``r`` at the column
``k - first_line + drift * r``, and distances along a line are counted in rows. Stacks have the
shape (groups of lines, depth, 2, 16), and a NaN height ends each.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..parallel import kernel, leaf_kernel
from .lanes import WIDTH, any_of, load, spread, store, where

ALONG, HEIGHT = 0, 1
ZENITH_LEVEL = 255
#: Every stack starts with a point this many rows away, which stands for the level horizon.
_LEVEL_HORIZON_ROWS = -1e9
#: Eyes stand this high, so that rounding cannot make a plane shade itself.
_EYE_HEIGHT_M = 0.002
#: Points of one plane hide each other, whichever way their heights were rounded (metres a row).
_SAME_RISE_M = 1e-4


def clear(stacks: Array) -> None:
    stacks[:, 0, ALONG], stacks[:, 0, HEIGHT], stacks[:, 1] = _LEVEL_HORIZON_ROWS, 0, np.nan


@leaf_kernel
def _push(stack: Array, lane: int, depth: int, along: float, height_m: float) -> int:
    """Add a point to one line's hull, drop what it hides, and return the new depth."""
    while depth > 0:
        near = (stack[depth, HEIGHT, lane] - height_m) * (along - stack[depth - 1, ALONG, lane])
        far = (stack[depth - 1, HEIGHT, lane] - height_m) * (along - stack[depth, ALONG, lane])
        if far < near:
            break
        depth -= 1
    stack[depth + 1, ALONG, lane], stack[depth + 1, HEIGHT, lane] = along, height_m
    stack[depth + 2, HEIGHT, lane] = np.nan
    return depth + 1


@kernel
def approach(
    heights_m: Array,
    factor: int,
    row_origin: int,
    col_origin: int,
    drift: float,
    first_line: int,
    bundle: int,
    from_rows: Array,
    to_rows: Array,
    last_rows: Array,
    floor_m: float,
    stacks: Array,
    depths: Array,
) -> None:
    """Take lines through one coarse level, from `from_rows` up to `to_rows`.

    Lines go in bundles that share their samples, and must have the same stack so far. The level's
    first cell lies at the fine row and column of the origins. Nothing under `floor_m` shades.
    """
    rows, cols = heights_m.shape
    for first in range(0, len(depths), bundle):
        group, lane = first // WIDTH, first % WIDTH
        if last_rows[group] < 0:
            continue
        stack, depth = stacks[group], np.int64(depths[first])
        middle = first - first_line + bundle / 2 - col_origin
        start = max((from_rows[first] - row_origin) // factor, 0)
        for row in range(start, min((to_rows[first] - row_origin) // factor, rows)):
            along = row_origin + (row + 0.5) * factor - 0.5
            col = (middle + drift * along) / factor
            if 0 <= col < cols and heights_m[row, int(col)] > floor_m:
                depth = _push(stack, lane, depth, np.float32(along), heights_m[row, int(col)])
        for other in range(bundle):
            depths[first + other] = depth
            for level in range(1, depth + 2):
                stack[level, ALONG, lane + other] = stack[level, ALONG, lane]
                stack[level, HEIGHT, lane + other] = stack[level, HEIGHT, lane]


@kernel
def find_last_rows(first_cols: Array, last_cols: Array, shifts: Array, last_rows: Array) -> None:
    """For each group of lines, the last row in which it may meet an eye; left alone if none."""
    for row in range(len(shifts)):
        if first_cols[row] <= last_cols[row]:
            first, last = first_cols[row] + shifts[row], last_cols[row] + shifts[row]
            for group in range(first // WIDTH, last // WIDTH + 1):
                last_rows[group] = row


@kernel
def sweep(
    eye_centres_m: Array,
    eye_rises_m: Array,
    centres_m: Array,
    rises_ahead_m: Array,
    rises_right_m: Array,
    rises_left_m: Array,
    is_reversed: bool,
    drift: float,
    shifts: Array,
    last_rows: Array,
    floor_m: float,
    tangent_per_rise: float,
    stacks: Array,
    levels: Array,
) -> None:
    """Sweep the fine level, and write the horizon level of every cell that has an eye.

    The grids have `WIDTH` spare columns on either side, and line ``col + shifts[row]`` crosses
    the cell ``col`` of the rest. An eye stands where its line crosses its facet; a cell shades
    with the edge of its facet that faces the later rows.
    """
    rows, stride = centres_m.shape
    zero, half, one, missing = spread(0), spread(0.5), spread(1), spread(np.nan)
    margin, floor, top = spread(_SAME_RISE_M), spread(floor_m), spread(ZENITH_LEVEL)
    for row in range(rows):
        shift, crossing = shifts[row], drift * row - math.floor(drift * row + 0.5)
        rises_aside_m = rises_right_m if crossing + drift / 2 > 0 else rises_left_m
        eye_aside, edge_aside = spread(crossing), spread(abs(crossing + drift / 2))
        eye_along, edge_along = spread(row), spread(row + 0.5)
        row_start = (rows - 1 - row if is_reversed else row) * stride + WIDTH - shift
        for group in range(shift // WIDTH, (shift + stride - 2 * WIDTH - 1) // WIDTH + 1):
            if row > last_rows[group]:
                continue
            cell = row_start + group * WIDTH
            eye = load(eye_centres_m, cell) + eye_aside * load(eye_rises_m, cell)
            eye = eye + spread(_EYE_HEIGHT_M)
            edge = load(centres_m, cell) + half * load(rises_ahead_m, cell)
            edge = edge + edge_aside * load(rises_aside_m, cell)
            # Up the stack, the rise from a point grows until its tangent, and then falls.
            eye_climbs, edge_climbs = eye == eye, edge > floor
            eye_rise = edge_rise = zero
            edge_pushes, slot = edge_climbs, (group * stacks.shape[1] + 1) * 2 * WIDTH
            while any_of(eye_climbs | edge_pushes):
                along, height = load(stacks, slot), load(stacks, slot + WIDTH)
                rise = (height - eye) / (eye_along - along)
                eye_climbs = eye_climbs & (rise > eye_rise)
                eye_rise = where(eye_climbs, rise, eye_rise)
                rise = (height - edge) / (edge_along - along)
                stays = edge_climbs & (rise > edge_rise + margin)
                # The first point that the edge hides makes way for it; the next ends the stack.
                new_height = where(edge_climbs, edge, where(edge_pushes, missing, height))
                store(stacks, slot + WIDTH, where(stays, height, new_height))
                store(stacks, slot, where(stays, along, where(edge_climbs, edge_along, along)))
                edge_pushes, edge_climbs, edge_rise = edge_climbs, stays, rise
                slot += 2 * WIDTH
            store(levels, cell, top + half - top / (one + eye_rise * spread(tangent_per_rise)))
