"""The weather of a job: its file, a download, or a clear sky."""

from __future__ import annotations

from pathlib import Path

from ..errors import InputError
from ..feedback import Feedback
from ..text import tr
from ..weather.clear_sky import clear_sky_year
from ..weather.formats.conventions import ReadOptions
from ..weather.geometry import distance_km
from ..weather.period import Period
from ..weather.reading import Reading, read_weather
from ..weather.writing import write_year
from ..weather.year import WeatherYear
from .download_stage import downloaded_weather
from .job import Job, Results

_FAR_KM = 100.0

Place = tuple[float, float]


def weather_for(job: Job, feedback: Feedback, site: Place | None) -> WeatherYear:
    """The checked year. `site` is the latitude and longitude of the job's data, if it has any."""
    place = site or location_of(job)
    if job.get("WEATHER"):
        year = reading_for(job, feedback, site).year
    elif place is None:
        raise InputError(tr("Give a weather file (WEATHER), or a LOCATION for a clear sky."))
    elif job.get("DOWNLOAD_WEATHER"):
        year = read_weather(downloaded_weather(job, feedback, place), feedback, place).year
    else:
        feedback.warn(tr("No weather file: a clear sky is used, so all results are upper bounds."))
        return clear_sky_year(*place)
    warn_of_mismatch(job, feedback, year, site)
    return year


def reading_for(job: Job, feedback: Feedback, site: Place | None = None) -> Reading:
    """The job's WEATHER file. One without coordinates is from LOCATION, or else from `site`."""
    location = location_of(job)
    period = Period.parse(job.get("START"), job.get("END"))
    reading = read_weather(
        Path(job["WEATHER"]), feedback, location or site, options=read_options(job), period=period
    )
    own = reading.year.latitude, reading.year.longitude
    if location and (apart_km := distance_km(own, location)) > _FAR_KM:
        message = tr("The weather file's own site is used. It is {distance:.0f} km from LOCATION.")
        feedback.warn(message.format(distance=apart_km))
    return reading


def warn_of_mismatch(job: Job, feedback: Feedback, year: WeatherYear, site: Place | None) -> None:
    """Say where the weather does not suit the data at `site`."""
    if site and (apart_km := distance_km((year.latitude, year.longitude), site)) > _FAR_KM:
        message = tr("The weather in {path} is from {distance_km:.0f} km away from the data.")
        feedback.warn(message.format(path=year.source, distance_km=apart_km))
    if year.has_terrain_shade and job.get("DEM"):
        message = tr(
            "{path} is from PVGIS and may already hold the shade of the terrain, which the DEM "
            "adds again. Download it without the horizon, as downloadweather does."
        )
        feedback.warn(message.format(path=year.source))


def save_year(job: Job, year: WeatherYear) -> Results:
    """Write the job's OUTPUT if it is asked for, and return the year's sums in kWh/m2."""
    if path := job.output("OUTPUT"):
        write_year(path, year)
    ghi, dhi = (float(hourly.sum()) / 1000 for hourly in (year.ghi, year.dhi))
    return {"GLOBAL": ghi, "DIRECT": ghi - dhi, "DIFFUSE": dhi}


def location_of(job: Job) -> Place | None:
    """LOCATION as latitude and longitude."""
    return (job["LOCATION"][1], job["LOCATION"][0]) if job.get("LOCATION") else None


def read_options(job: Job) -> ReadOptions:
    return ReadOptions(
        time_columns=job.get("TIME_COLUMN", ""),
        ghi_column=job.get("GHI_COLUMN", ""),
        dhi_column=job.get("DHI_COLUMN", ""),
        dni_column=job.get("DNI_COLUMN", ""),
        unit=job.get("UNIT", 0),
        utc_offset_h=job.get("UTC_OFFSET"),
        stamp=job.get("STAMP", 0),
        date_order=job.get("DATE_ORDER", 0),
    )
