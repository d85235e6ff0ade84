"""`extraterrestrial`: the sun's irradiance above the atmosphere, by nine methods."""

from __future__ import annotations

import re
from datetime import date

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..feedback import Feedback
from ..report.extraterrestrial_page import write_extraterrestrial_page
from ..text import tr
from ..weather.extraterrestrial import (
    EXACT,
    PUBLISHED_RMSE,
    irradiance_w_m2,
    seconds_per_year_of_minutes,
)
from ..weather.sun import HOUR_S
from . import settings
from .job import Job, Results

#: Within these, the Earth's uneven rotation moves no value by more than 0.01 W/m2.
_YEARS = (1600, 2400)


def run(job: Job, feedback: Feedback) -> Results:
    dates = _dates(job)
    unix_s = dates.astype("M8[s]").astype(float) + job["HOUR"] * HOUR_S
    methods = range(len(PUBLISHED_RMSE)) if job.output("REPORT") else {EXACT, job["METHOD"]}
    values = {each: irradiance_w_m2(each, unix_s, job["SOLAR_CONSTANT"]) for each in methods}
    chosen = values[job["METHOD"]]
    errors = chosen - values[EXACT]
    feedback.stage(tr("Writing results"), 0.3, 1.0)
    if path := job.output("TABLE"):
        from ..files.vectors import VectorWriter

        schema, tags = {"date": str, "w_m2": float, "error": float}, settings.run_tags(job)
        columns = {"date": dates.astype(str), "w_m2": chosen.round(4), "error": errors.round(4)}
        with VectorWriter(path, None, None, schema=schema, metadata=tags) as writer:
            writer.write(None, columns)
    if path := job.output("REPORT"):
        write_extraterrestrial_page(
            path,
            dates,
            list(values.values()),
            [seconds_per_year_of_minutes(method) for method in methods],
            method=job["METHOD"],
            hour=job["HOUR"],
            solar_constant=job["SOLAR_CONSTANT"],
        )
    return {"MEAN": chosen.mean(), "RMSE": np.sqrt(np.mean(errors**2))}


def _dates(job: Job) -> Array:
    first, last = _date(job, "FIRST_DATE"), _date(job, "LAST_DATE")
    first = first or date((last or date.today()).year, 1, 1)
    last = last or date(first.year, 12, 31)
    if last < first:
        raise InputError(tr("LAST_DATE lies before FIRST_DATE. Swap them."))
    return np.arange(np.datetime64(first), np.datetime64(last) + 1)


def _date(job: Job, key: str) -> date | None:
    if not (text := job.get(key)):
        return None
    match = re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T ][\d:.+Z-]+)?", text)
    try:
        day = date(*map(int, match.groups())) if match else None
    except ValueError:
        day = None
    if day is None or not _YEARS[0] <= day.year <= _YEARS[1]:
        message = tr(
            "{key}: “{text}” is not a date from {first} to {last}. Write it like 2024-01-31."
        )
        raise InputError(message.format(key=key, text=text[:40], first=_YEARS[0], last=_YEARS[1]))
    return day
