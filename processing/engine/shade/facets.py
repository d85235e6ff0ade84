"""Cells as small tilted facets, so that a sweep's lines need not pass through their centres.

A line that crosses a pitched roof beside the cells' centres would otherwise meet a staircase,
and the roof would shade itself.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..parallel import kernel

#: Planes of `facets`: the centre's height, the rise over one cell towards the next and the
#: previous row and column, and the facet's own rise towards the next column.
CENTRE, NEXT_ROW, PREVIOUS_ROW, NEXT_COL, PREVIOUS_COL, OWN = range(6)
#: A neighbour that lies this many cell sizes below a facet is past a wall, not past a ridge.
_WALL_CELLS = 2.0
#: A stated slope counts if it leads this near, in cell sizes, to one of the two neighbours.
_SLOPE_TOLERANCE_CELLS = 0.3


def facets(heights_m: Array, slope_rows: Array, slope_cols: Array, cell_m: float) -> Array:
    """The six planes, in metres, of grids with a border of NaN, less its two rows.

    The four rises never lead above a neighbour across a ridge, where a facet that kept its slope
    would stick out and cast a false shadow.
    """
    planes = np.empty((6, *heights_m.shape), np.float32)
    planes[CENTRE] = heights_m
    heights_m, cell_m = heights_m.ravel(), np.float32(cell_m)
    flat, width = planes.reshape(6, -1), planes.shape[2]
    for step, slopes, towards in ((width, slope_rows, NEXT_ROW), (1, slope_cols, NEXT_COL)):
        inner = slice(step, -step)
        _fill(
            heights_m[: -2 * step], heights_m[inner], heights_m[2 * step :], slopes.ravel()[inner],
            cell_m, flat[towards, inner], flat[towards + 1, inner], flat[OWN, inner],
        )  # fmt: skip
    return planes[:, 1:-1]


@kernel
def _fill(
    behind_m: Array,
    here_m: Array,
    ahead_m: Array,
    slopes: Array,
    cell_m: float,
    forwards_m: Array,
    backwards_m: Array,
    own_m: Array,
) -> None:
    """Along one axis. Choices are expressions, not branches, so that the loop is vectorised."""
    zero, wall_m = np.float32(0), np.float32(_WALL_CELLS) * cell_m
    tolerance_m = np.float32(_SLOPE_TOLERANCE_CELLS) * cell_m
    for cell in range(len(here_m)):
        out_m, in_m = ahead_m[cell] - here_m[cell], here_m[cell] - behind_m[cell]
        # The gentler of the two steps (minmod), or the only one where the data end.
        rise_m = out_m if abs(out_m) < abs(in_m) else in_m
        rise_m = rise_m if out_m * in_m > 0 else zero
        rise_m = out_m if (in_m != in_m) & (abs(out_m) < wall_m) else rise_m
        rise_m = in_m if (out_m != out_m) & (abs(in_m) < wall_m) else rise_m
        stated_m = slopes[cell] * cell_m
        fits = (abs(stated_m - out_m) <= tolerance_m) | (abs(stated_m - in_m) <= tolerance_m)
        is_corner = (not abs(out_m) < wall_m) & (not abs(in_m) < wall_m) & (abs(stated_m) < wall_m)
        rise_m = stated_m if fits | is_corner else rise_m
        ridge_m = wall_m + abs(rise_m + rise_m)
        forwards_m[cell] = out_m if (out_m < rise_m) & (rise_m - out_m < ridge_m) else rise_m
        backwards_m[cell] = -in_m if (rise_m < in_m) & (in_m - rise_m < ridge_m) else -rise_m
        own_m[cell] = rise_m
