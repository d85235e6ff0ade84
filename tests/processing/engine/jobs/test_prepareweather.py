"""`prepareweather`, and what every job is told about its weather."""

import numpy as np
import pandas as pd
import pytest

from rooflux.processing import api
from rooflux.processing.engine.feedback import Feedback
from rooflux.processing.engine.jobs.job import Job
from rooflux.processing.engine.jobs.weather_stage import weather_for
from support.climates import GREENSBORO_TMY3
from support.loggers import SITE, hours, read
from support.running import results_of_qgis_process

NAME = "=roof <b>1, lat 12 lon 3.csv"


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    """A logger in summer time, ten minutes slow, with a week missing."""
    folder = tmp_path_factory.mktemp("prepared")
    frame = hours().drop(hours().index[2400:2568]).shift(freq="-10min")
    frame.tz_localize("-05:00").tz_convert("America/New_York").tz_localize(None).to_csv(
        folder / NAME
    )
    outputs = {"output": folder / "year.csv", "report": folder / "report.html"}
    return folder, api.run(
        "prepareweather", weather=folder / NAME, location="-79.95,36.1", **outputs
    )


def test_the_output_is_a_plain_table_of_the_year(prepared):
    folder, numbers = prepared
    table = pd.read_csv(folder / "year.csv", comment="#", parse_dates=["time"])
    assert len(table) == 8760
    assert table.time[0] == pd.Timestamp("2019-01-01 05:00", tz="UTC")
    assert table.ghi.sum() / 1000 == pytest.approx(numbers["GLOBAL"], abs=0.01)
    assert numbers["GLOBAL"] == pytest.approx(hours().ghi.sum() / 1000, rel=0.005)
    assert numbers["FILLED_HOURS"] == pytest.approx(7 * 13, abs=7)


@pytest.mark.parametrize("separators", [",.", ";,"])
def test_the_output_is_read_back_as_it_was(prepared, tmp_path, separators):
    text = (prepared[0] / "year.csv").read_text()
    (tmp_path / "again.csv").write_text(text.translate(str.maketrans(",.", separators)))
    first, _ = read(prepared[0] / NAME)
    again, said = read(tmp_path / "again.csv", None)
    assert (again.latitude, again.longitude) == SITE
    np.testing.assert_allclose(again.centres_s, first.centres_s, atol=0.1)
    for role in ("ghi", "dni", "dhi", "temp_air", "wind_speed"):
        np.testing.assert_allclose(getattr(again, role), getattr(first, role), atol=0.01)
    assert "The clock fits the sun" in said


def test_the_report_names_every_correction(prepared):
    html = (prepared[0] / "report.html").read_text(encoding="utf-8")
    for told in ("The sun fits UTC-5", "summer time", "Missing daylight hours", "&lt;b&gt;1"):
        assert told in html
    assert "<b>1," not in html
    assert html.count("<img") == 2
    january = hours().ghi["2021-01"].sum() / 1000
    assert f'<td>Jan</td><td class="number">{january:.1f}</td>' in html


def warnings_for(site, **inputs):
    feedback = Feedback()
    weather_for(Job("irradiation", inputs, {}), feedback, site)
    return " ".join(feedback.warnings)


def test_weather_from_far_away_is_warned_of():
    assert not warnings_for((36.3, -80.0), WEATHER=GREENSBORO_TMY3)
    assert "from 445 km away" in warnings_for((40.1, -79.95), WEATHER=GREENSBORO_TMY3)


def test_terrain_shade_that_may_count_twice_is_warned_of(tmp_path):
    frame = hours()[["ghi", "dni", "dhi"]].shift(freq="330min")
    frame.columns, frame.index.name = ["G(h)", "Gb(n)", "Gd(h)"], "time(UTC)"
    frame.to_csv(tmp_path / "tmy.csv", date_format="%Y%m%d:%H%M")
    api.run(
        "prepareweather",
        weather=tmp_path / "tmy.csv",
        location="-79.95,36.1",
        output=tmp_path / "year.csv",
    )
    assert not warnings_for(SITE, WEATHER=tmp_path / "tmy.csv")
    assert not warnings_for(SITE, WEATHER=GREENSBORO_TMY3, DEM="dem.tif")
    for name in ("tmy.csv", "year.csv"):
        assert "shade of the terrain" in warnings_for(SITE, WEATHER=tmp_path / name, DEM="dem.tif")


def test_through_qgis(tmp_path):
    hours().rename(columns={"ghi": "A"}).to_csv(tmp_path / "logger.csv")
    results = results_of_qgis_process(
        "rooflux:prepareweather",
        WEATHER=tmp_path / "logger.csv",
        LOCATION="-79.95,36.1 [EPSG:4326]",
        GHI_COLUMN="A",
        UTC_OFFSET=-5,
        OUTPUT=tmp_path / "year.csv",
    )
    assert results["GLOBAL"] == pytest.approx(hours().ghi.sum() / 1000, abs=0.01)
    assert (tmp_path / "year.csv").is_file()
