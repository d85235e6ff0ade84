"""`pointsky`: the shaded sky of points and polygons on a DSM."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import shapely

from ..arrays import Array
from ..errors import InputError
from ..feedback import Feedback
from ..files.vectors import VectorWriter
from ..shade.rays import Rays
from ..shade.scene import SCENE_BLOCK_CELLS, load_scene
from ..shade.view import View
from ..sky.dome import Sky
from ..sky.series import HourlySky
from ..surface.store import Surface
from ..surface.window import Window
from ..text import tr
from . import settings, sky_outputs, view_outputs
from .dsm_stage import import_dsm
from .job import Job, Results
from .lighting_stage import light_tags, lighting_at, prepare_lighting
from .pv_stage import state_assumptions, system_for
from .shade_stage import dem_for
from .targets import Targets, read_targets, sample_places, stand_on_surface, with_slopes
from .work import open_work

#: The values of the field `status`. They are data, for filters, and so are never translated.
OK, OUTSIDE, NO_GEOMETRY = "ok", "outside the surface", "no geometry"
#: Outputs with a file, or 8760 rows, for each target.
_LARGE_OUTPUTS = ("SERIES", "HORIZON", "PICTURES")
_MOST_TARGETS_IN_FULL = 5000
_WIDEST_TARGET_CELLS = 2 * SCENE_BLOCK_CELLS
#: GeoPackage keeps these names for itself.
_RESERVED_FIELDS = ("fid", "geom", "geometry")


def run(job: Job, feedback: Feedback) -> Results:
    sky_outputs.check_formats(job)
    with open_work(job, feedback) as work:
        surface = import_dsm(job, work, feedback.stage(tr("Reading the surface"), 0.0, 0.1))
        targets = read_targets(job, surface, feedback)
        _check_count(job, len(targets.shapes), feedback)
        building = feedback.stage(tr("Building the sky"), 0.1, 0.2)
        sky = prepare_lighting(job, work.folder, surface.site(), building)
        state_assumptions(job, sky, feedback)
        views = _views(job, surface, targets, feedback.stage(tr("Shading"), 0.2, 0.95))
        values = _write_views(job, views, len(targets.shapes), light_tags(job, sky))
    is_found = np.isfinite(values["kwh_m2"])
    _report_missing(job, is_found, feedback)
    if path := job.output("OUTPUT"):
        feedback.stage(tr("Writing results"), 0.95, 1.0)
        _write_layer(path, surface, targets, values, light_tags(job, sky))
    fields = {
        "GLOBAL": "kwh_m2",
        "DIRECT": "direct",
        "DIFFUSE": "diffuse",
        "REFLECTED": "reflected",
    }
    means = {key: float(values[field][is_found].mean()) for key, field in fields.items()}
    if len(is_found) <= _MOST_TARGETS_IN_FULL:
        means["KWH_KWP"] = float(values["kwh_kwp"][is_found].mean())
    return {**means, "COUNT": int(is_found.sum()), "CLEAR_SKY": sky.is_clear_sky}


def _check_count(job: Job, count: int, feedback: Feedback) -> None:
    if count <= _MOST_TARGETS_IN_FULL:
        return
    for key in _LARGE_OUTPUTS:
        if job.output(key):
            raise InputError(
                tr("{key} is limited to {limit:,} targets. Select fewer, or leave it out.").format(
                    key=key, limit=_MOST_TARGETS_IN_FULL
                )
            )
    message = tr("PV yield is left empty, because there are more than {limit:,} targets.")
    feedback.warn(message.format(limit=_MOST_TARGETS_IN_FULL))


def _views(
    job: Job, surface: Surface, targets: Targets, feedback: Feedback
) -> Iterator[tuple[int, View]]:
    """Each target that stands on the surface, by its index, one scene after the other."""
    dem, done = dem_for(job, surface, feedback), 0
    for core, indices in _by_scene(surface, targets).items():
        scene = with_slopes(load_scene(surface, core, dem), job.get("NORMAL_METHOD", 0))
        rays, lighting = Rays(scene), lighting_at(surface.folder, job, scene.site)
        for index in indices:
            feedback.progress(done / len(targets.shapes))
            plane = targets.tilt_deg[index], targets.azimuth_deg[index], targets.height_m[index]
            places_m = sample_places(targets.shapes[index], surface)
            places_m, normals = stand_on_surface(scene, rays, places_m, plane)
            if len(places_m):
                yield index, View(rays, places_m, normals, lighting)
            done += 1


def _by_scene(surface: Surface, targets: Targets) -> dict[Window, list[int]]:
    """The targets in each block of the rasters' scenes, or in the blocks that they straddle."""
    groups = defaultdict(list)
    for index in np.flatnonzero(~shapely.is_missing(targets.shapes)).tolist():
        window = Window.covering(targets.shapes[index].bounds, surface.cell_m)
        window = window.clipped(surface.window)
        if max(window.shape) > _WIDEST_TARGET_CELLS and not window.is_empty:
            raise InputError(
                tr(
                    "Target {number} is wider than {limit:.0f} m. Split it, or use “irradiation” "
                    "for areas."
                ).format(number=index + 1, limit=_WIDEST_TARGET_CELLS * surface.cell_m)
            )
        if not window.is_empty:
            groups[window.snapped(SCENE_BLOCK_CELLS).clipped(surface.window)].append(index)
    return groups


