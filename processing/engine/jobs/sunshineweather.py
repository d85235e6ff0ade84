"""`sunshineweather`: an hourly year from sunshine hours."""

from __future__ import annotations

import re

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..feedback import Feedback
from ..text import tr
from ..weather.daily import year_from_periods
from ..weather.sunshine.estimate import estimated_w_m2, published_coefficients
from ..weather.sunshine.models import MODELS, Model
from ..weather.sunshine.observations import Observations
from ..weather.sunshine.records import monthly_observations
from ..weather.tables.source import file_error
from .job import Job, Results
from .station_stage import observations_for
from .weather_stage import location_of, save_year


def run(job: Job, feedback: Feedback) -> Results:
    model = MODELS[job["MODEL"]]
    own = _own_coefficients(job, model)
    seen = _observations(job, model, feedback).complete(model.roles)
    if not len(seen.days):
        raise file_error(seen.source, tr("No row has all the values that the model needs."))
    if own is None:
        coefficients = np.array(published_coefficients(model, job["PRESET"], seen.site, feedback))
    else:
        coefficients = own
    terms = zip(model.terms, coefficients, strict=True)
    feedback.info(f"{model.formula}; " + ", ".join(f"{term} = {at:g}" for term, at in terms))
    building = feedback.stage(tr("Building the year"), 0.4, 0.9)
    year = year_from_periods(
        seen.first_days,
        seen.end_days,
        estimated_w_m2(seen, model, coefficients, job["PERIOD"], building),
        *seen.site,
        feedback=building,
        source=seen.source,
    )
    return save_year(job, year)


def _observations(job: Job, model: Model, feedback: Feedback) -> Observations:
    if bool(job.get("RECORDS")) == bool(job.get("MONTHLY_HOURS")):
        raise InputError(tr("Give either MONTHLY_HOURS or RECORDS, but not both."))
    if job.get("RECORDS"):
        return observations_for(job, feedback, model.roles)
    if not model.degree:
        message = tr("The model {model} needs temperatures. Give RECORDS, or choose another MODEL.")
        raise InputError(message.format(model=model.id))
    if (site := location_of(job)) is None:
        raise InputError(tr("MONTHLY_HOURS need a LOCATION."))
    hours = _numbers(job, "MONTHLY_HOURS")
    return monthly_observations(hours, site, job["SOLAR_CONSTANT"], feedback)


def _own_coefficients(job: Job, model: Model) -> Array | None:
    if not job.get("COEFFICIENTS"):
        return None
    coefficients = _numbers(job, "COEFFICIENTS")
    if len(coefficients) != len(model.terms):
        message = tr("COEFFICIENTS has {count} numbers, and {formula} needs {needed}: {terms}.")
        needs = {"needed": len(model.terms), "terms": " ".join(model.terms)}
        raise InputError(message.format(count=len(coefficients), formula=model.formula, **needs))
    return coefficients


def _numbers(job: Job, key: str) -> Array:
    """A typed list. A comma separates, unless it stands between digits in a list with spaces."""
    text = job[key].replace("−", "-").strip("[](),; ")
    words = re.split(r",?[\s;]+", text)
    if len(words) == 1:
        words = text.split(",")
    numbers = []
    for word in words:
        if not re.fullmatch(r"[-+]?(\d{1,30}([.,]\d*)?|[.,]\d+)([eE][-+]?\d\d?)?", word):
            message = tr("{key}: “{word}” is not a number. Separate the numbers by spaces.")
            raise InputError(message.format(key=key, word=word[:40]))
        numbers.append(float(word.replace(",", ".")))
    return np.array(numbers)
