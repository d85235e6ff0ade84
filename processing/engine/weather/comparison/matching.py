"""Two series on one clock, in one unit and over the same intervals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...feedback import Feedback
from ...text import tr
from ..folding import date_text
from ..formats.conventions import END, MIDDLE, START
from ..sun import DAY_S, HOUR_S
from ..tables.units import WATT
from .agreement import Agreement
from .series import Series

#: How much of an interval the finer series must cover: up to an hour, and beyond, where a gap
#: could be all noon or all night.
_LEAST_COVER, _LEAST_LONG_COVER = 0.8, 0.98
#: Stamps this close, as a share of the finer step, mark the same moment.
_JITTER = 0.1
#: The scatter of n pairs varies by about this over the root of n by chance alone.
_CHANCE = 2.0
#: Intervals that straddle each other mix two rows, which alone can halve the scatter.
_SMOOTHING = 0.5
#: A shift is worth a warning if it leaves under this share of what was unexplained.
_BETTER_SHIFT = 0.6
_SHIFTS_H = tuple(sign * hours for hours in (0.5, *range(1, 13)) for sign in (1, -1))
#: The stamps are judged on at most this many rows.
_MOST_TRIED_ROWS = 200_000


@dataclass(frozen=True)
class Pairs:
    """The means of both series over intervals that begin at `starts_s`, on the measured clock."""

    starts_s: Array
    modelled: Array
    measured: Array
    step_s: float
    utc_offset_h: float | None = None
    unit: str = ""

    def take(self, rows: Array) -> Pairs:
        kept = {name: getattr(self, name)[rows] for name in ("starts_s", "modelled", "measured")}
        return replace(self, **kept)

    @property
    def unexplained(self) -> float:
        """One minus the correlation; infinite where there are too few pairs to tell."""
        if len(self.starts_s) < 3:
            return np.inf
        correlation = Agreement.of(self.modelled, self.measured).correlation
        return np.inf if correlation is None else max(1 - correlation, 1e-9)


def matched(modelled: Series, measured: Series, least_step_s: float, feedback: Feedback) -> Pairs:
    """Pairs over the longer of the two steps, or over `least_step_s` if that is longer still."""
    modelled, measured, unit = _in_one_unit(modelled, measured, feedback)
    modelled = _on_clock_of(modelled, measured, feedback)
    tried = _shared_rows(modelled, measured)
    positions = _positions(*tried, feedback)
    modelled, measured = _read_as((modelled, measured), positions)
    pairs = _pairs(modelled, measured, least_step_s)
    if not len(pairs.starts_s):
        raise _no_overlap(modelled, measured)
    _warn_of_shift(*_read_as(tried, positions), feedback)
    offset_h = modelled.utc_offset_h if measured.utc_offset_h is None else measured.utc_offset_h
    return replace(pairs, utc_offset_h=offset_h, unit=unit)


def _in_one_unit(
    modelled: Series, measured: Series, feedback: Feedback
) -> tuple[Series, Series, str]:
    """Series of one unit and step keep it. Others become W/m2, which no step changes."""
    if modelled.unit is measured.unit is None:
        return modelled, measured, ""
    modelled, measured = (
        _with_unit(modelled, measured, feedback),
        _with_unit(measured, modelled, feedback),
    )
    if modelled.unit and modelled.unit == measured.unit and modelled.step_s == measured.step_s:
        return modelled, measured, modelled.unit.label
    return _in_watts(modelled), _in_watts(measured), WATT.label


def _with_unit(series: Series, other: Series, feedback: Feedback) -> Series:
    """A series that states no unit has the other's or W/m2, whichever brings them closer."""
    if series.unit or other.unit in (None, WATT):
        return replace(series, unit=series.unit or WATT)

    def level(each: Series) -> float:
        return float(np.log(np.abs(_in_watts(each).values).mean() + 1e-30))

    guesses = [replace(series, unit=unit) for unit in (other.unit, WATT)]
    best = min(guesses, key=lambda guess: round(abs(level(guess) - level(other)), 6))
    message = tr("{file} states no unit, and is read as {unit}. {key} overrides this.")
    label = (best.unit or WATT).label
    feedback.warn(message.format(file=series.name, unit=label, key=f"{series.key}_UNIT"))
    return best


