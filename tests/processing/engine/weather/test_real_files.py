"""The public files. Sums are those stated with the data, or else pandas's sum of the column."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from rooflux.processing import api
from rooflux.processing.engine.errors import InputError
from rooflux.processing.engine.weather.period import Period
from support.data import shared
from support.loggers import on_planes, read, read_frame

SITES = {
    "pvgis53_tmy_45N8E_basic.txt": (45.0, 8.0),
    "umep_goteborg_1977.txt": (57.7, 11.97),
    "knmi_debilt_hourly_2011-2020.zip": (52.1, 5.18),
    "knmi_debilt_daily_1980-2019.txt": (52.1, 5.18),
    "dtu_lyngby_hourly_2015-2017.csv": (55.79, 12.53),
    "sirad_metdata_daily_54N9E.csv": (54.0, 9.0),
}


@cache
def real(name):
    return read(shared(f"weather/{name}"), SITES.get(name))


def column_sum(column, **layout):
    return lambda path: pd.read_csv(path, **layout)[column].sum() / 1000


def pvgis_series(path):
    return sum(row["G(i)"] for row in pd.read_json(path, typ="series").outputs["hourly"]) / 2000


def nasa_months(path):
    rows = pd.read_csv(path, skiprows=19, na_values=-999).query("PARAMETER == 'ALLSKY_SFC_SW_DWN'")
    return rows.ANN.mean() * 365


def knmi_days(path):
    header = next(n for n, line in enumerate(path.open()) if line.startswith("# STN,YYYY"))
    rows = pd.read_csv(path, skiprows=header, skipinitialspace=True, comment=None, low_memory=False)
    return pd.to_numeric(rows.Q, errors="coerce").mean() * 365 / 360


def dtu_hours(path):
    ghi = pd.read_csv(path, index_col=0, parse_dates=True).GHI.clip(lower=0)
    return (
        ghi.groupby([ghi.index.month, ghi.index.day, ghi.index.hour]).mean().drop((2, 29)).sum()
        / 1000
    )


def sirad_days(path):
    daily = pd.read_csv(path, index_col=0, parse_dates=True).RAD_MEA
    return daily.groupby([daily.index.month, daily.index.day]).mean().mean() * 365 / 3.6


ANNUAL_KWH_M2 = {
    "pvgis53_tmy_45N8E.csv": 1436,
    "pvgis53_tmy_45N8E.json": 1436,
    "pvgis53_tmy_45N8E.epw": 1436,
    "pvgis53_tmy_45N8E_basic.txt": 1436,
    "amsterdam_iwec.epw": 982,
    "sydney_iwec.epw": 1652,
    "lyon_tmyx.epw": 1321,
    "barrow_tmy3.csv": 713,
    "nsrdb_psm3_tmy_phoenix.csv": 2115,
    "nsrdb_psm4_30min_colorado.csv": 1827,
    "knmi_debilt_hourly_2011-2020.zip": 1055,
    "pvgis51_tmy_45N8E_nooffset.csv": column_sum("G(h)", skiprows=16, nrows=8760),
    "pvgis_tmy_france_nooffset.epw": column_sum(13, skiprows=8, header=None),
    "nasapower_hourly_blythe_sam.csv": column_sum("ghi", skiprows=2),
    "umep_goteborg_1977.txt": column_sum("kdown", sep=" "),
    "pvgis_hourly_45N8E_flat_2020-2021.json": pvgis_series,
    "nasapower_monthly_borneo.csv": nasa_months,
    "knmi_debilt_daily_1980-2019.txt": knmi_days,
    "dtu_lyngby_hourly_2015-2017.csv": dtu_hours,
    "sirad_metdata_daily_54N9E.csv": sirad_days,
}


@pytest.mark.parametrize("name", ANNUAL_KWH_M2)
def test_annual_global(name):
    year, expected = real(name)[0], ANNUAL_KWH_M2[name]
    expected = expected(shared(f"weather/{name}")) if callable(expected) else expected
    assert year.ghi.sum() / 1000 == pytest.approx(expected, rel=0.005)
    assert np.min([year.ghi, year.dni, year.dhi]) >= 0


@pytest.mark.parametrize(
    "name",
    [
        "amsterdam_iwec.epw",
        "barrow_tmy3.csv",
        "nsrdb_psm4_30min_colorado.csv",
        "dtu_lyngby_hourly_2015-2017.csv",
        "knmi_debilt_hourly_2011-2020.zip",
    ],
)
def test_clocks_that_are_right_are_left_alone(name):
    assert "The clock fits the sun" in real(name)[1]
    assert "summer time" not in real(name)[1]


def walls(path, **options):
    numbers = (
        api.run("cumulativesky", weather=path, tilt=90, azimuth=azimuth, albedo=0, **options)
        for azimuth in (90, 270)
    )
    return [each["GLOBAL"] for each in numbers]


def test_the_forms_of_one_pvgis_year_agree_on_east_and_west_walls():
    csv = walls(shared("weather/pvgis53_tmy_45N8E.csv"))
    for form in (".json", ".epw", "_basic.txt"):
        found = walls(shared(f"weather/pvgis53_tmy_45N8E{form}"), location="8,45")
        assert found == pytest.approx(csv, rel=0.005)
    assert csv == pytest.approx([721, 762], rel=0.02)  # by Radiance


@pytest.mark.parametrize("columns", [["G(h)", "Gb(n)", "Gd(h)"], ["G(h)", "Gd(h)"]])
@pytest.mark.parametrize("zone", ["Etc/GMT+2", "Etc/GMT-1", "Europe/Rome"])
def test_the_pvgis_year_on_another_clock(tmp_path, columns, zone):
    frame = pd.read_csv(shared("weather/pvgis53_tmy_45N8E_basic.txt"))[columns]
    times = pd.date_range("2021-01-01", periods=8760, freq="60min", tz="UTC").tz_convert(zone)
    frame = frame.set_axis(times.tz_localize(None).rename("Date"))
    found = on_planes(read_frame(tmp_path, frame, (45, 8))[0])
    assert found == pytest.approx(on_planes(real("pvgis53_tmy_45N8E.csv")[0]), rel=0.02)


def test_pvwatts_inputs_give_its_own_plane():
    assert on_planes(real("pvwatts_golden_roof.csv")[0], [(20, 180)]) == pytest.approx(
        [1930.9], rel=0.01
    )


@pytest.mark.parametrize(
    ("name", "start", "end"),
    [("exp1_aug-sep", "08-21", "09-30"), ("exp2_apr-may", "04-09", "05-18")],
)
def test_six_weeks_serve_those_weeks_but_not_a_year(name, start, end):
    path, period = shared(f"weather/holzkirchen_vertical_{name}.csv"), Period.parse(start, end)
    ghi = pd.read_csv(path, index_col=0, parse_dates=True).ghi
    expected = ghi[period.day_mask[ghi.index.day_of_year - 1]].sum() / 6
    year, _ = read(path, (47.874, 11.728), period)
    assert year.ghi[period.hour_mask].sum() == pytest.approx(expected, rel=0.005)
    with pytest.raises(InputError, match="Too little data"):
        read(path, (47.874, 11.728))


def test_the_tilted_series_is_refused():
    with pytest.raises(InputError, match="tilted"):
        real("pvgis_hourly_lyon_37deg_2018-2020.csv")


@pytest.mark.parametrize(
    ("start", "end"), [("06-21", "06-21"), ("12-01", "01-10"), ("01-23", "01-26")]
)
def test_midnight_sun_polar_night_and_the_first_sun_at_barrow(start, end):
    numbers = api.run(
        "cumulativesky",
        weather=shared("weather/barrow_tmy3.csv"),
        tilt=90,
        azimuth=0,
        start=start,
        end=end,
    )
    parts = np.array([numbers[key] for key in ("GLOBAL", "DIRECT", "DIFFUSE", "REFLECTED")])
    assert np.isfinite(parts).all()
    assert parts.min() >= 0
    assert (numbers["DIRECT"] > 0) == (start == "06-21")  # only the midnight sun reaches north
