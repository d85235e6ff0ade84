"""`roofsolar`: from a point cloud to light, panels and yield on every roof."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ..feedback import Feedback
from ..report.page import month_names
from ..roofs.light import RoofLight, roof_horizons
from ..roofs.packing import load_arrays, save_arrays
from ..roofs.store import RoofStore
from ..shade.horizons import Horizons
from ..sky.dome import Sky
from ..surface.raster_output import RasterWriter
from ..surface.store import Surface
from ..text import tr
from . import settings
from .cloud_stage import grid_cloud
from .job import Job, Results
from .lighting_stage import IRRADIATION_UNIT, light_tags, lighting_at, prepare_lighting
from .roof_stage import find_roofs
from .shade_stage import dem_for, dem_from_task, dem_to_task
from .work import open_work

_RASTERS = ("IRRADIATION", "MONTHLY")


def run(job: Job, feedback: Feedback) -> Results:
    with open_work(job, feedback) as work:
        surface = grid_cloud(job, work, feedback.stage(tr("Reading points"), 0.0, 0.35))
        lighting = feedback.stage(tr("Building the sky"), 0.35, 0.4)
        sky = prepare_lighting(job, work.folder, surface.site(), lighting)
        dem = dem_for(job, surface, feedback)
        store = find_roofs(job, work, surface, feedback.stage(tr("Finding buildings"), 0.4, 0.6))
        rasters = [key for key in _RASTERS if job.output(key)]
        only_rasters = bool(rasters) and len(rasters) == len(job.outputs)
        common = {
            "inputs": settings.task_inputs(job),
            "dem": dem_to_task(dem),
            "rasters": rasters,
            "with_pv": not only_rasters,
        }
        arguments = {tile: {**common, "tile": tile} for tile in store.tiles}
        shading = feedback.stage(tr("Shading"), 0.6, 0.88)
        sums = work.run("light", _light_tile, arguments, shading, at_once=2)
        writing = feedback.stage(tr("Writing results"), 0.88, 1.0)
        _write_rasters(job, surface, store, sky, writing)
        numbers = {}
        if not only_rasters:
            numbers = pv_stage.write_results(work.folder, store.tiles, job, surface, writing)
    area_m2, energy_kwh = np.sum([(0, 0), *sums.values()], axis=0)
    return {
        **numbers,
        "PLANES": store.plane_count,
        "MEAN": energy_kwh / area_m2 if area_m2 else 0.0,
        "CLEAR_SKY": sky.is_clear_sky,
    }


def _light_tile(folder: Path, task: dict[str, Any]) -> tuple[float, float]:
    """Store a tile's results; return its cells' sloped area, and the light that falls on it."""
    job, tile = Job("roofsolar", task["inputs"], {}), task["tile"]
    surface, store = Surface.open(folder), RoofStore.open(folder)
    roofs, window = store.load(tile), store.window(tile)
    site = surface.site(None if window.is_empty else window)
    horizons, normals = Horizons.open_sky(0), np.empty((0, 3), np.float32)
    if not window.is_empty:
        horizons, normals = roof_horizons(surface, store, tile, roofs, dem_from_task(task["dem"]))
    lighting = lighting_at(folder, job, site)
    annual = lighting.annual(horizons, normals)
    values = {"row": roofs.cells.row, "col": roofs.cells.col, "IRRADIATION": annual.total[None]}
    if task["with_pv"] or "MONTHLY" in task["rasters"]:
        monthly = lighting.monthly(horizons, normals, annual)
        values["MONTHLY"] = monthly.T
    if task["with_pv"]:
        stages = annual.unshaded, annual.after_terrain, annual.after_buildings, annual.total
        light = RoofLight(lighting, horizons, normals, monthly, *stages)
        pv_stage.assess_tile(folder, tile, job, roofs, light, site, surface.cell_m)
    save_arrays(_cells_path(folder, tile), {k: values[k] for k in ("row", "col", *task["rasters"])})
    areas_m2 = surface.cell_m**2 * site.area_scale / normals[:, 2].astype(float)
    return float(areas_m2.sum()), float(areas_m2 @ annual.total)


def _write_rasters(
    job: Job, surface: Surface, store: RoofStore, sky: Sky, feedback: Feedback
) -> None:
    window = settings.result_window(job, surface.frame, surface.cell_m, surface.window)
    bands = {"IRRADIATION": [tr("Irradiation")], "MONTHLY": month_names()}
    labels = {"unit": IRRADIATION_UNIT, "tags": light_tags(job, sky)}
    for key in _RASTERS:
        if (path := job.output(key)) is None:
            continue
        with RasterWriter(
            path, surface.frame, surface.cell_m, window, bands=bands[key], **labels, rounded=True
        ) as writer:
            for tile in store.tiles:
                feedback.stop_if_cancelled()
                cells = load_arrays(_cells_path(surface.folder, tile), ["row", "col", key])
                writer.write_cells(cells["row"], cells["col"], cells[key])


def _cells_path(folder: Path, tile: str) -> Path:
    return folder / "light" / f"{tile}.npz"