def _in_watts(series: Series) -> Series:
    watts = (series.unit or WATT).convert(series.values, series.steps_s)
    return replace(series, values=watts, unit=WATT)


def _on_clock_of(modelled: Series, measured: Series, feedback: Feedback) -> Series:
    if modelled.utc_offset_h is not None and measured.utc_offset_h is not None:
        shift_s = (measured.utc_offset_h - modelled.utc_offset_h) * HOUR_S
        # Days and months are matched by their dates, whatever the clocks.
        is_dated = min(modelled.step_s, measured.step_s) >= DAY_S
        return modelled if is_dated else replace(modelled, seconds=modelled.seconds + shift_s)
    for series, other in ((modelled, measured), (measured, modelled)):
        if other.utc_offset_h is not None and series.step_s < DAY_S:
            message = tr(
                "{file} states no time zone, and is read as UTC{offset:+g} like the other series. "
                "{key} overrides this."
            )
            key = f"{series.key}_ZONE"
            feedback.warn(message.format(file=series.name, offset=other.utc_offset_h, key=key))
    return modelled


def _shared_rows(modelled: Series, measured: Series) -> tuple[Series, Series]:
    """The first rows of the time that both series cover."""
    both = modelled, measured
    margin_s = max(DAY_S, *(series.step_s for series in both))
    first_s = max(series.seconds[0] for series in both) - margin_s
    last_s = min(series.seconds[-1] for series in both) + margin_s
    modelled_rows, measured_rows = (
        np.flatnonzero((each.seconds >= first_s) & (each.seconds <= last_s)) for each in both
    )
    if not (modelled_rows.size and measured_rows.size):
        raise _no_overlap(modelled, measured)
    tried = slice(_MOST_TRIED_ROWS)
    return modelled.take(modelled_rows[tried]), measured.take(measured_rows[tried])


def _positions(modelled: Series, measured: Series, feedback: Feedback) -> tuple[float, float]:
    """Where in its interval each stamp lies. What no file states is chosen by the best match."""
    both = modelled, measured
    readings = list(
        product(*((START, END, MIDDLE) if s.position is None else (s.position,) for s in both))
    )
    # Two loggers with one habit are likelier than two habits.
    readings.sort(key=lambda reading: reading[0] != reading[1])
    meeting = [each for each in readings if _edges_meet(*_read_as(both, each))] or readings
    best = meeting[0]
    are_alike = modelled.step_s == measured.step_s and modelled.position == measured.position
    if are_alike and best[0] == best[1]:
        return best[0], best[1]  # stamp against stamp
    least, most_pairs = np.inf, 0
    for reading in dict.fromkeys([*meeting, *readings]):
        pairs = _pairs(*_read_as(both, reading), 0.0)
        count = len(pairs.starts_s)
        margin = np.exp(-_CHANCE / max(count, 1) ** 0.5) * (1 if reading in meeting else _SMOOTHING)
        # For days, a row more or less at midnight changes no light.
        if count > most_pairs if pairs.step_s >= DAY_S else pairs.unexplained < margin * least:
            best, least, most_pairs = reading, pairs.unexplained, count
    words = {START: tr("The start"), MIDDLE: tr("The middle, or an instant"), END: tr("The end")}
    for series, position in zip(both, best, strict=True):
        if series.position is None:
            message = tr(
                "{file} does not say what its stamps mark. The best match is {key}: {choice}."
            )
            key = f"{series.key}_STAMP"
            feedback.info(message.format(file=series.name, key=key, choice=words[position]))
    return best[0], best[1]


def _read_as(both: tuple[Series, Series], positions: Sequence[float]) -> tuple[Series, Series]:
    """Both series stamped at the starts of their intervals."""
    modelled, measured = (
        replace(series, seconds=series.seconds - position * series.steps_s, position=START)
        for series, position in zip(both, positions, strict=True)
    )
    return modelled, measured


