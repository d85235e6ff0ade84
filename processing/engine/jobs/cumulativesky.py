"""`cumulativesky`: a period's sky as a file, as a fisheye on any plane, and as a picture."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..arrays import Array
from ..feedback import Feedback
from ..parallel import map_on_cores, slices
from ..sky.bins import by_month, cosines, direction
from ..sky.dome import Sky
from ..sky.fisheye import PIXELS, Fisheye
from ..sky.storage import save_sky
from ..sky.timeline import STEPS_PER_HOUR, make_timeline
from ..text import tr
from . import settings, sky_outputs
from .job import Job, Results
from .sky_stage import azimuth_or_equator, sky_for

_SUNS_PER_BATCH = 4096


def run(job: Job, feedback: Feedback) -> Results:
    sky_outputs.check_formats(job)
    sky = sky_for(job, feedback.stage(tr("Building the sky"), 0.0, 0.5), None)
    fisheye = Fisheye(job.get("TILT", 0.0), azimuth_or_equator(job.get("AZIMUTH"), sky.latitude))
    timeline = make_timeline(sky.weather, sky.period, sky.latitude, sky.longitude)
    suns = direction(timeline.azimuth_deg, timeline.altitude_deg)[timeline.is_day]
    beam_kwh_m2 = timeline.dni[timeline.is_day] / STEPS_PER_HOUR / 1000
    ground_view = (1 - float(fisheye.normal[2])) / 2
    parts = {
        "DIRECT": float(beam_kwh_m2 @ np.maximum(suns @ fisheye.normal, 0)),
        "DIFFUSE": float(by_month(sky.diffuse, cosines(fisheye.normal)).sum()),
        "REFLECTED": job.get("ALBEDO", 0.0) * ground_view * float(timeline.ghi.sum()) / 1000,
    }
    writing = feedback.stage(tr("Writing results"), 0.5, 1.0)
    if path := job.output("SKY"):
        save_sky(path, sky, compress=True)
    if job.output("FISHEYE") or job.output("PICTURE"):
        direct = _direct_matrix(fisheye, suns, beam_kwh_m2)
        diffuse = fisheye.of_bins(sky.diffuse.sum(axis=0, dtype=float))
        bands = {"global": direct + diffuse, "direct": direct, "diffuse": diffuse}
        writing.progress(0.5)
        if path := job.output("FISHEYE"):
            tags = settings.run_tags(job, clear_sky=sky.is_clear_sky)
            sky_outputs.write_matrices(path, fisheye, bands, "kWh/m²", tags)
        if path := job.output("PICTURE"):
            _write_picture(path, sky, fisheye, bands)
    return {"GLOBAL": sum(parts.values()), **parts, "CLEAR_SKY": sky.is_clear_sky}


def _direct_matrix(fisheye: Fisheye, suns: Array, beam_kwh_m2: Array) -> Array:
    batches = slices(len(suns), _SUNS_PER_BATCH)
    matrices = map_on_cores(lambda part: fisheye.of_suns(suns[part], beam_kwh_m2[part]), batches)
    return sum(matrices, np.zeros((PIXELS, PIXELS)))


def _write_picture(path: Path, sky: Sky, fisheye: Fisheye, bands: dict[str, Array]) -> None:
    from ..report.sky_picture import draw_sky, plane_title, sky_figure

    heading = plane_title(fisheye, bands["global"].sum())
    figure = sky_figure(13, heading, sky_outputs.describe_sky(sky))
    names = tr("Global"), tr("Direct"), tr("Diffuse")
    for position, (name, matrix) in enumerate(zip(names, bands.values(), strict=True)):
        title = f"{name}: {matrix.sum():.1f} kWh/m²"
        draw_sky(figure, (position / 3, 0, 1 / 3, 0.88), fisheye, matrix, title=title)
    path.write_bytes(sky_outputs.picture_bytes(figure, path.suffix))
