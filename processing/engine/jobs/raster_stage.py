"""Jobs that shade every cell of a DSM: one task for each scene, then one file for each output."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..feedback import Feedback
from ..files.atomic import open_atomically
from ..shade.scene import SCENE_BLOCK_CELLS, Scene, load_scene
from ..surface.normals import REACH_CELLS, cell_slopes
from ..surface.raster_input import AlignedRaster
from ..surface.raster_output import NODATA, RasterWriter
from ..surface.store import BLOCK_CELLS, Surface
from ..surface.window import Window, block_name
from ..text import tr
from . import settings
from .job import Job
from .shade_stage import dem_for, dem_from_task, dem_to_task
from .work import Task, Work

_UNIT_LENGTH_TOLERANCE = 0.05


@dataclass(frozen=True)
class Product:
    """How an output raster is labelled and stored."""

    bands: Sequence[str]
    unit: str = ""
    dtype: str = "float32"
    nodata: float = NODATA


@dataclass(frozen=True)
class Cells:
    """The cells that a task works on, at global rows and columns, in their scene."""

    job: Job
    scene: Scene
    rows: Array
    cols: Array
    normals: Array
    wanted: Sequence[str]


#: Gives values of shape (cells,) or (bands, cells) by output key; the first is always summed up.
Compute = Callable[[Path, Cells], Mapping[str, Array]]


@dataclass(frozen=True)
class Summary:
    count: int
    mean: float
    minimum: float
    maximum: float


def shade_raster(
    job: Job,
    work: Work,
    surface: Surface,
    task: Task,
    products: Mapping[str, Product],
    tags: Mapping[str, str],
    feedback: Feedback,
) -> Summary:
    """Run `task`, which calls `shade_block`, on every scene, and write the outputs asked for."""
    window = settings.result_window(job, surface.frame, surface.cell_m, surface.window)
    _check_companions(job, surface, window, feedback)
    wanted = [key for key in products if job.output(key)]
    common = {
        "algorithm": job.algorithm,
        "inputs": settings.task_inputs(job),
        "dem": dem_to_task(dem_for(job, surface, feedback)),
        "wanted": wanted,
    }
    per_scene = SCENE_BLOCK_CELLS // BLOCK_CELLS
    arguments: dict[str, dict[str, Any]] = {}
    for block in sorted({(row // per_scene, col // per_scene) for row, col in surface.blocks}):
        part = Window.of_block(block, SCENE_BLOCK_CELLS).clipped(window)
        if not part.is_empty:
            arguments[block_name(block)] = {**common, "block": block, "window": part}
    shading = feedback.stage(tr("Shading"), 0.0, 0.9)
    sums = work.run("shade", task, arguments, shading, at_once=2)
    sums = {name: found for name, found in sums.items() if found}
    if not sums:
        raise InputError(
            tr("No cell with a height is left to work on. Check MASK and EXTENT against the DSM.")
        )
    writing = feedback.stage(tr("Writing results"), 0.9, 1.0)
    for position, key in enumerate(wanted):
        path, product = Path(job.outputs[key]), products[key]
        with RasterWriter(
            path, surface.frame, surface.cell_m, window, tags=tags, **vars(product),
            rounded=product.dtype == "float32",
        ) as writer:  # fmt: skip
            for name in sums:
                writing.progress(position / len(wanted))
                values = np.load(_values_path(work.folder, key, name))
                writer.write(Window(*arguments[name]["window"]), values)
    counts, totals, minima, maxima = zip(*sums.values(), strict=True)
    return Summary(sum(counts), sum(totals) / sum(counts), min(minima), max(maxima))


def shade_block(folder: Path, task: dict[str, Any], compute: Compute) -> list[float]:
    """Store one scene's values, and return the count, sum, least and greatest of the first."""
    job, surface = Job(task["algorithm"], task["inputs"], {}), Surface.open(folder)
    block, window = (task["block"][0], task["block"][1]), Window(*task["window"])
    core = Window.of_block(block, SCENE_BLOCK_CELLS).clipped(surface.window)
    scene = load_scene(surface, core, dem_from_task(task["dem"]))
    is_wanted = np.isfinite(scene.solid[window.within(scene.window)])
    if job.get("MASK"):
        is_wanted &= np.nan_to_num(_aligned(job, "MASK", surface).read(window)) != 0
    rows, cols = np.nonzero(is_wanted)
    if not rows.size:
        return []
    scene, normals = _with_slopes(job, surface, scene, core)
    normals = normals[window.within(core)][is_wanted]
    rows, cols = rows + window.row_start, cols + window.col_start
    values = compute(folder, Cells(job, scene, rows, cols, normals, task["wanted"]))
    for key in task["wanted"]:
        by_band = np.atleast_2d(values[key])
        raster = np.full((len(by_band), *window.shape), np.nan, np.float32)
        for band, band_values in zip(raster, by_band, strict=True):
            band[is_wanted] = band_values
        with open_atomically(_values_path(folder, key, block_name(block))) as stream:
            np.save(stream, raster)
    first = np.atleast_2d(next(iter(values.values())))[0]
    return [first.size, float(first.sum(dtype=float)), float(first.min()), float(first.max())]


