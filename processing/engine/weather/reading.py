"""From any weather file to a checked hourly year."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..feedback import Feedback
from ..text import tr
from . import air, gaps
from .averaging import mean_year
from .clock import checked_clock
from .components import completed
from .formats.conventions import ReadOptions
from .formats.opening import open_table
from .formats.published import SKY_COLUMNS
from .geometry import SunPath, zone_of
from .hours import integrate
from .light_columns import in_watts, weather_columns
from .period import Period
from .plausibility import without_impossible_light
from .record import Record, read_record, refuse_repeats
from .sun import DAY_S, HOUR_S
from .tables.source import file_error
from .totals import year_from_totals
from .year import HOURS_PER_YEAR, Skies, WeatherYear, hour_centres_s

#: The hour that the end of summer time repeats is dark, but for a sensor's noise.
_REPEAT_TOLERANCE_W_M2 = 20.0
#: No country's standard time is farther from its solar time.
_WIDEST_ZONE_H = 3.5


@dataclass(frozen=True)
class Reading:
    """A year, the `format` that it was read from, and which of its hours were filled in."""

    year: WeatherYear
    format: str
    is_filled: Array


def read_weather(
    path: Path,
    feedback: Feedback,
    site: tuple[float, float] | None = None,
    *,
    options: ReadOptions | None = None,
    period: Period | None = None,
) -> Reading:
    """Read and check a file. Every correction is told to `feedback`.

    `site` is the latitude and longitude for a file that states none. The record must cover
    `period`, by default the whole year.
    """
    options = options or ReadOptions()
    with open_table(path, options.names) as (table, conventions):
        record = read_record(table, conventions, weather_columns(table, options), options, feedback)
    site = record.conventions.site or site
    if site is None:
        raise file_error(record.name, tr("The file has no coordinates. Set LOCATION."))
    message = tr("{file}: {format}, {rows} rows, at latitude {north:.3f}, longitude {east:.3f}.")
    feedback.info(
        message.format(
            file=path.name,
            format=conventions.format,
            rows=len(record.lines),
            north=site[0],
            east=site[1],
        )
    )
    if HOUR_S < record.step_s < DAY_S:
        cause = tr(
            "The rows are {hours:.3g} hours apart. Use steps of up to an hour, or daily sums."
        )
        raise file_error(record.name, cause.format(hours=record.step_s / HOUR_S), record.lines[1])
    record = air.with_checked_air(in_watts(record, site, options, feedback), feedback)
    if record.step_s > HOUR_S:
        year, is_filled = year_from_totals(record, site, feedback), np.zeros(HOURS_PER_YEAR, bool)
    else:
        year, is_filled = _from_series(record, site, options, period or Period(), feedback)
    year = replace(year, has_terrain_shade=conventions.has_terrain_shade)
    return Reading(year, conventions.format, is_filled)


def _from_series(
    record: Record,
    site: tuple[float, float],
    options: ReadOptions,
    period: Period,
    feedback: Feedback,
) -> tuple[WeatherYear, Array]:
    refuse_repeats(record, "ghi" if "ghi" in record.values else "dhi", _REPEAT_TOLERANCE_W_M2)
    clock = checked_clock(record, site, options, feedback)
    feedback.stop_if_cancelled()
    hours = without_impossible_light(integrate(record, clock, site), feedback)
    hours = completed(hours, feedback)
    stated_h = record.conventions.utc_offset_h
    zone_h = _standard_zone_h(options.utc_offset_h or stated_h, site[1])
    means, centre_offset_h = mean_year(hours, clock.utc_offset_h, zone_h, feedback)
    sun = SunPath.at(hour_centres_s(zone_h, centre_offset_h), *site)
    light = gaps.filled_light(record.name, means, sun, period, feedback)
    temp_air, wind_speed = (
        gaps.filled_series(means[role])
        if role in means and np.isfinite(means[role][period.hour_mask]).mean() > 0.4
        else None
        for role in air.RANGES
    )
    skies = None
    if means.keys() >= set(SKY_COLUMNS):
        skies = Skies(*np.nan_to_num([means[key] for key in SKY_COLUMNS]).reshape(3, 3, -1))
    is_short = gaps.shortage(means["ghi"], sun, Period()) is not None
    year = WeatherYear(
        *site,
        record.conventions.elevation_m or 0.0,
        zone_h,
        centre_offset_h,
        **light,
        temp_air=temp_air,
        wind_speed=wind_speed,
        source=record.name,
        skies=skies,
        valid_days=(period.first_day, period.last_day) if is_short else None,
    )
    return year, gaps.missing_daylight(means["ghi"], sun)


def _standard_zone_h(stated_h: float | None, longitude: float) -> float:
    """The stated zone where it can be the local one, which UTC need not be."""
    if stated_h and abs((stated_h - longitude / 15 + 12) % 24 - 12) <= _WIDEST_ZONE_H:
        return stated_h
    return zone_of(longitude)
