"""A station's values in the units of the models, whatever units the table has."""

from __future__ import annotations

import re

import numpy as np

from ...arrays import Array
from ...feedback import Feedback
from ...text import tr
from ..daily import TWILIGHT_W_M2
from ..day_shapes import MOST_CLEARNESS
from ..record import Record
from ..sun import DAY_S
from ..tables import units
from ..tables.source import file_error
from .observations import Observations

#: The positions of the SUNSHINE_UNIT option, after "automatic".
HOURS_A_DAY, HOURS_IN_ROW, MINUTES, TENTHS, PERCENT, FRACTION = range(1, 7)
#: Percent for each step of the CLOUD_UNIT option, after "automatic".
_CLOUD_FACTORS = (1.0, 12.5, 10.0, 100.0)
_RADIATION_GUESSES = (
    units.KILOWATT_HOUR,
    units.MEGAJOULE,
    units.WATT_HOUR,
    units.JOULE_PER_CM2,
    units.JOULE,
    units.WATT,
)
#: How far the radiation may lie from what the sunshine suggests, in a stated and a guessed unit.
_STATED_FACTOR, _GUESSED_FACTOR = 2.2, 1.5
#: A table seldom mixes sums with daily means. This much better a fit overrules that.
_MIXED_FACTOR = 1.25
#: Two readings that fit within this factor of each other are not told apart.
_RIVAL_FACTOR = 1.12
_ZERO_CELSIUS_K = 273.15
_TEMPERATURES_K = (183.0, 333.0)
#: Impossible values beyond this share of a column point to a wrong unit or place.
_MOST_IMPOSSIBLE_SHARE = 0.02


def longest_sunshine_h(length_h: Array) -> Array:
    """Refraction, rounding and a rough location add to the day, most of all near the poles."""
    return np.minimum(length_h + 0.75 + 2 * (np.abs(length_h - 12) / 12) ** 4, 24.05)


def are_sums(hours: Array, blank: Observations) -> bool:
    """Whether rows of several days hold their sums, rather than daily means."""
    too_long = np.count_nonzero(hours > longest_sunshine_h(blank.length_h))
    return bool(blank.days.max() > 1 and too_long > 0.25 * np.isfinite(hours).sum())


def sunshine_h(
    record: Record, blank: Observations, choice: int, feedback: Feedback
) -> tuple[Array, bool]:
    """Hours a day, and whether the table holds sums."""
    column, values = record.columns["sunshine"], record.values["sunshine"].astype(float)
    # KNMI writes -1 for a trace of sunshine; others, for none measured.
    values[values == -1] = 0.0 if record.conventions.format == "KNMI" else np.nan
    factor = {MINUTES: 1 / 60, TENTHS: 0.1}.get(choice, 1.0)
    if not choice:
        if column.unit is units.PERCENT or re.search(r"pct|percent", column.name, re.I):
            choice = PERCENT
        elif column.unit:
            factor = column.unit.factor
        elif 0 < np.nanmax(values, initial=0) <= 1 and len(values) >= 12:
            feedback.warn(tr("The sunshine is read as a share of the day, since none exceeds 1."))
            choice = FRACTION
    is_sum = False
    if choice in (PERCENT, FRACTION):
        hours = values / (100 if choice == PERCENT else 1) * blank.length_h
    else:
        hours = values * factor
        is_sum = choice == HOURS_IN_ROW or (choice != HOURS_A_DAY and are_sums(hours, blank))
        hours = hours / blank.days if is_sum else hours
        if blank.days.max() > 1:
            sums = tr("The sunshine is read as each period's sum.")
            feedback.info(sums if is_sum else tr("The sunshine is read as a mean in hours a day."))
    is_wrong = (hours < 0) | (hours > longest_sunshine_h(blank.length_h))
    cause = tr("It does not fit into the day at this latitude. Check SUNSHINE_UNIT and LOCATION.")
    return _without(is_wrong, hours, record, "sunshine", cause, feedback), is_sum


def temperature_k(record: Record, role: str, feedback: Feedback) -> Array:
    values = record.converted(role).astype(float)
    known = values[np.isfinite(values)]
    kelvin = values if known.size and np.percentile(known, 5) > 200 else values + _ZERO_CELSIUS_K
    is_wrong = (kelvin < _TEMPERATURES_K[0]) | (kelvin > _TEMPERATURES_K[1])
    cause = tr("Temperatures must be in °C, or have (K) or (°F) in the column's name.")
    return _without(is_wrong, kelvin, record, role, cause, feedback)


