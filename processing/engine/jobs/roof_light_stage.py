"""Light the roofs of a store tile by tile, and write all that follows from it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np

from ..feedback import Feedback
from ..pv.assessment import assess, site_reference
from ..report.page import month_names
from ..roofs.light import RoofLight, roof_horizons
from ..roofs.packing import load_arrays, save_arrays
from ..roofs.store import RoofStore
from ..shade.horizons import Horizons
from ..shade.terrain import Dem
from ..surface.raster_output import RasterWriter
from ..surface.store import Surface
from ..text import tr
from . import pv_stage, settings
from .job import Job, Results
from .lighting_stage import IRRADIATION_UNIT, light_tags, lighting_at
from .pv_stage import Survey
from .shade_stage import dem_from_task, dem_to_task
from .work import Work

_RASTERS = ("IRRADIATION", "MONTHLY")
_PAGES = ("REPORT", "SHEETS")
#: Tasks that start together wait for one reference instead of each finding it.
_reference_lock = Lock()


def needs_pv(job: Job) -> bool:
    """False when only rasters are asked for."""
    return not job.outputs or any(key not in _RASTERS for key in job.outputs)


def light_roofs(
    survey: Survey, work: Work, dem: Dem | None, planes_key: str, feedback: Feedback
) -> Results:
    """Write the job's outputs, among which `planes_key` names the layer of planes."""
    job, with_pv = survey.job, needs_pv(survey.job)
    rasters = [key for key in _RASTERS if job.output(key)]
    common = {
        "inputs": settings.task_inputs(job),
        "dem": dem_to_task(dem),
        "rasters": rasters,
        "with_pv": with_pv,
    }
    if with_pv:
        pv_stage.state_assumptions(job, survey.sky, feedback)
    arguments = {tile: {**common, "tile": tile} for tile in survey.store.tiles}
    shading = feedback.stage(tr("Shading"), 0.0, 0.7)
    sums = work.run("light", _light_tile, arguments, shading, at_once=2)
    area_m2, energy_kwh, without_dem_kwh = np.sum([(0, 0, 0), *sums.values()], axis=0)
    numbers = {
        "PLANES": survey.store.plane_count,
        "MEAN": energy_kwh / area_m2 if area_m2 else 0.0,
        "CLEAR_SKY": survey.sky.is_clear_sky,
    }
    if rasters:
        _write_rasters(survey, rasters, feedback.stage(tr("Writing rasters"), 0.7, 0.8))
    if with_pv:
        keys = {"planes": planes_key, "buildings": "BUILDINGS", "panels": "PANELS"}
        paths = {name: job.output(key) for name, key in keys.items()}
        writing = feedback.stage(tr("Writing layers"), 0.8, 0.9)
        numbers |= pv_stage.write_layers(survey, paths, writing)
    if any(map(job.output, _PAGES)):
        from .report_stage import write_pages

        gain_without_dem = without_dem_kwh / energy_kwh if energy_kwh else 1.0
        write_pages(survey, feedback.stage(tr("Writing the report"), 0.9, 1.0), gain_without_dem)
    return numbers


def _light_tile(folder: Path, task: dict[str, Any]) -> list[float]:
    """Store a tile's results; return its sloped area, and its light with and without the DEM."""
    job, tile = Job("", task["inputs"], {}), task["tile"]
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
        light, system = RoofLight(lighting, horizons, monthly, *stages), pv_stage.system_for(job)
        with _reference_lock:
            site_reference(lighting, system)
        pv_stage.save_assessment(folder, tile, assess(roofs, light, site, surface.cell_m, system))
    if task["rasters"]:
        kept = ("row", "col", *task["rasters"])
        save_arrays(_cells_path(folder, tile), {name: values[name] for name in kept})
    areas_m2 = surface.cell_m**2 * site.area_scale / normals[:, 2].astype(float)
    without_dem = annual
    if task["with_pv"] and horizons.terrain is not None:
        without_dem = lighting.annual(replace(horizons, terrain=None), normals)
    return [float(areas_m2.sum()), *(float(areas_m2 @ lit.total) for lit in (annual, without_dem))]


def _write_rasters(survey: Survey, keys: Sequence[str], feedback: Feedback) -> None:
    job, surface = survey.job, survey.surface
    window = settings.result_window(job, surface.frame, surface.cell_m, surface.window)
    bands = {"IRRADIATION": [tr("Irradiation")], "MONTHLY": month_names()}
    labels: dict[str, Any] = {"unit": IRRADIATION_UNIT, "tags": light_tags(job, survey.sky)}
    for key in keys:
        grid = Path(job.outputs[key]), surface.frame, surface.cell_m, window
        with RasterWriter(*grid, bands=bands[key], **labels, rounded=True) as writer:
            for done, tile in enumerate(survey.store.tiles):
                feedback.progress(done / len(survey.store.tiles))
                cells = load_arrays(_cells_path(surface.folder, tile), ["row", "col", key])
                writer.write_cells(cells["row"], cells["col"], cells[key])


def _cells_path(folder: Path, tile: str) -> Path:
    return folder / "light" / f"{tile}.npz"
