import numpy as np
import pytest

from rooflux.processing.engine.pv.economics import appraise
from rooflux.processing.engine.pv.prices import Prices


def one_system(**prices):
    figures = appraise(Prices(**prices), np.array([5.0]), np.array([5000.0]), np.ones(1))
    return {name: value[0] for name, value in figures.items()}


def test_figures_match_a_cash_flow_worked_year_by_year():
    prices = {"electricity_price": 0.3, "feed_in_price": 0.1, "self_use": 40, "co2_per_kwh": 0.4}
    found = one_system(cost_per_kwp=1200, fixed_cost=1000, lifetime=20, **prices)
    npv = -7000 + sum((900 * 0.995 ** (year - 1) - 70) / 1.03**year for year in range(1, 21))
    expected = {"cost": 7000, "saving": 830, "payback": 7000 / 830, "npv": npv, "co2_kg": 2000}
    assert found == pytest.approx(expected)


def test_what_needs_a_missing_price_is_empty():
    assert np.isnan(list(one_system().values())).all()
    found = one_system(cost_per_kwp=1000)
    assert found.pop("cost") == 5000 and np.isnan(list(found.values())).all()


def test_a_system_that_saves_nothing_never_pays_back():
    found = one_system(cost_per_kwp=1000, electricity_price=0, feed_in_price=0)
    assert np.isnan(found["payback"]) and found["npv"] < -5000
