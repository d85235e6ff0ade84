import numpy as np
import pandas as pd
import pytest

from rooflux import Feedback, InputError
from rooflux.processing.api import run
from support.climates import greensboro
from support.data import shared

_RNG = np.random.default_rng(3)
#: Ten-minute means, stamped at their start, across the end of summer time.
_TIMES = pd.date_range("2021-10-25", periods=1440, freq="10min", tz="UTC", name="time")
_SUN = np.maximum(np.sin((_TIMES.hour + _TIMES.minute / 60 - 5) * np.pi / 12), 0).to_numpy()
FINE = pd.Series(700 * _SUN * _RNG.uniform(0.2, 1, 1440), _TIMES, name="value").round(2)
MEASURED = FINE.resample("60min").mean()
MODELLED = (MEASURED * _RNG.normal(1.05, 0.1, 240)).round(2)


def figures(modelled, measured):
    errors = modelled - measured
    mbe, rmse, mean = errors.mean(), np.sqrt((errors**2).mean()), measured.mean()
    percent = {"MBE_PCT": 100 * mbe / mean, "RMSE_PCT": 100 * rmse / mean}
    return {
        "MBE": mbe,
        "RMSE": rmse,
        **percent,
        "CC": modelled.corr(measured),
        "PAIRS": len(errors),
    }


EXPECTED = pytest.approx(figures(MODELLED, MEASURED), rel=1e-4)


def validate(folder, modelled, measured, **options):
    """The results, and all warnings as one text."""
    paths, feedback = {"modelled": folder / "model.csv", "measured": folder / "log.csv"}, Feedback()
    modelled.to_csv(paths["modelled"])
    measured.to_csv(paths["measured"])
    return run("validate", feedback=feedback, **paths, **options), " ".join(feedback.warnings)


def naive(series, zone="UTC", name="time"):
    return series.tz_convert(zone).tz_localize(None).rename_axis(name)


CASES = {
    "same stamps": (MODELLED, MEASURED, {}),
    "no zones": (naive(MODELLED), naive(MEASURED), {}),
    "two zones": (MODELLED.tz_convert("Asia/Kathmandu"), MEASURED.tz_convert("Etc/GMT+7"), {}),
    "summer time in the stamps": (MODELLED, FINE.tz_convert("Europe/Warsaw"), {}),
    "zone in the header": (MODELLED, naive(FINE, "Etc/GMT-1", "time (UTC+1)"), {}),
    "zone as hours": (MODELLED, naive(FINE, "Asia/Kathmandu"), {"measured_zone": "5.75"}),
    "zone as text": (MODELLED, naive(FINE, "Etc/GMT+7"), {"measured_zone": "UTC-07:00"}),
    "stamps at the end": (MODELLED.shift(60, "min"), FINE.shift(10, "min"), {}),
    "middle against start": (MODELLED.shift(30, "min"), MEASURED, {}),
    "middle against end": (MODELLED.shift(30, "min"), FINE.shift(10, "min"), {}),
    "stamps by option": (
        MODELLED,
        MEASURED.shift(60, "min"),
        {"modelled_stamp": 1, "measured_stamp": 3},
    ),
    "finer model": (MODELLED.reindex(FINE.index, method="ffill"), MEASURED, {}),
    "hours by option": (MODELLED.reindex(FINE.index, method="ffill"), FINE, {"step": 1}),
    "energy against power": (MODELLED.rename("G (W/m2)"), (FINE * 0.6).rename("G [kJ/m²]"), {}),
    "shuffled, with repeats": (MODELLED[::-1], pd.concat([FINE, FINE[:9]]).sample(frac=1), {}),
    "longer record": (MODELLED, pd.concat([FINE, FINE.shift(10, "D")]), {}),
    "other year": (MODELLED.shift(-731, "D"), FINE, {"ignore_year": True}),
    "among other columns": (
        MODELLED.rename("south"),
        pd.DataFrame({"ghi": 2 * FINE, "South": FINE, "temp_air": 9.0}),
        {},
    ),
    "one of several targets": (
        pd.concat([(MODELLED * number / 2).to_frame().assign(target=number) for number in (1, 2)]),
        FINE,
        {"target": 2},
    ),
    "one table": (*[pd.DataFrame({"measured": MEASURED, "modelled": MODELLED})] * 2, {}),
}


@pytest.mark.parametrize("case", CASES)
def test_the_figures_do_not_depend_on_how_the_series_are_written(case, tmp_path):
    *series, options = CASES[case]
    assert validate(tmp_path, *series, **options) == (EXPECTED, "")


def test_a_named_zone_undoes_summer_time(tmp_path):
    logger = naive(FINE, "Europe/Warsaw")
    results, _ = validate(tmp_path, MODELLED, logger, measured_zone="Europe/Warsaw")
    clear = MODELLED.index.difference(
        pd.date_range("2021-10-31", periods=2, freq="60min", tz="UTC")
    )
    assert results == pytest.approx(figures(MODELLED[clear], MEASURED[clear]), rel=1e-4)


def test_an_unstated_unit_is_the_one_that_fits(tmp_path):
    logger = (MEASURED * 0.36).rename("Q (J/cm2)")
    assert validate(tmp_path, MODELLED, logger)[0] == EXPECTED
    results, warnings = validate(tmp_path, MODELLED * 0.36, logger)
    assert results["RMSE"] == pytest.approx(0.36 * figures(MODELLED, MEASURED)["RMSE"], rel=1e-4)
    assert "model.csv states no unit, and is read as J/cm²" in warnings


