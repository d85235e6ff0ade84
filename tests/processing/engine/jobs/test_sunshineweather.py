import numpy as np
import pandas as pd
import pytest

from rooflux import Feedback, InputError
from rooflux.processing.api import run
from support.stations import LAW, SOFIA, SOFIA_HOURS, read_year, saved, station, thirds

DAYS = station()
TOTAL = DAYS.radiation.sum() / 3.6


def weather(**options):
    """The results, and all warnings as one text."""
    feedback = Feedback()
    results = run("sunshineweather", feedback=feedback, **{"location": SOFIA, **options})
    return results, " ".join(feedback.warnings)


def test_the_year_carries_its_site_and_reads_back(tmp_path):
    made, warnings = weather(monthly_hours=SOFIA_HOURS, output=tmp_path / "sofia.csv")
    assert made["GLOBAL"] == pytest.approx(1220, rel=0.02)
    feedback = Feedback()
    read = run("prepareweather", weather=made["OUTPUT"], feedback=feedback)
    assert (read["GLOBAL"], read["DIFFUSE"]) == pytest.approx(
        (made["GLOBAL"], made["DIFFUSE"]), 1e-3
    )
    assert not warnings and not feedback.warnings
    east, west = (
        run("cumulativesky", weather=made["OUTPUT"], tilt=90, azimuth=azimuth)["GLOBAL"]
        for azimuth in (90, 270)
    )
    assert east == pytest.approx(west, rel=0.02)


def test_each_month_follows_the_law(tmp_path):
    months = DAYS.groupby(DAYS.index.month).sum()
    length_h = (DAYS.sunshine / DAYS.share).groupby(DAYS.index.month).sum()
    weather(monthly_hours=list(months.sunshine), coefficients=LAW, output=tmp_path / "y.csv")
    hours = read_year(tmp_path / "y.csv").ghi
    expected = months.above * (LAW[0] + LAW[1] * months.sunshine / length_h) / 3.6
    assert list(hours.groupby(hours.index.month).sum() / 1000) == pytest.approx(
        list(expected), 1e-3
    )


def test_each_day_follows_the_law(tmp_path):
    weather(records=saved(DAYS, tmp_path / "d.csv"), coefficients=LAW, output=tmp_path / "y.csv")
    daily = read_year(tmp_path / "y.csv").ghi.to_numpy().reshape(365, 24).sum(axis=1)
    assert daily * 0.0036 == pytest.approx(DAYS.radiation.to_numpy(), rel=2e-3)


def numbered(table, in_month):
    third = (table.index.day - 1) // 10 + 1
    month = {"month": table.index.month} if in_month else {}
    number = third if in_month else 3 * (table.index.month - 1) + third
    keys = pd.DataFrame({"year": table.index.year, **month, "decade": number})
    return table.set_axis(pd.MultiIndex.from_frame(keys))


