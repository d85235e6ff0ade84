"""The station records of a job."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..feedback import Feedback
from ..text import tr
from ..weather.geometry import distance_km
from ..weather.sunshine.columns import COLUMN_KEYS
from ..weather.sunshine.observations import Observations
from ..weather.sunshine.records import StationOptions, read_observations
from .job import Job
from .weather_stage import location_of, read_options

_SAME_STATION_KM = 5.0


def observations_for(
    job: Job, feedback: Feedback, needed: Sequence[str], wanted: Sequence[str] = ()
) -> Observations:
    options = StationOptions(
        read_options(job),
        {role: job[key] for role, key in COLUMN_KEYS.items() if job.get(key)},
        job["SUNSHINE_UNIT"],
        job["CLOUD_UNIT"],
        job["SOLAR_CONSTANT"],
    )
    location, reading = location_of(job), feedback.stage(tr("Reading the records"), 0.0, 0.4)
    seen = read_observations(Path(job["RECORDS"]), location, needed, wanted, options, reading)
    if location and (apart_km := distance_km(seen.site, location)) > _SAME_STATION_KM:
        message = tr("The weather file's own site is used. It is {distance:.0f} km from LOCATION.")
        feedback.warn(message.format(distance=apart_km))
    return seen
