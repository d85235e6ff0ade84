"""Instants from the date and time columns of a table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...text import tr
from ..sun import DAY_S, HOUR_S
from ..year import REFERENCE_YEAR
from .names import Column
from .source import file_error
from .spellings import Parts, split_cells

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = 1, 2, 3

#: Spreadsheets count days from 30 December 1899.
_SERIAL_OF_1970 = 25569
_SERIALS = (10_000, 80_000)
_YEARS = (1800, 2200)
#: Two-digit years from this one on belong to the twentieth century.
_CENTURY_PIVOT = 60
#: A clock has a winter and a summer offset; more are the ends of ranges like 12:00-13:00.
_MOST_OFFSETS = 4


class Stamps(NamedTuple):
    """Seconds since 1970 on the table's clock, NaN where a row has no valid date."""

    seconds: Array
    offsets_h: Array | None


@dataclass
class StampReader:
    """Reads one chunk of rows after another; what the first one settles holds for the rest."""

    name: str
    columns: Sequence[Column]
    date_order: int = 0
    has_year: bool = True
    has_day: bool = True
    has_time: bool = True
    _meanings: dict[int, str] = field(default_factory=dict)
    _last_texts: dict[int, str] = field(default_factory=dict)

    def read(self, cells: Sequence[Sequence[str]], lines: Array) -> Stamps:
        """`cells` holds the text of each of `columns`."""
        parts: Parts = {}
        understood = np.ones(len(lines), bool)
        for column, texts in zip(self.columns, cells, strict=True):
            found, is_known = split_cells(self._filled_down(column, texts))
            found = self._with_numbers(column, found, parts)
            if is_known.any():
                understood &= is_known
            if _has_date(found) and _has_date(parts) and column.role == "stamp":
                # A second date, such as the end of the interval, or a time on Excel's day 0.
                found = {} if "hour" in parts else {k: found[k] for k in _TIME_PARTS if k in found}
            for part, values in found.items():
                if part in _TIME_PARTS and part in parts and not np.nanmax(parts[part]):
                    parts[part] = values  # a sheet's dates come with a time of 00:00
                else:
                    parts.setdefault(part, values)
        if not (_has_date(parts) or "month" in parts or "doy" in parts):
            return Stamps(np.full(len(lines), np.nan), None)
        self.has_year = bool(parts.keys() & {"year", "last", "days"})
        self.has_day = bool(parts.keys() & {"day", "first", "doy", "days"})
        seconds = _seconds_of_day(parts, len(lines))
        self.has_time = bool(np.nanmax(seconds, initial=0) > 0)
        seconds = np.where(understood, seconds, np.nan)
        seconds += self._days(parts, seconds, lines, cells[0]) * DAY_S
        return Stamps(seconds, _offsets_h(parts))

    def _filled_down(self, column: Column, texts: Sequence[str]) -> Sequence[str]:
        """Sheets often give a date, or a year, only in the first of its rows."""
        if column is self.columns[-1] or column.role in _TIME_PARTS or ":" in texts[0] + texts[-1]:
            return texts
        if "" in texts:
            above = self._last_texts.get(column.index, "")
            texts = [*accumulate(texts, lambda last, text: text or last, initial=above)][1:]
        self._last_texts[column.index] = texts[-1]
        return texts

    def _with_numbers(self, column: Column, found: Parts, earlier: Parts) -> Parts:
        """Give a column's plain numbers their meaning."""
        if (numbers := found.pop("number", None)) is None:
            return found
        if column.index not in self._meanings:
            meaning = _meaning(column.role, numbers, earlier)
            is_alone = len(self.columns) == 1 and 72 < np.nanmax(numbers) <= 366 * 24
            is_counted = is_alone and column.role == "hour" and np.all(np.diff(numbers[:72]) == 1)
            self._meanings[column.index] = "hour of year" if is_counted else meaning
        meaning = self._meanings[column.index]
        if meaning == "compact":
            return found
        if meaning in _SECONDS_IN:
            seconds = np.round(numbers * _SECONDS_IN[meaning])
            if meaning == "serial":
                # Serial numbers are often cut to five decimals, which is nearly a second.
                seconds = np.round(seconds / 10) * 10 - _SERIAL_OF_1970 * DAY_S
            days, rest = np.divmod(seconds, DAY_S)
            parts = {"days": days, "hour": rest / HOUR_S}
            return parts if meaning == "serial" else {**parts, "zone": 0 * days}
        if meaning in ("hhmm", "yyyymm"):
            pair = ("hour", "minute") if meaning == "hhmm" else ("year", "month")
            return dict(zip(pair, np.divmod(numbers, 100), strict=True))
        if meaning == "hour of year":
            days = np.maximum(np.ceil(numbers / 24), 1)
            return {"doy": days, "hour": numbers - 24 * (days - 1)}
        if meaning == "doy" and column is self.columns[-1] and np.nanmax(numbers % 1) > 0:
            return {"doy": numbers, "hour": np.round(numbers % 1 * 1440) / 60}
        if meaning == "fraction":
            meaning, numbers = "hour", np.round(numbers * 1440) / 60
        return {**found, meaning: np.where(np.isnan(numbers), found.get(meaning, np.nan), numbers)}

    def _days(self, parts: Parts, seconds: Array, lines: Array, texts: Sequence[str]) -> Array:
        """Days since 1970."""
        if "days" in parts:
            return parts["days"]
        if "first" not in parts:
            return _ordered_days(parts, 0)
        if not self.date_order:
            orders = (DAY_FIRST, MONTH_FIRST, YEAR_FIRST)[: 3 if "last" in parts else 2]
            readings = {order: _ordered_days(parts, order) for order in orders}
            ranks = {
                order: _disorder(days, seconds, self.has_time) for order, days in readings.items()
            }
            best, second = sorted(orders, key=ranks.__getitem__)[:2]
            differ = np.flatnonzero(np.abs(readings[best] - readings[second]) > 0)
            if ranks[best] == ranks[second] and differ.size:
                cause = tr("The date “{text}” can be read in two ways. Set DATE_ORDER.")
                row = differ[0]
                raise file_error(self.name, cause.format(text=texts[row].strip()), lines[row])
            self.date_order = best
        return _ordered_days(parts, self.date_order)


