"""`downloadweather`: a typical year from PVGIS."""

from __future__ import annotations

from ..feedback import Feedback
from ..text import tr
from .job import Job, Results
from .weather_stage import save_year, weather_for


def run(job: Job, feedback: Feedback) -> Results:
    download = Job(job.algorithm, {**job.inputs, "DOWNLOAD_WEATHER": True}, {})
    return save_year(job, weather_for(download, feedback.stage(tr("Downloading"), 0.0, 0.9), None))
