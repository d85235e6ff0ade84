"""Least-squares planes from running sums."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..parallel import inner_kernel

#: A row of sums holds n, x, y, z, xx, xy, yy, xz, yz and zz.
SUMS = 10
#: A row of fits holds the plane ``z = SLOPE_X x + SLOPE_Y y + HEIGHT``, the cosine of its tilt,
#: its points' root mean square distance from it, and their width in plan, as of an even strip.
SLOPE_X, SLOPE_Y, HEIGHT, COS_TILT, RMS, WIDTH = range(6)
FITS = 6

#: Keeps the fit to collinear points finite, in m2.
_LEAST_SPREAD = 1e-9


def heights(fits: Array, x_m: Array, y_m: Array) -> Array:
    """The height of each row's plane over one place."""
    return np.asarray(fits[:, SLOPE_X] * x_m + fits[:, SLOPE_Y] * y_m + fits[:, HEIGHT])


@inner_kernel
def clear(sums: Array, row: int) -> None:
    for column in range(SUMS):
        sums[row, column] = 0.0


@inner_kernel
def add(sums: Array, row: int, points: Array, point: int) -> None:
    x, y, z = points[point, 0], points[point, 1], points[point, 2]
    sums[row, 0] += 1.0
    sums[row, 1] += x
    sums[row, 2] += y
    sums[row, 3] += z
    sums[row, 4] += x * x
    sums[row, 5] += x * y
    sums[row, 6] += y * y
    sums[row, 7] += x * z
    sums[row, 8] += y * z
    sums[row, 9] += z * z


@inner_kernel
def solve(sums: Array, row: int, fits: Array, fit: int) -> None:
    """Fit heights to the points of a row of sums, and write the plane into row `fit`."""
    count = max(sums[row, 0], 1.0)
    x, y, z = sums[row, 1] / count, sums[row, 2] / count, sums[row, 3] / count
    xx = sums[row, 4] / count - x * x + _LEAST_SPREAD
    xy = sums[row, 5] / count - x * y
    yy = sums[row, 6] / count - y * y + _LEAST_SPREAD
    xz, yz = sums[row, 7] / count - x * z, sums[row, 8] / count - y * z
    determinant = xx * yy - xy * xy
    slope_x, slope_y = (xz * yy - yz * xy) / determinant, (yz * xx - xz * xy) / determinant
    cos_tilt = 1 / math.sqrt(1 + slope_x * slope_x + slope_y * slope_y)
    variance = sums[row, 9] / count - z * z - slope_x * xz - slope_y * yz
    narrowest = (xx + yy - math.sqrt((xx - yy) * (xx - yy) + 4 * xy * xy)) / 2
    fits[fit, SLOPE_X], fits[fit, SLOPE_Y] = slope_x, slope_y
    fits[fit, HEIGHT], fits[fit, COS_TILT] = z - slope_x * x - slope_y * y, cos_tilt
    fits[fit, RMS] = cos_tilt * math.sqrt(max(variance, 0.0) * count / max(count - 3, 1.0))
    fits[fit, WIDTH] = math.sqrt(12 * max(narrowest, 0.0))


@inner_kernel
def distance(fits: Array, fit: int, points: Array, point: int) -> float:
    height = fits[fit, SLOPE_X] * points[point, 0] + fits[fit, SLOPE_Y] * points[point, 1]
    return float(abs(points[point, 2] - height - fits[fit, HEIGHT]) * fits[fit, COS_TILT])
