import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from rooflux import Feedback, InputError
from rooflux.processing.api import run
from support.data import shared
from support.stations import LAW, SOFIA, saved, station, thirds

EXACT = station()
NOISY = station(last="2021-12-31", noise=0.03)


def fit(days, folder, **options):
    """The results, the table by model and term, and all warnings as one text."""
    feedback, table = Feedback(), folder / "table.csv"
    options = {"records": saved(days, folder / "r.csv"), "location": SOFIA, **options}
    results = run("fitsunshine", feedback=feedback, table=table, **options)
    return results, pd.read_csv(table, index_col=["model", "term"]), " ".join(feedback.warnings)


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    return fit(NOISY, tmp_path_factory.mktemp("fit"))[1]


def test_the_straight_line_agrees_with_scipy(table):
    line = stats.linregress(NOISY.share, NOISY.radiation / NOISY.above)
    ours = table.loc["angstrom"]
    assert list(ours.value) == pytest.approx([line.intercept, line.slope], rel=1e-3)
    assert list(ours.std_error) == pytest.approx([line.intercept_stderr, line.stderr], rel=1e-3)
    assert ours.r2.a1 == pytest.approx(line.rvalue**2, rel=1e-4)
    assert ours.f.a1 == pytest.approx((line.slope / line.stderr) ** 2, rel=2e-3)


@pytest.mark.parametrize("model", ["ahmad", "bahel", "nikolaeva", "ivancheva", "okundamiya"])
def test_the_other_models_agree_with_scipy(model, table):
    high, low, ours = NOISY.tmax + 273.15, NOISY.tmin + 273.15, table.loc[model]
    left, columns = NOISY.radiation / NOISY.above, [NOISY.share**n for n in range(1, len(ours))]
    if model == "ivancheva":
        left = NOISY.radiation * 1e6 / (3600 * NOISY.sunshine / NOISY.share)
        columns = [NOISY.sunshine, high, low, NOISY.cloud]
    elif model == "okundamiya":
        columns = [low / high, high]
    values, covariance = optimize.curve_fit(
        lambda x, b, *slopes: b + np.array(slopes) @ x, np.array(columns), left, np.ones(len(ours))
    )
    errors = np.sqrt(np.diag(covariance))
    assert list(ours.std_error) == pytest.approx(errors, rel=0.005)
    assert list(ours.t) == pytest.approx(values / errors, abs=0.05, rel=0.005)


def test_probabilities_agree_with_scipy(tmp_path):
    days = station(last="2019-01-12", noise=0.12, seed=4)
    line = stats.linregress(days.share, days.radiation / days.above)
    ours = fit(days, tmp_path)[1].loc["angstrom"]
    assert (ours.p.a1, ours.t_p.a1) == pytest.approx((line.pvalue, line.pvalue), rel=0.02)


def test_all_six_are_ranked(table):
    models = table.groupby("model", sort=False).first()
    assert list(models["rank"]) == [1, 2, 3, 4, 5, 6]
    assert models.adj_r2_k.is_monotonic_decreasing
    assert set(models.index[4:]) == {"ivancheva", "okundamiya"}


PAIR = EXACT[["sunshine", "radiation"]]
MONTHS = PAIR.resample("MS")
UNITS = {"MJ": 1, "kWh": 1 / 3.6, "Wh": 1000 / 3.6, "J/cm2": 100, "W": 1 / 0.0864}


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("rows", ["days", "ten-day means", "ten-day sums", "monthly sums"])
def test_an_unstated_unit_is_found_from_the_sun(unit, rows, tmp_path):
    groups = {"ten-day": thirds(PAIR), "monthly": MONTHS}.get(rows.split()[0])
    days = PAIR
    if groups:
        how = "sum" if rows.endswith("sums") else "mean"
        days = groups.agg({"sunshine": how, "radiation": "mean" if unit == "W" else how})
    if rows.endswith("sums") and unit == "W":  # 1 MJ in ten days is 1.16 W, 1 kWh a month 1.37
        with pytest.raises(InputError, match=r"could be in .*W/m².*Set UNIT"):
            fit(days * [1, UNITS[unit]], tmp_path)
        return
    results, _, warnings = fit(days * [1, UNITS[unit]], tmp_path)
    assert results["B"] + results["A1"] / 2 == pytest.approx(LAW[0] + LAW[1] / 2, abs=0.003)
    assert f"read as {unit.replace('2', '²')}" in warnings


