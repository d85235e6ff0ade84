"""An hourly year from totals keeps them, and has real weather's dull and bright days."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

from rooflux import Feedback, InputError
from rooflux.processing.api import run
from rooflux.processing.engine.weather.daily import year_from_periods
from rooflux.processing.engine.weather.geometry import SunPath, zone_of
from rooflux.processing.engine.weather.writing import write_year
from rooflux.processing.engine.weather.year import hour_centres_s, monthly_kwh_m2
from support.climates import greensboro
from support.stations import SOFIA, station, year_from_monthly


def days_of(year):
    return year.ghi.reshape(365, 24).mean(axis=1)


def from_days(days, feedback=None):
    first = days.index.to_numpy().astype("M8[D]").astype(float)
    watts, feedback = days.radiation.to_numpy() / 0.0864, feedback or Feedback()
    return year_from_periods(first, first + 1, watts, *SOFIA[::-1], feedback=feedback)


@settings(max_examples=15, deadline=None, derandomize=True, phases=[Phase.explicit, Phase.generate])
@given(
    st.floats(-90, 90), st.floats(-180, 180), st.lists(st.floats(0, 0.85), min_size=12, max_size=12)
)
@example(-88.97, 0, [0.85] * 12)
def test_totals_are_kept_and_hours_are_possible_anywhere(latitude, longitude, clearness):
    path = SunPath.at(hour_centres_s(zone_of(longitude)), latitude, longitude)
    totals = monthly_kwh_m2(path.horizontal_w_m2()) * clearness
    year = year_from_monthly(totals, latitude, longitude, elevation_m=0.0)
    assert monthly_kwh_m2(year.ghi) == pytest.approx(totals, abs=1e-6)
    assert np.min([year.ghi, year.dni, year.dhi]) >= 0
    assert year.dni.max() < 1100
    assert year.ghi == pytest.approx(year.dhi + year.dni * path.height(), abs=70)
    assert np.all(year.ghi <= path.horizontal_w_m2() + 15)


def test_days_vary_like_real_ones_and_give_the_same_roof(tmp_path):
    real = greensboro()
    totals = real.hours.ghi.groupby(real.hours.index.month).sum() / 1000
    year = year_from_monthly(totals, real.latitude, real.longitude)
    months = pd.date_range("2019", periods=365).month
    ours, theirs = (
        pd.Series(ghi.reshape(365, 24).sum(axis=1)).groupby(months).std().mean()
        for ghi in (year.ghi, real.hours.ghi.to_numpy())
    )
    assert 1 < ours / theirs < 4 / 3  # wider on purpose: see day_shapes
    write_year(tmp_path / "year.csv", year)
    rebuilt, original = (
        run("cumulativesky", weather=path, tilt=35, azimuth=180)["GLOBAL"]
        for path in (tmp_path / "year.csv", real.path)
    )
    assert rebuilt == pytest.approx(original, rel=0.04)


def test_twilight_of_the_polar_night_is_kept_as_diffuse():
    totals = np.array([0.5, 12, 60, 130, 150, 160, 140, 80, 38, 13, 1.5, 0.2])
    year = year_from_monthly(totals, 71.3, -156.8)
    assert monthly_kwh_m2(year.ghi) == pytest.approx(totals)
    assert not year.dni[-744:].any()


def test_one_year_of_days_is_kept_day_by_day_around_its_gaps():
    days, feedback = station(), Feedback()
    is_kept = np.arange(365) % 9 > 0
    watts = days_of(from_days(days[is_kept], feedback))
    assert watts[is_kept] * 0.0864 == pytest.approx(days.radiation[is_kept].to_numpy())
    assert watts.sum() * 0.0864 == pytest.approx(days.radiation.sum(), rel=0.02)
    assert "now filled: 41" in feedback.notes[0]


def test_many_years_keep_their_mean_and_their_extreme_days():
    days = station(first="2011-01-01", last="2020-12-31")
    watts = days_of(from_days(days))
    assert watts.mean() * 0.0864 == pytest.approx(days.radiation.mean(), rel=0.002)
    clearness = watts * 0.0864 / station().above
    assert clearness.std() == pytest.approx((days.radiation / days.above).std(), rel=0.05)


def test_a_missing_month_is_filled_and_a_missing_season_refused():
    days, feedback = station(), Feedback()
    year = from_days(days[days.index.month != 6], feedback)
    assert monthly_kwh_m2(year.ghi)[5] == pytest.approx(
        days.loc["2019-06"].radiation.sum() / 3.6, 0.15
    )
    assert "neighbours: 6" in feedback.warnings[0]
    with pytest.raises(InputError, match="too few days: 10, 11, 12"):
        from_days(days[:"2019-09-30"])


def test_totals_beyond_the_sun_are_refused():
    with pytest.raises(InputError, match=r"From 2019-01-01.*unit and the location"):
        year_from_monthly(np.full(12, 150.0), 55, 10)
