"""What a job's inputs say about shade: the far terrain and the trees."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np

from ..arrays import Array
from ..feedback import Feedback
from ..shade.foliage import leaf_months
from ..shade.terrain import Dem, measure_dem
from ..surface.store import Surface
from ..text import tr
from . import settings
from .job import Job

#: Vertical datums differ by up to about this; more points to a wrong unit or place.
_PLAUSIBLE_OFFSET_M = 120.0


def dem_for(job: Job, surface: Surface, feedback: Feedback) -> Dem | None:
    """The job's DEM with its offset measured and reported, or None if it has none."""
    if not job.get("DEM"):
        return None
    dem, name = measure_dem(job["DEM"], surface), settings.file_name(job["DEM"])
    if dem.offset_m is None:
        feedback.warn(
            tr(
                "{path} does not overlap the ground of the data, so its vertical offset cannot be "
                "measured. Its heights are used as they are."
            ).format(path=name)
        )
        return dem
    message = tr("{path} lies {offset_m:+.1f} m from the ground of the data; that is removed.")
    feedback.info(message.format(path=name, offset_m=dem.offset_m))
    if abs(dem.offset_m) > _PLAUSIBLE_OFFSET_M:
        feedback.warn(
            tr("The offset of {path} is unusually large. Check its CRS and its unit.").format(
                path=name
            )
        )
    return dem


def dem_to_task(dem: Dem | None) -> dict[str, Any] | None:
    return None if dem is None else asdict(dem)


def dem_from_task(stored: dict[str, Any] | None) -> Dem | None:
    return None if stored is None else Dem(**stored)


def transmissivity_for(job: Job, latitude: float) -> Array:
    """The share of light that passes a crown, for each month."""
    in_leaf = leaf_months(latitude, job.get("LEAF_MONTHS"), evergreen=job.get("EVERGREEN", False))
    shares = job.get("LEAF_ON_TRANSMISSIVITY", 0.0), job.get("LEAF_OFF_TRANSMISSIVITY", 0.0)
    return np.where(in_leaf, *shares).astype(np.float32)
