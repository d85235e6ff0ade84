"""From the points of one compound to its planes, outlines and cells."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Array
from ..surface.normals import EIGHT_NEIGHBOURS, cell_slopes_on_one_core
from ..surface.window import Window
from . import pixels
from .arcs import Arcs, trace_arcs
from .bins import Bins, sort_into_bins
from .edges import straighten
from .faces import Faces, map_faces
from .fitting import COS_TILT, HEIGHT, RMS, SLOPE_X, SLOPE_Y
from .outlines import outline_faces
from .segmentation import LEAST_AREA_M2, NO_PLANE, Segmentation, find_planes

#: The cells that an `Evidence` window has beyond those that hold points, on every side.
MARGIN_CELLS = 3
#: A polygon whose area is less than this times its perimeter is a sliver.
_LEAST_HALF_WIDTH_M = 0.17
#: Points this many tolerances off their plane are something else; solar panels stay below it.
_OBSTACLE_TOLERANCES = 2.5
#: A building cell just outside the outline is roof if its height is this near to the plane's.
_FRINGE_M = 0.5
#: Density is measured in patches. In an even scan, the mean exceeds that of the thinnest share of
#: them by less than this ratio.
_PATCH_CELLS, _THIN_SHARE, _EVEN_SCAN_RATIO = 8, 0.1, 1.4


@dataclass(frozen=True)
class Evidence:
    """What is known of one compound: its points (n, 3), and its cells and heights on `window`."""

    points: Array
    window: Window
    is_building: Array
    solid: Array
    cell_m: float
    is_raster: bool = False
    footprints: Array | None = None


@dataclass(frozen=True)
class Reconstruction:
    """A compound's roof, as arrays by name.

    Attributes
    ----------
    faces
        For each polygon, in grid metres: ``outline``; ``building``, the index of its footprint or
        else a number; ``is_plane``; and the plane's fields as in `Planes`.
    cells
        The fields of `RoofCells`, with ``face`` for the building and ``is_inside`` for the plane.
    """

    faces: dict[str, Array]
    cells: dict[str, Array]


def reconstruct(evidence: Evidence, normal_method: int) -> Reconstruction | None:
    """The compound's roof, or None if its points outline nothing."""
    if not len(evidence.points):
        return None
    window, cell_m = evidence.window, evidence.cell_m
    bounds_m = window.grown(-MARGIN_CELLS).bounds_m(cell_m)
    spacing_m = cell_m if evidence.is_raster else _spacing_m(evidence)
    bins = sort_into_bins(evidence.points, bounds_m, spacing_m, is_raster=evidence.is_raster)
    planes = find_planes(bins)
    faces = map_faces(bins, planes, evidence.is_building, window, cell_m, evidence.footprints)
    if not faces.is_roof.any():
        return None
    arcs = trace_arcs(faces, bins, planes.labels)
    if not len(arcs.left):
        return None
    outlines, face = outline_faces(arcs, straighten(arcs, faces, planes.fits), faces)
    if not len(outlines):
        return None

    left_m, bottom_m = np.subtract(window.bounds_m(cell_m)[:2], bins.origin_m[:2])
    over = pixels.paint(outlines, (left_m, bottom_m), cell_m, window.shape)
    area_m2 = shapely.area(outlines)
    is_plane = (faces.plane[face] >= 0) & (area_m2 > 0.75 * LEAST_AREA_M2)
    is_plane &= area_m2 > _LEAST_HALF_WIDTH_M * shapely.length(outlines)
    is_plane &= np.bincount(over.ravel() + 1, minlength=len(face) + 1)[1:] > 0
    fits = planes.fits[np.where(is_plane, faces.plane[face], NO_PLANE)]
    middle = shapely.get_coordinates(shapely.centroid(outlines))
    described = {
        "outline": shapely.transform(outlines, lambda vertices: vertices + bins.origin_m[:2]),
        "building": _buildings(faces, arcs)[face],
        "is_plane": is_plane,
        "x_m": middle[:, 0] + bins.origin_m[0],
        "y_m": middle[:, 1] + bins.origin_m[1],
        "z_m": _heights(fits, *middle.T) + bins.origin_m[2],
        "slope_x": fits[:, SLOPE_X],
        "slope_y": fits[:, SLOPE_Y],
        "fit_m": fits[:, RMS],
    }
    cells = _cells(evidence, bins, planes, over, fits, is_plane, normal_method)
    return Reconstruction(described, cells)


def _buildings(faces: Faces, arcs: Arcs) -> Array:
    """Each face's footprint or, without footprints, a number that faces share if they touch."""
    if faces.footprint is not None:
        return faces.footprint
    is_inner = faces.is_roof[arcs.left] & faces.is_roof[arcs.right]
    return pixels.join(len(faces.plane), arcs.left[is_inner], arcs.right[is_inner])


