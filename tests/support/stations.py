"""Sunshine stations whose radiation follows a known law, with textbook geometry and not ours."""

import numpy as np
import pandas as pd
import pvlib

from rooflux.processing.engine.feedback import Feedback
from rooflux.processing.engine.weather.daily import year_from_periods
from rooflux.processing.engine.weather.day_sun import REFERENCE_MONTHS
from rooflux.processing.engine.weather.year import DAYS_IN_MONTH

SOFIA = (23.3, 42.7)
SOFIA_HOURS = "88 114 160 182 230 258 302 288 220 164 106 66"
#: The law of `station`: K = b + a1 s.
LAW = (0.2, 0.55)


def station(latitude=42.7, first="2019-01-01", last="2019-12-31", noise=0.0, seed=1):
    """Days with sunshine in h, radiation in MJ/m2, temperatures in Celsius, cloud in percent."""
    rng, dates = np.random.default_rng(seed), pd.date_range(first, last, name="date")
    noons = (dates + pd.Timedelta(hours=12 - SOFIA[0] / 15)).tz_localize("UTC")
    # At the pole, the sun's altitude is its declination.
    declination = np.radians(pvlib.solarposition.spa_python(noons, 90, 0).elevation.to_numpy())
    phi = np.radians(latitude)
    sunset = np.arccos(np.clip(-np.tan(phi) * np.tan(declination), -1, 1))
    above = np.cos(phi) * np.cos(declination) * np.sin(sunset)
    above += sunset * np.sin(phi) * np.sin(declination)
    above *= pvlib.irradiance.get_extra_radiation(noons, method="nrel").to_numpy() * 0.0864 / np.pi
    share = rng.beta(0.9, 0.9, len(dates))
    lowest = above / 2 - 8 + rng.normal(0, 2, len(dates))
    days = {
        "sunshine": share * 24 * sunset / np.pi,
        "radiation": above * (LAW[0] + LAW[1] * share + rng.normal(0, noise, len(dates))),
        "tmin": lowest,
        "tmax": lowest + 4 + 9 * share + rng.uniform(0, 3, len(dates)),
        "cloud": 85 * (1 - share) + rng.uniform(0, 15, len(dates)),
        "above": above,
        "share": share,
    }
    return pd.DataFrame(days, index=dates)


def saved(days, path, **options):
    days.drop(columns=["above", "share"], errors="ignore").round(4).to_csv(path, **options)
    return path


def thirds(days):
    """Grouped by the first day of each third of a month."""
    offsets = pd.to_timedelta(
        days.index.day - 1 - np.minimum((days.index.day - 1) // 10, 2) * 10, "D"
    )
    return days.groupby((days.index - offsets).rename("date"))


def read_year(path):
    """Our weather CSV, by pandas."""
    return pd.read_csv(path, comment="#", index_col="time", parse_dates=True)


def year_from_monthly(totals_kwh_m2, *site, **options):
    watts = np.asarray(totals_kwh_m2, float) * 1000 / (24 * DAYS_IN_MONTH)
    return year_from_periods(*REFERENCE_MONTHS, watts, *site, feedback=Feedback(), **options)
