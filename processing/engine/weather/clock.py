"""Which instant each row stands for: as the file or the user says, or else as the sun shows."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..feedback import Feedback
from ..text import tr
from .clock_fit import ClockFit, fit_clock
from .formats.conventions import END, MIDDLE, START, ReadOptions
from .geometry import zone_of
from .light_columns import LIGHT_ROLES
from .record import Record
from .sun import DAY_S, HOUR_S
from .tables.source import file_error

#: How far the fitted time may lie from a clock that is right. Morning fog, afternoon clouds and
#: hills move the fit by minutes, so the more a file states, the more it takes to overrule it.
_STATED_TOLERANCE_S = 20 * 60.0
_GUESSED_TOLERANCE_S = 7 * 60.0
#: Where the three components close, they give the time to about a minute.
_PRECISE_TOLERANCE_S = 4 * 60.0


@dataclass(frozen=True)
class Clock:
    """How to read the stamps. `position` and `lag_s` are as in `Conventions`.

    `extra_hours` is for each row: 0 in standard time and -1 in summer time.
    """

    utc_offset_h: float
    position: float
    lag_s: float = 0.0
    extra_hours: Array | int = 0

    def shift_s(self, step_s: Array | float) -> Array | float:
        """From a stamp in standard time to the middle of its interval in UTC."""
        return (MIDDLE - self.position) * step_s + self.lag_s - self.utc_offset_h * HOUR_S

    def centres_s(self, record: Record) -> Array:
        """The middle of each row's interval, in seconds since 1970 UTC."""
        return (
            record.seconds + self.shift_s(record.steps_s.astype(float)) + self.extra_hours * HOUR_S
        )

    def __str__(self) -> str:
        marks = {
            START: tr("{zone}, stamps at the start of each interval"),
            MIDDLE: tr("{zone}, stamps at the middle of each interval"),
            END: tr("{zone}, stamps at the end of each interval"),
        }
        text = marks[self.position].format(zone=f"UTC{self.utc_offset_h + 0.0:+g}")
        if minutes := round(self.lag_s / 60):
            return tr("{clock}, {minutes:+d} min").format(clock=text, minutes=minutes)
        return text


def checked_clock(
    record: Record, site: tuple[float, float], options: ReadOptions, feedback: Feedback
) -> Clock:
    """The clock of a record in W/m2. The user's options are obeyed; the file's word is checked."""
    stated = record.conventions
    offset_h = stated.utc_offset_h if options.utc_offset_h is None else options.utc_offset_h
    position = stated.position if options.position is None else options.position
    lag_s = stated.lag_s if options.position is None else 0.0
    light = {role: record.values[role] for role in LIGHT_ROLES if role in record.values}
    fit = fit_clock(record.seconds, record.step_s, light, site)
    if fit is None:
        if offset_h is None or position is None:
            cause = tr("There is too little sun to check the clock. Set UTC_OFFSET and STAMP.")
            raise file_error(record.name, cause)
        return Clock(offset_h, position, lag_s)

    is_stated = offset_h is not None and position is not None
    is_trusted = is_stated and (stated.is_published or not fit.is_precise)
    tolerance_s = _PRECISE_TOLERANCE_S if fit.is_precise else _GUESSED_TOLERANCE_S
    zones_h = _zones_h(offset_h, site[1])
    positions = _positions(position, record)
    declared = [
        Clock(zones_h[0], each, lag_s) for each in positions[: 3 if position is None else 1]
    ]
    clock = min(declared, key=lambda clock: abs(_misfit_s(clock, fit, record)))
    misfit_s = _misfit_s(clock, fit, record)
    if offset_h is not None and abs(misfit_s) <= (
        _STATED_TOLERANCE_S if is_trusted else tolerance_s
    ):
        feedback.info(tr("The clock fits the sun: {clock}.").format(clock=clock))
        return _with_summer_time(clock, fit, feedback)

    found = _fitting_clock(fit, record, zones_h, positions, lag_s, tolerance_s, is_trusted)
    minutes = round(misfit_s / 60)
    if options.utc_offset_h is not None:
        message = tr(
            "As you set it, the clock ({clock}) is {minutes:+d} min off the sun, which fits "
            "{found}. Your setting is used."
        )
        if abs(misfit_s) > _STATED_TOLERANCE_S:
            feedback.warn(message.format(clock=clock, minutes=minutes, found=found))
        return _with_summer_time(clock, fit, feedback)
    if offset_h is None:
        feedback.info(
            tr("The file states no UTC offset. The sun fits {found}.").format(found=found)
        )
    else:
        message = tr(
            "The clock was corrected by {minutes:+d} min. The file suggests {clock}, but the sun "
            "fits {found}. UTC_OFFSET and STAMP override this."
        )
        feedback.warn(message.format(clock=clock, minutes=minutes, found=found))
    return _with_summer_time(found, fit, feedback)


def _zones_h(stated_h: float | None, longitude: float) -> list[float]:
    """Likeliest first. Whole hours off the stated zone come before any other zone."""
    local_h = zone_of(longitude)
    first_h = local_h if stated_h is None else stated_h
    others_h = sorted((first_h + hours for hours in range(-12, 13)), key=lambda h: abs(h - first_h))
    return [first_h, 0.0, local_h, *others_h]


def _positions(stated: float | None, record: Record) -> list[float]:
    """Likeliest first: a record that begins one step after midnight marks the ends."""
    if stated is None:
        stated = END if record.seconds[0] % DAY_S == record.step_s else START
    return list(dict.fromkeys([stated, START, END, MIDDLE]))


def _misfit_s(clock: Clock, fit: ClockFit, record: Record) -> float:
    return float((fit.shift_s - clock.shift_s(record.step_s) + DAY_S / 2) % DAY_S - DAY_S / 2)


def _fitting_clock(
    fit: ClockFit,
    record: Record,
    zones_h: list[float],
    positions: list[float],
    lag_s: float,
    tolerance_s: float,
    is_trusted: bool,
) -> Clock:
    """The usual clock nearest to the fit. Where none is near, the rest becomes its lag."""

    def nearest(clocks: list[Clock]) -> tuple[Clock, float]:
        best = min(clocks, key=lambda clock: round(abs(_misfit_s(clock, fit, record))))
        return best, _misfit_s(best, fit, record)

    if is_trusted:
        clock, misfit_s = nearest([Clock(zone_h, positions[0], lag_s) for zone_h in zones_h])
        if abs(misfit_s) <= 0.75 * _STATED_TOLERANCE_S:
            return clock
    clock, misfit_s = nearest([Clock(zone_h, each) for zone_h in zones_h for each in positions])
    if abs(misfit_s) <= tolerance_s:
        return clock
    return replace(clock, lag_s=60.0 * round(misfit_s / 60))


def _with_summer_time(clock: Clock, fit: ClockFit, feedback: Feedback) -> Clock:
    if not fit.extra_hours.any():
        return clock
    message = tr(
        "The clock jumps by whole hours, as summer time does. {share:.0%} of the rows were moved "
        "to standard time."
    )
    feedback.warn(message.format(share=np.mean(fit.extra_hours != 0)))
    return replace(clock, extra_hours=fit.extra_hours)
