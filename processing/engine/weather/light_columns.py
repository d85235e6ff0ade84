"""Which columns hold the radiation, and in what unit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..feedback import Feedback
from ..text import tr
from .formats.conventions import ReadOptions
from .formats.published import SKY_COLUMNS, tilted_error
from .geometry import SunPath
from .record import MONTH_S, Record
from .sun import DAY_S, HOUR_S
from .tables import units
from .tables.names import TIME_ROLES, Column
from .tables.source import file_error
from .tables.table import Table
from .tables.units import Unit, per_day

#: "direct" is normal or horizontal; its values tell which.
LIGHT_ROLES = ("ghi", "dhi", "dni", "bhi", "direct")
#: Beyond the brightest moment that cloud edges can give, in W/m2.
_BRIGHTEST_W_M2 = 2000.0

#: Chosen bounds on the ratio to the light above the atmosphere: of the peaks of bright days, and
#: of means over days. A stated unit is doubted outside the wider pair.
_PEAK_RATIOS, _STATED_PEAK_RATIOS = (0.48, 1.25), (0.25, 1.5)
_MEAN_RATIOS, _STATED_MEAN_RATIOS = (0.25, 0.8), (0.1, 0.9)
_DIMMEST_RATIO = 0.01
_SUB_DAILY_GUESSES = (
    units.WATT,
    units.KILOWATT,
    units.WATT_HOUR,
    units.JOULE_PER_CM2,
    units.KILOJOULE,
    units.MEGAJOULE,
    units.KILOWATT_HOUR,
    units.JOULE,
)
_TOTAL_GUESSES = (units.KILOWATT_HOUR, units.MEGAJOULE, units.WATT_HOUR, units.JOULE_PER_CM2)


def weather_columns(table: Table, options: ReadOptions) -> dict[str, Column]:
    """The columns to read, by role."""
    named = {role: table.named(name) for role, name in options.light_columns.items()}
    taken = {column.index for column in named.values()}
    found: dict[str, Column] = {}
    for role in (*LIGHT_ROLES, "temp_air", "wind_speed", *SKY_COLUMNS):
        rivals = [c for c in table.columns if c.role == role and c.index not in taken]
        rivals = [column for column in rivals if not column.is_guess] or rivals
        if role == "ghi" and role not in named:
            rivals = _one_global(table, rivals)
        if rivals:
            found[role] = rivals[0]
    found |= named
    has_beam = found.keys() & {"dni", "bhi", "direct"}
    if "ghi" not in found and not ("dhi" in found and has_beam):
        if table.first("tilted"):
            raise tilted_error(table.name)
        if (only := only_value_column(table)) is None:
            raise table.error(tr("No column of global radiation was recognised. Set GHI_COLUMN."))
        found["ghi"] = only
    return found


def only_value_column(table: Table) -> Column | None:
    others = [column for column in table.columns if column.role not in TIME_ROLES and column.name]
    return others[0] if len(others) == 1 and not others[0].role else None


def _one_global(table: Table, rivals: list[Column]) -> list[Column]:
    """Loggers list a mean irradiance beside its sum. Two sensors are for the user to choose."""
    rates = [column for column in rivals if column.unit and not column.unit.is_energy]
    plain = [column for column in rivals if column.name.lower().startswith(("ghi", "glob"))]
    for narrowed in (rivals, plain, rates):
        if len(narrowed) == 1:
            return narrowed
    if rivals:
        raise table.error(tr("Several columns could be the global radiation. Set GHI_COLUMN."))
    return rivals


def in_watts(
    record: Record, site: tuple[float, float], options: ReadOptions, feedback: Feedback
) -> Record:
    """The record with its radiation in W/m2, once the unit has been checked against the sun."""
    values = dict(record.values)
    lit = [
        role for role in LIGHT_ROLES if role in values and np.nanmax(values[role], initial=0) > 0
    ]
    if "ghi" not in lit:
        if not ("dhi" in values and len(values.keys() & {"dni", "bhi", "direct"}) and lit):
            raise file_error(record.name, tr("The global radiation has no value above 0."))
        values.pop("ghi", None)  # EnergyPlus needs none, so some of its files have none
    roles = [role for role in LIGHT_ROLES if role in values]
    stated = next(filter(None, (record.columns[role].unit for role in roles)), None)
    chosen = units.RADIATION_UNITS[options.unit - 1] if options.unit else None
    is_certain = bool(chosen) or record.conventions.is_published
    unit = _fitting_unit(record, lit[0], chosen or stated, is_certain, site, feedback)
    for role in roles:
        own = record.columns[role].unit
        watts = (unit if chosen or own in (None, stated) else own or unit).convert(
            values[role], _spans_s(record)
        )
        values[role] = np.where(watts > _BRIGHTEST_W_M2, np.nan, watts).astype(np.float32)
    return replace(record, values=values)


def _spans_s(record: Record) -> Array:
    if record.step_s < 2 * DAY_S:
        return record.steps_s
    first_days, last_days = covered_days(record)
    return (last_days - first_days) * DAY_S


def covered_days(record: Record) -> tuple[Array, Array]:
    """The first day (since 1970) of each daily, ten-day or monthly row, and the day after its last.

    Ten-day periods are the thirds of a month, where the dates fall into those one by one.
    """
    days = record.seconds // DAY_S
    if record.step_s <= DAY_S:
        return days, days + 1
    months = days.astype("i8").astype("M8[D]").astype("M8[M]")
    start, end = (edge.astype("M8[D]").astype(float) for edge in (months, months + 1))
    if record.step_s == MONTH_S:
        return start, end
    thirds = np.minimum((days - start) // 10, 2)
    first = start + 10 * thirds
    if len(np.unique(first)) < len(np.unique(days)):
        return days, days + 10
    return first, np.where(thirds == 2, end, first + 10)


def _fitting_unit(
    record: Record,
    role: str,
    stated: Unit | None,
    is_certain: bool,
    site: tuple[float, float],
    feedback: Feedback,
) -> Unit:
    """The first unit that fits the sun. Dim light in one that `is_certain` is only warned of."""
    is_total = record.step_s > HOUR_S
    if is_total:
        bounds = _STATED_MEAN_RATIOS if stated else _MEAN_RATIOS
        guesses = [stated] if stated else list(_TOTAL_GUESSES)
        # Rows of several days hold sums or daily means, and seldom say which.
        guesses = [
            way for unit in guesses for way in (unit, per_day(unit) if unit.is_energy else unit)
        ]
        guesses += [] if stated else [units.WATT]
    else:
        bounds = _STATED_PEAK_RATIOS if stated else _PEAK_RATIOS
        guesses = [stated] if stated else list(_SUB_DAILY_GUESSES)
    if role != "ghi" and not is_total:
        return guesses[0]
    ratios = []
    for unit in guesses:
        watts = unit.convert(record.values[role], _spans_s(record))
        ratios.append((_mean_ratio if is_total else _peak_ratio)(record, watts, site))
        if np.isnan(ratios[-1]) or bounds[0] <= ratios[-1] <= bounds[1]:
            if unit not in (stated, units.WATT):
                message = tr(
                    "The radiation is read as {unit}, which fits the sun. UNIT overrides this."
                )
                feedback.warn(message.format(unit=unit.label))
            return unit
    cause = tr(
        "Read as {unit}, the column “{name}” is {ratio:.0%} of the light above the atmosphere at "
        "latitude {latitude:g}. Check UNIT and the location."
    )
    name = record.columns[role].name
    cause = cause.format(unit=guesses[0].label, name=name, ratio=ratios[0], latitude=site[0])
    if not (is_certain and _DIMMEST_RATIO < max(ratios) < bounds[0]):
        raise file_error(record.name, cause)
    feedback.warn(cause)
    return guesses[0]


def _peak_ratio(record: Record, watts: Array, site: tuple[float, float]) -> float:
    """Peaks do not depend on the clock, nor much on gaps. NaN where the sun stays too low."""
    days = record.seconds // DAY_S
    starts = np.flatnonzero(np.diff(days, prepend=-np.inf))
    peaks = np.fmax.reduceat(watts, starts)
    path = SunPath.at((days[starts] + 0.5) * DAY_S, *site)
    noon = path.level + path.swing
    usable = (noon > 0.2) & (peaks > 0)
    if usable.sum() < 10:
        return np.nan
    # The days of highest sun are the least upset by a wrong place.
    usable &= noon >= np.median(noon[usable])
    return float(np.percentile((peaks / path.normal_w_m2)[usable] / noon[usable], 80))


def _mean_ratio(record: Record, watts: Array, site: tuple[float, float]) -> float:
    first_days, last_days = covered_days(record)
    above = SunPath.at((first_days + last_days) / 2 * DAY_S, *site).horizontal_w_m2(DAY_S)
    total = above[np.isfinite(watts)].sum()
    return float(np.nansum(watts) / total) if total > 0 else np.nan