_TIME_PARTS = ("hour", "minute", "second", "half")
_SECONDS_IN = {"serial": DAY_S, "unix": 1.0, "unix_ms": 1e-3}


def _has_date(parts: Parts) -> bool:
    return bool(parts.keys() & {"first", "days"}) or {"month", "day"} <= parts.keys()


def _meaning(role: str, numbers: Array, earlier: Parts) -> str:
    typical, highest = np.nanmedian(numbers), np.nanpercentile(numbers, 99)
    if any(1800 * scale <= typical < 2100 * scale for scale in (1e4, 1e6, 1e8, 1e10)):
        return "compact"
    if typical > 1e8:
        return "unix_ms" if typical > 1e11 else "unix"
    if 180001 <= typical <= 210012:
        return "yyyymm"
    if _SERIALS[0] < typical < _SERIALS[1]:
        return "serial"
    if role == "day":
        return "day" if "month" in earlier else "doy"
    if role not in ("stamp", "hour"):
        return role
    if highest > 24:
        return "hhmm"
    return "fraction" if highest <= 1 and np.nanmax(numbers % 1) > 0 else "hour"


def _seconds_of_day(parts: Parts, count: int) -> Array:
    hour, minute, second = (
        np.nan_to_num(parts.get(part, np.zeros(count))) for part in ("hour", "minute", "second")
    )
    if "half" in parts:
        hour = np.where(np.isnan(parts["half"]), hour, hour % 12 + parts["half"])
    seconds = np.round(hour * HOUR_S + minute * 60 + second)
    return np.where((hour <= 24) & (minute <= 60) & (second <= 60), seconds, np.nan)


def _offsets_h(parts: Parts) -> Array | None:
    offsets_h = parts.get("zone")
    if "sign" in parts:
        stated = parts["sign"] * (parts["zone_h"] + np.nan_to_num(parts.get("zone_min", 0)) / 60)
        offsets_h = stated if offsets_h is None else np.where(np.isnan(stated), offsets_h, stated)
    if offsets_h is None or len(np.unique(np.nan_to_num(offsets_h))) > _MOST_OFFSETS:
        return None
    return offsets_h


def _ordered_days(parts: Parts, order: int) -> Array:
    blank = np.full(len(next(iter(parts.values()))), np.nan)
    year, month, day = (parts.get(part, blank) for part in ("year", "month", "day"))
    if order:
        first, middle, last = (parts.get(part, blank) for part in ("first", "middle", "last"))
        ordered = {
            DAY_FIRST: (last, middle, first),
            MONTH_FIRST: (last, first, middle),
            YEAR_FIRST: (first, middle, last),
        }[order]
        year, month, day = (
            np.where(np.isnan(known), guessed, known)
            for known, guessed in zip((year, month, day), ordered, strict=True)
        )
    by_day_of_year = "doy" in parts and not (order or {"month", "day"} <= parts.keys())
    if by_day_of_year:
        month, day = np.ones(len(blank)), np.floor(parts["doy"])
    elif not order and "day" not in parts:
        day = np.ones(len(blank))
    if np.isnan(year).all():
        is_leap = np.any(day == 366) or np.any((month == 2) & (day == 29))
        year = np.full(len(blank), REFERENCE_YEAR + int(is_leap))
    year = np.where(year < 100, year + np.where(year < _CENTURY_PIVOT, 2000, 1900), year)
    valid = (year >= _YEARS[0]) & (year <= _YEARS[1]) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype("i8").astype("M8[M]")
    start, end = (
        edge.astype("M8[D]").astype(float)
        for edge in (months, months + (12 if by_day_of_year else 1))
    )
    # Loggers close a year with the first stamp of its day 366.
    return np.where(valid & (day <= end - start + by_day_of_year), start + day - 1, np.nan)


def _disorder(days: Array, seconds: Array, has_time: bool) -> tuple[int, int]:
    """How unlike a record this reading of the dates is: invalid dates, then jumps."""
    invalid = int((np.isnan(days) & np.isfinite(seconds)).sum())
    days = days[np.isfinite(days)]
    steps = np.abs(np.diff(days))
    if not has_time and steps.size and np.all((steps >= 28) & (steps <= 31)):
        return invalid, -1
    return invalid, int((steps > 1).sum())
