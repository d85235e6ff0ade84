"""`irradiation`: light on every cell of a DSM."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..feedback import Feedback
from ..report.page import month_names
from ..shade.horizons import find_horizons
from ..text import tr
from .dsm_stage import import_dsm
from .job import Job, Results
from .lighting_stage import IRRADIATION_UNIT, light_tags, lighting_at, prepare_lighting
from .raster_stage import Cells, Product, shade_block, shade_raster
from .work import open_work


def run(job: Job, feedback: Feedback) -> Results:
    products = {
        "IRRADIATION": Product([tr("Irradiation")], IRRADIATION_UNIT),
        "DIRECT": Product([tr("Direct")], IRRADIATION_UNIT),
        "DIFFUSE": Product([tr("Diffuse")], IRRADIATION_UNIT),
        "REFLECTED": Product([tr("Reflected")], IRRADIATION_UNIT),
        "MONTHLY": Product(month_names(), IRRADIATION_UNIT),
        "SUN_HOURS": Product([tr("Hours of sun")], "h"),
        "TERRAIN_LOSS": Product([tr("Loss to terrain")], "%"),
    }
    with open_work(job, feedback) as work:
        surface = import_dsm(job, work, feedback.stage(tr("Reading the surface"), 0.0, 0.1))
        lighting = feedback.stage(tr("Building the sky"), 0.1, 0.2)
        sky = prepare_lighting(job, work.folder, surface.site(), lighting)
        tags = light_tags(job, sky)
        rest = feedback.stage(tr("Shading"), 0.2, 1.0)
        summary = shade_raster(job, work, surface, _task, products, tags, rest)
    return {
        "MEAN": summary.mean,
        "MINIMUM": summary.minimum,
        "MAXIMUM": summary.maximum,
        "CELLS": summary.count,
        "CLEAR_SKY": sky.is_clear_sky,
    }


def _task(folder: Path, task: dict[str, Any]) -> list[float]:
    return shade_block(folder, task, _irradiate)


def _irradiate(folder: Path, cells: Cells) -> dict[str, Array]:
    lighting = lighting_at(folder, cells.job, cells.scene.site)
    horizons = find_horizons(cells.scene, cells.rows, cells.cols)
    light = lighting.annual(horizons, cells.normals)
    values = {
        "IRRADIATION": light.total,
        "DIRECT": light.direct,
        "DIFFUSE": light.diffuse,
        "REFLECTED": light.reflected,
    }
    if "MONTHLY" in cells.wanted:
        values["MONTHLY"] = lighting.monthly(horizons, cells.normals, light).T
    if "SUN_HOURS" in cells.wanted:
        values["SUN_HOURS"] = lighting.sun_hours(horizons, cells.normals)
    if "TERRAIN_LOSS" in cells.wanted:
        lost = np.maximum(light.unshaded - light.after_terrain, 0)
        values["TERRAIN_LOSS"] = 100 * lost / np.maximum(light.unshaded, 1e-9)
    return values
