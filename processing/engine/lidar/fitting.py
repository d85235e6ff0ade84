"""Least-squares planes through a handful of points, for use inside kernels."""

from __future__ import annotations

import math

from ..arrays import Array
from ..parallel import leaf_kernel

#: A plane is fitted to at most this many neighbours.
MOST_NEIGHBOURS = 256
#: Points whose plan is narrower than this, relative to its length, are a line and fix no plane.
_LEAST_ASPECT = 0.15


@leaf_kernel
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
    xx, xy, yy = xx - sx * sx / n, xy - sx * sy / n, yy - sy * sy / n
    xz, yz, zz = xz - sx * sz / n, yz - sy * sz / n, zz - sz * sz / n
    determinant = xx * yy - xy * xy
    if n < 4 or not determinant > (_LEAST_ASPECT * (xx + yy)) ** 2:
        return 0.0, 0.0, 0.0, math.inf, n
    slope_x, slope_y = (xz * yy - yz * xy) / determinant, (yz * xx - xz * xy) / determinant
    squares = max(zz - slope_x * xz - slope_y * yz, 0.0)
    deviation = math.sqrt(squares / ((n - 3) * (1 + slope_x * slope_x + slope_y * slope_y)))
    return (sz - slope_x * sx - slope_y * sy) / n, slope_x, slope_y, deviation, n
