"""From the points of one compound to its planes, outlines and cells."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Array
from . import pixels
from .arcs import Arcs, trace_arcs
from .bins import sort_into_bins
from .cells import roof_cells
from .edges import straighten
from .evidence import MARGIN_CELLS, Evidence
from .faces import Faces, map_faces
from .fitting import RMS, SLOPE_X, SLOPE_Y, heights
from .nearest import Nearest
from .outlines import outline_faces
from .segmentation import LEAST_AREA_M2, NO_PLANE, find_planes

#: A polygon whose area is less than this times its perimeter is a sliver.
_LEAST_HALF_WIDTH_M = 0.17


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
    bins = sort_into_bins(
        evidence.points, bounds_m, evidence.spacing_m, is_raster=evidence.is_raster
    )
    planes = find_planes(bins)
    nearest = Nearest(bins, planes)
    faces = map_faces(bins, nearest, evidence.is_building, window, cell_m, evidence.footprints)
    if not faces.is_roof.any():
        return None
    arcs = trace_arcs(faces, bins, planes.labels, nearest)
    if not len(arcs.left):
        return None
    outlines, face = outline_faces(arcs, straighten(arcs, faces, planes.fits), faces)
    if evidence.limit is not None:
        box = shapely.box(*np.subtract(evidence.limit.bounds_m(cell_m), bins.origin_m[:2] * 2))
        parts, whole = shapely.get_parts(shapely.intersection(outlines, box), return_index=True)
        outlines, face = parts[shapely.area(parts) > 0], face[whole][shapely.area(parts) > 0]
    if not len(outlines):
        return None

    left_m, bottom_m = np.subtract(window.bounds_m(cell_m)[:2], bins.origin_m[:2])
    over = pixels.paint(outlines, (left_m, bottom_m), cell_m, window.shape)
    area_m2 = shapely.area(outlines)
    is_plane = (faces.plane[face] >= 0) & (area_m2 > 0.75 * LEAST_AREA_M2)
    is_plane &= area_m2 > _LEAST_HALF_WIDTH_M * shapely.length(outlines)
    is_plane &= np.bincount(over.ravel() + 1, minlength=len(face) + 1)[1:] > 0
    plane = np.where(is_plane, faces.plane[face], NO_PLANE)
    fits = planes.fits[plane]
    middle = shapely.get_coordinates(shapely.centroid(outlines))
    described = {
        "outline": shapely.transform(outlines, lambda vertices: vertices + bins.origin_m[:2]),
        "building": _buildings(faces, arcs)[face],
        "is_plane": is_plane,
        "x_m": middle[:, 0] + bins.origin_m[0],
        "y_m": middle[:, 1] + bins.origin_m[1],
        "z_m": heights(fits, *middle.T) + bins.origin_m[2],
        "slope_x": fits[:, SLOPE_X],
        "slope_y": fits[:, SLOPE_Y],
        "fit_m": fits[:, RMS],
    }
    cells = roof_cells(evidence, bins, planes, over, plane, normal_method)
    return Reconstruction(described, cells)


def _buildings(faces: Faces, arcs: Arcs) -> Array:
    """Each face's footprint or, without footprints, a number that faces share if they touch."""
    if faces.footprint is not None:
        return faces.footprint
    is_inner = faces.is_roof[arcs.left] & faces.is_roof[arcs.right]
    return pixels.join(len(faces.plane), arcs.left[is_inner], arcs.right[is_inner])
