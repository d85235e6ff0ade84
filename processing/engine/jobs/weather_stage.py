"""The weather of a job: its file, a download, or a clear sky."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..text import tr
from ..weather.clear_sky import clear_sky_year
from ..weather.year import WeatherYear
from .job import Job


def weather_for(job: Job, feedback: Feedback, site: tuple[float, float] | None) -> WeatherYear:
    """The checked year. `site` is the latitude and longitude of the job's data, if it has any."""
    if job.get("WEATHER"):
        return _read(Path(job["WEATHER"]))
    if site is None and job.get("LOCATION"):
        site = job["LOCATION"][1], job["LOCATION"][0]
    if site is None:
        raise InputError(tr("Give a weather file (WEATHER), or a LOCATION for a clear sky."))
    feedback.warn(tr("No weather file: a clear sky is used, so all results are upper bounds."))
    return clear_sky_year(*site)


def _read(path: Path) -> WeatherYear:
    from pvlib import iotools

    head = path.read_bytes()[:400]
    if head.startswith(b"LOCATION"):
        data, meta = iotools.read_epw(path)
        site, zone, roll, centre = meta, meta["TZ"], 0, 0.0
    elif b"Date (MM/DD/YYYY)" in head:
        data, meta = iotools.read_tmy3(path)
        site, zone, roll, centre = meta, meta["TZ"], 0, 0.0
    else:
        data, meta = iotools.read_pvgis_tmy(path)
        site = meta["inputs"].get("location", meta["inputs"])
        zone = roll = round(site["longitude"] / 15)
        centre = 0.1761 - 0.5
    columns = [
        np.roll(data[key].to_numpy(float), roll)
        for key in ("ghi", "dni", "dhi", "temp_air", "wind_speed")
    ]
    return WeatherYear(site["latitude"], site["longitude"], 0.0, zone, centre, *columns, path.name)
