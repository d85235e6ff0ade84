"""Import a DSM, and a canopy raster if there is one, as the job's surface."""

from __future__ import annotations

import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..surface.frame import Frame
from ..surface.ground import estimate_ground, margin_cells
from ..surface.raster_input import AlignedRaster, grid_of, metres_per_height_unit, open_raster
from ..surface.store import BLOCK_CELLS, CANOPY, GROUND, SOLID, Surface, write_block
from ..surface.window import Block, Window, block_name
from ..text import tr
from . import settings
from .job import Job
from .work import Work

#: 10,000 km2 at half a metre.
MOST_CELLS = 40_000_000_000
#: Beyond this ratio of a cell's sides, roofs and their planes are too distorted to trust.
_MOST_OBLONG = 4.0
_FROM_DATA, _ABOVE_GROUND, _ABSOLUTE = range(3)
_CANOPY_SAMPLE_BLOCKS = 16
_LEAST_CROWN_M = 0.5
_TALLEST_TREE_M = 70.0


def import_dsm(job: Job, work: Work, feedback: Feedback, *, for_roofs: bool = False) -> Surface:
    """Store DSM and CANOPY on the DSM's own grid, and the ground where something needs it."""
    source = job["DSM"]
    frame, cell_m, window = grid_of(source)
    _check_grid(source, frame, cell_m, window)
    with open_raster(source) as dataset:
        unit_m = settings.metres_per_height_unit(job) or metres_per_height_unit(dataset)
    feedback.info(
        tr("{path}: cells of {cell_m:.3g} m; one unit of height is {unit_m:.4g} m.").format(
            path=settings.file_name(source), cell_m=cell_m, unit_m=unit_m
        )
    )
    task = {
        "frame": asdict(frame),
        "cell_m": cell_m,
        "dsm": source,
        "canopy": job.get("CANOPY"),
        "metres_per_unit": settings.metres_per_height_unit(job),
        "needs_ground": bool(for_roofs or job.get("CANOPY") or job.get("DEM")),
    }
    blocks = window.blocks(BLOCK_CELLS)
    if task["canopy"]:
        task["is_above_ground"] = _is_above_ground(job, task, window, feedback)
    arguments = {block_name(block): {**task, "block": block} for block in blocks}
    has_data = work.run("dsm", _import_block, arguments, feedback)
    blocks = [block for block in blocks if has_data[block_name(block)]]
    if not blocks:
        raise InputError(
            tr(
                "{path} holds no heights between -500 and 9000 m. Check that it is an elevation "
                "model, and its unit."
            ).format(path=source)
        )
    return Surface.create(work.folder, frame, cell_m, window, blocks)


def _check_grid(source: str, frame: Frame, cell_m: float, window: Window) -> None:
    if math.prod(window.shape) > MOST_CELLS:
        raise InputError(
            tr("{path} has more than {limit:,} cells. Cut it into regions.").format(
                path=source, limit=MOST_CELLS
            )
        )
    if np.linalg.cond(frame.site(*window.centre_m(cell_m)).to_true) > _MOST_OBLONG:
        raise InputError(
            tr(
                "The cells of {path} are far from square on the ground. Reproject it to a local "
                "CRS in metres."
            ).format(path=source)
        )


def _raster(task: dict[str, Any], name: str) -> AlignedRaster:
    frame = Frame(task["frame"]["crs_wkt"], tuple(task["frame"]["to_crs_affine"]))
    unit_m = task["metres_per_unit"]
    return AlignedRaster(task[name], frame, task["cell_m"], heights=True, metres_per_unit=unit_m)


def _solid_and_ground(task: dict[str, Any], block: Block) -> tuple[Any, Any]:
    window = Window.of_block(block, BLOCK_CELLS)
    wide = window.grown(margin_cells(task["cell_m"]))
    solid = _raster(task, "dsm").read(wide)
    return solid[window.within(wide)], estimate_ground(solid, task["cell_m"])[window.within(wide)]


def _import_block(folder: Path, task: dict[str, Any]) -> bool:
    block = task["block"][0], task["block"][1]
    window, layers = Window.of_block(block, BLOCK_CELLS), {}
    if task["needs_ground"]:
        solid, layers[GROUND] = _solid_and_ground(task, block)
    else:
        solid = _raster(task, "dsm").read(window)
    if np.isnan(solid).all():
        return False
    layers[SOLID] = solid
    if task["canopy"]:
        values = _raster(task, "canopy").read(window)
        tops = values + layers[GROUND] if task["is_above_ground"] else values
        layers[CANOPY] = np.where((values != 0) & (tops > solid + _LEAST_CROWN_M), tops, np.nan)
    write_block(folder, block, layers)
    return True


def _is_above_ground(job: Job, task: dict[str, Any], window: Window, feedback: Feedback) -> bool:
    """Whether the canopy holds heights above the ground. Absolute tops never lie below it."""
    raster, name = _raster(task, "canopy"), settings.file_name(task["canopy"])
    blocks = [
        b for b in window.blocks(BLOCK_CELLS) if raster.overlaps(Window.of_block(b, BLOCK_CELLS))
    ]
    if not raster.overlaps(window):
        raise InputError(
            tr("{path} does not overlap the DSM. Check its CRS.").format(path=task["canopy"])
        )
    if job.get("CANOPY_HEIGHTS", _FROM_DATA) != _FROM_DATA:
        return bool(job["CANOPY_HEIGHTS"] == _ABOVE_GROUND)
    if raster.tags.get("ROOFLUX_ALGORITHM") == "gridlidar":
        return False
    samples = []
    for block in blocks:
        values = raster.read(Window.of_block(block, BLOCK_CELLS))
        if (np.nan_to_num(values) != 0).any():
            ground = _solid_and_ground(task, block)[1]
            known = np.isfinite(values + ground) & (values != 0)
            samples.append((values[known], ground[known]))
        if len(samples) == _CANOPY_SAMPLE_BLOCKS:
            break
    if not sum(len(values) for values, _ in samples):
        return False
    values, ground = (np.concatenate(parts) for parts in zip(*samples, strict=True))
    could_be_trees = np.percentile(values, 99) < _TALLEST_TREE_M and np.percentile(values, 1) > -1
    if could_be_trees and np.mean(values < ground - 1) > 0.01:
        feedback.info(tr("{path} is read as heights above the ground.").format(path=name))
        return True
    if could_be_trees and np.median(np.abs(ground)) > 1:
        feedback.warn(
            tr(
                "{path} is read as absolute heights, but would also fit as heights above the "
                "ground. Set CANOPY_HEIGHTS to be sure."
            ).format(path=name)
        )
    else:
        feedback.info(tr("{path} is read as absolute heights.").format(path=name))
    return False
