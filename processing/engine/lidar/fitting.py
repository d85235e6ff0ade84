"""Least-squares planes through a handful of points, for use inside kernels."""

from __future__ import annotations

import math

from ..arrays import Array
from ..parallel import inner_kernel

#: A plane is fitted to at most this many neighbours; a power of two.
MOST_NEIGHBOURS = 256
#: Points whose plan is narrower than this, relative to its length, are a line and fix no plane.
_LEAST_ASPECT = 0.15

#: The sums of 1, x, y, z, xx, xy, yy, xz, yz and zz over some points.
Sums = tuple[float, ...]
SUMS = 10


@inner_kernel
def fit_plane(near: Array, count: int) -> tuple[float, float, float, float, float]:
    """Fit ``z = height + slope_x x + slope_y y`` to the columns (x, y, z, weight) of `near`.

    Returns height, slope_x, slope_y, the standard deviation across the plane (infinite where
    the points fix no plane) and the sum of the weights.
    """
    n = sx = sy = sz = xx = xy = yy = xz = yz = zz = 0.0
    for k in range(count):
        x, y, z, weight = near[0, k], near[1, k], near[2, k], near[3, k]
        n += weight
        sx += weight * x
        sy += weight * y
        sz += weight * z
        xx += weight * x * x
        xy += weight * x * y
        yy += weight * y * y
        xz += weight * x * z
        yz += weight * y * z
        zz += weight * z * z
    return plane_of((n, sx, sy, sz, xx, xy, yy, xz, yz, zz))


@inner_kernel
def add_point(sums: Array, row: int, x: float, y: float, z: float) -> None:
    terms = (1.0, x, y, z, x * x, x * y, y * y, x * z, y * z, z * z)
    for column in range(SUMS):
        sums[row, column] += terms[column]


@inner_kernel
def row_of(sums: Array, row: int) -> Sums:
    s, r = sums, row
    return s[r, 0], s[r, 1], s[r, 2], s[r, 3], s[r, 4], s[r, 5], s[r, 6], s[r, 7], s[r, 8], s[r, 9]


@inner_kernel
def plane_of(sums: Sums) -> tuple[float, float, float, float, float]:
    """As `fit_plane`, from the points' sums."""
    n, sx, sy, sz, xx, xy, yy, xz, yz, zz = sums
    xx, xy, yy = xx - sx * sx / n, xy - sx * sy / n, yy - sy * sy / n
    xz, yz, zz = xz - sx * sz / n, yz - sy * sz / n, zz - sz * sz / n
    determinant = xx * yy - xy * xy
    if n < 4 or not determinant > (_LEAST_ASPECT * (xx + yy)) ** 2:
        return 0.0, 0.0, 0.0, math.inf, n
    slope_x, slope_y = (xz * yy - yz * xy) / determinant, (yz * xx - xz * xy) / determinant
    squares = max(zz - slope_x * xz - slope_y * yz, 0.0)
    deviation = math.sqrt(squares / ((n - 3) * (1 + slope_x * slope_x + slope_y * slope_y)))
    return (sz - slope_x * sx - slope_y * sy) / n, slope_x, slope_y, deviation, n
