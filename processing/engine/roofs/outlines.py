"""Join straight edges at their corners, into polygons that neither overlap nor leave gaps."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Array
from . import pixels
from .arcs import Arcs
from .edges import CREASE, Edges
from .faces import Faces

#: How firmly a corner is tied to its traced place, relative to an edge: the first of these that
#: keeps it within `_MOST_SHIFT_PIXELS`. Nearly parallel edges would meet far away.
_TIES = (0.002, 0.05, 0.5)
_MOST_SHIFT_PIXELS = 4.5
#: An edge that misses its corner by more than this keeps its line and reaches it by a step.
_LEAST_STEP_PIXELS = 0.8
_CREASE_WEIGHT = 8.0
#: A longer edge has no more say in the place of a corner.
_FULL_WEIGHT_M = 2.0
#: Vertices are rounded to about a millimetre, in binary so that adding an origin is exact.
_STEPS_PER_M = 1024


def outline_faces(arcs: Arcs, edges: Edges, faces: Faces) -> tuple[Array, Array]:
    """Valid polygons, in metres from the bins' origin, and the face that each one shows."""
    borders = shapely.multilinestrings(_borders(arcs, edges, faces.pixel_m))
    if not shapely.is_simple(borders):
        borders = shapely.union_all(borders)
    polygons = shapely.get_parts(shapely.polygonize([borders]))
    face = _commonest_faces(polygons, faces)
    is_roof = (face >= 0) & faces.is_roof[face]
    polygons, face = polygons[is_roof], face[is_roof]
    # Borders that cross cut a face into pieces.
    for cut in np.flatnonzero(np.bincount(face) > 1):
        parts = shapely.get_parts(shapely.union_all(polygons[face == cut]))
        polygons = np.append(polygons[face != cut], parts)
        face = np.append(face[face != cut], np.full(len(parts), cut))
    order = np.argsort(face, kind="stable")
    return polygons[order], face[order]


def _borders(arcs: Arcs, edges: Edges, pixel_m: float) -> Array:
    """A line string for each arc."""
    is_first = edges.first == arcs.starts[edges.arc]
    is_last = np.roll(is_first, -1)
    bends = edges.first[~is_first]
    traced = np.concatenate([arcs.junctions, (arcs.samples[bends - 1] + arcs.samples[bends]) / 2])
    start = np.where(
        is_first, arcs.ends[edges.arc, 0], len(arcs.junctions) - 1 + (~is_first).cumsum()
    )
    end = np.where(is_last, arcs.ends[edges.arc, 1], np.roll(start, -1))
    corner = np.column_stack([start, end])
    places = _corners(traced, corner, edges, pixel_m)[corner]

    miss_m = (places * edges.normal[:, None]).sum(axis=2) - edges.offset[:, None]
    on_line = places - miss_m[..., None] * edges.normal[:, None]
    has_step = np.abs(miss_m) > _LEAST_STEP_PIXELS * pixel_m
    # Between two steps, the corner itself would only be a needless vertex.
    is_passed = has_step[:, 0] & np.roll(has_step[:, 1], 1) & ~is_first
    vertices = np.concatenate([places[:, :1], on_line, places[:, 1:]], axis=1)
    is_used = np.column_stack([~is_passed, has_step, is_last])
    vertices = np.round(vertices[is_used] * _STEPS_PER_M) / _STEPS_PER_M
    lines = shapely.linestrings(vertices, indices=np.repeat(edges.arc, is_used.sum(axis=1)))
    return np.asarray(lines[shapely.length(lines) > 0])


def _corners(traced: Array, corner: Array, edges: Edges, pixel_m: float) -> Array:
    """The places nearest, by least squares, to the lines of the edges that end at each corner."""
    weight = np.clip(edges.length_m / _FULL_WEIGHT_M, 0.1, 1)
    weight *= np.where(edges.kind == CREASE, _CREASE_WEIGHT, 1)
    corner, weight = corner.ravel(), np.repeat(weight, 2)
    x, y = np.repeat(edges.normal, 2, axis=0).T
    miss = np.repeat(edges.offset, 2) - x * traced[corner, 0] - y * traced[corner, 1]
    xx, xy, yy, pull_x, pull_y = (
        np.bincount(corner, weight * term, len(traced))
        for term in (x * x, x * y, y * y, x * miss, y * miss)
    )
    tie = np.array(_TIES)[:, None]
    xx, yy = xx + tie, yy + tie
    shifts = np.array([yy * pull_x - xy * pull_y, xx * pull_y - xy * pull_x]) / (xx * yy - xy * xy)
    is_near = np.hypot(*shifts) < _MOST_SHIFT_PIXELS * pixel_m
    chosen = shifts[:, is_near.argmax(axis=0), np.arange(len(traced))]
    return np.asarray(traced + (chosen * is_near.any(axis=0)).T)


def _commonest_faces(polygons: Array, faces: Faces) -> Array:
    """The face that fills most of each polygon, judged by every other pixel; -1 for slivers."""
    coarse = faces.image[::2, ::2]
    origin_m = (-faces.pixel_m / 2, -faces.pixel_m / 2)
    painted = pixels.paint(polygons, origin_m, 2 * faces.pixel_m, coarse.shape)
    inside, count = painted != pixels.UNKNOWN, len(faces.plane)
    pairs, votes = np.unique(painted[inside] * np.int64(count) + coarse[inside], return_counts=True)
    polygon, face = np.divmod(pairs[np.lexsort([votes, pairs // count])], count)
    is_winner = polygon != np.append(polygon[1:], -1)
    commonest = np.full(len(polygons), -1)
    commonest[polygon[is_winner]] = face[is_winner]
    return commonest
