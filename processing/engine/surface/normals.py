"""The slope of every cell of a surface."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Array
from ..parallel import inner_kernel, leaf_kernel, map_on_cores, slices

PLANE_AWARE, EIGHT_NEIGHBOURS = 0, 1
#: A cell's slope depends on no cell farther away than this.
REACH_CELLS = 2

#: The scatter of airborne heights on a smooth surface: fits better than this count as equal.
_NOISE_M = 0.02
#: A facet that misses its cells by more than this share of a cell's size spans a wall or a crown.
_ROUGH = 0.3
#: Facets join the best one if their variance is within this factor of its own.
_AS_GOOD = 4.0
_ROWS_AT_ONCE = 64
_RING = ((0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1))


def cell_slopes(heights: Array, cell_m: float, method: int = PLANE_AWARE) -> tuple[Array, Array]:
    """The rise per grid metre along x and along y, as float32; NaN where there is no height.

    Parameters
    ----------
    heights
        Metres, indexed [y, x] with rows northwards; NaN for no data.
    method
        `PLANE_AWARE` fits a plane to each of the nine 3 x 3 facets that hold a cell, and averages
        those that agree with the best, so that no fit spans a ridge or an eave.
        `EIGHT_NEIGHBOURS` is the mean of the cross products of the vectors to the neighbours.
    """
    padded = _padded(heights)
    slopes = np.empty((2, *heights.shape), np.float32)

    def fill(rows: slice) -> None:
        strip = padded[rows.start : rows.stop + 2 * REACH_CELLS]
        _fill_slopes(strip, cell_m, method, slopes[0, rows], slopes[1, rows])

    map_on_cores(fill, slices(len(heights), _ROWS_AT_ONCE))
    return slopes[0], slopes[1]


def slopes_at(heights: Array, cells: Array, cell_m: float, method: int) -> tuple[Array, Array]:
    """`cell_slopes` of a few cells, by flat index, on one core."""
    side = 2 * REACH_CELLS + 1
    squares = sliding_window_view(_padded(heights), (side, side))[
        np.divmod(cells, heights.shape[1])
    ]
    # Side by side, the cells' surroundings make a strip with one row to work on.
    strip = np.ascontiguousarray(squares.swapaxes(0, 1)).reshape(side, -1)
    slope_x, slope_y = np.empty((2, 1, strip.shape[1] - side + 1), np.float32)
    _fill_slopes(strip, cell_m, method, slope_x, slope_y)
    return slope_x[0, ::side], slope_y[0, ::side]


def tilt_and_azimuth(normals: Array) -> tuple[Array, Array]:
    """Degrees from the vertical and clockwise from north, of vectors (east, north, up)."""
    east, north, up = np.moveaxis(normals, -1, 0)
    azimuth_deg = (np.degrees(np.arctan2(east, north)) + 360) % 360
    return np.degrees(np.arctan2(np.hypot(east, north), up)), azimuth_deg


def _padded(heights: Array) -> Array:
    padded = np.full(np.add(heights.shape, 2 * REACH_CELLS), np.nan, np.float32)
    padded[REACH_CELLS:-REACH_CELLS, REACH_CELLS:-REACH_CELLS] = heights
    return padded


def _fill_slopes(padded: Array, cell_m: float, method: int, slope_x: Array, slope_y: Array) -> None:
    if method == EIGHT_NEIGHBOURS:
        slope_x[:], slope_y[:] = _mean_of_cross_products(padded[1:-1, 1:-1], cell_m)
    else:
        _choose_facets(padded, *fit_facets(padded), float(cell_m), slope_x, slope_y)


def fit_facets(heights: Array) -> tuple[Array, Array, Array]:
    """Fit a plane to the 3 x 3 cells around each cell of a float32 array.

    Returns the rise per cell along x and y, and the variance about the plane in m2, which is
    infinite on the border and beside missing cells.
    """
    rise_x, rise_y = np.zeros((2, *heights.shape), np.float32)
    variance = np.full(heights.shape, np.inf, np.float32)
    _fit_facets(heights, rise_x, rise_y, variance)
    return rise_x, rise_y, variance


def _mean_of_cross_products(padded: Array, cell_m: float) -> tuple[Array, Array]:
    """Triangles with a missing corner are left out; a cell without any is level."""
    rows, cols = padded.shape
    centre = padded[1:-1, 1:-1]
    rises = [padded[1 + y : rows - 1 + y, 1 + x : cols - 1 + x] - centre for y, x in _RING]
    sum_x, sum_y, count = np.zeros((3, *centre.shape), np.float32)
    for first in range(8):
        second = (first + 1) % 8
        (y1, x1), (y2, x2) = _RING[first], _RING[second]
        known = np.isfinite(rises[first] + rises[second])
        sum_x += np.where(known, y2 * rises[first] - y1 * rises[second], 0)
        sum_y += np.where(known, x1 * rises[second] - x2 * rises[first], 0)
        count += known
    run_m = np.where(np.isnan(centre), np.nan, np.maximum(count, 1) * cell_m)
    return sum_x / run_m, sum_y / run_m


@leaf_kernel
def _fit_facets(heights: Array, rise_x: Array, rise_y: Array, variance: Array) -> None:
    for row in range(1, heights.shape[0] - 1):
        for col in range(1, heights.shape[1] - 1):
            total = along_x = along_y = squares = 0.0
            for y in range(-1, 2):
                for x in range(-1, 2):
                    rise = heights[row + y, col + x] - heights[row, col]
                    total += rise
                    along_x += x * rise
                    along_y += y * rise
                    squares += rise * rise
            if total == total:
                rise_x[row, col], rise_y[row, col] = along_x / 6, along_y / 6
                explained = total * total / 9 + (along_x * along_x + along_y * along_y) / 6
                variance[row, col] = max(squares - explained, 0.0) / 6


@inner_kernel
def _gentler(before: float, after: float) -> float:
    """The smaller of two one-sided differences: the one that does not fall off an edge."""
    if before != before:
        return after if after == after else 0.0
    return after if abs(after) < abs(before) else before


@leaf_kernel
def _choose_facets(
    heights: Array,
    rise_x: Array,
    rise_y: Array,
    variance: Array,
    cell_m: float,
    slope_x: Array,
    slope_y: Array,
) -> None:
    for out_row in range(slope_x.shape[0]):
        for out_col in range(slope_x.shape[1]):
            row, col = out_row + REACH_CELLS, out_col + REACH_CELLS
            least, best_x, best_y = variance[row, col], rise_x[row, col], rise_y[row, col]
            for y in range(row - 1, row + 2):
                for x in range(col - 1, col + 2):
                    if variance[y, x] < least:
                        least, best_x, best_y = variance[y, x], rise_x[y, x], rise_y[y, x]
            own = heights[row, col]
            sum_x = sum_y = count = 0.0
            if own != own:
                sum_x = sum_y = np.nan
            elif least > (_ROUGH * cell_m) ** 2 + _NOISE_M**2:
                sum_x = _gentler(own - heights[row, col - 1], heights[row, col + 1] - own)
                sum_y = _gentler(own - heights[row - 1, col], heights[row + 1, col] - own)
            else:
                limit = _AS_GOOD * (least + _NOISE_M**2)
                for y in range(row - 1, row + 2):
                    for x in range(col - 1, col + 2):
                        apart = (rise_x[y, x] - best_x) ** 2 + (rise_y[y, x] - best_y) ** 2
                        agrees = (variance[y, x] <= limit) & (apart <= limit)
                        sum_x += agrees * rise_x[y, x]
                        sum_y += agrees * rise_y[y, x]
                        count += agrees
            slope_x[out_row, out_col] = sum_x / (max(count, 1.0) * cell_m)
            slope_y[out_row, out_col] = sum_y / (max(count, 1.0) * cell_m)
