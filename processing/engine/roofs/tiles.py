"""The second pass: reconstruct the compounds of one tile, and store their roofs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..lidar.roof_points import read_roof_points
from ..parallel import map_on_cores
from ..surface.frame import Site
from ..surface.normals import tilt_and_azimuth
from ..surface.store import BLOCK_CELLS, SOLID, Surface
from ..surface.window import Block, Window, block_name
from .compounds import Compound, read_pieces
from .evidence import MARGIN_CELLS, Evidence
from .model import Planes
from .reconstruction import Reconstruction, reconstruct
from .store import save_tile
from .survey import dealt_footprints

#: Below this tilt a plane faces nowhere, and its azimuth is given as 0.
LEVEL_DEG = 0.5
#: Without footprints, something smaller that has no plane is not reported as a building.
_LEAST_PLANELESS_M2 = 15.0
_PLANE_FIELDS = [field.name for field in fields(Planes) if field.name not in ("id", "building")]


def reconstruct_tile(folder: Path, task: dict[str, Any]) -> bool:
    """Store the roofs of the task's compounds under its name; False if there are none."""
    surface = Surface.open(folder)
    compounds = [
        Compound(number, (anchor[0], anchor[1]), Window(*window), *others)
        for number, anchor, window, *others in task["compounds"]
    ]
    points, cells = _gather(surface, compounds, task["is_raster"])
    shapes = _footprints_by_index(folder, compounds)

    def work_on(compound: Compound) -> Reconstruction | None:
        window = compound.window.grown(MARGIN_CELLS)
        is_building = np.zeros(window.shape, bool)
        row, col = (np.concatenate(cells[compound.number]) - window[:2]).T
        is_building[row, col] = True
        own = np.array([shapes[index] for index in compound.footprints]) if shapes else None
        scan = np.concatenate(points.pop(compound.number))
        solid = surface.read(SOLID, window)
        evidence = Evidence(
            scan, window, is_building, solid, surface.cell_m, task["is_raster"], own, compound.limit
        )
        roof = reconstruct(evidence, task["normal_method"])
        if roof is not None:
            latitude, longitude, to_true = task["sites"][block_name(compound.block)]
            site = Site(latitude, longitude, np.array(to_true))
            roof.faces.update(_true_measures(site, roof.faces))
        return roof

    results = zip(compounds, map_on_cores(work_on, compounds), strict=True)
    found = [(compound, roof) for compound, roof in results if roof is not None]
    if not found:
        return False
    faces, roof_cells = _concatenated(found)
    extent = task["extent"] and Window(*task["extent"])
    is_kept = _kept_faces(
        faces, roof_cells, extent, surface.cell_m, bool(shapes) or task["is_raster"]
    )
    if is_kept.any():
        save_tile(folder, task["name"], *_tables(faces, roof_cells, is_kept, shapes))
    return bool(is_kept.any())


def _gather(
    surface: Surface, compounds: Sequence[Compound], is_raster: bool
) -> tuple[dict[int, list[Array]], dict[int, list[Array]]]:
    """Each compound's points (x, y, z) and cells (row, column), block by block."""
    wanted: dict[Block, dict[int, Compound]] = defaultdict(dict)
    for compound in compounds:
        for row, col, number in compound.pieces:
            wanted[row, col][number] = compound
    points, cells = defaultdict(list), defaultdict(list)
    for block in sorted(wanted):
        whole = Window.of_block(block, BLOCK_CELLS)
        window = Window.around(compound.window for compound in wanted[block].values()).clipped(
            whole
        )
        pieces = read_pieces(surface.folder, block)[window.within(whole)]
        row, col = np.nonzero(pieces > 0)
        cells_of = _by_piece(pieces[row, col], np.column_stack([row, col]) + window[:2])
        if is_raster:
            z_m = surface.read(SOLID, window)[row, col]
            x_m = (col + window.col_start + 0.5) * surface.cell_m
            y_m = (row + window.row_start + 0.5) * surface.cell_m
            piece = pieces[row, col]
        else:
            x_m, y_m, z_m = read_roof_points(surface.folder, window.bounds_m(surface.cell_m))
            row = np.floor(y_m / surface.cell_m).astype(np.int64) - window.row_start
            col = np.floor(x_m / surface.cell_m).astype(np.int64) - window.col_start
            piece = np.pad(np.abs(pieces), 1)[row + 1, col + 1]
        points_of = _by_piece(piece, np.column_stack([x_m, y_m, z_m]))
        for number, compound in sorted(wanted[block].items()):
            points[compound.number].append(points_of(number))
            cells[compound.number].append(cells_of(number))
    return points, cells


def _by_piece(piece: Array, rows: Array) -> Callable[[int], Array]:
    order = np.argsort(piece, kind="stable")
    starts = np.append(0, np.cumsum(np.bincount(piece)))
    return lambda number: rows.take(
        order[slice(*starts.take([number, number + 1], mode="clip"))], 0
    )


