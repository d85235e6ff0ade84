"""Steps, years, gaps and components. Expected sums are pandas's, from the rows as written."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rooflux.processing.engine.errors import InputError
from rooflux.processing.engine.sky.cumulative import build_sky
from rooflux.processing.engine.weather.period import Period
from rooflux.processing.engine.weather.writing import write_year
from support.climates import GREENSBORO_TMY3
from support.loggers import MARCH, SITE, hours, on_planes, read, read_frame

HOUR = pd.Timedelta(hours=1)
TOTAL = hours().ghi.sum()


def minutes(step):
    """Means over `step` minutes of a clear sky under passing clouds, stamped at their ends."""
    times = pd.date_range("2021-03-02 00:00:30", periods=21 * 1440, freq="1min", tz="-05:00")
    zenith = pvlib.solarposition.ephemeris(times, *SITE).apparent_zenith
    clear = pvlib.clearsky.haurwitz(zenith).ghi.tz_localize(None)
    ghi = clear * np.random.default_rng(2).uniform(0.3, 1.1, len(times))
    frame = pd.DataFrame({"ghi": ghi, "dhi": 0.25 * clear}).rename_axis("time")
    return frame.resample(f"{step}min", label="right").mean().round(2)


def march_hours(year):
    return year.ghi[MARCH.hour_mask]


@pytest.mark.parametrize("step", [1, 5, 10, 15, 20, 30])
def test_any_step_gives_the_means_of_its_hours(tmp_path, step):
    year, _ = read_frame(tmp_path, minutes(step), SITE, MARCH, stamp=3)
    np.testing.assert_allclose(march_hours(year), minutes(60).ghi, atol=0.02)


@pytest.mark.parametrize("step", [7, 45])
def test_steps_that_do_not_divide_an_hour(tmp_path, step):
    year, _ = read_frame(tmp_path, minutes(step), SITE, MARCH)
    assert march_hours(year).sum() == pytest.approx(minutes(60).ghi.sum(), rel=0.001)


def test_a_step_that_changes_and_stamps_that_jitter(tmp_path):
    frame = pd.concat([minutes(30)[:"2021-03-11 23:59"], minutes(5)["2021-03-11 23:35":]])
    frame.index += pd.to_timedelta(np.random.default_rng(3).integers(0, 9, len(frame)), unit="s")
    year, _ = read_frame(tmp_path, frame, SITE, MARCH)
    assert march_hours(year).sum() == pytest.approx(minutes(60).ghi.sum(), rel=0.002)


def test_energy_per_step(tmp_path):
    frame = (minutes(10) / 6).add_suffix(" (Wh/m2)")
    year, _ = read_frame(tmp_path, frame, SITE, MARCH, stamp=3)
    np.testing.assert_allclose(march_hours(year), minutes(60).ghi, atol=0.02)


def test_a_leap_year_loses_its_leap_day_only(tmp_path):
    frame = hours()
    frame.index = frame.index.map(lambda time: time.replace(year=2020))
    leap_day = frame.loc["2020-02-28"].shift(freq=24 * HOUR)
    year, said = read_frame(tmp_path, pd.concat([frame, leap_day]).sort_index())
    np.testing.assert_allclose(year.ghi, hours().ghi, atol=0.01)
    assert "29 February" in said


def test_a_year_from_july_to_june(tmp_path):
    frame = hours()
    frame.index = frame.index.map(lambda time: time.replace(year=2021 + (time.month < 7)))
    np.testing.assert_allclose(
        read_frame(tmp_path, frame.sort_index())[0].ghi, hours().ghi, atol=0.01
    )


@pytest.mark.parametrize("code", [-999, -9999.9, 9999, 999.9, "NAN", "#N/A", "---", ""])
def test_missing_values_are_filled_and_counted(tmp_path, code):
    frame = hours()[["ghi", "dhi"]].astype(object)
    noons = frame.index[12::24][::7]
    frame.loc[noons] = code
    year, said = read_frame(tmp_path, frame)
    assert year.ghi.sum() == pytest.approx(TOTAL, rel=0.002)
    assert f"around them: {len(noons)} (" in said


def test_a_missing_month_gets_real_skies(tmp_path):
    frame = hours()
    year, _ = read_frame(tmp_path, frame[frame.index.month != 4])
    april = frame.index.month == 4
    assert year.ghi[april].sum() == pytest.approx(frame.ghi[april].sum(), rel=0.1)
    assert year.dni[april].reshape(30, 24).sum(axis=1).std() > 2000
    assert np.isfinite([year.temp_air, year.wind_speed]).all()


@settings(max_examples=8, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.integers(0, 8759), st.integers(1, 200)), max_size=6), st.integers(-11, 11)
)
def test_whatever_the_gaps_and_the_zone_measured_hours_stay(tmp_path_factory, gaps, shift_h):
    frame = hours()[["ghi", "dhi"]]
    kept = np.ones(8760, bool)
    for start, length in gaps:
        kept[start : start + length] = False
    year, _ = read_frame(tmp_path_factory.mktemp("gaps"), frame[kept].shift(freq=shift_h * HOUR))
    np.testing.assert_allclose(year.ghi[kept], frame.ghi[kept], atol=0.01)
    assert min(year.dni.min(), year.dhi.min(), (year.ghi - year.dhi).min()) >= 0
    assert year.ghi.sum() == pytest.approx(TOTAL, rel=0.04)


@pytest.mark.parametrize("kept", [slice(0, 4380), slice(1100, 7700), slice(0, 48)])
def test_too_little_data_is_refused(tmp_path, kept):
    with pytest.raises(InputError, match=r"too little|Too little data"):
        read_frame(tmp_path, hours()[kept])


def test_a_short_record_serves_its_own_days_only(tmp_path):
    year, _ = read_frame(tmp_path, hours(MARCH), SITE, MARCH)
    Period.parse("03-05", "03-10").require_within(year)
    with pytest.raises(InputError, match="holds only 03-02 to 03-22"):
        build_sky(year, Period(), 0, *SITE)


def test_global_alone_is_split(tmp_path):
    year, said = read_frame(tmp_path, hours()[["ghi"]])
    planes = [(35, 180), (90, 90), (90, 180)]
    assert on_planes(year, planes) == pytest.approx(
        on_planes(read(GREENSBORO_TMY3)[0], planes), rel=0.03
    )
    assert "pvlib's DIRINT" in said


@pytest.mark.parametrize("columns", [["dni", "dhi"], ["ghi", "dni"]])
def test_any_two_components_give_the_third(tmp_path, columns):
    year, _ = read_frame(tmp_path, hours()[columns])
    sums = [getattr(year, role).sum() for role in ("ghi", "dni", "dhi")]
    assert sums == pytest.approx(hours()[["ghi", "dni", "dhi"]].sum(), rel=0.005)


@pytest.mark.parametrize("is_normal", [True, False])
def test_direct_is_normal_or_horizontal_by_its_values(tmp_path, is_normal):
    frame = hours()
    direct = frame.dni if is_normal else frame.ghi - frame.dhi
    year, _ = read_frame(tmp_path, pd.DataFrame({"Direct": direct, "Diffuse": frame.dhi}))
    assert year.ghi.sum() == pytest.approx(TOTAL, rel=0.005)


def test_a_diffuse_sensor_that_gives_only_zeros_is_not_believed(tmp_path):
    year, said = read_frame(tmp_path, hours()[["ghi"]].assign(dhi=0.0))
    assert year.dhi.sum() == pytest.approx(hours().dhi.sum(), rel=0.1)
    assert "stays at 0" in said


def test_several_years_keep_their_clear_and_cloudy_skies(tmp_path):
    """The mean year's sky is the mean of the years' own skies, which a sky of means is not."""
    days = hours()[["ghi", "dhi"]].to_numpy().reshape(365, 24, 2)
    frames = [
        pd.DataFrame(
            np.roll(days, 2 * n, axis=0).reshape(-1, 2),
            pd.date_range(f"{2021 + n}-01-01", periods=8760, freq="60min", name="time"),
            ["ghi", "dhi"],
        )
        for n in range(3)
    ]
    singles = [read_frame(tmp_path, frame)[0] for frame in frames]
    mean, said = read_frame(tmp_path, pd.concat(frames))
    assert "2021 to 2023 were averaged" in said
    np.testing.assert_allclose(mean.ghi, np.mean([year.ghi for year in singles], axis=0), atol=0.01)
    write_year(tmp_path / "mean.csv", mean)

    def diffuse(year):
        return build_sky(year, MARCH, 0, *SITE).diffuse.sum(axis=0)

    def error(year):
        return np.abs(diffuse(year) - truth).sum() / truth.sum()

    truth = np.mean([diffuse(year) for year in singles], axis=0)
    assert error(read(tmp_path / "mean.csv")[0]) < 0.015
    assert error(type(mean)(**{**vars(mean), "skies": None})) > 0.03


def test_a_loggers_days_of_zeros_are_named(tmp_path):
    frame = hours()[["ghi", "dhi"]]
    frame.loc["2021-06-01":"2021-06-14"] = 0
    year, said = read_frame(tmp_path, frame)
    assert year.ghi.sum() == pytest.approx(frame.ghi.sum())
    # In June the sun is above 10 degrees from 06:02 to 18:38.
    assert f"Hours of 0 under a high sun: {14 * 13}, the first on line 3632" in said
