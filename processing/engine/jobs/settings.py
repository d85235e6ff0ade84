"""What several jobs read from their inputs in the same way."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np

from .... import __version__
from ..errors import InputError
from ..surface.frame import Frame
from ..surface.window import Window
from ..text import tr
from .job import Job
from .kept_work import AFTER_THE_WORK, HOW_TO_RUN

#: The metadata item that holds the job, from which a result's surroundings can be rebuilt.
JOB_TAG = "ROOFLUX_JOB"
DEFAULT_TILE_SIZE_M = 512.0


def run_tags(job: Job, *, clear_sky: bool = False) -> dict[str, str]:
    """The run's settings, as metadata for its outputs."""
    given = {key: value for key, value in job.inputs.items() if value is not None}
    tags = {
        "ROOFLUX_VERSION": __version__,
        "ROOFLUX_ALGORITHM": job.algorithm,
        **{key: _as_text(value) for key, value in given.items() if key not in HOW_TO_RUN},
        JOB_TAG: Job(job.algorithm, {**job.inputs, "SCHEDULER": None}, {}).to_json(),
    }
    if clear_sky:
        tags["CLEAR_SKY"] = tr("Clear sky: an upper bound, not an expected value.")
    return tags


def _as_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def task_inputs(job: Job) -> dict[str, Any]:
    """The inputs that a task may depend on; ``Job(algorithm, inputs, {})`` rebuilds the job."""
    unused = (*HOW_TO_RUN, *AFTER_THE_WORK)
    return {key: value for key, value in job.inputs.items() if key not in unused}


def metres_per_height_unit(job: Job) -> float | None:
    """What HEIGHT_UNIT says of the rasters' heights, or None to go by the files."""
    return (None, 1.0, 0.3048, 1200 / 3937)[int(job.get("HEIGHT_UNIT", 0))]


def extent_window(job: Job, frame: Frame, cell_m: float) -> Window | None:
    """The cells that cover the job's EXTENT, or None if it has none."""
    if job.get("EXTENT") is None:
        return None
    left, bottom, right, top, crs = job["EXTENT"]
    x, y = np.meshgrid(np.linspace(left, right, 9), np.linspace(bottom, top, 9))
    x_m, y_m = frame.from_crs(x.ravel(), y.ravel(), crs or None)
    if not np.isfinite([x_m, y_m]).all():
        raise extent_misses_data()
    inset_m = 1e-6 * cell_m  # an edge on a cell's border does not take in the next cell
    bounds_m = (x_m.min() + inset_m, y_m.min() + inset_m, x_m.max() - inset_m, y_m.max() - inset_m)
    return Window.covering(bounds_m, cell_m)


def result_window(job: Job, frame: Frame, cell_m: float, data: Window) -> Window:
    """The part of `data` that lies in the job's EXTENT."""
    window = data.clipped(extent_window(job, frame, cell_m) or data)
    if window.is_empty:
        raise extent_misses_data()
    return window


def extent_misses_data() -> InputError:
    return InputError(tr("EXTENT lies outside the data. Check its coordinates and its CRS."))


def file_name(source: str) -> str:
    return Path(source.partition("|")[0]).name
