"""The sun of whole days: the light above the atmosphere, and the length of the day."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .geometry import SunPath
from .sun import DAY_S
from .year import DAYS_IN_MONTH, DAYS_PER_YEAR, MONTH_START_DAY, REFERENCE_START_S

#: The days of the reference year, counted from 1970.
REFERENCE_DAYS = REFERENCE_START_S / DAY_S + np.arange(DAYS_PER_YEAR)
#: The first day of each of its months, and the day after the last.
REFERENCE_MONTHS = REFERENCE_DAYS[MONTH_START_DAY], REFERENCE_DAYS[MONTH_START_DAY] + DAYS_IN_MONTH


@dataclass(frozen=True)
class SunDays:
    """Every day of some periods, one period after another.

    Attributes
    ----------
    period
        Which period each day belongs to.
    day
        Its number since 1970.
    above_w_m2
        The 24-hour mean on a horizontal plane above the atmosphere.
    length_h
        For how long the sun's centre is above the true horizon.
    """

    period: Array
    day: Array
    above_w_m2: Array
    length_h: Array

    @classmethod
    def of(cls, first_days: Array, end_days: Array, latitude: float, longitude: float) -> SunDays:
        counts = (end_days - first_days).astype(int)
        period = np.repeat(np.arange(len(counts)), counts)
        day = first_days[period] + np.arange(len(period)) - (np.cumsum(counts) - counts)[period]
        path = SunPath.at((day + 0.5 - longitude / 360) * DAY_S, latitude, longitude)
        return cls(period, day, path.horizontal_w_m2(DAY_S), 24 * path.sunset_angle / np.pi)

    def means(self, daily: Array) -> Array:
        """The mean over each period."""
        return np.bincount(self.period, daily) / np.bincount(self.period)
