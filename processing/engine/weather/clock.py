"""Which instant each row stands for: as the file or the user says, or else as the sun shows."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..feedback import Feedback
from ..text import tr
from .clock_fit import CLOSURE_ERROR_S, ClockFit, fit_clock
from .formats.conventions import END, MIDDLE, START, ReadOptions
from .geometry import zone_of
from .light_columns import LIGHT_ROLES
from .record import Record
from .sun import DAY_S, HOUR_S
from .tables.source import file_error

#: The misfit that it takes to overrule a stated convention, beyond the fit's own error.
_STATED_MARGIN_S = 13 * 60.0
#: Standard times that are not whole hours from UTC.
_ODD_ZONES_H = (-9.5, -3.5, 3.5, 4.5, 5.5, 5.75, 6.5, 9.5, 10.5)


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
    if offset_h is not None and (fit is None or not fit.follows_sun):
        clock = Clock(offset_h, _positions(position, record)[0], lag_s)
        message = tr(
            "The light does not show the sun's course, so the clock is unchecked: {clock}."
        )
        feedback.warn(message.format(clock=clock))
        return clock
    if fit is None:
        cause = tr("There is too little sun to find the clock. Set UTC_OFFSET and STAMP.")
        raise file_error(record.name, cause)

    zones_h = _zones_h(offset_h, site[1])
    positions = _positions(position, record)[: 3 if options.position is None else 1]
    declared = [Clock(zones_h[0], each, lag_s) for each in positions if position in (None, each)]
    if offset_h is not None:
        fit = min(
            fit.levels(),
            key=lambda level: round(abs(_nearest(declared, level, record)[1]) / HOUR_S),
        )
    clock, misfit_s = _nearest(declared, fit, record)
    is_trusted = position is not None and (stated.is_published or fit.error_s > CLOSURE_ERROR_S)
    if offset_h is not None and abs(misfit_s) <= fit.error_s + is_trusted * _STATED_MARGIN_S:
        feedback.info(tr("The clock fits the sun: {clock}.").format(clock=clock))
        return _with_summer_time(clock, fit, feedback)

    found = _fitting_clock(fit, record, zones_h, positions, lag_s, is_trusted)
    facts = {"clock": clock, "minutes": round(misfit_s / 60), "found": found}
    if options.utc_offset_h is not None and (
        options.position is not None or abs(misfit_s) > fit.error_s + _STATED_MARGIN_S
    ):
        message = tr(
            "As you set it, the clock ({clock}) is {minutes:+d} min off the sun, which fits "
            "{found}. Your setting is used."
        )
        feedback.warn(message.format(**facts))
        return _with_summer_time(clock, fit, feedback)
    if offset_h is None:
        feedback.info(tr("The file states no UTC offset. The sun fits {found}.").format(**facts))
    else:
        message = tr(
            "The clock was corrected by {minutes:+d} min. The file suggests {clock}, but the sun "
            "fits {found}. UTC_OFFSET and STAMP override this."
        )
        feedback.warn(message.format(**facts))
    return _with_summer_time(found, fit, feedback)


def _zones_h(stated_h: float | None, longitude: float) -> list[float]:
    """Likeliest first, since several can give the same instants."""
    local_h = zone_of(longitude)
    first_h = local_h if stated_h is None else stated_h
    others_h = sorted((first_h + hours for hours in range(-12, 13)), key=lambda h: abs(h - first_h))
    odd_h = [zone_h for zone_h in _ODD_ZONES_H if abs(zone_h - longitude / 15) < 1]
    return [first_h, 0.0, local_h, *odd_h, *others_h]


def _positions(stated: float | None, record: Record) -> list[float]:
    """Likeliest first: a record that begins one step after midnight marks the ends."""
    if stated is None:
        stated = END if record.seconds[0] % DAY_S == record.step_s else START
    return list(dict.fromkeys([stated, START, END, MIDDLE]))


def _nearest(clocks: list[Clock], fit: ClockFit, record: Record) -> tuple[Clock, float]:
    """The first clock that is nearest to the fit, and how much later the sun fits."""
    misfits_s = np.array([fit.shift_s - clock.shift_s(record.step_s) for clock in clocks])
    misfits_s = (misfits_s + DAY_S / 2) % DAY_S - DAY_S / 2
    best = np.abs(misfits_s).round().argmin()
    return clocks[best], float(misfits_s[best])


def _fitting_clock(
    fit: ClockFit,
    record: Record,
    zones_h: list[float],
    positions: list[float],
    lag_s: float,
    is_trusted: bool,
) -> Clock:
    """The usual clock nearest to the fit. Where none is near, the rest becomes its lag."""
    if is_trusted:
        clocks = [Clock(zone_h, positions[0], lag_s) for zone_h in zones_h]
        clock, misfit_s = _nearest(clocks, fit, record)
        if abs(misfit_s) <= fit.error_s + _STATED_MARGIN_S:
            return clock
    clocks = [Clock(zone_h, each) for zone_h in zones_h for each in positions]
    clock, misfit_s = _nearest(clocks, fit, record)
    if abs(misfit_s) <= fit.error_s:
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
