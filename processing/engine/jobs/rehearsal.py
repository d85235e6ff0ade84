"""Try a job's other inputs before its points are read, so that a bad one fails in seconds."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..feedback import Feedback
from ..lidar.las_file import read_chunks
from ..lidar.survey import Tile
from ..surface.frame import Frame
from .job import Job

#: Fewer compressed bytes than this are gridded in seconds, so trying twice would gain nothing.
LONG_READ_BYTES = 100_000_000
_GLANCE_POINTS = 1001


def rehearse(job: Job, frame: Frame, tiles: Sequence[Tile]) -> None:
    if "WEATHER" not in job.inputs or sum(t.path.stat().st_size for t in tiles) < LONG_READ_BYTES:
        return
    from ..surface.raster_input import grid_of
    from .shade_stage import transmissivity_for
    from .sky_stage import sky_for

    points = next(read_chunks(tiles[0].path, _GLANCE_POINTS))
    middle = float(np.median(points.x)), float(np.median(points.y))
    site = frame.site(*frame.from_crs(*middle, tiles[0].reference.crs.to_wkt()))
    transmissivity_for(job, site.latitude)
    # A download would be for another point than the one that the run then asks for.
    if job.get("WEATHER") or not job.get("DOWNLOAD_WEATHER"):
        sky_for(job, Feedback(), (site.latitude, site.longitude))
    if job.get("DEM"):
        grid_of(job["DEM"])
