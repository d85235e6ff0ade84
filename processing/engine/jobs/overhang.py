"""`overhang`: light on a window under a horizontal overhang."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..feedback import Feedback
from ..sky.bins import bin_directions
from ..sky.dome import ISOTROPIC, Sky
from ..sky.fisheye import Fisheye
from ..sky.overhang import Overhang, WindowLight, fisheye_light, jones_light
from ..sky.series import HourlySky
from ..text import tr
from . import settings, sky_outputs
from .job import Job, Results
from .sky_stage import azimuth_or_equator, sky_for

_JONES = 1


def run(job: Job, feedback: Feedback) -> Results:
    sky_outputs.check_formats(job)
    is_jones = job["MODEL"] == _JONES
    if is_jones:
        job = replace(job, inputs={**job.inputs, "SKY_MODEL": ISOTROPIC})
    sky = sky_for(job, feedback.stage(tr("Building the sky"), 0.0, 0.4), None)
    overhang, hourly = _overhang(job, sky.latitude, feedback), HourlySky.behind(sky)
    feedback.stage(tr("Shading"), 0.4, 0.7)
    shaded, bare = (
        (jones_light if is_jones else fisheye_light)(
            hourly, each, job["ALBEDO"], job["SOFFIT_ALBEDO"]
        )
        for each in (overhang, replace(overhang, projection_m=0.0))
    )
    hours = _parts(shaded, bare)
    months = {name: hourly.timeline.monthly_kwh_m2(values) for name, values in hours.items()}
    feedback.stage(tr("Writing results"), 0.7, 1.0)
    if path := job.output("SERIES"):
        with path.open("w", encoding="utf-8", newline="") as stream:
            columns = {f"{name}_w_m2": values for name, values in hours.items()}
            sky_outputs.write_series(stream, sky_outputs.hour_stamps(sky, hourly.timeline), columns)
    if path := job.output("TABLE"):
        _write_months(path, months, settings.run_tags(job, clear_sky=sky.is_clear_sky))
    if path := job.output("PICTURE"):
        _write_picture(path, sky, overhang, months)
    totals = {name.upper(): float(values.sum()) for name, values in months.items()}
    return {
        **totals,
        "REFLECTED": totals["GROUND"] + totals["SOFFIT"],
        "SKY_FACTOR": shaded.sky_factor,
        "CLEAR_SKY": sky.is_clear_sky,
    }


def _overhang(job: Job, latitude: float, feedback: Feedback) -> Overhang:
    overhang = Overhang(
        azimuth_deg=azimuth_or_equator(job.get("AZIMUTH"), latitude),
        projection_m=job["PROJECTION"],
        window_height_m=job["WINDOW_HEIGHT"],
        gap_m=job["GAP"],
        window_width_m=job["WINDOW_WIDTH"],
        width_m=job.get("OVERHANG_WIDTH") or None,
        offset_m=job["OFFSET"],
    )
    if (depth_m := job.get("POINT_DEPTH")) is not None:
        if depth_m > overhang.window_height_m:
            raise InputError(
                tr("POINT_DEPTH lies below the window. It can be at most WINDOW_HEIGHT.")
            )
        gap_m = overhang.gap_m + depth_m
        overhang = replace(overhang, gap_m=gap_m, window_height_m=0.0, window_width_m=0.0)
    if job["MODEL"] == _JONES and overhang.width_m is not None:
        feedback.warn(tr("Jones's model has an endless overhang. OVERHANG_WIDTH is not used."))
        overhang = replace(overhang, width_m=None)
    return overhang


def _parts(shaded: WindowLight, bare: WindowLight) -> dict[str, Array]:
    return {
        "global": shaded.total,
        "direct": shaded.direct,
        "diffuse": shaded.diffuse,
        "ground": shaded.ground,
        "soffit": shaded.soffit,
        "unshaded": bare.total,
    }


def _write_months(path: Path, months: dict[str, Array], tags: dict[str, str]) -> None:
    from ..files.vectors import VectorWriter

    columns = {"month": np.arange(1, 13, dtype=np.int32)}
    for name, values in months.items():
        columns["kwh_m2" if name == "global" else name] = values.round(3)
    schema = {name: values.dtype for name, values in columns.items()}
    with VectorWriter(path, None, None, schema=schema, metadata=tags) as writer:
        writer.write(None, columns)


def _write_picture(path: Path, sky: Sky, overhang: Overhang, months: dict[str, Array]) -> None:
    from ..report import sky_picture as picture

    fisheye = Fisheye(90.0, overhang.azimuth_deg)
    hidden = fisheye.shading_matrix(1 - overhang.lit_share(bin_directions()))
    figure = picture.shaded_sky_figure(
        sky,
        fisheye,
        [picture.Mask(tr("Overhang"), picture.BUILDING_COLOUR, hidden)],
        picture.plane_title(fisheye, months["global"].sum()),
        sky_outputs.describe_sky(sky),
    )
    reflected = {tr("From the ground"): months["ground"], tr("From the soffit"): months["soffit"]}
    bars = {tr("Direct"): months["direct"], tr("Diffuse"): months["diffuse"], **reflected}
    picture.draw_months(figure, bars, months["unshaded"])
    path.write_bytes(sky_outputs.picture_bytes(figure, path.suffix))