@pytest.mark.parametrize(("step", "zone"), [("15min", "UTC"), ("60min", "Asia/Kolkata")])
def test_intervals_that_straddle_each_other_are_weighted_by_time(step, zone, tmp_path):
    modelled = FINE if zone == "UTC" else MODELLED
    minutes = modelled.reindex(pd.date_range(_TIMES[0], periods=14400, freq="min"), method="ffill")
    measured = minutes.rename_axis("time").tz_convert(zone).resample(step).mean()
    assert validate(tmp_path, modelled, measured)[0]["RMSE"] == pytest.approx(0, abs=1e-3)


def test_gaps_and_codes_are_left_out(tmp_path):
    logger = FINE.copy()
    logger.iloc[60:63], logger.iloc[204:210] = np.nan, -9999
    results, _ = validate(tmp_path, MODELLED.drop(MODELLED.index[57]), logger)
    kept = MODELLED.index.delete([10, 34, 57])
    assert results == pytest.approx(figures(MODELLED[kept], MEASURED[kept]), rel=1e-4)


def test_days_and_daylight(tmp_path):
    days = [series.resample("D").mean() for series in (MODELLED, MEASURED)]
    assert validate(tmp_path, MODELLED, FINE, step=2)[0] == pytest.approx(figures(*days), rel=1e-4)
    sums = naive(days[1] * 0.024).rename("Global (kWh/m2)")
    results, _ = validate(tmp_path, MODELLED.rename("ghi_w_m2"), sums)
    assert results == pytest.approx(figures(*days), rel=1e-4)
    by_day = figures(MODELLED[MEASURED > 1], MEASURED[MEASURED > 1])
    assert validate(tmp_path, MODELLED, FINE, daylight_only=True)[0] == pytest.approx(by_day, 1e-4)


def test_a_wrong_clock_is_named_but_not_corrected(tmp_path):
    results, warnings = validate(tmp_path, MODELLED, naive(MEASURED, "Etc/GMT-2"))
    assert "log.csv states no time zone" in warnings and "With -2 h" in warnings
    assert results["CC"] == pytest.approx(MODELLED.corr(MEASURED.shift(2)))


def test_a_wrong_unit_and_a_constant_series_warn(tmp_path):
    assert "times the other" in validate(tmp_path, MODELLED, MEASURED / 1000)[1]
    results, warnings = validate(tmp_path, MODELLED, 0 * FINE, report=tmp_path / "r.html")
    assert (results["CC"], results["MBE_PCT"]) == (None, None) and "constant" in warnings
    assert results["MBE"] == pytest.approx(MODELLED.mean())


def test_the_report_and_the_pairs(tmp_path):
    outputs = {"report": tmp_path / "r.html", "table": tmp_path / "pairs.csv"}
    results, _ = validate(tmp_path, MODELLED.rename("<script>"), FINE, **outputs)
    page = outputs["report"].read_text()
    assert page.count("<img") == 3 and "<script>" not in page
    assert f"{results['RMSE_PCT']:.1f}" in page and "bins of 10." in page
    pairs = pd.read_csv(outputs["table"], index_col="start", parse_dates=True)
    assert list(pairs.index) == list(MEASURED.index)
    assert list(pairs.measured) == pytest.approx(list(MEASURED), abs=1e-4)


@pytest.mark.parametrize(
    ("measured", "options", "message"),
    [
        (FINE.shift(400, "D"), {}, "no time in common.*2021-10-25.*IGNORE_YEAR"),
        (pd.DataFrame({"ghi": FINE, "south90": FINE}), {}, "MEASURED_COLUMN.*ghi, south90"),
        (FINE, {"measured_column": "east"}, "log.csv.*no column “east”"),
        (FINE * np.nan, {}, "log.csv.*holds no values"),
        (FINE, {"measured_zone": "Middle/Earth"}, "MEASURED_ZONE.*not a time zone"),
        (FINE, {"measured_zone": "60"}, "MEASURED_ZONE.*not a time zone"),
        (pd.concat([FINE, FINE[70:71] + 99]), {}, "log.csv, line 1442.*repeat"),
        (FINE.reset_index(drop=True), {}, "MEASURED_TIME_COLUMN"),
    ],
)
def test_what_cannot_be_compared_is_named(measured, options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        validate(tmp_path, MODELLED, measured, **options)


def test_a_weather_file_agrees_with_its_prepared_year(tmp_path):
    source = greensboro().path
    prepared = run("prepareweather", weather=source, output=tmp_path / "year.csv")["OUTPUT"]
    results = run("validate", modelled=prepared, measured=source)
    assert results["RMSE_PCT"] < 0.5 and results["PAIRS"] >= 8759


def test_our_series_of_a_wall_meets_its_measurements(tmp_path):
    record, series = shared("weather/holzkirchen_vertical_exp1_aug-sep.csv"), tmp_path / "s.csv"
    wall = {"azimuth": 180, "projection": 0, "albedo": 0.23, "start": "08-22", "end": "09-28"}
    total = run("overhang", weather=record, location=(11.728, 47.874), series=series, **wall)
    results = run("validate", modelled=series, measured=record, measured_column="south90")
    measured = pd.read_csv(record, index_col=0).south90["2013-08-22":"2013-09-29"].sum() / 6000
    assert results["MBE_PCT"] == pytest.approx(100 * (total["GLOBAL"] / measured - 1), abs=0.05)
    assert results["CC"] > 0.99
