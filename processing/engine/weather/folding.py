"""Dates of any year, laid onto the reference year."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .sun import DAY_S
from .year import DAYS_PER_YEAR, MONTH_START_DAY

YEAR_S = DAYS_PER_YEAR * DAY_S
_LEAP_DAY = MONTH_START_DAY[2]


class Folded(NamedTuple):
    """Each instant's year, and its seconds into a year of 365 days; NaN on 29 February."""

    years: Array
    seconds: Array


def fold(unix_s: Array) -> Folded:
    years = np.floor(unix_s).astype("i8").astype("M8[s]").astype("M8[Y]")
    start_s, end_s = (edge.astype("M8[s]").astype(float) for edge in (years, years + 1))
    seconds = unix_s - start_s
    days_past = np.where(end_s - start_s > YEAR_S, seconds // DAY_S - _LEAP_DAY, -1)
    seconds = np.where(days_past == 0, np.nan, seconds - DAY_S * (days_past > 0))
    return Folded(years.astype(int) + 1970, seconds)


def date_text(unix_s: float) -> str:
    return str(np.datetime64(int(unix_s), "s").astype("M8[D]"))


def zone_text(utc_offset_h: float) -> str:
    """As ISO 8601 writes it after a time, such as +05:45."""
    hours, minutes = divmod(round(abs(utc_offset_h) * 60), 60)
    return f"{'-' if utc_offset_h < 0 else '+'}{hours:02d}:{minutes:02d}"
