"""Where modules fit on the planes of a tile."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Array
from ..roofs.model import Roofs
from ..surface.frame import Site
from . import lattice
from .system import EAST_WEST, FLUSH, System

#: Kept free around the cell of a chimney or a vent.
_OBSTACLE_CLEARANCE_M = 0.1
#: Below this tilt the fit does not tell where the eaves run, so rows follow the longest edge.
_NO_EAVES_DEG = 3.0


@dataclass(frozen=True)
class Panels:
    """Modules, sorted by plane.

    Attributes
    ----------
    corners
        In grid metres, shape (panels, 4, 2). The first two are the ends of the lower edge.
    column, row
        The place in its plane's lattice. Rows count away from the eaves or from the first rack.
    roof_m2
        The sloped roof area that it takes, with its share of the gaps.
    """

    plane: Array
    corners: Array
    column: Array
    row: Array
    tilt_deg: Array
    azimuth_deg: Array
    is_racked: Array
    roof_m2: Array

    def take(self, chosen: Array) -> Panels:
        return Panels(**{name: values[chosen] for name, values in vars(self).items()})

    def neighbours(self, columns: Array | int, rows: Array | int) -> Array:
        """For each panel, the one so many places on in its lattice; -1 where there is none."""
        keys = (self.plane.astype(np.int64) << 40) + (self.row << 20) + self.column
        wanted = keys + rows * 2**20 + columns
        order = np.argsort(keys)
        found = order[np.searchsorted(keys, wanted, sorter=order) % max(len(keys), 1)]
        return np.where(keys[found] == wanted, found, -1)


def lay_out(roofs: Roofs, site: Site, cell_m: float, system: System, latitude: float) -> Panels:
    """As many modules as fit, whatever their light. Racks are set up for `latitude`."""
    planes = roofs.planes
    is_racked = (planes.tilt_deg <= system.flat_tilt) & (system.racks != FLUSH)
    rack_azimuth_deg = 90.0 if system.racks == EAST_WEST else 180.0 * (latitude >= 0)
    edges, edge_plane = _edges(roofs)
    facing_deg = np.where(
        is_racked, rack_azimuth_deg, _eaves_facing(roofs, edges, edge_plane, site)
    )
    to_plane = _plane_axes(facing_deg, np.where(is_racked, 0, planes.tilt_deg)) @ site.to_true
    barriers, starts, bounds = _barriers(roofs, edges, edge_plane, to_plane, cell_m, system)
    rectangles = _rectangles(system, latitude)

    parts = [np.empty((0, 6))]
    for plane in np.flatnonzero(planes.area_m2 >= system.min_panels * system.module_m2).tolist():
        own, best = barriers[starts[plane] : starts[plane + 1]], parts[0]
        for kind in (2,) if is_racked[plane] else (0, 1):
            width_m, depth_m = rectangles[kind, :2]
            places = np.empty((int(planes.area_m2[plane] / (width_m * depth_m)) + 1, 6))
            count = lattice.fill_polygon(own, bounds[plane], rectangles[kind], places)
            if count > len(best):
                best = places[:count]
                best[:, 4:] = plane, kind
        parts.append(best)
    places = np.concatenate(parts)
    column, row, plane, kind = places[:, 2:].T.astype(np.int64)
    unit_square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    in_plane = places[:, None, :2] + unit_square * rectangles[kind, None, :2]
    corners = in_plane @ np.linalg.inv(to_plane)[plane].transpose(0, 2, 1)
    corners += np.column_stack([planes.x_m, planes.y_m])[plane, None]
    panels = Panels(
        plane,
        corners,
        column,
        row,
        tilt_deg=np.where(is_racked, system.rack_tilt_deg, planes.tilt_deg)[plane],
        azimuth_deg=np.where(is_racked, facing_deg, planes.azimuth_deg)[plane],
        is_racked=is_racked[plane],
        roof_m2=rectangles[kind, lattice.PITCH_U] * rectangles[kind, lattice.PITCH_V],
    )
    return _split_pairs(panels, system) if system.racks == EAST_WEST else panels


def in_large_groups(panels: Panels, least: int) -> Array:
    """Whether each panel belongs to at least `least` that adjoin in its lattice."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    count = len(panels.plane)
    other = np.concatenate([panels.neighbours(1, 0), panels.neighbours(0, 1)])
    own = np.tile(np.arange(count), 2)[other >= 0]
    links = coo_matrix((np.ones(len(own), bool), (own, other[other >= 0])), (count, count))
    group = connected_components(links, directed=False)[1]
    return np.asarray(np.bincount(group)[group] >= least)