def _edges_meet(modelled: Series, measured: Series) -> bool:
    """Whether the intervals share their edges: in real time, or each on its own clock."""
    both = modelled, measured
    step_s = np.gcd.reduce([max(round(each.step_s), 1) for each in both] + [int(DAY_S)])
    first, second = (np.exp(2j * np.pi * each.seconds[:1000] / step_s).mean() for each in both)
    offsets_h = [each.utc_offset_h for each in both if each.utc_offset_h is not None] or [0.0]
    shifts_s = np.array([0.0, offsets_h[0] - offsets_h[-1]]) * HOUR_S
    angles = np.angle(first * second.conjugate() * np.exp(2j * np.pi * shifts_s / step_s))
    return bool(np.any(np.abs(angles) < 2 * np.pi * _JITTER))


def _pairs(modelled: Series, measured: Series, least_step_s: float) -> Pairs:
    """Both series are stamped at their starts."""
    coarse = modelled if modelled.step_s > measured.step_s else measured
    starts_s, steps_s, step_s = coarse.seconds, coarse.steps_s, coarse.step_s
    if least_step_s > step_s:
        starts_s = np.unique(measured.seconds // least_step_s) * least_step_s
        steps_s, step_s = np.full(len(starts_s), least_step_s), least_step_s
    means = [_means(series, starts_s, steps_s) for series in (modelled, measured)]
    return Pairs(starts_s, means[0], means[1], step_s).take(np.isfinite(means).all(axis=0))


def _means(series: Series, starts_s: Array, steps_s: Array) -> Array:
    """The mean over each interval, with rows weighted by their time in it; NaN for a gap."""
    if series.seconds is starts_s:
        return series.values
    ends_s = np.minimum(series.seconds + series.steps_s, np.append(series.seconds[1:], np.inf))
    spans_s = np.maximum(ends_s - series.seconds, 0.0)
    edges_s = np.column_stack([series.seconds, series.seconds + spans_s]).ravel()

    def within(amounts: Array) -> Array:
        totals = np.repeat(np.append(0.0, np.cumsum(amounts)), 2)[1:-1]
        return np.interp(starts_s + steps_s, edges_s, totals) - np.interp(starts_s, edges_s, totals)

    covered_s = within(spans_s)
    least = np.where(steps_s > HOUR_S, _LEAST_LONG_COVER, _LEAST_COVER)
    means = within(series.values * spans_s) / np.maximum(covered_s, 1e-9)
    return np.where(covered_s >= least * steps_s, means, np.nan)


def _warn_of_shift(modelled: Series, measured: Series, feedback: Feedback) -> None:
    """A wrong clock is not corrected here: that would fit the model to its own test."""
    as_given = _pairs(modelled, measured, 0.0)
    if as_given.step_s > HOUR_S or len(as_given.starts_s) * as_given.step_s < 2 * DAY_S:
        return
    left = {}
    for hours in _SHIFTS_H:
        feedback.stop_if_cancelled()
        pairs = _pairs(modelled, replace(measured, seconds=measured.seconds + hours * HOUR_S), 0.0)
        left[hours] = pairs.unexplained if 2 * len(pairs.starts_s) > len(as_given.starts_s) else 2.0
    best_h = min(left, key=left.__getitem__)
    if left[best_h] < min(_BETTER_SHIFT * as_given.unexplained, 0.5):
        message = tr(
            "With {hours:+g} h on the measured times, the correlation would be {better:.3f}. Check "
            "the time zones, summer time and what the stamps mark."
        )
        feedback.warn(message.format(hours=best_h, better=1 - left[best_h]))


def _no_overlap(*both: Series) -> InputError:
    spans = (f"{s.name}: {date_text(s.seconds[0])} – {date_text(s.seconds[-1])}" for s in both)
    message = tr(
        "The series have no time in common ({spans}). If the modelled one is a typical year, set "
        "IGNORE_YEAR."
    )
    return InputError(message.format(spans="; ".join(spans)))