SUNSHINE = DAYS[["sunshine"]]
BY_MONTH = SUNSHINE.groupby(DAYS.index.month.rename("month"))
LAYOUTS = {
    "ten-day means": thirds(SUNSHINE).mean(),
    "ten-day sums": thirds(SUNSHINE).sum(),
    "ten days, dated in the middle": thirds(SUNSHINE).mean().shift(4, "D"),
    "thirds of a month": numbered(thirds(SUNSHINE).mean(), True),
    "thirds of a year": numbered(thirds(SUNSHINE).sum(), False),
    "monthly sums": BY_MONTH.sum(),
    "monthly means": BY_MONTH.mean(),
    "monthly hours": BY_MONTH.sum().rename(columns={"sunshine": "hours"}),
    "months across": BY_MONTH.sum()
    .set_axis(pd.date_range("2019", periods=12, freq="MS").strftime("%b"))
    .T,
    "minutes": (60 * SUNSHINE).rename(columns={"sunshine": "Sunshine (min)"}),
    "percent": (100 * DAYS[["share"]]).rename(columns={"share": "Sunshine (%)"}),
    "share": DAYS[["share"]].rename(columns={"share": "n/N"}),
    "beside the day's length": pd.DataFrame({"N": DAYS.sunshine / DAYS.share, "n": DAYS.sunshine}),
    "newest first, with repeats": pd.concat([SUNSHINE, SUNSHINE[:40]])[::-1],
    "missing codes": SUNSHINE.mask(np.arange(365)[:, None] % 60 == 0, -999),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_year(layout, tmp_path):
    results, _ = weather(records=saved(LAYOUTS[layout], tmp_path / "r.csv"), coefficients=LAW)
    assert results["GLOBAL"] == pytest.approx(TOTAL, rel=0.006)


@pytest.mark.parametrize(
    "text", [SOFIA_HOURS.replace(" ", mark) for mark in (",", ", ", ";", ",0 ", "\n", ".0\t")]
)
def test_lists_are_read_as_typed(text):
    assert weather(monthly_hours=text)[0]["GLOBAL"] == pytest.approx(1220, abs=1)


@pytest.mark.parametrize(
    ("preset", "pair"), [(1, "0.18 0.55"), (2, "0.17 0.52"), (3, "0.25 0.75"), (4, "0.25 0.5")]
)
def test_presets_are_the_published_pairs(preset, pair):
    named = weather(monthly_hours=SOFIA_HOURS, preset=preset)[0]
    assert named == weather(monthly_hours=SOFIA_HOURS, coefficients=pair)[0]


def published_w_m2(model):
    """The six published formulas on ten-day means, as 24-hour means."""
    means = thirds(DAYS.assign(length=DAYS.sunshine / DAYS.share)).transform("mean")
    s, high, low = means.sunshine / means.length, means.tmax + 273.15, means.tmin + 273.15
    if model == 4:
        daylight = -1909.26 + 31.6003 * means.sunshine - 6.2788 * high + 13.5862 * low
        return (daylight + 1.88262 * means.cloud) * means.length / 24
    clearness = {
        1: 0.2272 + 0.4026 * s + 0.0058 * s**2,
        2: 0.3014 - 0.2977 * s + 1.7057 * s**2 - 1.1908 * s**3,
        3: 0.234507 + 0.619572 * s - 1.96479 * s**2 + 4.427975 * s**3 - 2.9084 * s**4,
        5: 2.7764 - 3.7592 * low / high + 0.0043 * high,
    }
    return clearness[model] * means.above / 0.0864


@pytest.mark.parametrize("model", range(1, 6))
def test_published_models_are_applied_to_ten_day_means(model, tmp_path):
    results, warnings = weather(records=saved(DAYS, tmp_path / "d.csv"), model=model)
    assert results["GLOBAL"] == pytest.approx(published_w_m2(model).sum() * 0.024, rel=0.003)
    assert ("overshoot" in warnings) == (model == 4)


def test_a_stretched_model_warns():
    desert = {"monthly_hours": "270 270 330 360 400 410 390 370 340 320 280 260"}
    _, warnings = weather(**desert, location=(-112, 33.4), model=3)
    assert "outside its range" in warnings and "Bulgaria only" in warnings
    assert not weather(**desert, location=(-112, 33.4), preset=4)[1]


def test_midnight_sun_and_polar_night(tmp_path):
    hours = "0 10 120 220 250 260 240 140 80 25 0 0"
    weather(monthly_hours=hours, location=(15.6, 78.2), preset=4, output=tmp_path / "y.csv")
    year = read_year(tmp_path / "y.csv")
    assert (year >= 0).all(axis=None)
    assert year.loc["2019-06-21"].ghi.min() > 0 == year.loc["2019-12"].ghi.max()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"monthly_hours": None}, "either MONTHLY_HOURS or RECORDS"),
        ({"monthly_hours": "88 114"}, "has 2 numbers"),
        ({"monthly_hours": SOFIA_HOURS.replace("160", "nan")}, "“nan” is not a number"),
        ({"monthly_hours": SOFIA_HOURS.replace("160", "-160")}, "month 3 has -160 h"),
        ({"monthly_hours": SOFIA_HOURS.replace("88 114", "400 114")}, "month 1 has 400 h"),
        ({"location": None}, "need a LOCATION"),
        ({"model": 4}, "ivancheva needs temperatures"),
        ({"model": 2, "preset": 1}, "for the Ångström model"),
        ({"coefficients": "0.2 0.5 0.1"}, "has 3 numbers.*needs 2"),
        ({"coefficients": "20 55"}, "impossible"),
    ],
)
def test_wrong_options_are_named(options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        weather(**{"monthly_hours": SOFIA_HOURS, **options}, output=tmp_path / "y.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (60 * SUNSHINE, "line 2: .* impossible.*SUNSHINE_UNIT"),
        (DAYS[["tmin", "tmax"]], "No column of sunshine.*SUNSHINE_COLUMN"),
        (SUNSHINE.assign(SSD=1.0), "Several columns"),
        (SUNSHINE[::3], "72 h apart"),
        (pd.concat([SUNSHINE.assign(hour=hour) / [24, 1] for hour in range(24)]), "1 h apart"),
        (SUNSHINE[:100], "too few days"),
        (SUNSHINE * np.nan, "No row has"),
        (pd.concat([SUNSHINE, SUNSHINE[:1] + 1]), "line 367: .*repeat"),
    ],
)
def test_wrong_records_are_named(table, message, tmp_path):
    with pytest.raises(InputError, match=f"r.csv.*{message}"):
        weather(records=saved(table, tmp_path / "r.csv"))


def test_one_slip_is_left_out_with_its_line(tmp_path):
    table = SUNSHINE.copy()
    table.iloc[10] = 71
    results, warnings = weather(records=saved(table, tmp_path / "r.csv"), coefficients=LAW)
    assert "line 12: 71 in" in warnings
    assert results["GLOBAL"] == pytest.approx(TOTAL, rel=0.002)
