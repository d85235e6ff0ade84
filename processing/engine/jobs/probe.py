"""The engine's side of the map tool: the shaded sky of any clicked place of a finished result.

A long-lived child process keeps one `Probe`. The calls at the end of this file take and return
JSON values; docs/sky.md lists them.
"""

from __future__ import annotations

import base64
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..files.staging import staged_outputs, unwritable
from ..roofs.store import RoofStore
from ..shade.rays import Rays
from ..shade.scene import Scene, load_scene
from ..shade.view import TREES, View
from ..sky.series import HourlySky
from ..surface.store import Surface
from ..surface.window import Window
from ..text import tr
from . import settings, sky_outputs, view_outputs
from .cloud_stage import grid_cloud
from .job import Job
from .kept_work import is_kept_for, kept_folder
from .lighting_stage import lighting_at, prepare_lighting
from .pv_stage import system_for
from .roof_stage import find_roofs
from .shade_stage import dem_for
from .targets import stand_on_surface, with_slopes
from .work import open_work

#: Clicks within one square of this many cells share a scene. A small one loads at once.
_SQUARE_CELLS = 256


class Probe:
    """The surface, roofs and sky behind a `roofsolar` job."""

    def __init__(self, job: Job, feedback: Feedback) -> None:
        self.job, self._held = job, ExitStack()
        self._scene: tuple[Window, Scene, Rays] | None = None
        self.is_kept = self._is_finished_in_work_folder()
        with ExitStack() as stack:
            self._folder = kept_folder(job) if self.is_kept else self._rebuild(stack, feedback)
            self._surface, self._roofs = Surface.open(self._folder), RoofStore.open(self._folder)
            self._dem = dem_for(job, self._surface, feedback)
            self._opened_stamp = self._stamp()
            self._held = stack.pop_all()

    def close(self) -> None:
        self._held.close()

    @property
    def is_stale(self) -> bool:
        """Whether another run has since emptied the work folder."""
        return self._stamp() != self._opened_stamp

    def view(self, x: float, y: float, crs: str | None = None) -> View | None:
        """The view from the cell at (x, y), in `crs` or the result's; None where there is none."""
        surface = self._surface
        place_m = np.array(surface.frame.from_crs(float(x), float(y), crs or None))
        if not np.isfinite(place_m).all():
            return None
        cell = Window.covering(np.tile(place_m, 2), surface.cell_m)
        if cell.clipped(surface.window).is_empty:
            return None
        core = cell.snapped(_SQUARE_CELLS)
        if self._scene is None or self._scene[0] != core:
            scene = load_scene(surface, core, self._dem, self._roofs.overlay)
            scene = with_slopes(scene, self.job.get("NORMAL_METHOD", 0))
            self._scene = core, scene, Rays(scene)
        _, scene, rays = self._scene
        places_m, normals = stand_on_surface(scene, rays, np.array([cell.centre_m(scene.cell_m)]))
        if not len(places_m):
            return None
        return View(rays, places_m, normals, lighting_at(self._folder, self.job, scene.site))

    def warm_up(self) -> None:
        """Answer one click on a roof, so that kernels, fonts and the sky are loaded."""
        for tile in self._roofs.tiles:
            cells = self._roofs.load(tile).cells
            if len(cells.row):
                row, col = (int(values[len(values) // 2]) for values in (cells.row, cells.col))
                centre_m = Window(row, col, row + 1, col + 1).centre_m(self._surface.cell_m)
                if view := self.view(*self._surface.frame.to_crs(*centre_m)):
                    view_outputs.lone_sky_png(view)
                    return

    def _is_finished_in_work_folder(self) -> bool:
        return is_kept_for(self.job) and _roofs_path(kept_folder(self.job)).exists()

    def _rebuild(self, stack: ExitStack, feedback: Feedback) -> Path:
        job = replace(self.job, inputs={**self.job.inputs, "WORK_FOLDER": None, "SCHEDULER": None})
        _require_inputs(job)
        work = stack.enter_context(open_work(job, feedback))
        surface = grid_cloud(job, work, feedback.stage(tr("Reading points"), 0.0, 0.55))
        lighting = feedback.stage(tr("Building the sky"), 0.55, 0.6)
        prepare_lighting(job, work.folder, surface.site(), lighting)
        find_roofs(job, work, surface, feedback.stage(tr("Finding buildings"), 0.6, 1.0))
        return work.folder

    def _stamp(self) -> int | None:
        path = _roofs_path(self._folder)
        return path.stat().st_mtime_ns if path.exists() else None


def _roofs_path(folder: Path) -> Path:
    return folder / "roofs" / "roofs.json"


def _require_inputs(job: Job) -> None:
    sources = [*job["POINTS"], *(job.get(key) for key in ("WEATHER", "SKY", "FOOTPRINTS"))]
    for source in filter(None, sources):
        if not Path(source.partition("|")[0]).exists():
            raise InputError(
                tr(
                    "This result was made from {path}, which is no longer there. Put it back, or "
                    "run the job again."
                ).format(path=source)
            )


def stored_job(source: str) -> Job:
    """The job in the metadata of a GeoTIFF or a GeoPackage that `roofsolar` wrote."""
    import pyogrio
    import rasterio

    path, _, layer = source.partition("|layername=")
    try:
        if path.lower().endswith((".tif", ".tiff")):
            with rasterio.open(path) as dataset:
                tags = dataset.tags()
        else:
            tags = pyogrio.read_info(path, layer=layer.partition("|")[0] or None)["layer_metadata"]
    except (OSError, RuntimeError):
        tags = None
    return _roof_job((tags or {}).get(settings.JOB_TAG, ""), path)


def _roof_job(text: str, name: str) -> Job:
    try:
        job = Job.from_json(text)
        if job.algorithm == "roofsolar" and job["POINTS"]:
            return Job(job.algorithm, job.inputs, {})
    except (ValueError, TypeError, KeyError):
        pass
    raise InputError(
        tr(
            "{path} holds no settings of a roof job. Choose a GeoTIFF or a GeoPackage made by "
            "“roofsolar”."
        ).format(path=name)
    )


_open: list[Probe] = []


def open_result(argument: dict[str, Any], feedback: Feedback) -> dict[str, Any]:
    """Get ready for clicks on a result: its ``path``, or the text of its ``job`` metadata."""
    probe = _probe(argument, feedback)
    probe.warm_up()
    return {"from_work_folder": probe.is_kept}


def look(argument: dict[str, Any], feedback: Feedback) -> dict[str, Any] | None:
    """Everything about the place ``x``, ``y`` in ``crs``; None outside the data."""
    view = _probe(argument, feedback).view(argument["x"], argument["y"], argument.get("crs"))
    if view is None:
        return None
    return {
        **view_outputs.view_values(view),
        "monthly": view.light.stages[TREES].tolist(),
        "monthly_unshaded": view.light.unshaded.tolist(),
        "clear_sky": view.lighting.sky.is_clear_sky,
        "png": base64.b64encode(view_outputs.lone_sky_png(view)).decode(),
    }


def export(argument: dict[str, Any], feedback: Feedback) -> None:
    """Write the ``horizon``, the hourly ``series`` or the ``picture`` of a place to those paths."""
    probe = _probe(argument, feedback)
    view = probe.view(argument["x"], argument["y"], argument.get("crs"))
    if view is None:
        raise InputError(tr("There are no data at this place."))
    paths = {key.upper(): argument.get(key) for key in ("horizon", "series", "picture")}
    job = replace(probe.job, outputs={key: path for key, path in paths.items() if path})
    sky_outputs.check_formats(job)
    with staged_outputs(job.outputs, ()) as staged:
        for key, output in staged.items():
            try:
                _write(key, output.path, job, view)
                output.publish()
            except OSError as error:
                raise unwritable(output.destination, error) from None


def _write(key: str, path: Path, job: Job, view: View) -> None:
    if key == "HORIZON":
        view_outputs.write_horizon(path, view)
    elif key == "PICTURE":
        path.write_bytes(view_outputs.view_picture(view, suffix=path.suffix))
    else:
        hourly = HourlySky.behind(view.lighting.sky)
        stamps = sky_outputs.hour_stamps(view.lighting.sky, hourly.timeline)
        columns = view_outputs.view_series(view, hourly, system_for(job))
        with path.open("w", encoding="utf-8", newline="") as stream:
            sky_outputs.write_series(stream, stamps, columns)


def close(_: object, __: Feedback) -> None:
    """Remove what was rebuilt."""
    while _open:
        _open.pop().close()


def _probe(argument: dict[str, Any], feedback: Feedback) -> Probe:
    """The probe of the result that a call names, opened if it is not the current one."""
    if argument.get("job"):
        job = _roof_job(argument["job"], argument.get("path", ""))
    else:
        job = stored_job(argument["path"])
    if not _open or _open[0].job != job or _open[0].is_stale:
        close(None, feedback)
        _open.append(Probe(job, feedback))
    return _open[0]
