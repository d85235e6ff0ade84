"""A run of days of the year, which may wrap the new year."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..text import tr
from .year import DAYS_IN_MONTH, DAYS_PER_YEAR, MONTH_OF_DAY, MONTH_START_DAY, WeatherYear

_MONTH_DAY = re.compile(r"(?:\d{4}-|--)?(\d{1,2})[-–](\d{1,2})")


@dataclass(frozen=True)
class Period:
    """From `first_day` to `last_day` inclusive; 0 is 1 January of a year of 365 days."""

    first_day: int = 0
    last_day: int = DAYS_PER_YEAR - 1

    @classmethod
    def parse(cls, start: str | None, end: str | None) -> Period:
        """From ``MM-DD`` texts; an empty one is that end of the year.

        The year has no 29 February: a period begins after it or ends before it, and that day
        alone stands for the 28th.
        """
        first = _month_and_day("START", start or "01-01")
        last = _month_and_day("END", end or "12-31")
        if last == (2, 29):
            first, last = (2, 28) if first == last else first, (2, 28)
        return cls(*(int(MONTH_START_DAY[month - 1]) + day - 1 for month, day in (first, last)))

    @property
    def day_count(self) -> int:
        return (self.last_day - self.first_day) % DAYS_PER_YEAR + 1

    @property
    def is_whole_year(self) -> bool:
        return self.day_count == DAYS_PER_YEAR

    @property
    def days(self) -> Array:
        """The days of the year, in the period's order."""
        return (self.first_day + np.arange(self.day_count)) % DAYS_PER_YEAR

    @property
    def day_mask(self) -> Array:
        """For each of the 365 days, whether it belongs to the period."""
        return (np.arange(DAYS_PER_YEAR) - self.first_day) % DAYS_PER_YEAR < self.day_count

    @property
    def hour_mask(self) -> Array:
        """For each row of a `WeatherYear`, whether it belongs to the period."""
        return np.repeat(self.day_mask, 24)

    @property
    def days_by_month(self) -> Array:
        """How many of the period's days fall in each of the twelve months."""
        return np.bincount(MONTH_OF_DAY[self.days], minlength=12)

    def require_within(self, weather: WeatherYear) -> None:
        """Outside its valid days, the weather of a short record is mere filling."""
        valid = Period(*weather.valid_days) if weather.valid_days else Period()
        if np.any(self.day_mask & ~valid.day_mask):
            message = tr("{source} holds only {start} to {end}. Keep START and END within that.")
            raise InputError(
                message.format(source=weather.source, start=valid.start, end=valid.end)
            )

    @property
    def start(self) -> str:
        return format_day(self.first_day)

    @property
    def end(self) -> str:
        return format_day(self.last_day)


def format_day(day: int) -> str:
    """``MM-DD`` for a day of the year counted from 0."""
    month = MONTH_OF_DAY[day]
    return f"{month + 1:02d}-{day - MONTH_START_DAY[month] + 1:02d}"


def _month_and_day(key: str, text: str) -> tuple[int, int]:
    if match := _MONTH_DAY.fullmatch(text.strip()):
        month, day = int(match[1]), int(match[2])
        if 1 <= month <= 12 and 1 <= day <= DAYS_IN_MONTH[month - 1] + (month == 2):
            return month, day
    raise InputError(
        tr("{key} is “{text}”. Give a month and a day as MM-DD, such as 06-21.").format(
            key=key, text=text
        )
    )
