"""Observations from a station's table, or from twelve monthly sums of sunshine."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...feedback import Feedback
from ...text import tr
from ..day_sun import REFERENCE_MONTHS
from ..formats.conventions import ReadOptions
from ..formats.opening import open_table
from ..light_columns import covered_days
from ..record import MONTH_S, TEN_DAYS_S, Record, read_record, refuse_repeats
from ..sun import DAY_S, HOUR_S, SOLAR_CONSTANT_W_M2
from ..tables.source import file_error
from . import quantities
from .columns import station_columns, ten_day_column
from .observations import Observations


@dataclass(frozen=True)
class StationOptions:
    """The user's overrides: `columns` by role, and choices of unit with 0 for automatic."""

    table: ReadOptions = field(default_factory=ReadOptions)
    columns: Mapping[str, str] = field(default_factory=dict)
    sunshine_unit: int = 0
    cloud_unit: int = 0
    solar_constant: float = SOLAR_CONSTANT_W_M2


def read_observations(
    path: Path,
    site: tuple[float, float] | None,
    needed: Sequence[str],
    wanted: Sequence[str],
    options: StationOptions,
    feedback: Feedback,
) -> Observations:
    """Read the `needed` roles, and those `wanted` that exist. The file's own site comes first."""
    record = _daily_or_longer(path, needed, wanted, options, feedback)
    site = record.conventions.site or site
    if site is None:
        raise file_error(record.name, tr("The file has no coordinates. Set LOCATION."))
    seen = Observations.blank(record.name, site, *covered_days(record), options.solar_constant)
    values, has_sums = {}, False
    if "sunshine" in record.values:
        unit = options.sunshine_unit
        values["sunshine"], has_sums = quantities.sunshine_h(record, seen, unit, feedback)
    for role in ("temp_max", "temp_min"):
        if role in record.values:
            values[role] = quantities.temperature_k(record, role, feedback)
    if "cloud" in record.values:
        values["cloud"] = quantities.cloud_percent(record, options.cloud_unit, feedback)
    if "ghi" in record.values:
        lit = replace(seen, values=values)
        values["ghi"] = quantities.global_w_m2(record, lit, options.table.unit, has_sums, feedback)
    return replace(seen, values=values)


def monthly_observations(
    hours: Array, site: tuple[float, float], solar_constant: float, feedback: Feedback
) -> Observations:
    """From twelve sums of sunshine, January first."""
    if len(hours) != 12:
        message = tr("MONTHLY_HOURS has {count} numbers. Give twelve, separated by spaces.")
        raise InputError(message.format(count=len(hours)))
    source = tr("Monthly sunshine hours")
    seen = Observations.blank(source, site, *REFERENCE_MONTHS, solar_constant)
    longest_h = quantities.longest_sunshine_h(seen.length_h)
    if hours.max() > 0 and np.all((hours >= 0) & (hours <= longest_h)):
        feedback.warn(tr("MONTHLY_HOURS are so few that they are read as hours a day."))
        hours = hours * seen.days
    for month in np.flatnonzero((hours < 0) | (hours > longest_h * seen.days))[:1]:
        message = tr(
            "MONTHLY_HOURS: month {month} has {hours:g} h, where 0 to {most:.0f} h are possible at "
            "latitude {latitude:g}. Begin with January, and give LOCATION as longitude, latitude."
        )
        most = (seen.length_h * seen.days)[month]
        raise InputError(
            message.format(month=month + 1, hours=hours[month], most=most, latitude=site[0])
        )
    return replace(seen, values={"sunshine": hours / seen.days})


def _daily_or_longer(
    path: Path,
    needed: Sequence[str],
    wanted: Sequence[str],
    options: StationOptions,
    feedback: Feedback,
) -> Record:
    """One row for each day, ten days or month."""
    names = [*options.table.names, *options.columns.values()]
    with open_table(path, names) as (table, conventions):
        columns = station_columns(table, needed, wanted, options.columns)
        third = ten_day_column(table)
        if third and not table.first("month"):
            table.columns[third.index] = replace(third, role="doy")
        to_read = {**columns, "third": third} if third else columns
        record = read_record(table, conventions, to_read, options.table, feedback)
    if third:
        record = _in_thirds(record, is_within_month=table.first("month") is not None)
    if len(record.seconds) < 2:
        raise file_error(record.name, tr("There is only one row. Give a longer record."))
    if record.step_s not in (DAY_S, TEN_DAYS_S, MONTH_S):
        cause = tr("The rows are {hours:.3g} h apart. Give one row a day, ten days or month.")
        raise file_error(record.name, cause.format(hours=record.step_s / HOUR_S), record.lines[1])
    first_s = covered_days(record)[0] * DAY_S
    for role in columns:
        refuse_repeats(replace(record, seconds=first_s), role)
    # Of a repeated row, the fullest.
    gaps = np.isnan([record.values[role] for role in columns]).sum(axis=0)
    order = np.lexsort((gaps, first_s))
    return record.take(order[np.diff(first_s[order], prepend=-np.inf) > 0])


def _in_thirds(record: Record, *, is_within_month: bool) -> Record:
    """Date the rows by their number: 1 to 3 within a month, or 1 to 36 within a year."""
    numbers = record.values["third"]
    for row in np.flatnonzero(~np.isin(numbers, np.arange(1, 37)))[:1]:
        cause = tr("Ten-day periods are numbered 1 to 3 in a month, or 1 to 36 in a year.")
        raise file_error(record.name, cause, record.lines[row])
    later_months, third = np.divmod(numbers.astype(int) - 1, 3)
    months = record.seconds.astype("i8").astype("M8[s]").astype("M8[M]")
    if not is_within_month:
        months = months.astype("M8[Y]").astype("M8[M]") + later_months
    seconds = months.astype("M8[s]").astype(float) + third * TEN_DAYS_S
    dated = replace(record, seconds=seconds, steps_s=np.full(len(seconds), TEN_DAYS_S))
    return dated.take(np.argsort(seconds, kind="stable"))
