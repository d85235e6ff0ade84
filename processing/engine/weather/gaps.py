"""Fill the hours that a year lacks, or refuse where they are too many."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..feedback import Feedback
from ..text import tr
from .components import direct_normal
from .geometry import SunPath
from .period import Period, format_day
from .tables.source import file_error
from .year import DAYS_PER_YEAR, HOURS_PER_YEAR

#: Chosen limits, within the period that a job asks for.
LEAST_MEASURED_SHARE = 0.6
LONGEST_GAP_DAYS = 62
#: Clouds last for hours, so a gap of up to this many is bridged; longer ones borrow other days.
_BRIDGED_HOURS = 3
#: Above the atmosphere, in W/m2. Dimmer hours hold next to no light, and loggers often skip them.
_DAYLIGHT_W_M2 = 30.0


def missing_daylight(ghi: Array, sun: SunPath) -> Array:
    return np.isnan(ghi) & (sun.horizontal_w_m2() > _DAYLIGHT_W_M2)


def shortage(ghi: Array, sun: SunPath, period: Period) -> str | None:
    """Why the measured hours cannot stand for `period`, if they cannot."""
    daylight, missing = (
        mask.reshape(-1, 24).sum(axis=1)[period.days]
        for mask in (sun.horizontal_w_m2() > _DAYLIGHT_W_M2, missing_daylight(ghi, sun))
    )
    share = 1 - missing.sum() / max(daylight.sum(), 1)
    is_empty = missing > daylight / 2
    # A gap can run over the new year.
    is_empty = np.tile(is_empty, 2) if period.is_whole_year and not is_empty.all() else is_empty
    edges = np.flatnonzero(np.diff(is_empty, prepend=False, append=False)).reshape(-1, 2)
    start, end = max(edges, key=lambda edge: edge[1] - edge[0], default=(0, 0))
    if share >= LEAST_MEASURED_SHARE and end - start <= LONGEST_GAP_DAYS:
        return None
    cause = tr(
        "Too little data: {share:.0%} of the daylight hours are there. At least {least:.0%} are "
        "needed, and no gap of more than {days} days."
    ).format(share=share, least=LEAST_MEASURED_SHARE, days=LONGEST_GAP_DAYS)
    if end > start:
        first, last = (format_day(period.days[day % period.day_count]) for day in (start, end - 1))
        gap = tr("The longest gap is from {first} to {last}.").format(first=first, last=last)
        cause = f"{cause} {gap}"
    return f"{cause} {tr('Use a longer record, or limit the job with START and END.')}"


def filled_light(
    name: str, values: dict[str, Array], sun: SunPath, period: Period, feedback: Feedback
) -> dict[str, Array]:
    """`ghi`, `dni` and `dhi` without gaps. Filled hours keep their neighbours' clearness."""
    ghi, dni, dhi = (values[role] for role in ("ghi", "dni", "dhi"))
    if cause := shortage(ghi, sun, period):
        raise file_error(name, cause)
    missing = missing_daylight(ghi, sun)
    if count := np.count_nonzero(missing & period.hour_mask):
        message = tr(
            "Missing daylight hours, filled from the hours and days around them: {count} "
            "({share:.1%})."
        )
        daylight = np.count_nonzero((sun.horizontal_w_m2() > _DAYLIGHT_W_M2) & period.hour_mask)
        feedback.warn(message.format(count=count, share=count / daylight))
    above_w_m2 = sun.horizontal_w_m2()
    is_day = above_w_m2 > _DAYLIGHT_W_M2
    ghi, dhi = (
        np.where(missing, _filled_ratio(each, above_w_m2, is_day) * above_w_m2, np.nan_to_num(each))
        for each in (ghi, dhi)
    )
    dni = np.where(missing, direct_normal(ghi - dhi, sun), np.nan_to_num(dni))
    return {"ghi": ghi, "dni": dni, "dhi": dhi}


def filled_series(values: Array) -> Array:
    """Temperature or wind without gaps."""
    return _interpolated(_borrowed(_bridged(values)))


def _filled_ratio(w_m2: Array, above_w_m2: Array, is_day: Array) -> Array:
    ratios = np.where(is_day, w_m2 / np.maximum(above_w_m2, 1.0), np.nan).clip(max=0.85)
    return filled_series(ratios) if np.isfinite(ratios).any() else np.zeros(len(ratios))


def _interpolated(values: Array) -> Array:
    known = np.flatnonzero(np.isfinite(values))
    return np.interp(np.arange(HOURS_PER_YEAR), known, values[known], period=HOURS_PER_YEAR)


def _neighbours(known: Array, places: Array, length: int) -> tuple[Array, Array]:
    """The known places before and after each place, on a circle."""
    around = np.concatenate([known[-1:] - length, known, known[:1] + length])
    after = np.searchsorted(around, places)
    return around[after - 1], around[after]


def _bridged(values: Array) -> Array:
    known = np.isfinite(values)
    before, after = _neighbours(np.flatnonzero(known), np.arange(HOURS_PER_YEAR), HOURS_PER_YEAR)
    return np.where(known | (after - before <= _BRIDGED_HOURS + 1), _interpolated(values), np.nan)


def _borrowed(values: Array) -> Array:
    """Mirror the days on either side into a gap, so that it gets real skies and not a mean one."""
    by_hour = values.reshape(DAYS_PER_YEAR, 24).T.copy()
    for days in by_hour:
        known, gaps = np.flatnonzero(np.isfinite(days)), np.flatnonzero(np.isnan(days))
        if known.size and gaps.size:
            before, after = _neighbours(known, gaps, DAYS_PER_YEAR)
            following = np.searchsorted(known, gaps)
            is_early = gaps - before <= after - gaps
            donors = np.where(is_early, following - (gaps - before), following + (after - gaps) - 1)
            donors = known[donors % len(known)]
            # At dawn and dusk the hour can be dark on the mirrored day, and the count run on.
            apart = np.abs((donors - gaps + 182) % DAYS_PER_YEAR - 182)
            days[gaps] = np.where(apart <= 2 * LONGEST_GAP_DAYS, days[donors], np.nan)
    return by_hour.T.ravel()
