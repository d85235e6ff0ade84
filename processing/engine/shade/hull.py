"""The horizon sweep's kernels.

Parallel lines cross the grid away from the light, one cell of each row at a time. Every line keeps
the upper convex hull of what it has passed, as a stack. A cell's horizon is its tangent to that
hull, and what the tangent passes over can never be seen again, so each cell costs amortised
constant time whatever the distance of its horizon.

Here the light comes from before row 0. Line ``k`` crosses row ``r`` at the column
``k - first_line + drift * r``, and distances along a line are counted in rows.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..parallel import kernel, leaf_kernel

#: Every stack starts with a point this many rows away, which stands for the level horizon.
LEVEL_HORIZON_ROWS = -1e9
#: Eyes stand this high, so that rounding cannot make a plane shade itself.
EYE_HEIGHT_M = 0.002

_f32 = np.float32
_index = np.uint64  # spares every access the test for a negative index


@leaf_kernel
def tangent_depth(hulls: Array, line: int, depth: int, along: float, height_m: float) -> int:
    """The depth of a line's stack once all that is hidden from a point has been dropped."""
    near_rows, near_m = along - hulls[depth, line, 0], hulls[depth, line, 1] - height_m
    while depth > 0:
        below = _index(depth - _index(1))
        far_rows, far_m = along - hulls[below, line, 0], hulls[below, line, 1] - height_m
        # The margin drops points of one plane together, whichever way they were rounded.
        if far_m * near_rows < (near_m - _f32(5e-4)) * far_rows:
            break
        depth, near_rows, near_m = below, far_rows, far_m
    return depth


@leaf_kernel
def _push(hulls: Array, depths: Array, line: int, along: float, height_m: float) -> None:
    depth = _index(tangent_depth(hulls, line, _index(depths[line]), along, height_m) + _index(1))
    hulls[depth, line, 0], hulls[depth, line, 1] = along, height_m
    depths[line] = depth


@kernel
def place_eyes(
    starts: Array,
    cols: Array,
    centres_m: Array,
    rises_m: Array,
    drift: float,
    shifts: Array,
    eyes_m: Array,
    floors_m: Array,
    waiting: Array,
) -> None:
    """Put each eye where its line crosses its facet, and count each line's eyes.

    Nothing below a line's floor, its lowest eye, can shade it.
    """
    for row in range(len(shifts)):
        aside, shift = _f32(drift * row - math.floor(drift * row + 0.5)), shifts[row]
        for eye in range(_index(starts[row]), _index(starts[row + 1])):
            line, eye_m = _index(cols[eye] + shift), centres_m[eye] + aside * rises_m[eye]
            eyes_m[eye], floors_m[line] = eye_m, min(floors_m[line], eye_m)
            waiting[line] += 1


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
    floors_m: Array,
    hulls: Array,
    depths: Array,
) -> None:
    """Take lines through one coarse level, from `from_rows` up to `to_rows`.

    Lines go in bundles that share their samples, which must have the same stack so far. The
    level's first cell lies at the fine row and column of the origins.
    """
    rows, cols = heights_m.shape
    for first in range(0, len(depths), bundle):
        floor_m = floors_m[first]
        for line in range(first, first + bundle):
            floor_m = min(floor_m, floors_m[line])
        if floor_m == np.inf:
            continue
        middle = first - first_line + bundle / 2 - col_origin
        start = max((from_rows[first] - row_origin) // factor, 0)
        for row in range(start, min((to_rows[first] - row_origin) // factor, rows)):
            along = row_origin + (row + 0.5) * factor - 0.5
            col = (middle + drift * along) / factor
            if 0 <= col < cols and heights_m[row, int(col)] > floor_m:
                _push(hulls, depths, _index(first), _f32(along), heights_m[row, int(col)])
        for line in range(first + 1, first + bundle):
            depths[line] = depths[first]
            for depth in range(1, depths[first] + 1):
                hulls[depth, line, 0] = hulls[depth, first, 0]
                hulls[depth, line, 1] = hulls[depth, first, 1]


@kernel
def sweep(
    heights_m: Array,
    rise_ahead_m: Array,
    rise_right_m: Array,
    rise_left_m: Array,
    is_reversed: bool,
    drift: float,
    shifts: Array,
    starts: Array,
    cols: Array,
    eyes_m: Array,
    floors_m: Array,
    waiting: Array,
    hulls: Array,
    depths: Array,
    rises_per_row: Array,
) -> None:
    """Sweep the fine level, and give each eye its horizon as metres of rise per row.

    The eyes of row ``r`` are ``starts[r]`` up to ``starts[r + 1]``, and line ``col + shifts[r]``
    crosses its cell ``col``. A cell shades with the edge of its facet that faces later rows.
    """
    rows, width = heights_m.shape
    edges_m, raised = np.empty(width, np.float32), np.empty(width + 1, np.uint32)
    first_line, stop_line = 0, len(depths)
    for row in range(rows):
        shift, along = shifts[row], _f32(row)
        for eye in range(_index(starts[row]), _index(starts[row + 1])):
            line, eye_m = _index(cols[eye] + shift), eyes_m[eye]
            depth = tangent_depth(hulls, line, _index(depths[line]), along, eye_m)
            rises_per_row[eye] = (hulls[depth, line, 1] - eye_m) / (along - hulls[depth, line, 0])
            depths[line] = depth
            waiting[line] -= 1
            if waiting[line] == 0:
                floors_m[line] = np.inf
        while first_line < stop_line and waiting[first_line] == 0:
            first_line += 1
        while first_line < stop_line and waiting[stop_line - 1] == 0:
            stop_line -= 1
        first, stop = (
            _index(max(first_line - shift, 0)),
            _index(max(min(stop_line - shift, width), 0)),
        )
        stored = rows - 1 - row if is_reversed else row
        aside = drift * (row + 0.5) - math.floor(drift * row + 0.5)
        rise_aside_m = rise_right_m[stored] if aside > 0 else rise_left_m[stored]
        centres_m, ahead_m, share = heights_m[stored], rise_ahead_m[stored], _f32(abs(aside))
        for col in range(first, stop):
            edges_m[col] = centres_m[col] + _f32(0.5) * ahead_m[col] + share * rise_aside_m[col]
        count, row_floors_m = _index(0), floors_m[shift:]
        for col in range(first, stop):  # without a branch, which could not be predicted
            raised[count] = col
            count += _index(edges_m[col] > row_floors_m[col])
        for position in range(count):
            col = raised[position]
            _push(hulls, depths, _index(col + shift), along + _f32(0.5), edges_m[col])
