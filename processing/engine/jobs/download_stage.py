"""A typical year from PVGIS, fetched once for each place and then kept."""

from __future__ import annotations

import hashlib
import json
import os
import time
from pathlib import Path
from urllib.parse import urlencode

from ..errors import InputError
from ..feedback import Feedback
from ..files.atomic import open_atomically
from ..folders import cache_folder
from ..network import NetworkError, Response, fetch
from ..text import tr
from ..weather.year import HOURS_PER_YEAR
from .job import Job

PVGIS_URL = "https://re.jrc.ec.europa.eu/api/v5_3"
TIMEOUT_S = 60.0
#: The pauses before each new attempt, where the service does not name its own.
PAUSES_S = (1.0, 3.0, 8.0)

_LONGEST_PAUSE_S = 30.0
_CANCEL_CHECK_S = 0.1
_TOO_MANY_REQUESTS = 429
_BUSY_STATUSES = (_TOO_MANY_REQUESTS, 502, 503, 504, 529)
#: About 100 m: far finer than PVGIS's data, and no more of the user's site than it needs.
_DECIMALS = 3


def downloaded_weather(job: Job, feedback: Feedback, site: tuple[float, float]) -> Path:
    """The JSON of the typical year at a latitude and longitude, without terrain shade."""
    latitude, longitude = (f"{round(degrees, _DECIMALS) + 0:.{_DECIMALS}f}" for degrees in site)
    # Only a typed option counts: other jobs can come from the metadata of someone else's layer.
    typed = job.get("SERVICE_URL") if job.algorithm == "downloadweather" else None
    service = typed or os.environ.get("ROOFLUX_PVGIS_URL") or PVGIS_URL
    query = urlencode({"lat": latitude, "lon": longitude, "outputformat": "json", "usehorizon": 0})
    url = f"{service.rstrip('/').removesuffix('/tmy')}/tmy?{query}"
    folder = cache_folder() / "pvgis" / hashlib.sha256(url.encode()).hexdigest()[:16]
    path = folder / f"pvgis_tmy_{latitude}_{longitude}.json"
    place = f"{latitude}, {longitude}"
    if not job.get("REFRESH") and path.is_file() and _is_typical_year(path.read_bytes()):
        feedback.info(
            tr("Using the PVGIS year downloaded earlier for {place}.").format(place=place)
        )
        return path
    feedback.info(tr("Downloading a typical year for {place} from PVGIS.").format(place=place))
    response = _patient_fetch(url, job.get("TIMEOUT", TIMEOUT_S), feedback)
    _refuse_failure(response, place)
    with open_atomically(path) as stream:
        stream.write(response.body)
    return path


def _patient_fetch(url: str, timeout_s: float, feedback: Feedback) -> Response:
    for usual_s in PAUSES_S:
        response = fetch(url, timeout_s)
        asked = response.headers.get("retry-after", "").strip()
        pause_s = float(asked) if asked.isdecimal() else usual_s
        if response.status not in _BUSY_STATUSES or pause_s > _LONGEST_PAUSE_S:
            return response
        feedback.info(tr("PVGIS is busy. Trying again in {seconds:g} s.").format(seconds=pause_s))
        deadline = time.monotonic() + pause_s
        while time.monotonic() < deadline:
            feedback.stop_if_cancelled()
            time.sleep(_CANCEL_CHECK_S)
    return fetch(url, timeout_s)


def _refuse_failure(response: Response, place: str) -> None:
    if response.status == 400:
        message = tr(
            "PVGIS has no year for latitude and longitude {place}: “{reason}”. Check that the "
            "place is on land, or give a weather file."
        )
        raise InputError(message.format(place=place, reason=_reason(response.body)))
    if response.status == _TOO_MANY_REQUESTS:
        message = tr("PVGIS gets too many requests from here (HTTP {status}). Try again later.")
    elif response.status in _BUSY_STATUSES:
        message = tr("PVGIS is overloaded (HTTP {status}). Try again later.")
    elif response.status != 200:
        message = tr("PVGIS failed with HTTP {status}. Try again later, or give a weather file.")
    elif not _is_typical_year(response.body):
        message = tr(
            "The answer is not a PVGIS typical year. Check whether a proxy or a login page "
            "stands in the way."
        )
    else:
        return
    raise NetworkError(message.format(status=response.status))


def _reason(body: bytes) -> str:
    try:
        text = str(json.loads(body)["message"])
    except (ValueError, LookupError, TypeError, RecursionError):
        text = body.decode(errors="replace")
    return " ".join(text.split())[:300] or "HTTP 400"


def _is_typical_year(body: bytes) -> bool:
    try:
        document = json.loads(body)
        hours = document["outputs"]["tmy_hourly"]
        has_site = {"latitude", "longitude"} <= document["inputs"]["location"].keys()
        return has_site and len(hours) >= HOURS_PER_YEAR and all("G(h)" in hour for hour in hours)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return False
