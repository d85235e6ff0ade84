"""What a system costs and saves."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .prices import Prices

MONEY_FIELDS = ("cost", "saving", "payback", "npv", "co2_kg")


def appraise(prices: Prices, kwp: Array, yearly_kwh: Array, systems: Array) -> dict[str, Array]:
    """The `MONEY_FIELDS` of arrays, each of which bears the fixed cost of `systems` systems.

    ``saving`` is the first year's, net of upkeep, and ``payback`` the cost over that, in years.
    ``npv`` discounts each year's saving from the end of that year, as the modules age.
    """
    per_kwp = np.nan if prices.cost_per_kwp is None else prices.cost_per_kwp
    cost = kwp * per_kwp + systems * prices.fixed_cost
    income, upkeep = yearly_kwh * prices.value_per_kwh, np.nan_to_num(cost) * prices.upkeep / 100
    years = np.arange(prices.lifetime)
    discounts = (1 + prices.discount_rate / 100) ** -(years + 1.0)
    ageing = (1 - prices.degradation / 100) ** years
    saving = income - upkeep
    return {
        "cost": cost,
        "saving": saving,
        "payback": cost / np.where(saving > 0, saving, np.nan),
        "npv": income * (ageing @ discounts) - upkeep * discounts.sum() - cost,
        "co2_kg": yearly_kwh * (np.nan if prices.co2_per_kwh is None else prices.co2_per_kwh),
    }
