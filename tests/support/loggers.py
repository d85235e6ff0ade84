"""Greensboro's typical year as tables that people save, and what we read from them."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib

from rooflux.processing.engine.feedback import Feedback
from rooflux.processing.engine.weather.formats.conventions import ReadOptions
from rooflux.processing.engine.weather.period import Period
from rooflux.processing.engine.weather.reading import read_weather

from .climates import greensboro

SITE = (36.1, -79.95)
#: Three weeks keep a test quick, and run past the 12th, where day and month differ.
MARCH = Period.parse("03-02", "03-22")


@cache
def _year():
    hours = greensboro().hours[["ghi", "dni", "dhi", "temp_air", "wind_speed"]].astype(float)
    return hours.set_axis(pd.date_range("2021-01-01", periods=8760, freq="60min", name="time"))


def hours(period=None):
    """As pvlib reads the year, stamped at the start of each hour of 2021 in UTC-5."""
    return _year()[(period or Period()).hour_mask].copy()


def read(path, site=SITE, period=None, **options):
    """The year, and all that was said about it."""
    feedback = Feedback()
    year = read_weather(path, feedback, site, options=ReadOptions(**options), period=period).year
    return year, "\n".join([*feedback.notes, *feedback.warnings])


def read_frame(folder, frame, *arguments, **options):
    frame.to_csv(folder / "logger.csv")
    return read(folder / "logger.csv", *arguments, **options)


def on_planes(year, planes=((90, 90), (90, 270))):
    """kWh/m2 by pvlib's sun and Perez model, for pairs of tilt and azimuth: east and west walls."""
    times = pd.to_datetime(year.centres_s, unit="s", utc=True)
    sun = pvlib.solarposition.ephemeris(times, year.latitude, year.longitude)
    light = sun.apparent_zenith, sun.azimuth, year.dni, year.ghi, year.dhi
    totals = (
        pvlib.irradiance.get_total_irradiance(*plane, *light, 1366.1, albedo=0, model="perez")
        for plane in planes
    )
    return np.array([total["poa_global"].sum() / 1000 for total in totals])
