"""`prepareweather`: any weather file as a checked hourly year, with a report."""

from __future__ import annotations

from ..feedback import Feedback
from ..report.weather_page import write_weather_page
from ..text import tr
from .job import Job, Results
from .weather_stage import reading_for, save_year


def run(job: Job, feedback: Feedback) -> Results:
    reading = reading_for(job, feedback.stage(tr("Reading the weather"), 0.0, 0.7))
    feedback.stage(tr("Writing results"), 0.7, 1.0)
    if path := job.output("REPORT"):
        write_weather_page(path, reading, feedback.warnings, feedback.notes)
    return {**save_year(job, reading.year), "FILLED_HOURS": int(reading.is_filled.sum())}