def _rectangles(system: System, latitude: float) -> Array:
    """Portrait, landscape and the rack, as `lattice` describes rectangles."""
    long_m, short_m, gap_m = system.long_side_m, system.short_side_m, system.module_gap
    depth_m = 2 * system.rack_depth_m + gap_m if system.racks == EAST_WEST else system.rack_depth_m
    return np.array(
        [
            [short_m, long_m, short_m + gap_m, long_m + gap_m],
            [long_m, short_m, long_m + gap_m, short_m + gap_m],
            [long_m, depth_m, long_m + gap_m, depth_m + system.row_gap_m(latitude)],
        ]
    )


def _edges(roofs: Roofs) -> tuple[Array, Array]:
    """The outlines' edges from their planes' origins, shape (edges, 2, 2), and those planes."""
    rings, ring_plane = shapely.get_rings(roofs.planes.outline, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    plane = ring_plane[ring]
    points -= np.column_stack([roofs.planes.x_m, roofs.planes.y_m])[plane]
    first = np.flatnonzero(ring[:-1] == ring[1:])
    return np.stack([points[first], points[first + 1]], axis=1), plane[first]


def _eaves_facing(roofs: Roofs, edges: Array, edge_plane: Array, site: Site) -> Array:
    """The true azimuth that rows of flush modules face."""
    east, north = site.to_true @ (edges[:, 1] - edges[:, 0]).T
    by_length = np.lexsort([np.hypot(east, north), edge_plane])
    longest = by_length[np.cumsum(np.bincount(edge_plane)) - 1]
    across_deg = np.degrees(np.arctan2(east[longest], north[longest])) + 90
    return np.where(roofs.planes.tilt_deg < _NO_EAVES_DEG, across_deg, roofs.planes.azimuth_deg)


def _plane_axes(facing_deg: Array, tilt_deg: Array) -> Array:
    """Matrices from true (east, north) to metres along the eaves and up the slope."""
    sine, cosine = np.sin(np.radians(facing_deg)), np.cos(np.radians(facing_deg))
    stretch = 1 / np.cos(np.radians(tilt_deg))
    return np.array([[-cosine, sine], [-sine * stretch, -cosine * stretch]]).transpose(2, 0, 1)


def _barriers(
    roofs: Roofs, edges: Array, edge_plane: Array, to_plane: Array, cell_m: float, system: System
) -> tuple[Array, Array, Array]:
    """All planes' barriers, where each plane's begin, and the box that its modules must be in."""
    cells, planes = roofs.cells, roofs.planes
    blocked = np.flatnonzero(cells.obstacle & (cells.plane >= 0))
    centres = (np.column_stack([cells.col[blocked], cells.row[blocked]]) + 0.5) * cell_m
    centres -= np.column_stack([planes.x_m, planes.y_m])[cells.plane[blocked]]
    plane = np.concatenate([edge_plane, cells.plane[blocked]])
    ends = np.concatenate([edges, np.stack([centres, centres], axis=1)])
    ends = ends @ to_plane[plane].transpose(0, 2, 1)
    # A cell is longer on the slope than on the map.
    stretch = np.abs(np.linalg.det(to_plane))[plane[len(edges) :]]
    around_m = cell_m / 2 * np.hypot(1, stretch) + _OBSTACLE_CLEARANCE_M
    clearance_m = np.concatenate([np.full(len(edges), system.setback), around_m])
    first_edges = np.searchsorted(edge_plane, np.arange(len(planes.id)))
    low, high = (f.reduceat(ends[: len(edges), 0], first_edges) for f in (np.minimum, np.maximum))
    order = np.argsort(plane, kind="stable")
    starts = np.searchsorted(plane[order], np.arange(len(planes.id) + 1))
    barriers = np.column_stack([ends.reshape(-1, 4), clearance_m])[order]
    return barriers, starts, np.hstack([low + system.setback, high - system.setback])


def _split_pairs(pairs: Panels, system: System) -> Panels:
    """Each east-west rack as its two modules, which lean against each other."""
    source = np.repeat(np.arange(len(pairs.plane)), 1 + pairs.is_racked)
    panels = pairs.take(source)
    faces_west = np.append(False, source[1:] == source[:-1])[: len(source)]
    panels.corners[faces_west] = np.roll(panels.corners[faces_west], 2, axis=1)
    racks = panels.corners[panels.is_racked]
    share = system.rack_depth_m / (2 * system.rack_depth_m + system.module_gap)
    racks[:, 2:] = racks[:, 1::-1] + share * (racks[:, 2:] - racks[:, 1::-1])
    panels.corners[panels.is_racked] = racks
    panels.azimuth_deg[faces_west] = 270.0
    panels.row[panels.is_racked] = (2 * panels.row + faces_west)[panels.is_racked]
    panels.roof_m2[panels.is_racked] /= 2
    return panels