def _footprints_by_index(folder: Path, compounds: Sequence[Compound]) -> dict[int, Any]:
    blocks = {(row, col) for each in compounds if each.footprints for row, col, _ in each.pieces}
    shapes: dict[int, Any] = {}
    for block in blocks:
        index, shape = dealt_footprints(folder, block)
        shapes.update(zip(index.tolist(), shape, strict=True))
    return shapes


def _concatenated(
    found: Sequence[tuple[Compound, Reconstruction]],
) -> tuple[dict[str, Array], dict[str, Array]]:
    """All faces and cells. A face's ``key`` names its building and sorts it among all tiles'."""
    before = 0
    for compound, roof in found:
        building = roof.faces["building"].astype(np.int64)
        if compound.footprints:
            roof.faces["key"] = np.array(compound.footprints)[building]
        else:
            roof.faces["key"] = building + (compound.number << 24)
        roof.faces["anchor"] = np.full((len(building), 2), compound.anchor)
        roof.cells["face"] += before
        before += len(building)
    faces, cells = [roof.faces for _, roof in found], [roof.cells for _, roof in found]
    return (
        {name: np.concatenate([part[name] for part in faces]) for name in faces[0]},
        {name: np.concatenate([part[name] for part in cells]) for name in cells[0]},
    )


def _kept_faces(
    faces: dict[str, Array],
    cells: dict[str, Array],
    extent: Window | None,
    cell_m: float,
    needs_plane: bool,
) -> Array:
    """The faces of buildings that are worth reporting and that touch `extent`."""
    building = np.unique(faces["key"], return_inverse=True)[1]
    is_kept = np.bincount(building, faces["is_plane"]) > 0
    if not needs_plane:
        is_kept |= np.bincount(building, shapely.area(faces["outline"])) >= _LEAST_PLANELESS_M2
    if extent:
        touches = shapely.intersects(faces["outline"], shapely.box(*extent.bounds_m(cell_m)))
        is_kept &= np.bincount(building, touches) > 0
    return np.asarray(is_kept[building])


def _tables(
    faces: dict[str, Array],
    cells: dict[str, Array],
    is_kept: Array,
    footprints: dict[int, Any],
) -> tuple[dict[str, Array], dict[str, Array], dict[str, Array]]:
    """The fields of the tile's buildings, planes and cells."""
    kept = np.flatnonzero(is_kept)
    kept = kept[np.argsort(faces["key"][kept], kind="stable")]
    keys, starts = np.unique(faces["key"][kept], return_index=True)
    building = np.searchsorted(keys, faces["key"])
    if footprints:
        outlines = np.array([footprints[key] for key in keys.tolist()])
    else:
        outlines = np.array(
            [_dissolved(faces["outline"][own]) for own in np.split(kept, starts[1:])]
        )

    chosen = kept[faces["is_plane"][kept]]
    planes = {name: faces[name][chosen] for name in _PLANE_FIELDS}
    planes["building"] = building[chosen]
    plane = np.full(len(building), -1)
    plane[chosen] = np.arange(len(chosen))
    plane_counts = np.bincount(planes["building"], minlength=len(keys))

    has_cells = is_kept & (plane_counts.take(building, mode="clip") > 0)
    order = np.flatnonzero(has_cells[cells["face"]])
    order = order[np.argsort(building[cells["face"][order]], kind="stable")]
    cells = {name: values[order] for name, values in cells.items()}
    face, is_inside = cells.pop("face"), cells.pop("is_inside")
    cells["building"] = building[face].astype(np.int32)
    cells["plane"] = np.where(is_inside, plane[face], -1).astype(np.int32)

    anchors = faces["anchor"][kept[starts]]
    windows = np.hstack([anchors, anchors])
    if len(face):
        first = np.searchsorted(cells["building"], np.flatnonzero(plane_counts))
        places = np.column_stack([cells["row"], cells["col"]])
        windows[plane_counts > 0, :2] = np.minimum.reduceat(places, first)
        windows[plane_counts > 0, 2:] = np.maximum.reduceat(places, first) + 1
    index = {"key": keys, "anchor": anchors, "window": windows, "planes": plane_counts}
    return {**index, "outline": outlines}, planes, cells


def _dissolved(polygons: Array) -> Any:
    if len(polygons) == 1:
        return polygons[0]
    try:
        # Several times faster than a general union. The buffer mends rings that touch themselves.
        quick = shapely.coverage_union_all(polygons)
        return quick if quick.is_valid else quick.buffer(0)
    except shapely.errors.GEOSException:
        return shapely.union_all(polygons)


def _true_measures(site: Site, faces: dict[str, Array]) -> dict[str, Array]:
    normals = site.normals(faces["slope_x"], faces["slope_y"])
    tilt_deg, azimuth_deg = tilt_and_azimuth(normals)
    azimuth_deg[tilt_deg < LEVEL_DEG] = 0.0
    area_m2 = shapely.area(faces["outline"]) * site.area_scale / normals[:, 2]
    return {"tilt_deg": tilt_deg, "azimuth_deg": azimuth_deg, "area_m2": area_m2}
