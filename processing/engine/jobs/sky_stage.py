"""The sky of a job: from its SKY file, or built from its weather."""

from __future__ import annotations

from pathlib import Path

from ..feedback import Feedback
from ..sky.cumulative import build_sky
from ..sky.dome import ISOTROPIC, PEREZ, Sky
from ..sky.storage import is_sky_file, load_sky
from ..text import tr
from ..weather.clear_sky import clear_sky_year
from ..weather.geometry import distance_km
from ..weather.period import Period
from ..weather.year import WeatherYear
from .job import Job
from .weather_stage import Place, warn_of_mismatch, weather_for

#: A stored sky serves as it is within this distance, in which the sun moves by 0.05 degrees.
_SAME_SKY_KM = 5.0


def sky_for(
    job: Job, feedback: Feedback, site: Place | None, weather: WeatherYear | None = None
) -> Sky:
    """The sky at `site`: the data's latitude and longitude, or None for the weather's own.

    Pass `weather` if it is at hand. The result's ``weather`` is the one that was used.
    """
    period = Period.parse(job.get("START"), job.get("END"))
    stored = _sky_file(job, feedback)
    if stored is not None:
        return _adapted(job, feedback, stored, period, site)
    weather = weather or weather_for(job, feedback, site)
    site = site or (weather.latitude, weather.longitude)
    return build_sky(weather, period, job.get("SKY_MODEL", PEREZ), *site)


def sky_at(sky: Sky, latitude: float, longitude: float) -> Sky:
    """The same weather, period and model at another place."""
    if distance_km((sky.latitude, sky.longitude), (latitude, longitude)) < _SAME_SKY_KM:
        return sky
    return build_sky(sky.weather, sky.period, sky.model, latitude, longitude)


def azimuth_or_equator(azimuth_deg: float | None, latitude: float) -> float:
    if azimuth_deg is not None:
        return float(azimuth_deg)
    return 180.0 if latitude >= 0 else 0.0


def _sky_file(job: Job, feedback: Feedback) -> Path | None:
    if job.get("SKY"):
        if job.get("WEATHER"):
            feedback.warn(tr("Both SKY and WEATHER are given. WEATHER is not used."))
        return Path(job["SKY"])
    if job.get("WEATHER") and is_sky_file(Path(job["WEATHER"])):
        return Path(job["WEATHER"])
    return None


def _adapted(job: Job, feedback: Feedback, path: Path, period: Period, site: Place | None) -> Sky:
    """A stored sky, built again from its weather where the job asks for something else."""
    sky = load_sky(path)
    weather, place = sky.weather, (sky.latitude, sky.longitude)
    if not (job.get("START") or job.get("END")):
        period = sky.period
    # Perez is the default, so it cannot be told from a SKY_MODEL that was left alone.
    model = ISOTROPIC if job.get("SKY_MODEL") == ISOTROPIC else sky.model
    is_moved = site is not None and distance_km(place, site) >= _SAME_SKY_KM
    site = site or place
    if weather.is_clear_sky:
        feedback.warn(tr("No weather file: a clear sky is used, so all results are upper bounds."))
        weather = clear_sky_year(*site) if is_moved else weather
    else:
        warn_of_mismatch(job, feedback, weather, site)
    feedback.info(
        tr("{path}: weather from {source}, {start} to {end}, sky model: {model}.").format(
            path=path.name,
            source=sky.source,
            start=period.start,
            end=period.end,
            model=tr("Isotropic") if model == ISOTROPIC else tr("Perez all-weather"),
        )
    )
    if is_moved or (period, model) != (sky.period, sky.model):
        return build_sky(weather, period, model, *site)
    return sky
