"""Walls, as strips that hang from the edges of roof planes down to whatever lies beside them.

That one rule gives gables and steps in a roof, and leaves out party walls: beside those lies the
neighbour's roof, so that only the part above it remains.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Array
from ..roofs.model import Planes
from ..shade.scene import Scene
from ..surface.store import GROUND, Surface
from ..surface.window import Window

#: A lower step is a kerb, a parapet or an error of the survey.
LOWEST_WALL_M = 1.0
_NARROWEST_WALL_M = 0.2
#: A plane this near to an edge touches it.
_TOUCHING_M = 0.1
#: Where the surface beside an edge is read, in cells: just past the roof's own ragged rim, and
#: again past a gutter, a cornice or a balcony.
_NEAR_CELLS, _FAR_CELLS = 1.5, 3.0
#: Patches are drawn leaning by a millimetre in a metre. Exactly upright polygons have no area on
#: a map, so GIS tools would refuse them as invalid.
_LEAN = 0.001


@dataclass(frozen=True)
class Strips:
    """Upright strips of wall, in grid metres. Seen from outside, end 0 is the left one.

    Attributes
    ----------
    plane, edge
        The index of the roof plane above, and the number of its edge, from 1.
    ends_m
        Shape (strips, 2 ends, x and y).
    foot_m, top_m
        Heights at both ends.
    ground_m
        The height of the ground, which is below the foot where that stands on a roof.
    rim_m
        How far the cells of the strip's own building may reach out in front of it.
    """

    plane: Array
    edge: Array
    ends_m: Array
    foot_m: Array
    top_m: Array
    ground_m: Array
    rim_m: Array

    @property
    def middles_m(self) -> Array:
        return np.asarray(self.ends_m.mean(axis=1))

    @property
    def spans_m(self) -> Array:
        return np.asarray(self.ends_m[:, 1] - self.ends_m[:, 0])


@dataclass(frozen=True)
class Patches:
    """Strips cut into rows, each strip's from the bottom up. Heights are those at both ends."""

    strip: Array
    low_m: Array
    high_m: Array

    @property
    def z_m(self) -> Array:
        return np.asarray((self.low_m + self.high_m).mean(axis=1) / 2)


def outwards(spans: Array) -> Array:
    """Unit normals, shape (n, 2), of walls that run along `spans` from left to right."""
    return np.asarray(spans[:, ::-1] * (1, -1) / np.hypot(*spans.T)[:, None])


def find_strips(planes: Planes, scene: Scene, surface: Surface, width_m: float) -> Strips:
    """The walls under `planes` that lie in the scene, in strips about `width_m` wide."""
    plane, edge, ends_m = _cut_edges(planes.outline, width_m)
    middles_m, normals = ends_m.mean(axis=1), outwards(ends_m[:, 1] - ends_m[:, 0])
    top_m = _plane_heights(planes, plane, ends_m)

    def probe(values: Array, cells: float) -> Array:
        return _at(values, scene, middles_m + cells * scene.cell_m * normals)

    near_m, far_m = probe(scene.solid, _NEAR_CELLS), probe(scene.solid, _FAR_CELLS)
    is_ledge = ~(far_m > near_m - LOWEST_WALL_M) & ~np.isnan(near_m)
    beside_m = np.where(is_ledge | np.isnan(near_m), far_m, near_m)
    ground = surface.read(GROUND, scene.window)
    ground_m = _first_known(*(probe(ground, cells) for cells in (_NEAR_CELLS, 0, -_FAR_CELLS)))
    # Without returns beside it, a wall stands in water, unless the survey or the roof goes on.
    blank = np.flatnonzero(np.isnan(beside_m))
    places_m = middles_m[blank] + _FAR_CELLS * scene.cell_m * normals[blank]
    is_shore = _is_within(surface.window.clipped(scene.window), places_m / scene.cell_m)
    shells = shapely.polygons(shapely.get_exterior_ring(planes.outline[plane[blank]]))
    is_shore &= ~shapely.contains_xy(shells, *places_m.T)
    beside_m[blank[is_shore]] = ground_m[blank[is_shore]]

    foot_m = np.repeat(beside_m[:, None], 2, axis=1).astype(float)
    rim_m = np.where(is_ledge, _FAR_CELLS, _NEAR_CELLS) * scene.cell_m
    probes = shapely.points(middles_m + _TOUCHING_M * normals)
    neighbour, touched = shapely.STRtree(probes).query(planes.outline, "contains")
    foot_m[touched] = _plane_heights(planes, neighbour, ends_m[touched])
    rim_m[touched] = _NEAR_CELLS * scene.cell_m
    top_m = np.maximum(top_m, foot_m)
    ground_m = np.fmin(ground_m, foot_m.mean(axis=1))
    is_wall = (top_m - foot_m).mean(axis=1) >= LOWEST_WALL_M
    is_wall &= _is_within(scene.window, middles_m / scene.cell_m)
    fields = plane, edge, ends_m, foot_m, top_m, ground_m, rim_m
    return Strips(*(values[is_wall] for values in fields))