def _spacing_m(evidence: Evidence) -> float:
    """From the mean density, unless a part of the roof was scanned much more thinly."""
    rows, cols = evidence.window.shape
    counts = np.bincount(_cell_of(evidence, evidence.points), minlength=rows * cols)
    cell = np.flatnonzero(pixels.dilated(counts.reshape(rows, cols) > 0) & evidence.is_building)
    row, col = np.divmod(cell, cols)
    patch = row // _PATCH_CELLS * cols + col // _PATCH_CELLS
    cells, points = np.bincount(patch), np.bincount(patch, counts[cell])
    is_roof = cells > _PATCH_CELLS**2 / 3
    density = points.sum() / max(len(cell), 1)
    if is_roof.any():
        ranked = np.sort(points[is_roof] / cells[is_roof])
        density = min(density, _EVEN_SCAN_RATIO * ranked[int(_THIN_SHARE * len(ranked))])
    return evidence.cell_m / math.sqrt(max(density, 1 / 9))


def _cell_of(evidence: Evidence, points: Array, x_m: float = 0.0, y_m: float = 0.0) -> Array:
    """The flat index in the window of points that are measured from (`x_m`, `y_m`)."""
    left_m, bottom_m, _, _ = evidence.window.bounds_m(evidence.cell_m)
    row = ((points[:, 1] + (y_m - bottom_m)) / evidence.cell_m).astype(np.int64)
    col = ((points[:, 0] + (x_m - left_m)) / evidence.cell_m).astype(np.int64)
    return np.asarray(row * evidence.window.shape[1] + col)


def _heights(fits: Array, x_m: Array, y_m: Array) -> Array:
    return np.asarray(fits[:, SLOPE_X] * x_m + fits[:, SLOPE_Y] * y_m + fits[:, HEIGHT])


def _cells(
    evidence: Evidence,
    bins: Bins,
    planes: Segmentation,
    over: Array,
    fits: Array,
    is_plane: Array,
    normal_method: int,
) -> dict[str, Array]:
    """The cells under the polygons that `over` shows, and the building cells on their fringe."""
    window, cell_m = evidence.window, evidence.cell_m
    is_inside = over != pixels.UNKNOWN
    pixels.vote(over, np.flatnonzero(evidence.is_building & ~is_inside))
    cell = np.flatnonzero(over != pixels.UNKNOWN)
    face, is_inside, solid = (
        over.ravel()[cell],
        is_inside.ravel()[cell],
        evidence.solid.ravel()[cell],
    )
    row, col = np.divmod(cell, window.shape[1])
    row, col = row + window.row_start, col + window.col_start
    x_m, y_m, base_m = bins.origin_m
    fit, on_plane = fits[face], is_plane[face]
    z_m = _heights(fit, (col + 0.5) * cell_m - x_m, (row + 0.5) * cell_m - y_m) + base_m
    is_kept = np.where(on_plane, is_inside | (np.abs(solid - z_m) < _FRINGE_M), np.isfinite(solid))
    is_obstacle, top_m = _obstacles(evidence, bins, planes, over, fits, cell)
    z_m = np.where(np.isnan(top_m), z_m, top_m + base_m)
    slope_x, slope_y = fit[:, SLOPE_X], fit[:, SLOPE_Y]
    is_raw = np.isfinite(solid) & (~on_plane | (normal_method == EIGHT_NEIGHBOURS))
    if is_raw.any():
        raw_x, raw_y = cell_slopes_on_one_core(evidence.solid, cell_m, normal_method)
        slope_x[is_raw], slope_y[is_raw] = raw_x.ravel()[cell[is_raw]], raw_y.ravel()[cell[is_raw]]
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
    evidence: Evidence, bins: Bins, planes: Segmentation, over: Array, fits: Array, cell: Array
) -> tuple[Array, Array]:
    """Whether something stands on each cell's plane or sinks into it, and the former's height."""
    points = bins.points[planes.labels == NO_PLANE]
    home = _cell_of(evidence, points, *bins.origin_m[:2])
    fit = fits[over.ravel()[home]]
    off_m = (points[:, 2] - _heights(fit, points[:, 0], points[:, 1])) * fit[:, COS_TILT]
    limit_m = _OBSTACLE_TOLERANCES * planes.tolerance_m
    total = np.bincount(_cell_of(evidence, bins.points, *bins.origin_m[:2]), None, over.size)[cell]
    above = np.bincount(home[off_m > limit_m], None, over.size)[cell]
    below = np.bincount(home[off_m < -limit_m], None, over.size)[cell]
    heights_m = np.bincount(home, points[:, 2] * (off_m > limit_m), over.size)[cell]
    # One point among many is an aerial or a pipe: in a module's way, but too thin to cast shade.
    is_solid = (above > 0) & (2 * above >= total)
    top_m = np.where(is_solid, heights_m / np.maximum(above, 1), np.nan)
    return (above > 0) | (below > 0) & (below == total), top_m
