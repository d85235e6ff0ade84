"""A year from a record of daily, ten-day or monthly totals."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..feedback import Feedback
from ..text import tr
from .daily import year_from_periods
from .light_columns import covered_days
from .record import Record, refuse_repeats
from .tables.source import file_error
from .year import MONTH_OF_HOUR, WeatherYear


def year_from_totals(record: Record, site: tuple[float, float], feedback: Feedback) -> WeatherYear:
    """`record` holds 24-hour means in W/m2."""
    if "ghi" not in record.values:
        raise file_error(record.name, tr("Daily and monthly tables need global radiation."))
    refuse_repeats(record, "ghi")
    record = record.take(np.flatnonzero(np.diff(record.seconds, prepend=-np.inf)))
    feedback.info(
        tr(
            "The file has no hours. They were modelled from its totals of global radiation, and "
            "split into direct and diffuse."
        )
    )
    year = year_from_periods(
        *covered_days(record),
        record.values["ghi"],
        *site,
        feedback=feedback,
        lines=record.lines,
        source=record.name,
        elevation_m=record.conventions.elevation_m,
        temp_air=_monthly_means(record, "temp_air"),
    )
    return replace(year, wind_speed=_monthly_means(record, "wind_speed"))


def _monthly_means(record: Record, role: str) -> Array | None:
    """For each hour of the year, its month's mean; None unless every month has one."""
    if role not in record.values:
        return None
    known = np.isfinite(record.values[role])
    months = record.seconds[known].astype("i8").astype("M8[s]").astype("M8[M]").astype(int) % 12
    counts = np.bincount(months, minlength=12)
    if not counts.all():
        return None
    return (np.bincount(months, record.values[role][known]) / counts)[MONTH_OF_HOUR]
