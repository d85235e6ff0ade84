"""The clock check. The true instants are those of the TMY3 format, and walls are pvlib's."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from rooflux.processing.engine.errors import InputError
from support.climates import GREENSBORO_TMY3, transplanted
from support.loggers import SITE, hours, on_planes, read, read_frame

HOUR = pd.Timedelta(hours=1)
COLUMNS = {"all three": ["ghi", "dni", "dhi"], "global and diffuse": ["ghi", "dhi"]}


@pytest.fixture(scope="module")
def walls():
    return on_planes(read(GREENSBORO_TMY3)[0])


def in_summer_time(frame, zone="America/New_York", standard="-05:00"):
    return frame.tz_localize(standard).tz_convert(zone).tz_localize(None)


def test_stamps_that_fit_are_left_alone():
    year, said = read(GREENSBORO_TMY3)
    for role in ("ghi", "dni", "dhi"):
        np.testing.assert_allclose(getattr(year, role), hours()[role], atol=0.01)
    assert "The clock fits the sun: UTC-5, stamps at the end" in said


@pytest.mark.parametrize("columns", COLUMNS)
@pytest.mark.parametrize("shift_h", [-3, 0.5, 1, 5, 11])
def test_a_shifted_year_gives_the_same_walls(tmp_path, walls, columns, shift_h):
    year, said = read_frame(tmp_path, hours()[COLUMNS[columns]].shift(freq=shift_h * HOUR))
    assert on_planes(year) == pytest.approx(walls, rel=0.02)
    np.testing.assert_allclose(year.ghi, hours().ghi, atol=0.01)
    assert "The sun fits" in said


@pytest.mark.parametrize("columns", COLUMNS)
def test_summer_time_gives_the_same_walls(tmp_path, walls, columns):
    year, said = read_frame(tmp_path, in_summer_time(hours()[COLUMNS[columns]]))
    assert on_planes(year) == pytest.approx(walls, rel=0.02)
    np.testing.assert_allclose(year.ghi, hours().ghi, atol=0.01)
    assert "summer time" in said


def test_southern_summer_time(tmp_path):
    climate = transplanted(tmp_path / "south.epw", -34.0, 151.0)
    frame = climate.hours[["ghi", "dhi"]].tz_convert("+10:00").tz_localize(None)
    frame = in_summer_time(frame.rename_axis("time"), "Australia/Sydney", "+10:00")
    year, _ = read_frame(tmp_path, frame, (-34.0, 151.0))
    assert on_planes(year) == pytest.approx(on_planes(read(climate.path)[0]), rel=0.02)


@pytest.mark.parametrize("offset_h", [-5, -4])
def test_either_offset_of_a_summer_time_clock_may_be_given(tmp_path, offset_h):
    year, _ = read_frame(tmp_path, in_summer_time(hours()), utc_offset_h=offset_h, stamp=1)
    np.testing.assert_allclose(
        np.roll(year.ghi, int(-5 - year.utc_offset_h)), hours().ghi, atol=0.01
    )


@pytest.mark.parametrize("zone", ["-4.0", "0.0", "5.0"])
def test_a_published_file_with_a_wrong_zone_is_corrected(tmp_path, walls, zone):
    (tmp_path / "wrong.csv").write_text(GREENSBORO_TMY3.read_text().replace("-5.0", zone, 1))
    year, said = read(tmp_path / "wrong.csv")
    assert on_planes(year) == pytest.approx(walls, rel=0.002)
    assert "The clock was corrected by" in said


def test_afternoon_clouds_are_not_taken_for_a_wrong_clock(tmp_path):
    frame = hours()[["ghi"]]
    frame.loc[frame.index.hour >= 13] *= 0.6
    year, _ = read_frame(tmp_path, frame)
    assert (year.utc_offset_h, year.centre_offset_h) == (-5, 0)


def test_an_offset_of_five_and_three_quarters(tmp_path):
    site = (27.7, 5.75 * 15 - 4.95)  # as far from its zone's meridian as Greensboro
    frame = transplanted(tmp_path / "nepal.epw", *site).hours[["ghi", "dhi"]]
    centres = frame.index
    frame = frame.tz_convert("+05:45").tz_localize(None).shift(freq=HOUR / 2).rename_axis("time")
    for options in ({}, {"utc_offset_h": 5.75}, {"utc_offset_h": 5.75, "stamp": 3}):
        year, said = read_frame(tmp_path, frame, site, **options)
        brightest = pd.to_datetime(year.centres_s[year.ghi.argmax()], unit="s", utc=True)
        assert brightest == centres[frame.ghi.argmax()]
        assert "UTC+5.75" in said


def test_the_users_clock_is_obeyed_with_a_warning(tmp_path):
    year, said = read_frame(tmp_path, hours(), utc_offset_h=-5, stamp=2)
    assert abs(year.centre_offset_h) == 0.5
    assert "+30 min off the sun" in said


def test_a_clock_that_the_user_sets_hours_off_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"line \d+: There is light at night.*UTC_OFFSET"):
        read_frame(tmp_path, hours(), utc_offset_h=0, stamp=1)


def test_direct_normal_that_was_derived_at_another_time_is_derived_again(tmp_path, walls):
    """As in PVGIS's files from ERA5, where it belongs half an hour earlier."""
    frame = hours()
    sun = pvlib.solarposition.ephemeris(frame.index.tz_localize("-05:00"), *SITE)
    sines = np.sin(np.radians(sun.elevation.to_numpy()))
    frame["dni"] = np.where(sines > 0.03, (frame.ghi - frame.dhi) / sines, 0).clip(0, 1300)
    year, said = read_frame(tmp_path, frame)
    assert on_planes(year) == pytest.approx(walls, rel=0.02)
    assert "it was derived from them" in said
