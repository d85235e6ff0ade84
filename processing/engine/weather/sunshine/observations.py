"""What a station observed in each of its periods, beside what the sun allowed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ..day_sun import SunDays
from ..sun import SOLAR_CONSTANT_W_M2

#: The lengths to which rows can be averaged, in the order of the PERIOD option.
AS_RECORDED, TEN_DAYS, MONTHS = range(3)

#: The means of a period need this share of its days.
_LEAST_COVER = 0.7


@dataclass(frozen=True)
class Observations:
    """Periods in order of time. Every value is a mean over the days of its period.

    Attributes
    ----------
    first_days, end_days
        Each period's first day and the day after its last, counted from 1970.
    above_w_m2, length_h
        G0 as a 24-hour mean, and the day's length N.
    values
        By role, NaN where missing: ``sunshine`` in hours a day, ``ghi`` in W/m2 over 24 hours,
        ``temp_max`` and ``temp_min`` in kelvin, ``cloud`` in percent.
    """

    source: str
    site: tuple[float, float]
    first_days: Array
    end_days: Array
    above_w_m2: Array
    length_h: Array
    values: Mapping[str, Array]

    @classmethod
    def blank(
        cls,
        source: str,
        site: tuple[float, float],
        first_days: Array,
        end_days: Array,
        solar_constant: float = SOLAR_CONSTANT_W_M2,
    ) -> Observations:
        sun = SunDays.of(first_days, end_days, *site)
        above_w_m2 = sun.means(sun.above_w_m2) * solar_constant / SOLAR_CONSTANT_W_M2
        return cls(source, site, first_days, end_days, above_w_m2, sun.means(sun.length_h), {})

    @property
    def days(self) -> Array:
        return self.end_days - self.first_days

    @property
    def relative_sunshine(self) -> Array:
        """s = n / N. Refraction lets n exceed N a little, and s stops at 1."""
        return np.minimum(self.values["sunshine"] / np.maximum(self.length_h, 1e-9), 1.0)

    @property
    def clearness(self) -> Array:
        """K = G / G0."""
        return self.values["ghi"] / np.maximum(self.above_w_m2, 1e-9)

    def take(self, rows: Array) -> Observations:
        return replace(
            self,
            first_days=self.first_days[rows],
            end_days=self.end_days[rows],
            above_w_m2=self.above_w_m2[rows],
            length_h=self.length_h[rows],
            values={role: values[rows] for role, values in self.values.items()},
        )

    def complete(self, roles: tuple[str, ...]) -> Observations:
        """The rows that have all of `roles`."""
        return self.take(np.isfinite([self.values[role] for role in roles]).all(axis=0))

    def averaged(self, period: int) -> tuple[Observations, Array]:
        """Means over the thirds of months, or over months, and each row's place among them.

        Rows that are already that long stay as they are.
        """
        if period == AS_RECORDED or self.days.max(initial=0) > (1 if period == TEN_DAYS else 11):
            return self, np.arange(len(self.days))
        months = self.first_days.astype("i8").astype("M8[D]").astype("M8[M]")
        first, end = (edge.astype("M8[D]").astype(float) for edge in (months, months + 1))
        if period == TEN_DAYS:
            third = np.minimum((self.first_days - first) // 10, 2)
            first, end = first + 10 * third, np.where(third == 2, end, first + 10 * third + 10)
        first_days, rows, group = np.unique(first, return_index=True, return_inverse=True)

        def mean(values: Array) -> Array:
            return np.bincount(group, values * self.days) / np.bincount(group, self.days)

        values = {role: mean(values) for role, values in self.values.items()}
        sun = mean(self.above_w_m2), mean(self.length_h)
        return Observations(self.source, self.site, first_days, end[rows], *sun, values), group

    def well_covered_means(self, period: int) -> Observations:
        means, group = self.averaged(period)
        return means.take(np.bincount(group, self.days) >= _LEAST_COVER * means.days)
