"""Roof planes that the user supplies as polygons, laid on the job's surface."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..errors import InputError
from ..feedback import Feedback
from ..files.vectors import read_features
from ..shade.scene import SCENE_BLOCK_CELLS
from ..sky.bins import plane_normal
from ..surface.frame import Site
from ..surface.normals import tilt_and_azimuth
from ..surface.store import SOLID, Surface
from ..surface.window import Window, block_name
from ..text import tr
from . import model
from .footprints import read_footprints
from .store import RoofStore, finish_store, save_tile

#: What stands or sinks this far from a plane is in a module's way; mounted modules are lower.
_OBSTACLE_M = 0.25
#: Cells nearer to the outline than this many cells mix the roof with what is beside it.
_EDGE_CELLS = 0.75
_WIDEST_BUILDING_M = 2000.0
_STEEPEST_DEG = 85.0
_LEAST_KNOWN_SHARE = 0.5


@dataclass(frozen=True)
class _Given:
    """One entry a polygon. `building` indexes the buildings; an angle may be NaN."""

    id: Array
    building: Array
    outline: Array
    tilt_deg: Array
    azimuth_deg: Array


def store_given_roofs(source: str, surface: Surface, feedback: Feedback) -> RoofStore:
    """Store the polygons of `source`. Those without a tilt and azimuth get the surface's."""
    given, ids = _read(source, surface, feedback)
    order = np.argsort(given.building, kind="stable")
    members = np.split(order, np.flatnonzero(np.diff(given.building[order])) + 1)
    outlines = np.array([shapely.union_all(given.outline[own]) for own in members])
    bounds_m = shapely.bounds(outlines)
    if (wide := (bounds_m[:, 2:] - bounds_m[:, :2]).max(axis=1) > _WIDEST_BUILDING_M).any():
        raise InputError(
            tr(
                "In {path}, building {id} is more than {limit:.0f} m wide. Give each building its "
                "own value in the field 'building'."
            ).format(path=source, id=ids[wide][0], limit=_WIDEST_BUILDING_M)
        )
    anchors = np.floor(bounds_m[:, 1::-1] / surface.cell_m).astype(np.int64)
    blocks, block_of = np.unique(anchors // SCENE_BLOCK_CELLS, axis=0, return_inverse=True)
    tiles = []
    for index, block in enumerate(blocks.tolist()):
        feedback.progress(index / len(blocks))
        own = np.flatnonzero(block_of.ravel() == index)
        chosen = np.concatenate([members[building] for building in own])
        if _store_tile(block_name(block), surface, given, chosen, anchors, outlines):
            tiles.append(block_name(block))
    if not tiles:
        raise InputError(
            tr(
                "No polygon in {path} lies on the height data. Check that both cover the same "
                "place, and that the CRS of each is right."
            ).format(path=source)
        )
    outside = model.Buildings(ids, outlines, np.full(len(ids), model.OUTSIDE, object))
    store = finish_store(surface.folder, tiles, outside)
    if missed := len(given.id) - store.plane_count:
        feedback.warn(
            tr("Planes that lie outside the height data, and are left out: {count}.").format(
                count=missed
            )
        )
    return store


def _read(source: str, surface: Surface, feedback: Feedback) -> tuple[_Given, Array]:
    features = read_features(source)
    columns = {name.lower(): values for name, values in features.columns.items()}
    id_field = "building" if "building" in columns else None
    # Planes share their building's id, so the reader's warning about repeated ids does not apply.
    shapes = read_footprints(source, surface.frame, id_field)
    outline, feature = shapely.get_parts(shapes.shapes, return_index=True)
    outline, feature = (part[~shapely.is_empty(outline)] for part in (outline, feature))
    ids, building = np.unique(shapes.id[feature], return_inverse=True)
    plane = columns.get("plane", features.fids)
    plane = (plane if plane.dtype.kind in "iu" else features.fids)[feature].astype(np.int64)
    tilt_deg = _angles(source, columns, "tilt", _STEEPEST_DEG, len(features.fids))[feature]
    azimuth_deg = _angles(source, columns, "azimuth", 360, len(features.fids))[feature]
    azimuth_deg[(tilt_deg == 0) & np.isnan(azimuth_deg)] = 0
    if unknown := int(np.isnan(tilt_deg + azimuth_deg).sum()):
        feedback.info(
            tr("Planes whose tilt and azimuth are taken from the surface: {count}.").format(
                count=unknown
            )
        )
    return _Given(plane, building, outline, tilt_deg, azimuth_deg), ids


def _angles(source: str, columns: dict[str, Array], name: str, most: float, count: int) -> Array:
    try:
        values = columns.get(name, np.full(count, np.nan)).astype(float)
    except ValueError:
        values = np.full(count, np.inf)
    if ((values < 0) | (values > most)).any():
        raise InputError(
            tr(
                "In {path}, the field '{field}' must hold degrees from 0 to {most:g}. Correct it, "
                "or empty it to use the surface. Azimuth runs clockwise from north."
            ).format(path=source, field=name, most=most)
        )
    return values


def _store_tile(
    name: str, surface: Surface, given: _Given, chosen: Array, anchors: Array, outlines: Array
) -> bool:
    window = Window.covering(shapely.total_bounds(given.outline[chosen]), surface.cell_m).grown(1)
    if window.clipped(surface.window).is_empty:
        return False
    solid, site = surface.read(SOLID, window), surface.site(window)
    laid = {}
    for index in chosen.tolist():
        row, col = _cells_in(given.outline[index], surface.cell_m)
        z_m = solid[row - window.row_start, col - window.col_start]
        if np.isfinite(z_m).mean() >= _LEAST_KNOWN_SHARE:
            laid[index] = _lay_plane(given, index, row, col, z_m, site, surface.cell_m)
    if not laid:
        return False
    kept, (fits, parts) = list(laid), zip(*laid.values(), strict=True)
    keys, building, counts = np.unique(given.building[kept], False, True, True)
    planes = {field: np.array([fit[field] for fit in fits]) for field in fits[0]}
    planes |= {"id": given.id[kept], "building": building, "outline": given.outline[kept]}
    cells = {field: np.concatenate([part[field] for part in parts]) for field in parts[0]}
    plane = np.repeat(np.arange(len(kept), dtype=np.int32), [len(part["row"]) for part in parts])
    cells |= {"plane": plane, "building": building[plane].astype(np.int32)}
    cells |= {field: planes[field][plane].astype(np.float32) for field in ("slope_x", "slope_y")}
    first = np.searchsorted(cells["building"], np.arange(len(keys)))
    places = np.column_stack([cells["row"], cells["col"]])
    windows = np.hstack(
        [np.minimum.reduceat(places, first), np.maximum.reduceat(places, first) + 1]
    )
    buildings = {"key": keys, "anchor": anchors[keys], "window": windows, "planes": counts}
    save_tile(surface.folder, name, {**buildings, "outline": outlines[keys]}, planes, cells)
    return True


def _cells_in(outline: Any, cell_m: float) -> tuple[Array, Array]:
    """The cells whose centres lie in a polygon; one in any case."""
    box = Window.covering(outline.bounds, cell_m)
    row, col = np.indices(box.shape).reshape(2, -1) + np.array(box[:2])[:, None]
    inside = shapely.contains_xy(outline, (col + 0.5) * cell_m, (row + 0.5) * cell_m)
    if not inside.any():
        col, row = np.floor(shapely.get_coordinates(outline.representative_point()).T / cell_m)
        inside = np.array([True])
    return row[inside].astype(np.int32), col[inside].astype(np.int32)


def _lay_plane(
    given: _Given, index: int, row: Array, col: Array, z_m: Array, site: Site, cell_m: float
) -> tuple[dict[str, float], dict[str, Array]]:
    outline, centres = given.outline[index], (np.column_stack([col, row]) + 0.5) * cell_m
    origin = centres.mean(axis=0)
    is_inner = shapely.distance(outline.boundary, shapely.points(centres)) > _EDGE_CELLS * cell_m
    is_known = np.isfinite(z_m)
    used = is_known & is_inner if (is_known & is_inner).sum() >= 3 else is_known
    tilt_deg, azimuth_deg = given.tilt_deg[index], given.azimuth_deg[index]
    if np.isnan(tilt_deg + azimuth_deg):
        normal = site.normals(*_robust_slopes(centres[used] - origin, z_m[used]))
        tilt_deg, azimuth_deg = (angle[0] for angle in tilt_and_azimuth(normal[None]))
    normal = plane_normal(tilt_deg, azimuth_deg)
    slopes = np.array(site.slopes(normal))
    rise_m = (centres - origin) @ slopes
    height_m = np.median((z_m - rise_m)[used])
    off_m = np.nan_to_num(z_m - rise_m - height_m)
    is_obstacle = is_inner & (np.abs(off_m) * normal[2] > _OBSTACLE_M)
    plane = dict(zip(("x_m", "y_m", "slope_x", "slope_y"), (*origin, *slopes), strict=True))
    plane |= {"z_m": height_m, "tilt_deg": tilt_deg, "azimuth_deg": azimuth_deg}
    plane["area_m2"] = outline.area * site.area_scale / normal[2]
    plane["fit_m"] = np.sqrt(np.mean(off_m[used] ** 2)) * normal[2]
    top_m = (height_m + rise_m + is_obstacle * np.maximum(off_m, 0)).astype(np.float32)
    return plane, {"row": row, "col": col, "z_m": top_m, "obstacle": is_obstacle}


def _robust_slopes(offsets_m: Array, z_m: Array) -> Array:
    """Least squares, repeated without the cells that fit worst, such as a chimney's."""
    design, used = np.column_stack([offsets_m, np.ones(len(z_m))]), np.ones(len(z_m), bool)
    z_m = z_m - np.median(z_m)
    for _ in range(4):
        terms = np.linalg.lstsq(design[used], z_m[used], rcond=None)[0]
        off_m = np.abs(design @ terms - z_m)
        used = off_m <= 3 * np.median(off_m) + 0.01
    return np.asarray(terms[:2])
