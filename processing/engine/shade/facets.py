"""Cells as small tilted facets, so that a sweep's lines need not pass through their centres.

A line that crosses a pitched roof beside the cells' centres would otherwise meet a staircase,
and the roof would shade itself.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..parallel import kernel

#: Planes of `facets`: the rise over one cell towards the next and the previous row and column.
NEXT_ROW, PREVIOUS_ROW, NEXT_COL, PREVIOUS_COL, OWN = range(5)
#: A neighbour that lies this many cell sizes below a facet is past a wall, not past a ridge.
_WALL_CELLS = 2.0
#: A stated slope counts if it leads this near, in cell sizes, to one of the two neighbours.
_SLOPE_TOLERANCE_CELLS = 0.3


def facets(heights_m: Array, slope_rows: Array, slope_cols: Array, cell_m: float) -> Array:
    """Each cell's four rises in metres, and its own rise along the columns; shape (5, ...).

    The four rises never lead above a neighbour across a ridge, where a facet that kept its slope
    would stick out and cast a false shadow.
    """
    rises = np.empty((5, *heights_m.shape), np.float32)
    _fill(heights_m, slope_rows, slope_cols, np.float32(cell_m), rises)
    return rises


@kernel
def _own_rise(ahead_m: float, behind_m: float, stated_m: float, cell_m: float) -> float:
    """The stated rise if the neighbours bear it out, else the gentler of the two (minmod)."""
    tolerance_m = _SLOPE_TOLERANCE_CELLS * cell_m
    if abs(stated_m - ahead_m) <= tolerance_m or abs(stated_m + behind_m) <= tolerance_m:
        return stated_m
    if ahead_m * behind_m < 0:
        return ahead_m if abs(ahead_m) < abs(behind_m) else -behind_m
    if np.isnan(behind_m) and abs(ahead_m) < _WALL_CELLS * cell_m:
        return ahead_m
    if np.isnan(ahead_m) and abs(behind_m) < _WALL_CELLS * cell_m:
        return -behind_m
    return 0.0


@kernel
def _capped(rise_m: float, to_neighbour_m: float, cell_m: float) -> float:
    is_ridge = 0 < rise_m - to_neighbour_m < _WALL_CELLS * cell_m + 2 * abs(rise_m)
    return to_neighbour_m if is_ridge else rise_m


@kernel
def _fill(
    heights_m: Array, slope_rows: Array, slope_cols: Array, cell_m: float, rises: Array
) -> None:
    rows, cols = heights_m.shape
    for row in range(rows):
        for col in range(cols):
            here_m = np.float64(heights_m[row, col])
            ahead_m = heights_m[row + 1, col] - here_m if row + 1 < rows else np.nan
            behind_m = heights_m[row - 1, col] - here_m if row > 0 else np.nan
            rise_m = _own_rise(ahead_m, behind_m, slope_rows[row, col] * cell_m, cell_m)
            rises[NEXT_ROW, row, col] = _capped(rise_m, ahead_m, cell_m)
            rises[PREVIOUS_ROW, row, col] = _capped(-rise_m, behind_m, cell_m)
            ahead_m = heights_m[row, col + 1] - here_m if col + 1 < cols else np.nan
            behind_m = heights_m[row, col - 1] - here_m if col > 0 else np.nan
            rise_m = _own_rise(ahead_m, behind_m, slope_cols[row, col] * cell_m, cell_m)
            rises[NEXT_COL, row, col] = _capped(rise_m, ahead_m, cell_m)
            rises[PREVIOUS_COL, row, col] = _capped(-rise_m, behind_m, cell_m)
            rises[OWN, row, col] = rise_m
