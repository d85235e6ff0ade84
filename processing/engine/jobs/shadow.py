"""`shadow`: which cells of a DSM are shaded at one instant."""

from __future__ import annotations

import re
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..feedback import Feedback
from ..shade.instant import Cause, shadow_causes
from ..surface.frame import Site
from ..text import tr
from . import settings
from .dsm_stage import import_dsm
from .job import Job, Results
from .raster_stage import Cells, Product, shade_block, shade_raster
from .work import open_work

_FIRST_YEAR, _LAST_YEAR = 1700, 2250


def run(job: Job, feedback: Feedback) -> Results:
    instant = parse_instant(job["DATETIME"])
    cause = tr("Cause (1 near, 2 terrain, 3 trees, 4 night)")
    products = {"SHADOW": Product([tr("Shaded"), cause], dtype="uint8", nodata=255)}
    with open_work(job, feedback) as work:
        surface = import_dsm(job, work, feedback.stage(tr("Reading the surface"), 0.0, 0.3))
        altitude_deg, azimuth_deg = _sun(instant, surface.site())
        if altitude_deg <= 0:
            feedback.warn(
                tr("The sun is below the horizon at {time}. Check the UTC offset.").format(
                    time=instant.isoformat()
                )
            )
        rest = feedback.stage(tr("Shading"), 0.3, 1.0)
        summary = shade_raster(job, work, surface, _task, products, settings.run_tags(job), rest)
    return {
        "SHADED_PCT": 100 * summary.mean,
        "SUN_ALTITUDE": altitude_deg,
        "SUN_AZIMUTH": azimuth_deg,
    }


def parse_instant(text: str) -> datetime:
    """Read ISO 8601. A time without an offset could be any of a day's, so it is refused."""
    from dateutil.parser import isoparse

    try:
        instant: datetime = isoparse(re.sub(r"\s+(?=[+Z-])", "", text.strip().upper()))
        if instant.tzinfo is not None and _FIRST_YEAR <= instant.year <= _LAST_YEAR:
            return instant
    except (ValueError, OverflowError):
        pass
    raise InputError(
        tr(
            "DATETIME is “{text}”. Give a date from 1700 to 2250, a time and a UTC offset, such "
            "as 2025-06-21T15:00+02:00."
        ).format(text=text)
    )


def _sun(instant: datetime, site: Site) -> tuple[float, float]:
    """The sun's apparent altitude and its true azimuth, by SPA."""
    import pandas as pd
    from pvlib.solarposition import spa_python

    times = pd.to_datetime([instant.timestamp()], unit="s", utc=True)
    position = spa_python(times, site.latitude, site.longitude).iloc[0]
    return float(position["apparent_elevation"]), float(position["azimuth"])


def _task(folder: Path, task: dict[str, Any]) -> list[float]:
    return shade_block(folder, task, _shadow)


def _shadow(_: Path, cells: Cells) -> dict[str, Array]:
    sun = _sun(parse_instant(cells.job["DATETIME"]), cells.scene.site)
    causes = shadow_causes(cells.scene, cells.rows, cells.cols, *sun)
    return {"SHADOW": np.stack([causes != Cause.LIT, causes])}
