"""Rows of any step, integrated by their stamps into hours."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .clock import Clock
from .geometry import SunPath
from .light_columns import LIGHT_ROLES
from .record import Record
from .sun import HOUR_S

#: An hour with less of it measured is missing; with more than the second share, it is complete.
_LEAST_COVER, _FULL_COVER = 0.3, 0.95
_ROWS_AT_ONCE = 2**20


@dataclass(frozen=True)
class Hours:
    """The hours that a record touches, in order, with means that are NaN where unknown.

    Attributes
    ----------
    centres_s
        Seconds since 1970 UTC; all are a whole number of hours apart.
    lines
        For each hour, the line of the file nearest to its middle.
    """

    name: str
    centres_s: Array
    lines: Array
    sun: SunPath
    values: dict[str, Array]


def integrate(record: Record, clock: Clock, site: tuple[float, float]) -> Hours:
    """Hours begin where the rows' intervals do, so that hourly rows are never resampled."""
    centres_s = clock.centres_s(record)
    origin_s = _origin_s(centres_s, record.step_s, clock.utc_offset_h)
    first = int((centres_s.min() - origin_s) // HOUR_S) - 1
    origin_s += first * HOUR_S
    count = int((centres_s.max() - origin_s) // HOUR_S) + 3
    starts_h = (centres_s - record.steps_s / 2 - origin_s) / HOUR_S
    sums = {
        role: _sums(starts_h, record.steps_s, values, count)
        for role, values in record.values.items()
    }
    kept = np.flatnonzero(np.max([cover for cover, _, _ in sums.values()], axis=0) >= _LEAST_COVER)
    hour_centres_s = origin_s + (kept + 0.5) * HOUR_S
    sun = SunPath.at(hour_centres_s, *site)
    values = {}
    for role, (cover, total, moment) in ((role, each[:, kept]) for role, each in sums.items()):
        values[role] = np.where(cover >= _LEAST_COVER, total / np.maximum(cover, 1e-9), np.nan)
        part = np.flatnonzero((cover >= _LEAST_COVER) & (cover < _FULL_COVER))
        if part.size and role in LIGHT_ROLES and role not in ("dni", "direct"):
            # The measured part of an hour can have a higher or lower sun than the whole of it.
            middles_s = hour_centres_s[part] + (moment[part] / cover[part] - 0.5) * HOUR_S
            measured = SunPath.at(middles_s, *site).mean_height(cover[part] * HOUR_S)
            values[role][part] *= np.minimum(
                (sun.mean_height(HOUR_S)[part] + 0.01) / (measured + 0.01), 2
            )
    rows = np.searchsorted(np.maximum.accumulate(centres_s), hour_centres_s - record.step_s / 2)
    return Hours(
        record.name, hour_centres_s, record.lines[rows.clip(max=len(centres_s) - 1)], sun, values
    )


def _origin_s(centres_s: Array, step_s: float, utc_offset_h: float) -> float:
    """The usual start of an interval that is nearest to a full hour of the file's clock."""
    starts_s = centres_s[:: len(centres_s) // 10_000 + 1] - step_s / 2 + utc_offset_h * HOUR_S
    phases_s, counts = np.unique(np.round(starts_s, 2) % step_s, return_counts=True)
    phase_s = (phases_s[counts.argmax()] + step_s / 2) % step_s - step_s / 2
    return float(phase_s - utc_offset_h * HOUR_S)


def _sums(starts_h: Array, steps_s: Array, values: Array, count: int) -> Array:
    """For each hour: the share that was measured, and its integrals of the value and of time."""
    sums = np.zeros((3, count))
    for first in range(0, len(values), _ROWS_AT_ONCE):
        rows = first + np.flatnonzero(np.isfinite(values[first : first + _ROWS_AT_ONCE]))
        hours, start = np.divmod(np.round(starts_h[rows], 6), 1)
        end = start + steps_s[rows].astype(float) / HOUR_S
        for later, low, high in ((0, start, np.minimum(end, 1)), (1, 0, np.maximum(end - 1, 0))):
            for total, weights in zip(sums, (1, values[rows], (low + high) / 2), strict=True):
                total += np.bincount(hours.astype(int) + later, (high - low) * weights, count)
    return sums
