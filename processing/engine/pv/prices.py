"""The user's prices and rates, in the user's currency."""

from __future__ import annotations

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Prices:
    """Each field is the input of that name. Results that need one that is None are NaN."""

    currency: str = ""
    cost_per_kwp: float | None = None
    fixed_cost: float = 0.0
    electricity_price: float | None = None
    feed_in_price: float | None = None
    self_use: float = 30.0
    upkeep: float = 1.0
    lifetime: int = 25
    discount_rate: float = 3.0
    degradation: float = 0.5
    co2_per_kwh: float | None = None

    @property
    def value_per_kwh(self) -> float:
        """Of the mix of own use and export. Of the two prices, one that is left out is 0."""
        if self.electricity_price is None and self.feed_in_price is None:
            return math.nan
        used = self.self_use / 100
        return used * (self.electricity_price or 0.0) + (1 - used) * (self.feed_in_price or 0.0)