def cloud_percent(record: Record, choice: int, feedback: Feedback) -> Array:
    column, values = record.columns["cloud"], record.values["cloud"].astype(float)
    values[values == -1] = np.nan
    if choice or column.unit:
        factor = _CLOUD_FACTORS[choice - 1] if choice or not column.unit else column.unit.factor
    else:
        highest = np.percentile(np.nan_to_num(values), 99, method="lower")
        is_okta = highest <= 8 or (highest == 9 and np.nanmax(values) == 9)
        factor = 100.0 if highest <= 1 else 12.5 if is_okta else 10.0 if highest <= 10 else 1.0
        if factor != 1:
            message = tr(
                "The cloud cover is read on a scale to {full:g}. CLOUD_UNIT overrides this."
            )
            feedback.warn(message.format(full=100 / factor))
    if factor == units.OKTA.factor:
        values[values == 9] = 8  # the sky is hidden
    percent = values * factor
    cause = tr("The cloud cover must lie between none and full. Check CLOUD_UNIT.")
    return _without((percent < 0) | (percent > 100.5), percent, record, "cloud", cause, feedback)


def global_w_m2(
    record: Record, seen: Observations, choice: int, has_sums: bool, feedback: Feedback
) -> Array:
    """The 24-hour mean. The sunshine in `seen` tells which unit fits, and sums from means."""
    column, values = record.columns["ghi"], record.values["ghi"].astype(float)
    values[values == -1] = np.nan
    stated = units.RADIATION_UNITS[choice - 1] if choice else column.unit
    share = seen.relative_sunshine if "sunshine" in seen.values else np.full(len(values), np.nan)
    expected = (0.22 + 0.52 * np.nan_to_num(share, nan=0.5)) * seen.above_w_m2
    usable = (values > 0) & (expected > 0)
    if not usable.any():
        raise file_error(record.name, tr("The radiation columns hold no value above 0."))
    readings = []
    for unit in [stated] if stated else _RADIATION_GUESSES:
        for is_sum in (False, True) if unit.is_energy and seen.days.max() > 1 else (False,):
            watts = unit.convert(values, DAY_S * (seen.days if is_sum else 1))
            misfit = np.exp(abs(np.log(np.median(watts[usable] / expected[usable]))))
            rank = misfit * (1 if is_sum == has_sums else _MIXED_FACTOR)
            label = unit.label if is_sum or not unit.is_energy or unit.span_s else f"{unit.label}/d"
            readings.append((rank, misfit, label, watts))
    (rank, misfit, label, watts), *others = sorted(readings, key=lambda reading: reading[0])
    if others and others[0][0] < _RIVAL_FACTOR * rank and misfit <= _GUESSED_FACTOR:
        cause = tr("The column “{name}” could be in {unit} or in {other}. Set UNIT.")
        raise file_error(
            record.name, cause.format(name=column.name, unit=label, other=others[0][2])
        )
    if misfit > (_STATED_FACTOR if stated else _GUESSED_FACTOR):
        cause = tr(
            "Read as {unit}, the column “{name}” does not fit the sun. Check UNIT and LOCATION."
        )
        raise file_error(record.name, cause.format(unit=label, name=column.name))
    message = tr("The radiation is read as {unit}, which fits the sun. UNIT overrides this.")
    (feedback.info if stated else feedback.warn)(message.format(unit=label))
    is_wrong = (watts < 0) | (watts > MOST_CLEARNESS * seen.above_w_m2 + TWILIGHT_W_M2)
    cause = tr(
        "It is negative, or more than the sun gives at this latitude. Check UNIT and LOCATION."
    )
    return _without(is_wrong, watts, record, "ghi", cause, feedback)


def _without(
    is_wrong: Array, values: Array, record: Record, role: str, cause: str, feedback: Feedback
) -> Array:
    """A few impossible values are slips, and become gaps. Many are refused."""
    if not is_wrong.any():
        return values
    row = np.argmax(is_wrong)
    fact = tr("{value:g} in the column “{name}” is impossible.").format(
        value=record.values[role][row], name=record.columns[role].name
    )
    if is_wrong.sum() > _MOST_IMPOSSIBLE_SHARE * np.isfinite(values).sum():
        raise file_error(record.name, f"{fact} {cause}", record.lines[row])
    left_out = tr("Number of such rows, all left out: {count}.").format(count=is_wrong.sum())
    feedback.warn(str(file_error(record.name, f"{fact} {left_out}", record.lines[row])))
    return np.where(is_wrong, np.nan, values)