def _write_views(
    job: Job, views: Iterator[tuple[int, View]], count: int, tags: dict[str, str]
) -> dict[str, Array]:
    """Write each view's own files as it comes, and return the fields of all."""
    values = {name: np.full(count, np.nan) for name in (*view_outputs.VIEW_FIELDS, "kwh_kwp")}
    system, has_hours = system_for(job), count <= _MOST_TARGETS_IN_FULL
    horizons: list[Path] = []
    timed: Sky | None = None
    with ExitStack() as stack:
        if path := job.output("SERIES"):
            series = stack.enter_context(path.open("w", encoding="utf-8", newline=""))
        for index, view in views:
            for name, value in view_outputs.view_values(view).items():
                values[name][index] = value
            if has_hours:
                if view.lighting.sky is not timed:
                    timed = view.lighting.sky
                    hourly = HourlySky.behind(timed)
                    stamps = sky_outputs.hour_stamps(timed, hourly.timeline)
                columns = view_outputs.view_series(view, hourly, system)
                values["kwh_kwp"][index] = columns[view_outputs.PV_COLUMN].sum() / 1000
            if job.output("SERIES"):
                numbers = np.full(len(stamps), index + 1)
                sky_outputs.write_series(series, stamps, {**columns, "target": numbers})
            if path := job.output("HORIZON"):
                horizons.append(path.with_stem(f"{path.stem}_{index + 1}") if count > 1 else path)
                view_outputs.write_horizon(horizons[-1], view)
            if folder := job.output("PICTURES"):
                _write_pictures(folder, index + 1, view, tags)
    if (path := job.output("HORIZON")) and count > 1 and horizons:
        first = min(horizons, key=lambda each: (len(each.name), each.name))
        path.write_bytes(first.read_bytes())
    return values


def _write_pictures(folder: Path, number: int, view: View, tags: dict[str, str]) -> None:
    name = tr("Target {number}").format(number=number)
    (folder / f"target_{number}.png").write_bytes(view_outputs.view_picture(view, name))
    matrices = view_outputs.view_matrices(view)
    sky_outputs.write_matrices(folder / f"target_{number}.tif", view.fisheye, matrices, "", tags)


def _report_missing(job: Job, is_found: Array, feedback: Feedback) -> None:
    name = settings.file_name(job["TARGETS"])
    if not is_found.any():
        raise InputError(
            tr("No feature of {path} lies on the DSM. Check the CRS of both.").format(path=name)
        )
    if not is_found.all():
        feedback.warn(
            tr("Features of {path} that are not on the DSM, and have no result: {count}.").format(
                count=int((~is_found).sum()), path=name
            )
        )


def _write_layer(
    path: Path, surface: Surface, targets: Targets, values: dict[str, Array], tags: dict[str, str]
) -> None:
    status = np.where(np.isfinite(values["kwh_m2"]), OK, OUTSIDE).astype(object)
    status[shapely.is_missing(targets.shapes)] = NO_GEOMETRY
    columns = {
        "target": np.arange(1, len(status) + 1, dtype=np.int32),
        "status": status,
        **{name: column.round(4) for name, column in values.items()},
    }
    for name, column in targets.columns.items():
        while name.lower() in (*map(str.lower, columns), *_RESERVED_FIELDS):
            name = f"in_{name}"
        if column.dtype == object:
            column = np.array([None if each is None else str(each) for each in column], object)
        columns[name] = column
    schema = {name: column.dtype for name, column in columns.items()}
    frame = surface.frame
    with VectorWriter(
        path, targets.geometry_type, frame.crs_wkt, schema=schema, metadata=tags
    ) as writer:
        writer.write(frame.shapes_to_crs(targets.shapes), columns)
