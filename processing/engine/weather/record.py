"""A file's rows in order of time, with the interval that each stands for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..feedback import Feedback
from ..text import tr
from .formats.conventions import Conventions, ReadOptions
from .formats.titles import checked_site
from .sun import DAY_S, HOUR_S
from .tables.names import Column
from .tables.source import file_error
from .tables.table import Table, not_a_number, read_data

MONTH_S = 30 * DAY_S
TEN_DAYS_S = 10 * DAY_S

_USUAL_STEPS_S = np.array([1, 2, 5, 10, 15, 20, 30, 60, 120, 300, 600, 900, 1200, 1800, 3600.0])
_ROWS_PER_BLOCK = 24
#: A step must hold for this share of the time, or else it is taken for a run of gaps.
_LEAST_STEP_SHARE = 0.05
#: What loggers and services write for "no value". Other impossible values are caught by range.
_NEGATIVE_CODES = np.array([-9, -9.9, -9.99], np.float32)
_CODE_BELOW = -90.0
_CODES = np.array([6999, 7999, 9999, 9999.9, 99999, 999999], np.float32)
#: These can be real values too, so they count as codes only where they are far too frequent.
_DOUBTFUL_CODES = np.array([99.9, 99.99, 999, 999.9, 999.99], np.float32)
_SIDE_ROLES = ("temp_air", "wind_speed", "station", "latitude", "longitude")


@dataclass(frozen=True)
class Record:
    """Rows sorted by `seconds`, which count from 1970 on the file's own clock.

    `values` are in the file's units, NaN where missing; `columns` says where they came from.
    """

    name: str
    conventions: Conventions
    columns: Mapping[str, Column]
    lines: Array
    seconds: Array
    steps_s: Array
    values: Mapping[str, Array]
    has_year: bool

    @property
    def step_s(self) -> float:
        """The usual step."""
        return float(np.median(self.steps_s[:: len(self.steps_s) // 10_000 + 1]))

    def take(self, rows: Array | slice) -> Record:
        return replace(
            self,
            lines=self.lines[rows],
            seconds=self.seconds[rows],
            steps_s=self.steps_s[rows],
            values={role: values[rows] for role, values in self.values.items()},
        )

    def converted(self, role: str) -> Array:
        """A column in our unit, where its own is known."""
        unit, values = self.columns[role].unit, self.values[role]
        return values if unit is None else unit.convert(values, self.steps_s)


def read_record(
    table: Table,
    conventions: Conventions,
    columns: Mapping[str, Column],
    options: ReadOptions,
    feedback: Feedback,
) -> Record:
    """Read `columns`, by role, from an open table."""
    time_columns = table.time_columns(options.time_columns)
    place_roles = ("station",) if conventions.site else ("station", "latitude", "longitude")
    place = {role: column for role in place_roles if (column := table.first(role))}
    data = read_data(
        table,
        time_columns,
        {**columns, **place},
        date_order=options.date_order,
        tolerant=_SIDE_ROLES,
        on_chunk=feedback.stop_if_cancelled,
    )
    for role, (line, text) in data.unreadable.items():
        if role in columns:
            feedback.warn(str(file_error(table.name, not_a_number(text, columns[role]), line)))
    places = {role: data.values.pop(role) for role in place}
    if "station" in places:
        _refuse_several_stations(table.name, places["station"], data.lines)
    if {"latitude", "longitude"} <= places.keys():
        site = checked_site(*(round(float(places[k][0]), 5) for k in ("latitude", "longitude")))
        conventions = replace(conventions, site=site)
    if data.offset_h is not None:
        conventions = replace(conventions, utc_offset_h=data.offset_h)
    values = {role: _without_codes(data.values.pop(role)) for role in columns}
    record = Record(
        table.name,
        conventions,
        columns,
        data.lines,
        data.seconds,
        data.lines,
        values,
        data.has_year,
    )
    if np.any(np.diff(record.seconds) < 0):
        record = record.take(np.argsort(record.seconds, kind="stable"))
    steps_s = _steps_s(record.seconds) if data.has_day else np.full(len(data.lines), MONTH_S)
    return replace(record, steps_s=steps_s)


def refuse_repeats(record: Record, role: str, tolerance: float = 0.0) -> None:
    """Two values for one moment are ambiguous. A row that is merely repeated is not."""
    values = record.values[role]
    clashes = np.flatnonzero((np.diff(record.seconds) == 0) & (np.abs(np.diff(values)) > tolerance))
    if clashes.size:
        cause = tr(
            "The date and time repeat those of line {other}, with another value. Keep one station "
            "and one row for each time; check that the year and AM or PM are given."
        )
        first, second = record.lines[clashes[0] : clashes[0] + 2]
        raise file_error(record.name, cause.format(other=first), second)


def _refuse_several_stations(name: str, stations: Array, lines: Array) -> None:
    others = np.flatnonzero(np.abs(stations - stations[0]) > 0)
    if others.size:
        raise file_error(name, tr("Another station begins. Keep only one."), lines[others[0]])


def _without_codes(values: Array) -> Array:
    is_code = (values < _CODE_BELOW) | np.isin(values, _NEGATIVE_CODES)
    for code in (*_CODES, *_DOUBTFUL_CODES):
        is_equal = values == code
        if count := np.count_nonzero(is_equal):
            near = np.count_nonzero(np.abs(values - code) <= 0.02 * code) - count
            is_code |= is_equal & (count > near + 2 if code in _DOUBTFUL_CODES else count > near)
    return np.where(is_code, np.float32(np.nan), values)


def _steps_s(seconds: Array) -> Array:
    """Each row's interval. A logger's step can change over the years, and its stamps can jitter."""
    gaps_s = np.diff(seconds)
    if not np.any(gaps_s > 0):
        return np.full(len(seconds), HOUR_S)
    usual_s = float(np.percentile(gaps_s[gaps_s > 0][:: len(gaps_s) // 100_000 + 1], 25))
    if usual_s > 1.1 * HOUR_S:
        named = [step for step in (DAY_S, TEN_DAYS_S, MONTH_S) if 0.75 < usual_s / step < 1.15]
        return np.full(len(seconds), named[0] if named else usual_s)
    padded = np.pad(gaps_s, (0, -len(seconds) % _ROWS_PER_BLOCK + 1), "reflect")
    blocks = np.where(padded > 0, padded, np.inf).reshape(-1, _ROWS_PER_BLOCK)
    block_s = np.minimum(np.partition(blocks, 9, axis=1)[:, 9], HOUR_S)
    nearest_s = _nearest(block_s, _USUAL_STEPS_S)
    block_s = np.where(np.abs(block_s / nearest_s - 1) < 0.1, nearest_s, np.round(block_s))
    kinds_s, counts = np.unique(block_s, return_counts=True)
    shares = kinds_s * counts / (kinds_s @ counts)
    kinds_s = kinds_s[shares >= min(_LEAST_STEP_SHARE, shares.max())]
    steps_s = _nearest(block_s, kinds_s).astype(np.float32).repeat(_ROWS_PER_BLOCK)[: len(seconds)]
    if len(kinds_s) > 1:
        is_steady = (gaps_s[1:] == gaps_s[:-1]) & np.isin(gaps_s[1:], kinds_s)
        steps_s[1:-1][is_steady] = gaps_s[1:][is_steady]
    return steps_s


def _nearest(values: Array, choices: Array) -> Array:
    return choices[np.abs(np.log(values[:, None] / choices)).argmin(axis=1)]