def test_units_in_the_header_and_named_columns(tmp_path, table):
    other = pd.DataFrame(
        {
            "Slunce (min)": NOISY.sunshine * 60,
            "Pyr [kWh/m²]": NOISY.radiation / 3.6,
            "T max (°F)": NOISY.tmax * 1.8 + 32,
            "tmin_k": NOISY.tmin + 273.15,
            "Cloud (oktas)": NOISY.cloud / 12.5,
        }
    )
    _, ours, warnings = fit(other, tmp_path, sunshine_column="Slunce", ghi_column="3")
    assert list(ours.t) == pytest.approx(list(table.t), abs=0.02, rel=1e-3)
    assert not warnings


def test_days_can_be_fitted_as_ten_day_means(tmp_path):
    averaged, given = fit(NOISY, tmp_path, period=1)[1], fit(thirds(NOISY).mean(), tmp_path)[1]
    assert set(averaged["count"]) == {108}
    assert list(averaged.t) == pytest.approx(list(given.t), abs=0.01, rel=1e-3)


@pytest.mark.parametrize("latitude", [-34, 0, 75])
def test_the_law_is_found_at_any_latitude(latitude, tmp_path):
    days = station(latitude)[["sunshine", "radiation"]]
    results, ours, warnings = fit(days, tmp_path, location=(SOFIA[0], latitude))
    assert (results["B"], results["A1"], results["R2"]) == pytest.approx((*LAW, 1), abs=0.002)
    assert "ivancheva is not fitted" in warnings and "ivancheva" not in ours.index


@pytest.mark.parametrize(
    ("days", "options", "message"),
    [
        (PAIR[:3], {}, "needs 4 complete periods"),
        (PAIR[["sunshine"]], {}, "GHI_COLUMN"),
        (PAIR[["radiation"]], {}, "lack: sunshine"),
        (PAIR.assign(sunshine=0.0, radiation=0.2 * EXACT.above), {}, "do not vary"),
        (PAIR, {"unit": 4}, "does not fit the sun"),
        (PAIR, {"location": (23.3, -42.7)}, "impossible.*LOCATION"),
        (PAIR, {"location": None}, "Set LOCATION"),
    ],
)
def test_what_cannot_be_fitted_is_named(days, options, message, tmp_path):
    with pytest.raises(InputError, match=f"r.csv.*{message}"):
        fit(days, tmp_path, **options)


def test_the_report_has_plots_and_coefficients_that_make_the_year(tmp_path):
    records = saved(EXACT, tmp_path / "<i>station.csv")
    run("fitsunshine", records=records, location=SOFIA, report=tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert page.count("<img") == 2 and "<i>" not in page
    text = (
        page.partition("<h2>ivancheva")[2].partition("COEFFICIENTS</th><td>")[2].partition("<")[0]
    )
    year = run("sunshineweather", records=records, location=SOFIA, model=4, coefficients=text)
    assert year["GLOBAL"] == pytest.approx(EXACT.radiation.sum() / 3.6, rel=0.02)


def test_knmi_days_give_their_measured_mean():
    records = {
        "records": shared("weather/knmi_debilt_daily_1980-2019.txt"),
        "location": (5.18, 52.1),
    }
    found = run("fitsunshine", **records)
    year = run("sunshineweather", **records, coefficients=[found["B"], found["A1"]])
    days = pd.read_csv(records["records"], skiprows=47, encoding="latin1", skipinitialspace=True)
    assert year["GLOBAL"] == pytest.approx(days.Q.mean() * 365 / 360, rel=0.03)
