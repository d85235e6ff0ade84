import erfa
import numpy as np
import pandas as pd
import pytest

from rooflux import InputError
from rooflux.processing.api import run
from rooflux.processing.engine.weather.sun import extraterrestrial_w_m2


def table(folder, **options):
    run("extraterrestrial", table=folder / "t.csv", **options)
    return pd.read_csv(folder / "t.csv", index_col="date").w_m2


def test_the_default_is_exact_at_noon_and_is_the_engines(tmp_path):
    ours = table(tmp_path, first_date="2024-01-01")
    assert (len(ours), ours.index[59], ours.index[-1]) == (366, "2024-02-29", "2024-12-31")
    noons_s = ours.index.to_numpy("M8[s]").astype(float) + 43200
    position = erfa.epv00(2440587.5, (noons_s + 69) / 86400)[0]["p"]
    assert ours.to_numpy() == pytest.approx(1366.1 / (position**2).sum(axis=1), abs=0.01)
    assert ours.to_numpy() == pytest.approx(extraterrestrial_w_m2(noons_s), abs=0.005)


@pytest.mark.parametrize("method", range(9))
def test_every_method_scales_with_the_solar_constant(method, tmp_path):
    dates = {"first_date": "2023-12-30", "last_date": "2024-12-31", "method": method}
    usual, lower = table(tmp_path, **dates), table(tmp_path, **dates, solar_constant=1361)
    assert np.all((usual > 1305) & (usual < 1417))
    assert list(lower / usual) == pytest.approx([1361 / 1366.1] * len(usual))


def test_the_hour_gives_the_published_error():
    century = {"first_date": "2000-01-01", "last_date": "2100-12-31"}
    assert run("extraterrestrial", **century, method=2, hour=0)["RMSE"] == pytest.approx(
        0.42, abs=0.01
    )


def test_the_report_of_a_single_day_lists_all_methods(tmp_path):
    day = {"first_date": "2024-07-05", "last_date": "2024-07-05"}
    assert run("extraterrestrial", **day, report=tmp_path / "r.html")["MEAN"] < 1322
    page = (tmp_path / "r.html").read_text()
    assert (page.count("<tr>"), page.count("<img")) == (10, 2)


@pytest.mark.parametrize(
    ("first", "last", "message"),
    [
        ("2024-02-30", None, "FIRST_DATE: “2024-02-30”"),
        ("01/02/2024", None, "Write it like"),
        ("2024-01-01", "9999-01-01", "LAST_DATE.*1600 to 2400"),
        ("2024-02-01", "2024-01-01", "before FIRST_DATE"),
    ],
)
def test_wrong_dates_are_named(first, last, message):
    with pytest.raises(InputError, match=message):
        run("extraterrestrial", first_date=first, last_date=last)