def cut_patches(strips: Strips, height_m: float) -> Patches:
    """Cut strips level, into rows about `height_m` high."""
    lowest_m = strips.foot_m.mean(axis=1)
    tall_m = strips.top_m.mean(axis=1) - lowest_m
    strip, row, rows = _parts(tall_m, height_m)

    def level(cut: Array) -> Array:
        z_m = lowest_m[strip] + tall_m[strip] * cut / rows
        z_m = np.select([cut == 0, cut == rows], [-np.inf, np.inf], z_m)
        return np.asarray(np.clip(z_m[:, None], strips.foot_m[strip], strips.top_m[strip]))

    return Patches(strip, level(row), level(row + 1))


def corners_m(strips: Strips, patches: Patches) -> Array:
    """Closed rings of shape (patches, 5, xyz), anticlockwise from outside."""
    heights_m = np.column_stack([patches.low_m, patches.high_m[:, ::-1], patches.low_m[:, 0]])
    out_m = _LEAN * (patches.z_m[:, None] - heights_m)
    places_m = strips.ends_m[patches.strip][:, [0, 1, 1, 0, 0]]
    places_m += out_m[..., None] * outwards(strips.spans_m)[patches.strip, None]
    return np.dstack([places_m, heights_m])


def _cut_edges(outlines: Array, width_m: float) -> tuple[Array, Array, Array]:
    """Each piece's outline, its edge's number, and its ends, with the outline on their left."""
    rings, owner = shapely.get_rings(outlines, return_index=True)
    is_reversed = shapely.is_ccw(rings) != (np.diff(owner, prepend=-1) > 0)
    rings[is_reversed] = shapely.reverse(rings[is_reversed])
    vertices, ring = shapely.get_coordinates(rings, return_index=True)
    lengths_m = np.hypot(*np.diff(vertices, axis=0).T)
    first = np.flatnonzero((np.diff(ring) == 0) & (lengths_m >= _NARROWEST_WALL_M))
    owner = owner[ring[first]]
    number = np.arange(len(first)) - np.searchsorted(owner, owner) + 1
    edge, piece, pieces = _parts(lengths_m[first], width_m)
    shares = ((piece[:, None] + (0, 1)) / pieces[:, None])[..., None]
    start, stop = vertices[first[edge], None], vertices[first[edge] + 1, None]
    return owner[edge], number[edge], start + shares * (stop - start)


def _parts(sizes_m: Array, part_m: float) -> tuple[Array, Array, Array]:
    """For equal parts of about `part_m`: each one's whole, its place in it, and their count."""
    counts = np.maximum(np.rint(sizes_m / part_m), 1).astype(np.int64)
    whole = np.repeat(np.arange(len(counts)), counts)
    return whole, np.arange(len(whole)) - (np.cumsum(counts) - counts)[whole], counts[whole]


def _plane_heights(planes: Planes, plane: Array, ends_m: Array) -> Array:
    plane = plane[:, None]
    rise_x = planes.slope_x[plane] * (ends_m[..., 0] - planes.x_m[plane])
    rise_y = planes.slope_y[plane] * (ends_m[..., 1] - planes.y_m[plane])
    return np.asarray(planes.z_m[plane] + rise_x + rise_y)


def _is_within(window: Window, cells: Array) -> Array:
    return np.asarray(((cells >= window[1::-1]) & (cells < window[:1:-1])).all(axis=1))


def _at(values: Array, scene: Scene, places_m: Array) -> Array:
    cells = places_m / scene.cell_m
    is_within = _is_within(scene.window, cells)
    col, row = (np.floor(cells).astype(np.int64) - scene.window[1::-1]).T * is_within
    return np.where(is_within, values[row, col], np.nan)


def _first_known(*choices: Array) -> Array:
    return np.select([~np.isnan(values) for values in choices], choices, np.nan)
