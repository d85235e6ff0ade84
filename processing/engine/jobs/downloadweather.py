"""`downloadweather`: a typical year from PVGIS."""

from __future__ import annotations

from ..feedback import Feedback
from ..text import tr
from .job import Job, Results
from .weather_stage import location_of, save_year, weather_for


def run(job: Job, feedback: Feedback) -> Results:
    download = Job(job.algorithm, {**job.inputs, "DOWNLOAD_WEATHER": True}, {})
    downloading = feedback.stage(tr("Downloading"), 0.0, 0.9)
    return save_year(job, weather_for(download, downloading, location_of(job)))
