"""`facades`: the walls of every building, in patches, with the light on each."""

from __future__ import annotations

from contextlib import ExitStack
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..feedback import Feedback
from ..files.vectors import VectorWriter
from ..roofs.model import Planes
from ..roofs.packing import load_arrays, save_arrays
from ..roofs.store import RoofStore
from ..shade.scene import SCENE_BLOCK_CELLS, load_scene
from ..sky.dome import Sky
from ..surface.store import Surface
from ..surface.window import Block, Window, block_name
from ..text import tr
from ..walls import tables
from ..walls.geometry import cut_patches, find_strips
from ..walls.light import light_walls
from . import settings
from .job import Job, Results
from .lighting_stage import light_tags, lighting_at, prepare_lighting
from .roof_stage import find_roofs
from .shade_stage import dem_for, dem_from_task, dem_to_task
from .surface_stage import surface_for
from .work import open_work


def run(job: Job, feedback: Feedback) -> Results:
    with open_work(job, feedback) as work:
        surface = surface_for(job, work, feedback.stage(tr("Reading the surface"), 0.0, 0.25))
        lighting = feedback.stage(tr("Building the sky"), 0.25, 0.3)
        sky = prepare_lighting(job, work.folder, surface.site(), lighting)
        dem = dem_for(job, surface, feedback)
        store = find_roofs(job, work, surface, feedback.stage(tr("Finding buildings"), 0.3, 0.45))
        common = {"inputs": settings.task_inputs(job), "dem": dem_to_task(dem)}
        arguments = {block_name(block): {**common, "block": block} for block in _blocks(store)}
        shading = feedback.stage(tr("Shading"), 0.45, 0.8)
        sums = work.run("walls", _light_block, arguments, shading, at_once=2)
        _write(job, surface, store, sky, feedback.stage(tr("Writing results"), 0.8, 1.0))
    patches, area_m2, energy_kwh = np.sum([(0, 0, 0), *sums.values()], axis=0).tolist()
    if store.plane_count and not patches:
        feedback.warn(tr("No wall was found. The data may hold no ground beside the roofs."))
    return {
        "PATCHES": int(patches),
        "AREA_M2": float(area_m2),
        "MEAN": energy_kwh / area_m2 if area_m2 else 0.0,
        "CLEAR_SKY": sky.is_clear_sky,
    }


def _blocks(store: RoofStore, buildings: Array | slice = slice(None)) -> list[Block]:
    """The scenes in which buildings are lit."""
    blocks = store.building_anchors[buildings] // SCENE_BLOCK_CELLS
    return sorted({(row, col) for row, col in blocks.tolist()})


def _light_block(folder: Path, task: dict[str, Any]) -> tuple[int, float, float]:
    """Store the patches of a block's buildings; return their count, area and light."""
    job, block = Job("facades", task["inputs"], {}), tuple(task["block"])
    surface, store = Surface.open(folder), RoofStore.open(folder)
    in_block = (store.building_anchors // SCENE_BLOCK_CELLS == block).all(axis=1)
    windows = store.building_windows[in_block].tolist()
    core = Window.around([Window.of_block(block, SCENE_BLOCK_CELLS), *windows])
    scene = load_scene(surface, core, dem_from_task(task["dem"]), store.overlay)
    # Walls around the block are lit too, since they reflect onto those in it.
    planes, own_ids = _planes_in(store, scene.window, surface.cell_m, in_block)
    strips = find_strips(planes, scene, surface, job["PATCH_SIZE"])
    patches = cut_patches(strips, job["PATCH_SIZE"])
    sky_light = lighting_at(folder, Job("facades", {**job.inputs, "ALBEDO": 0.0}, {}), scene.site)
    light = light_walls(scene, strips, patches, sky_light, job["ALBEDO"])
    table = tables.patch_table(scene, planes.id, strips, patches, light)
    table = _under(table, own_ids)
    save_arrays(_patches_path(folder, block), table)
    areas_m2 = table["area_m2"]
    return len(areas_m2), float(areas_m2.sum()), float(areas_m2 @ table["monthly"].sum(axis=1))


def _planes_in(
    store: RoofStore, window: Window, cell_m: float, own_buildings: Array
) -> tuple[Planes, Array]:
    """The planes that reach into a window, by id, and the ids of those on `own_buildings`."""
    parts, own_ids = [], []
    tile_of, index_in_tile = store.building_tiles[own_buildings].T
    for number, tile in enumerate(store.tiles):
        if not store.window(tile).clipped(window).is_empty:
            planes = store.load(tile).planes
            parts.append(planes)
            own_ids.append(planes.id[np.isin(planes.building, index_in_tile[tile_of == number])])
    joined = {f.name: np.concatenate([vars(p)[f.name] for p in parts]) for f in fields(Planes)}
    box = shapely.box(*window.bounds_m(cell_m))
    near = np.flatnonzero(shapely.intersects(box, joined["outline"]))
    near = near[np.argsort(joined["id"][near])]
    return Planes(**{name: values[near] for name, values in joined.items()}), np.hstack(own_ids)


def _under(patches: tables.Table, plane_ids: Array) -> tables.Table:
    is_under = np.isin(patches["plane"], plane_ids)
    return {name: values[is_under] for name, values in patches.items()}


def _write(job: Job, surface: Surface, store: RoofStore, sky: Sky, feedback: Feedback) -> None:
    frame, days = surface.frame, int(sky.days.sum())
    with ExitStack() as files:

        def open_layer(key: str, geometry: str, schema: dict[str, Any]) -> VectorWriter | None:
            if (path := job.output(key)) is None:
                return None
            tags = light_tags(job, sky)
            writer = VectorWriter(path, geometry, frame.crs_wkt, schema=schema, metadata=tags)
            return files.enter_context(writer)

        walls = open_layer("WALLS", "Polygon Z", tables.wall_schema(store.id_dtype))
        buildings = open_layer("BUILDINGS", "MultiPolygon", tables.building_schema(store.id_dtype))
        for number, tile in enumerate(store.tiles if walls or buildings else ()):
            feedback.progress(number / len(store.tiles))
            roofs, parts = store.load(tile), [tables.NO_PATCHES]
            for block in _blocks(store, store.building_tiles[:, 0] == number):
                parts.append(
                    _under(load_arrays(_patches_path(store.folder, block)), roofs.planes.id)
                )
            patches = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
            if walls and len(patches["plane"]):
                shapes = tables.wall_shapes(patches, frame)
                walls.write(shapes, tables.wall_columns(patches, roofs, days))
            if buildings:
                outlines = frame.shapes_to_crs(roofs.buildings.outline)
                buildings.write(outlines, tables.building_columns(patches, roofs, days))


def _patches_path(folder: Path, block: Block) -> Path:
    return folder / "walls" / f"{block_name(block)}.npz"
