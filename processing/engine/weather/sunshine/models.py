"""Six linear models of global radiation, and their published coefficients.

K is global over extraterrestrial horizontal radiation, n the hours of sunshine a day and s their
share of the day's length; T is in kelvin and the cloud cover c in percent. The forms and the Sofia
coefficients are those of Nikolaeva's comparison for Bulgaria, fitted on 81 ten-day means of 1999
to 2001. That paper prints Angstrom's two coefficients swapped.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from .observations import Observations


@dataclass(frozen=True)
class Model:
    """`degree` is that of a polynomial in s, and 0 for the models that use temperatures."""

    id: str
    formula: str
    sofia: tuple[float, ...]
    degree: int = 0
    roles: tuple[str, ...] = ("sunshine",)

    @property
    def terms(self) -> list[str]:
        return ["b", *(f"a{index}" for index in range(1, len(self.sofia)))]

    def design(self, seen: Observations) -> Array:
        """A row for each period and a column for each term, the constant first."""
        if self.degree:
            return np.vander(seen.relative_sunshine, self.degree + 1, increasing=True)
        columns = [seen.values[role] for role in self.roles]
        if self is OKUNDAMIYA:
            columns = [seen.values["temp_min"] / seen.values["temp_max"], seen.values["temp_max"]]
        return np.column_stack([np.ones(len(seen.days)), *columns])

    def scale_w_m2(self, seen: Observations) -> Array:
        """What turns the left side of the formula into a 24-hour mean of global radiation."""
        # Ivancheva's G is taken as a mean over the hours of daylight; the source does not say.
        return seen.length_h / 24 if self is IVANCHEVA else seen.above_w_m2

    def global_w_m2(self, seen: Observations, coefficients: Array | tuple[float, ...]) -> Array:
        return self.design(seen) @ np.asarray(coefficients) * self.scale_w_m2(seen)


ANGSTROM = Model("angstrom", "K = b + a1 s", (0.2262, 0.4081), 1)
IVANCHEVA = Model(
    "ivancheva",
    "G = b + a1 n + a2 Tmax + a3 Tmin + a4 c",
    (-1909.26, 31.6003, -6.2788, 13.5862, 1.88262),
    roles=("sunshine", "temp_max", "temp_min", "cloud"),
)
OKUNDAMIYA = Model(
    "okundamiya",
    "K = b + a1 Tmin/Tmax + a2 Tmax",
    (2.7764, -3.7592, 0.0043),
    roles=("temp_max", "temp_min"),
)
#: In the order of the MODEL option.
MODELS = (
    ANGSTROM,
    Model("ahmad", "K = b + a1 s + a2 s²", (0.2272, 0.4026, 0.0058), 2),
    Model("bahel", "K = b + a1 s + a2 s² + a3 s³", (0.3014, -0.2977, 1.7057, -1.1908), 3),
    Model(
        "nikolaeva",
        "K = b + a1 s + a2 s² + a3 s³ + a4 s⁴",
        (0.234507, 0.619572, -1.96479, 4.427975, -2.90840),
        4,
    ),
    IVANCHEVA,
    OKUNDAMIYA,
)
#: Angstrom's b and a1, in the order of the PRESET option: Sofia, Kolev and Stoilov, Todorova,
#: Wahab, and FAO Irrigation and Drainage Paper 56 (equation 35).
ANGSTROM_PRESETS = (ANGSTROM.sofia, (0.18, 0.55), (0.17, 0.52), (0.25, 0.75), (0.25, 0.50))
SOFIA, WAHAB, FAO = 0, 3, 4
