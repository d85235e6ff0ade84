"""`skyview`: the sky view factor of every cell of a DSM."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..arrays import Array
from ..feedback import Feedback
from ..shade.horizons import find_horizons
from ..shade.irradiate import sky_view
from ..text import tr
from . import settings
from .dsm_stage import import_dsm
from .job import Job, Results
from .raster_stage import Cells, Product, shade_block, shade_raster
from .shade_stage import transmissivity_for
from .work import open_work


def run(job: Job, feedback: Feedback) -> Results:
    products = {"SKY_VIEW": Product([tr("Sky view factor")])}
    with open_work(job, feedback) as work:
        surface = import_dsm(job, work, feedback.stage(tr("Reading the surface"), 0.0, 0.1))
        rest = feedback.stage(tr("Shading"), 0.1, 1.0)
        summary = shade_raster(job, work, surface, _task, products, settings.run_tags(job), rest)
    return {"MEAN": summary.mean}


def _task(folder: Path, task: dict[str, Any]) -> list[float]:
    return shade_block(folder, task, _sky_view)


def _sky_view(_: Path, cells: Cells) -> dict[str, Array]:
    horizons = find_horizons(cells.scene, cells.rows, cells.cols)
    passed = float(transmissivity_for(cells.job, cells.scene.site.latitude).mean())
    return {"SKY_VIEW": sky_view(horizons, cells.normals, passed)}
