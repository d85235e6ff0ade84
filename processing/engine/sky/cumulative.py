"""Sum a period's weather into a sky."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..weather.period import Period
from ..weather.year import WeatherYear
from .bins import BIN_HEIGHT_DEG, BIN_WIDTH_DEG
from .diffuse import diffuse_bins
from .dome import ALTITUDE_BINS, AZIMUTH_BINS, Sky
from .timeline import STEPS_PER_HOUR, Timeline, make_timeline


def build_sky(
    weather: WeatherYear,
    period: Period,
    model: int,
    latitude: float,
    longitude: float,
    *,
    weights: Array | None = None,
) -> Sky:
    """The sky of a place. On the open horizontal it gives the weather's global irradiation.

    Parameters
    ----------
    model
        `PEREZ` or `ISOTROPIC`.
    weights
        A factor for each of the 8760 hours, such as a PV system's efficiency. It scales the
        hour's light without changing how that is spread over the sky.
    """
    timeline = make_timeline(weather, period, latitude, longitude)
    to_kwh = (np.ones(len(timeline.rows)) if weights is None else weights[timeline.rows]) / 1000
    months = np.repeat(timeline.months, timeline.is_day.sum(axis=1))
    beam_kwh_m2 = (timeline.dni * to_kwh[:, None])[timeline.is_day] / STEPS_PER_HOUR
    return Sky(
        direct=timeline.sun_places.spread(beam_kwh_m2, months),
        diffuse=diffuse_bins(timeline, model, to_kwh),
        sun_hours=_sun_hours(timeline, months),
        latitude=latitude,
        longitude=longitude,
        weather=weather,
        period=period,
        model=model,
    )


def _sun_hours(timeline: Timeline, months: Array) -> Array:
    cols = (timeline.azimuth_deg[timeline.is_day] / BIN_WIDTH_DEG).astype(int) % AZIMUTH_BINS
    rows = (timeline.altitude_deg[timeline.is_day] / BIN_HEIGHT_DEG).astype(int)
    hours = np.zeros((12, AZIMUTH_BINS, ALTITUDE_BINS), np.float32)
    np.add.at(hours, (months, cols, np.minimum(rows, ALTITUDE_BINS - 1)), 1 / STEPS_PER_HOUR)
    return hours
