"""The roof cells of one compound: their plane, height and slopes, and what stands on them."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..surface.normals import EIGHT_NEIGHBOURS, slopes_at
from . import pixels
from .bins import Bins
from .evidence import Evidence
from .fitting import COS_TILT, SLOPE_X, SLOPE_Y, heights
from .segmentation import NO_PLANE, Segmentation

#: Points this many tolerances off their plane are something else; solar panels stay below it.
_OBSTACLE_TOLERANCES = 2.5
#: A building cell just outside the outline is roof if its height is this near to the plane's.
_FRINGE_M = 0.5


def roof_cells(
    evidence: Evidence,
    bins: Bins,
    planes: Segmentation,
    over: Array,
    plane: Array,
    normal_method: int,
) -> dict[str, Array]:
    """The cells under the outlines, and the building cells on their fringe.

    `over` is the outline over each cell, and `plane` each outline's plane or `NO_PLANE`.
    """
    window, cell_m = evidence.window, evidence.cell_m
    is_inside, over = over != pixels.UNKNOWN, over.copy()
    pixels.vote(over, np.flatnonzero(evidence.is_building & ~is_inside))
    cell = np.flatnonzero(over != pixels.UNKNOWN)
    face, is_inside, solid = (image.ravel()[cell] for image in (over, is_inside, evidence.solid))
    row, col = np.divmod(cell, window.shape[1])
    row, col = row + window.row_start, col + window.col_start
    x_m, y_m, base_m = bins.origin_m
    fit, on_plane = planes.fits.take(plane[face], axis=0), plane[face] != NO_PLANE
    z_m = heights(fit, (col + 0.5) * cell_m - x_m, (row + 0.5) * cell_m - y_m) + base_m
    is_kept = np.where(on_plane, is_inside | (np.abs(solid - z_m) < _FRINGE_M), np.isfinite(solid))
    is_obstacle, top_m = _obstacles(evidence, bins, planes, over, plane, cell)
    z_m = np.where(np.isnan(top_m), z_m, top_m + base_m)
    slope_x, slope_y = fit[:, SLOPE_X], fit[:, SLOPE_Y]
    is_raw = np.isfinite(solid) & (~on_plane | (normal_method == EIGHT_NEIGHBOURS))
    if is_raw.any():
        raw = slopes_at(evidence.solid, cell[is_raw], cell_m, normal_method)
        slope_x[is_raw], slope_y[is_raw] = raw
        z_m[is_raw] = solid[is_raw]
    cells = {
        "row": row.astype(np.int32),
        "col": col.astype(np.int32),
        "face": face,
        "is_inside": is_inside,
        "z_m": z_m.astype(np.float32),
        "slope_x": slope_x.astype(np.float32),
        "slope_y": slope_y.astype(np.float32),
        "obstacle": is_obstacle | ~on_plane,
    }
    return {name: values[is_kept] for name, values in cells.items()}


def _obstacles(
    evidence: Evidence, bins: Bins, planes: Segmentation, over: Array, plane: Array, cell: Array
) -> tuple[Array, Array]:
    """Whether something stands on each cell's plane or sinks into it, and the former's height."""
    is_outlined = np.zeros(len(planes.fits), bool)
    is_outlined[plane[plane != NO_PLANE]] = True
    points = bins.points[~is_outlined[planes.labels]]
    home = evidence.cell_of(points, *bins.origin_m[:2])
    fit = planes.fits[plane[over.ravel()[home]]]
    off_m = (points[:, 2] - heights(fit, points[:, 0], points[:, 1])) * fit[:, COS_TILT]
    limit_m = _OBSTACLE_TOLERANCES * planes.tolerance_m
    total = evidence.counts.ravel()[cell]
    above = np.bincount(home[off_m > limit_m], None, over.size)[cell]
    below = np.bincount(home[off_m < -limit_m], None, over.size)[cell]
    heights_m = np.bincount(home, points[:, 2] * (off_m > limit_m), over.size)[cell]
    # One point among many is an aerial or a pipe: in a module's way, but too thin to cast shade.
    is_solid = (above > 0) & (2 * above >= total)
    top_m = np.where(is_solid, heights_m / np.maximum(above, 1), np.nan)
    return (above > 0) | ((below > 0) & (below >= total)), top_m
