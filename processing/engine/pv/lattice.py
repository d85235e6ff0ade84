"""The lattice of rectangles that holds the most of them in a polygon.

Coordinates are (u, v) in metres: along the rows, and across them. Each edge, and each obstacle as
an edge without length, is a row (u0, v0, u1, v1, clearance) of the *barriers*.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..parallel import kernel, leaf_kernel

#: The columns of a rectangle's description.
WIDTH, DEPTH, PITCH_U, PITCH_V = range(4)
#: The lattice is tried at this many shifts within one pitch, along and across the rows.
_SHIFTS_U, _SHIFTS_V = 32, 24
#: A rectangle may touch a clearance's border.
_TOUCH_M = 1e-6


@leaf_kernel
def _blocked_span(barrier: Array, low: float, high: float) -> tuple[float, float]:
    """The range of u in which a barrier's clearance reaches into the band low < v < high."""
    u0, v0, u1, v1, clearance = barrier[0], barrier[1], barrier[2], barrier[3], barrier[4]
    first, last = math.inf, -math.inf
    for u, v in ((u0, v0), (u1, v1)):
        away = max(low - v, v - high, 0.0)
        if away <= clearance:
            half = math.sqrt(clearance * clearance - away * away)
            first, last = min(first, u - half), max(last, u + half)
    if abs(v1 - v0) > 1e-12:
        # The clearance's straight sides may cross the band's borders between the two ends.
        scale = clearance / math.hypot(u1 - u0, v1 - v0)
        for side in (-scale, scale):
            for border in (low, high):
                along = (border - v0 - side * (u1 - u0)) / (v1 - v0)
                if 0 <= along <= 1:
                    u = u0 - side * (v1 - v0) + along * (u1 - u0)
                    first, last = min(first, u), max(last, u)
    return first, last


@leaf_kernel
def _mark_free(
    barriers: Array, rectangle: Array, u_start: float, v: float, marks: Array, count: int
) -> None:
    """Set ``marks[i, 0]`` to 1 if a rectangle fits with its corner at the i-th shift, else 0."""
    step, width = rectangle[PITCH_U] / _SHIFTS_U, rectangle[WIDTH]
    low, high, middle = v + _TOUCH_M, v + rectangle[DEPTH] - _TOUCH_M, v + rectangle[DEPTH] / 2
    for index in range(count + 1):
        marks[index, 0] = marks[index, 1] = 0
    for barrier in barriers:
        v0, v1 = barrier[1], barrier[3]
        if min(v0, v1) - barrier[4] >= high or max(v0, v1) + barrier[4] <= low:
            continue
        first, last = _blocked_span(barrier, low, high)
        if first <= last:
            begin = math.floor((first - width + _TOUCH_M - u_start) / step) + 1
            end = math.ceil((last - _TOUCH_M - u_start) / step)
            marks[min(max(begin, 0), count), 0] += 1
            marks[min(max(end, 0), count), 0] -= 1
        if (v0 > middle) != (v1 > middle):
            u = barrier[0] + (middle - v0) / (v1 - v0) * (barrier[2] - barrier[0])
            marks[min(max(math.ceil((u - width / 2 - u_start) / step), 0), count), 1] += 1
    blocked = crossed = 0
    for index in range(count):
        blocked += marks[index, 0]
        crossed += marks[index, 1]
        marks[index, 0] = crossed & 1 if blocked == 0 else 0


@leaf_kernel
def _middle_best(counts: Array) -> tuple[int, int]:
    """Of the shifts with the highest count, the middle one, which centres the array."""
    most = ties = sum_v = sum_u = 0
    for v in range(_SHIFTS_V):
        for u in range(_SHIFTS_U):
            if counts[v, u] > most:
                most, ties, sum_v, sum_u = counts[v, u], 0, 0, 0
            if counts[v, u] == most:
                ties, sum_v, sum_u = ties + 1, sum_v + v, sum_u + u
    best_v, best_u, nearest = 0, 0, math.inf
    for v in range(_SHIFTS_V):
        for u in range(_SHIFTS_U):
            away = abs(v - sum_v / ties) + abs(u - sum_u / ties)
            if counts[v, u] == most and away < nearest:
                best_v, best_u, nearest = v, u, away
    return best_v, best_u


@kernel
def fill_polygon(barriers: Array, bounds: Array, rectangle: Array, places: Array) -> int:
    """Write the best lattice's rectangles to `places` as (u, v, column, row); return their count.

    `bounds` is the box (u_min, v_min, u_max, v_max) that they must stay in.
    """
    step_u, step_v = rectangle[PITCH_U] / _SHIFTS_U, rectangle[PITCH_V] / _SHIFTS_V
    count_u = math.floor((bounds[2] - bounds[0] - rectangle[WIDTH] + _TOUCH_M) / step_u) + 1
    count_v = math.floor((bounds[3] - bounds[1] - rectangle[DEPTH] + _TOUCH_M) / step_v) + 1
    if count_u <= 0 or count_v <= 0:
        return 0
    marks = np.empty((count_u + 1, 2), np.int64)
    counts = np.zeros((_SHIFTS_V, _SHIFTS_U), np.int64)
    shift_u, first_v, stride, placed = -1, 0, 1, 0
    # The first pass counts at every shift; the second places the rows of the best one.
    for is_placing in (False, True):
        for v in range(first_v, count_v, stride):
            _mark_free(barriers, rectangle, bounds[0], bounds[1] + v * step_v, marks, count_u)
            if not is_placing:
                for u in range(count_u):
                    counts[v % _SHIFTS_V, u % _SHIFTS_U] += marks[u, 0]
                continue
            for u in range(shift_u, count_u, _SHIFTS_U):
                if marks[u, 0] and placed < len(places):
                    places[placed, 0] = bounds[0] + u * step_u
                    places[placed, 1] = bounds[1] + v * step_v
                    places[placed, 2], places[placed, 3] = u // _SHIFTS_U, v // _SHIFTS_V
                    placed += 1
        first_v, shift_u = _middle_best(counts)
        stride = _SHIFTS_V
    return placed
