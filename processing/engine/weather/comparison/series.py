"""One column of a table, with what is known of its clock and its unit."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...feedback import Feedback
from ...text import tr
from ..folding import fold
from ..formats.conventions import MIDDLE, START, Conventions, ReadOptions
from ..formats.opening import open_table
from ..light_columns import LIGHT_ROLES, covered_days
from ..record import Record, read_record, refuse_repeats
from ..sun import DAY_S
from ..tables.source import file_error
from ..tables.table import Table
from ..tables.units import RADIATION_UNITS, WATT, Unit
from ..year import MONTH_START_DAY
from .columns import likely_column, value_columns
from .zones import in_zone

_VALUE, _TARGET = "value", "target"
#: The format of what Rooflux writes, whose year is only a label, and the columns of its SERIES.
_OURS, _OUR_SERIES = "Rooflux", {"time", "global_w_m2", "direct_w_m2", "diffuse_w_m2"}
#: The hour that the end of summer time repeats is dark, but for a sensor's noise.
_REPEAT_TOLERANCE = 0.01


@dataclass(frozen=True)
class SeriesOptions:
    """`key` is MODELLED or MEASURED; `zone` is hours or a name, as the user typed it."""

    key: str
    column: str = ""
    zone: str = ""
    target: int | None = None
    table: ReadOptions = field(default_factory=ReadOptions)


@dataclass(frozen=True)
class Series:
    """Rows in order of time, without gaps' rows or repeats.

    Attributes
    ----------
    seconds, steps_s
        Each row's stamp since 1970 on the series' own clock, and the length of its interval.
    utc_offset_h, position
        That clock, and where in its interval a stamp lies; None where nothing says.
    """

    key: str
    name: str
    column: str
    unit: Unit | None
    seconds: Array
    steps_s: Array
    values: Array
    utc_offset_h: float | None
    position: float | None
    has_year: bool

    @property
    def step_s(self) -> float:
        return float(np.median(self.steps_s[:: len(self.steps_s) // 10_000 + 1]))

    def take(self, rows: Array) -> Series:
        kept = {name: getattr(self, name)[rows] for name in ("seconds", "steps_s", "values")}
        return replace(self, **kept)


def column_names(path: Path, options: SeriesOptions) -> set[str]:
    """The name of the column that the options choose, or else of all that could be meant."""
    with _opened(path, options) as (table, _):
        columns = value_columns(table, options.column, options.table.time_columns)
    return {column.name.casefold() for column in columns}


def read_series(
    path: Path, options: SeriesOptions, other_names: Collection[str], feedback: Feedback
) -> Series:
    """`other_names` are the other series' columns: of several columns, a namesake is meant."""
    with _opened(path, options) as (table, conventions):
        columns = value_columns(table, options.column, options.table.time_columns)
        column = likely_column(table, columns, options.key, other_names)
        if {column.name for column in table.columns} >= _OUR_SERIES:
            conventions = replace(conventions, format=_OURS, position=MIDDLE)
        if conventions.format == _OURS and column.role in LIGHT_ROLES:
            column = replace(column, unit=WATT)
        targets = {each.name: each for each in table.columns if each.name == _TARGET}
        record = read_record(
            table, conventions, {_VALUE: column, **targets}, options.table, feedback
        )
    if targets:
        record = _of_target(record, options)
    record = record.take(np.isfinite(record.values[_VALUE]))
    if not len(record.seconds):
        cause = tr("The column “{name}” holds no values.").format(name=column.name)
        raise file_error(record.name, cause)
    if options.zone:
        record = in_zone(record, options.zone, f"{options.key}_ZONE", feedback)
    refuse_repeats(record, _VALUE, _REPEAT_TOLERANCE * float(np.abs(record.values[_VALUE]).max()))
    record = record.take(np.diff(record.seconds, prepend=-np.inf) > 0)
    seconds, steps_s = record.seconds + conventions.lag_s, record.steps_s.astype(float)
    position = options.table.position if options.table.stamp else conventions.position
    if record.step_s >= DAY_S:
        first_days, end_days = covered_days(record)
        seconds, steps_s, position = first_days * DAY_S, (end_days - first_days) * DAY_S, START
    return Series(
        options.key,
        record.name,
        column.name,
        RADIATION_UNITS[options.table.unit - 1] if options.table.unit else column.unit,
        seconds,
        steps_s,
        _as_typed(record.values[_VALUE]),
        record.conventions.utc_offset_h,
        position,
        record.has_year and conventions.format != _OURS,
    )


def in_years_of(series: Series, other: Series, feedback: Feedback) -> Series:
    """A series of one year, repeated by month, day and time over the years of `other`."""
    within_s = fold(series.seconds).seconds
    order = np.argsort(within_s, kind="stable")[: np.isfinite(within_s).sum()]
    repeats = np.diff(within_s[order], prepend=-np.inf) == 0
    if repeats.sum() > 0.01 * len(repeats):
        cause = tr("The series covers more than one year, so its year cannot be ignored.")
        raise file_error(series.name, cause)
    message = tr("{file} stands for any year, and is matched by month, day and time.")
    feedback.info(message.format(file=series.name))
    order = order[~repeats]
    within_s = within_s[order]
    edges_s = np.add.outer([-DAY_S, DAY_S], other.seconds[:: len(other.seconds) // 10_000 + 1])
    years = (np.unique(fold(edges_s.ravel()).years) - 1970).astype("M8[Y]")
    start_s, end_s = (edge.astype("M8[s]").astype(float)[:, None] for edge in (years, years + 1))
    is_after_leap = (end_s - start_s > 365 * DAY_S) & (within_s >= MONTH_START_DAY[2] * DAY_S)
    seconds = start_s + within_s + DAY_S * is_after_leap
    return replace(series.take(np.tile(order, len(years))), seconds=seconds.ravel())


def _of_target(record: Record, options: SeriesOptions) -> Record:
    """`pointsky` writes the series of all its targets into one table."""
    numbers = record.values[_TARGET]
    known = np.unique(numbers[np.isfinite(numbers)])
    if len(known) < 2:
        return record
    if options.target not in known:
        cause = tr("The table holds the targets {first:g} to {last:g}. Set TARGET to one of them.")
        raise file_error(record.name, cause.format(first=known[0], last=known[-1]))
    return record.take(numbers == options.target)


def _as_typed(values: Array) -> Array:
    """Seven digits: the table's single precision has turned 0.1 into 0.10000000149."""
    exact = values.astype(float)
    scale = 10.0 ** (6 - np.floor(np.log10(np.maximum(np.abs(exact), 1e-30))))
    return np.round(exact * scale) / scale


@contextmanager
def _opened(path: Path, options: SeriesOptions) -> Iterator[tuple[Table, Conventions]]:
    """The table. Its errors name this series' own options."""
    try:
        with open_table(path, [options.column, *options.table.names]) as opened:
            yield opened
    except InputError as error:
        keys = rf"{options.key}_\g<0>"
        raise InputError(re.sub(r"\b(TIME_COLUMN|DATE_ORDER)\b", keys, str(error))) from None
