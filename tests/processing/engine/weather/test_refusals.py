"""A broken or ambiguous file gets one message, with its name, the line and the cause."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rooflux.processing.engine.errors import InputError
from rooflux.processing.engine.weather.formats import opening
from rooflux.processing.engine.weather.tables import source
from support.climates import GREENSBORO_TMY3
from support.loggers import MARCH, SITE, hours, read, read_frame

#: Line 14 of the table is noon on its first day.
NOON = "2021-03-02 12:00:00"


def table():
    return hours(MARCH)[["ghi", "dhi"]].to_csv()


def with_noon(row):
    return "\n".join(row if line.startswith(NOON) else line for line in table().split("\n"))


BROKEN = {
    "a word": (lambda: with_noon(f"{NOON},5OO,100"), "line 14: “5OO” in the column “ghi”"),
    "a decimal comma": (lambda: with_noon(f"{NOON},500,5,100"), "line 14: The row has 4 cells"),
    "a cut line": (lambda: with_noon(f"{NOON},50"), "line 14: The row has 2 cells"),
    "no such day": (lambda: with_noon("2021-02-30 12:00,500,100"), "line 14: .* is not a date"),
    "no such hour": (lambda: with_noon("2021-03-02 25:00,500,100"), "line 14: .* is not a date"),
    "an open quote": (lambda: with_noon(f'{NOON},"500,100'), "line 14: A quotation mark"),
    "two values": (lambda: f"{table()}{NOON},1,1", "line 506: .* repeat those of line 14"),
    "no AM or PM": (
        lambda: hours(MARCH).ghi.to_csv(date_format="%Y-%m-%d %I:%M"),
        r"line \d+: .*AM or PM",
    ),
    "day or month first": (
        lambda: hours().ghi["2021-03-04":"2021-03-04"].to_csv(date_format="%d/%m/%Y %H:%M"),
        "line 2: The date “04/03/2021 00:00” can be read in two ways. Set DATE_ORDER",
    ),
    "two sensors": (
        lambda: table().replace("ghi,dhi", "GHI 1,GHI 2"),
        "line 1: Several columns could be the global radiation. Set GHI_COLUMN",
    ),
    "unknown names": (
        lambda: table().replace("ghi,dhi", "a,b"),
        "line 1: .*GHI_COLUMN.*time, a, b",
    ),
    "swapped columns": (
        lambda: table().replace("ghi,dhi", "dhi,ghi"),
        r"line \d+: Diffuse .* exceeds",
    ),
    "a wrong unit": (lambda: table().replace("ghi", "ghi (kW/m2)"), "kW/m².*Check UNIT"),
    "a tilted sensor": (lambda: table().replace("ghi", "POA irradiance"), "tilted"),
    "three hours a row": (lambda: hours(MARCH).ghi[::3].to_csv(), "line 3: .* 3 hours apart"),
    "only zeros": (lambda: (0 * hours(MARCH).ghi).to_csv(), "has no value above 0"),
    "only a header": (lambda: "time,ghi\n", "line 1: No rows"),
    "nothing": (lambda: " \n", "empty"),
    "a web page": (lambda: "<!DOCTYPE html><title>404</title>", "not a table"),
    "cut JSON": (lambda: '{"inputs":\n{"loc', "line 2: The JSON is broken"),
    "a newer version": (lambda: f"# Rooflux weather year version 2\n{table()}", "Update Rooflux"),
    "a month with a typo": (
        lambda: (
            "month,ghi (kWh/m2)\n" + "".join(f"{m},{99 + 900 * (m == 5)}\n" for m in range(1, 13))
        ),
        "line 6: .*is possible",
    ),
}


@pytest.mark.parametrize("fault", BROKEN)
def test_the_message_names_the_line_and_the_cause(tmp_path, fault):
    text, expected = BROKEN[fault]
    (tmp_path / "roof.csv").write_text(text())
    with pytest.raises(InputError, match=rf"^roof\.csv.*{expected}"):
        read(tmp_path / "roof.csv", SITE, MARCH)


def test_a_download_that_stopped(tmp_path):
    whole = GREENSBORO_TMY3.read_bytes()
    (tmp_path / "cut.csv").write_bytes(whole[: whole.index(b"12/20/") + 45])
    with pytest.raises(InputError, match=r"line 8475: The row has \d+ cells"):
        read(tmp_path / "cut.csv")
    (tmp_path / "cut.gz").write_bytes(gzip.compress(whole, 1)[:-999])
    with pytest.raises(InputError, match="damaged"):
        read(tmp_path / "cut.gz")


def test_a_table_without_coordinates_needs_a_location(tmp_path):
    with pytest.raises(InputError, match=r"no coordinates\. Set LOCATION"):
        read_frame(tmp_path, hours(), None)


def test_light_at_night_is_refused(tmp_path):
    frame = hours()[["ghi"]]
    frame.loc[frame.index.hour == 1] = 150
    with pytest.raises(InputError, match=r"line 3: There is light at night \(150 W/m²\)"):
        read_frame(tmp_path, frame)


def test_stray_values_are_removed_and_named(tmp_path):
    frame = hours()[["ghi", "dhi"]]
    frame.iloc[[1, 8], 0] = 300, 1400
    year, said = read_frame(tmp_path, frame)
    assert year.ghi[1] == 0
    assert year.ghi[8] < 100
    assert "set to 0: 1. The first is on line 3" in said
    assert "left out: 1. The first is on line 10" in said


def test_a_tilted_series_that_does_not_say_so_is_refused(tmp_path):
    frame = hours()
    times = (frame.index + pd.Timedelta(minutes=30)).tz_localize("-05:00")
    sun = pvlib.solarposition.ephemeris(times, *SITE).set_axis(frame.index)
    light = pvlib.irradiance.get_total_irradiance(
        35, 180, sun.zenith, sun.azimuth, frame.dni, frame.ghi, frame.dhi
    )
    with pytest.raises(InputError, match=r"line \d+: .*tilted plane"):
        read_frame(tmp_path, light.poa_global.rename("Irradiance"))


def test_the_wrong_hemisphere_is_refused(tmp_path):
    with pytest.raises(InputError, match="location"):
        read_frame(tmp_path, hours(), (-SITE[0], SITE[1]))


def test_the_limit_is_well_above_thirty_years_of_minutes():
    rows = 30 * 366 * 1440
    assert 3 * rows < source.MAX_ROWS
    assert 200 * rows < source.MAX_BYTES


def test_a_file_beyond_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("w") as stream:
        stream.write(table())
        stream.truncate(source.MAX_BYTES + 1)
    with pytest.raises(InputError, match="The limit is 4 GB and 50 million rows"):
        read(tmp_path / "huge.csv")


def test_too_many_rows_are_refused_before_they_are_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr(opening, "MAX_ROWS", 400)
    (tmp_path / "long.csv").write_text(with_noon("not even a row,at,all,1,2,3"))
    with pytest.raises(InputError, match="The limit is"):
        read(tmp_path / "long.csv")


def test_an_archive_is_judged_by_its_unpacked_size(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 10**5)
    with zipfile.ZipFile(tmp_path / "huge.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("huge.csv", table() * 20)
    (tmp_path / "huge.gz").write_bytes(gzip.compress(table().encode() + b"\n" * 10**6))
    for name in ("huge.zip", "huge.gz"):
        with pytest.raises(InputError, match="The limit is"):
            read(tmp_path / name)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.integers(0, 3000),
    st.integers(0, 60),
    st.binary(max_size=6) | st.text(',;:\n"-.0 9e', max_size=6).map(str.encode),
)
def test_damage_gives_a_message_or_a_sane_year(tmp_path_factory, start, length, patch):
    whole = table().encode()
    path = tmp_path_factory.mktemp("damage") / "roof.csv"
    path.write_bytes(whole[:start] + patch + whole[start + length :])
    try:
        year, _ = read(path, SITE, MARCH)
    except InputError as error:
        assert str(error).startswith("roof.csv")
    else:
        assert np.sum(year.ghi[MARCH.hour_mask]) == pytest.approx(hours(MARCH).ghi.sum(), rel=0.02)