def _with_slopes(job: Job, surface: Surface, scene: Scene, core: Window) -> tuple[Scene, Array]:
    """The scene with the slopes of `core`, and its normals: those of NORMALS where it has any."""
    normals = _given_normals(job, surface, core)
    missing = np.isnan(normals[..., 2]) & np.isfinite(scene.solid[core.within(scene.window)])
    if missing.any():
        wide = core.grown(REACH_CELLS).clipped(scene.window)
        heights_m = np.ascontiguousarray(scene.solid[wide.within(scene.window)])
        slopes = cell_slopes(heights_m, scene.cell_m, job.get("NORMAL_METHOD", 0))
        own = scene.site.normals(*(np.nan_to_num(slope[core.within(wide)]) for slope in slopes))
        np.copyto(normals, own, where=missing[..., None])
    slope_x, slope_y = scene.slope_x.copy(), scene.slope_y.copy()
    slope_x[core.within(scene.window)], slope_y[core.within(scene.window)] = scene.site.slopes(
        normals
    )
    return replace(scene, slope_x=slope_x, slope_y=slope_y), normals


def _given_normals(job: Job, surface: Surface, window: Window) -> Array:
    if not job.get("NORMALS"):
        return np.full((*window.shape, 3), np.nan, np.float32)
    raster = _aligned(job, "NORMALS", surface)
    normals = np.stack([raster.read(window, band) for band in (1, 2, 3)], axis=-1)
    lengths = np.sqrt(np.einsum("...i,...i", normals, normals))
    if (np.abs(lengths - 1) > _UNIT_LENGTH_TOLERANCE).any() or (normals[..., 2] < 0).any():
        raise _not_normals(raster.source)
    return np.asarray(normals / lengths[..., None])


def _check_companions(job: Job, surface: Surface, window: Window, feedback: Feedback) -> None:
    for key in ("NORMALS", "MASK", "CANOPY"):
        if not job.get(key):
            continue
        raster = _aligned(job, key, surface)
        if key == "NORMALS" and raster.band_count != 3:
            raise _not_normals(raster.source)
        if not raster.overlaps(surface.window if key == "CANOPY" else window):
            raise InputError(
                tr("{path} does not overlap the DSM. Check its CRS.").format(path=raster.source)
            )
        if not raster.is_on_grid:
            feedback.info(
                tr("{path} is on another grid, and is resampled to that of the DSM.").format(
                    path=settings.file_name(raster.source)
                )
            )


def _not_normals(source: str) -> InputError:
    return InputError(
        tr(
            "{path} does not hold unit normals in three bands (east, north, up). Make it with the "
            "algorithm “normals”, or leave NORMALS empty."
        ).format(path=source)
    )


def _aligned(job: Job, key: str, surface: Surface) -> AlignedRaster:
    return AlignedRaster(job[key], surface.frame, surface.cell_m)


def _values_path(folder: Path, key: str, name: str) -> Path:
    return folder / "rasters" / key / f"{name}.npy"
