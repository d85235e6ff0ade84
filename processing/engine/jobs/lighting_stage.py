"""Build a job's sky once, and give each task the lighting for its own latitude."""

from __future__ import annotations

import threading
from functools import lru_cache
from pathlib import Path

import numpy as np

from ..feedback import Feedback
from ..shade.irradiate import Lighting
from ..sky.dome import Sky
from ..sky.storage import load_sky, save_sky
from ..surface.frame import Site
from . import settings
from .job import Job
from .shade_stage import transmissivity_for
from .sky_stage import sky_at, sky_for

IRRADIATION_UNIT = "kWh/m2"
#: A large area gets a new sky for each step of latitude, about 11 km. Longitude needs none,
#: because skies keep the weather's solar time.
_LATITUDE_STEP_DEG = 0.1
#: Tasks that start together wait for one sky instead of each building it.
_lock = threading.Lock()


def prepare_lighting(job: Job, folder: Path, site: Site, feedback: Feedback) -> Sky:
    """Build the sky at the middle of the data, and leave it in the work folder for the tasks."""
    transmissivity_for(job, site.latitude)  # a bad LEAF_MONTHS is refused before the long work
    sky = sky_for(job, feedback, (site.latitude, site.longitude))
    save_sky(_sky_path(folder), sky)
    return sky


def lighting_at(folder: Path, job: Job, site: Site) -> Lighting:
    """The lighting that `prepare_lighting` stored, moved to the latitude of `site`."""
    with _lock:
        stamp = _stamp(folder)
        sky = _loaded(folder, stamp)
        steps = round((site.latitude - sky.latitude) / _LATITUDE_STEP_DEG)
        albedo, shade_diffuse = job.get("ALBEDO", 0.0), job.get("SHADE_DIFFUSE", True)
        transmissivity = tuple(transmissivity_for(job, sky.latitude))
        return _moved(folder, stamp, steps, albedo, transmissivity, shade_diffuse)


def light_tags(job: Job, sky: Sky) -> dict[str, str]:
    """The run's settings and its sky, as metadata for its outputs."""
    return {
        **settings.run_tags(job, clear_sky=sky.is_clear_sky),
        "DAYS": str(int(sky.days.sum())),
        "WEATHER_SOURCE": sky.source,
    }


def _sky_path(folder: Path) -> Path:
    return folder / "lighting.sky"


def _stamp(folder: Path) -> tuple[int, int]:
    """Tells a process that outlives a run, such as a Dask worker, that the sky is a new one."""
    status = _sky_path(folder).stat()
    return status.st_ino, status.st_mtime_ns


@lru_cache(maxsize=1)
def _loaded(folder: Path, _: tuple[int, int]) -> Sky:
    return load_sky(_sky_path(folder))


@lru_cache(maxsize=2)
def _moved(
    folder: Path,
    stamp: tuple[int, int],
    steps: int,
    albedo: float,
    transmissivity: tuple[float, ...],
    shade_diffuse: bool,
) -> Lighting:
    sky = _loaded(folder, stamp)
    sky = sky_at(sky, sky.latitude + steps * _LATITUDE_STEP_DEG, sky.longitude)
    return Lighting(sky, albedo, np.array(transmissivity, np.float32), shade_diffuse)
