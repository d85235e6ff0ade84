"""`normals`: the normal, slope and aspect of every cell of a DSM."""

from __future__ import annotations

from contextlib import ExitStack

import numpy as np

from ..arrays import Array
from ..feedback import Feedback
from ..surface.normals import REACH_CELLS, cell_slopes, tilt_and_azimuth
from ..surface.raster_output import RasterWriter
from ..surface.store import BLOCK_CELLS, SOLID, Surface
from ..surface.window import Window
from ..text import tr
from . import settings
from .dsm_stage import import_dsm
from .job import Job, Results
from .work import open_work

#: A cell with less tilt is level but for rounding, and faces nowhere.
_LEVEL_DEG = 0.01


def run(job: Job, feedback: Feedback) -> Results:
    labels = {
        "NORMALS": ([tr("East"), tr("North"), tr("Up")], ""),
        "SLOPE": ([tr("Slope")], "degree"),
        "ASPECT": ([tr("Aspect")], "degree"),
    }
    with open_work(job, feedback) as work, ExitStack() as files:
        surface = import_dsm(job, work, feedback.stage(tr("Reading the surface"), 0.0, 0.3))
        wanted = settings.result_window(job, surface.frame, surface.cell_m, surface.window)
        grid, tags = (surface.frame, surface.cell_m, wanted), settings.run_tags(job)
        writers = {
            key: files.enter_context(RasterWriter(path, *grid, bands=bands, unit=unit, tags=tags))
            for key, (bands, unit) in labels.items()
            if (path := job.output(key))
        }
        fitting = feedback.stage(tr("Finding normals"), 0.3, 0.7)
        blocks = sorted(surface.blocks.intersection(wanted.blocks(BLOCK_CELLS)))
        total_deg, count = 0.0, 0
        for done, block in enumerate(blocks, start=1):
            window = Window.of_block(block, BLOCK_CELLS).clipped(wanted)
            rasters = _rasters(surface, window, job["NORMAL_METHOD"])
            for key, writer in writers.items():
                writer.write(window, rasters[key])
            total_deg += float(np.nansum(rasters["SLOPE"], dtype=float))
            count += int(np.isfinite(rasters["SLOPE"]).sum())
            fitting.progress(done / len(blocks))
        if not count:
            raise settings.extent_misses_data()
        feedback.stage(tr("Writing results"), 0.7, 1.0)
    return {"MEAN_SLOPE": total_deg / count}


def _rasters(surface: Surface, window: Window, method: int) -> dict[str, Array]:
    wide = window.grown(REACH_CELLS)
    slopes = cell_slopes(surface.read(SOLID, wide), surface.cell_m, method)
    normals = surface.site(window).normals(*(slope[window.within(wide)] for slope in slopes))
    tilt_deg, azimuth_deg = tilt_and_azimuth(normals)
    return {
        "NORMALS": np.moveaxis(normals, -1, 0),
        "SLOPE": tilt_deg,
        "ASPECT": np.where(tilt_deg >= _LEVEL_DEG, azimuth_deg, np.nan),
    }
