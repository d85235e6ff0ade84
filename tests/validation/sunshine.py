"""Weather from sunshine hours and from totals, and the irradiance above the atmosphere."""

import warnings
from functools import cache

import erfa
import numpy as np
import pandas as pd
import pvlib

from rooflux.processing.api import run
from rooflux.processing.engine.weather.extraterrestrial import irradiance_w_m2
from rooflux.processing.engine.weather.method_names import extraterrestrial_methods
from support.climates import GREENSBORO_TMY3, greensboro, piedmont
from support.data import shared
from support.stations import SOFIA, SOFIA_HOURS, read_year, year_from_monthly

from .form import Comparison, Row

TITLE = "Sunshine hours and monthly totals"
ORDER = 70

_SIRAD = "weather/sirad_metdata_daily_54N9E.csv"
_HALF_HOUR = pd.Timedelta(minutes=30)


def _sofia(_):
    cases = {
        "Ångström": (1220, {}),
        "Quartic": (1219, {"model": 3}),
        "Ångström, as misprinted": (1464, {"coefficients": "0.4081 0.2262"}),
    }
    place = {"monthly_hours": SOFIA_HOURS, "location": SOFIA}
    return [
        Row(case, total, run("sunshineweather", **place, **options)["GLOBAL"], 2)
        for case, (total, options) in cases.items()
    ]


def _sirad(folder):
    fit = run("fitsunshine", records=shared(_SIRAD), location=(9, 54))
    published = {"B": 0.21, "A1": 0.56, "R2": 0.87}
    rows = [Row(key, value, fit[key], 0.01, "", False) for key, value in published.items()]
    days = pd.read_csv(shared(_SIRAD), index_col="DAY", parse_dates=True)
    days.loc["2005"].to_csv(folder / "2005.csv")
    days.loc["2006", ["SUNSHINE"]].to_csv(folder / "2006.csv")
    fit = run("fitsunshine", records=folder / "2005.csv", location=(9, 54))
    choices = {
        "2006 by the fit of 2005": ({"coefficients": [fit["B"], fit["A1"]]}, 5),
        "2006 by the FAO preset": ({"preset": 4}, None),
        "2006 by Sofia's coefficients": ({}, None),
    }
    measured, path = days.loc["2006", "RAD_MEA"] / 3.6, folder / "year.csv"
    for case, (options, limit) in choices.items():
        run(
            "sunshineweather", records=folder / "2006.csv", location=(9, 54), output=path, **options
        )
        daily = read_year(path).ghi.to_numpy().reshape(365, 24).sum(axis=1) / 1000
        rows.append(Row(case, measured.sum(), daily[measured.index.day_of_year - 1].sum(), limit))
    return rows


def _published_year(reader, path, shift, **options):
    hours, meta = reader(path, **options)
    return hours.set_axis(hours.index + shift), meta["latitude"], meta["longitude"]


def _real_years():
    """By place: hours indexed by their middle, latitude and longitude."""
    years = {
        name: (climate.hours, climate.latitude, climate.longitude)
        for name, climate in (("Greensboro", greensboro()), ("Piedmont", piedmont()))
    }
    for name in ("amsterdam_iwec", "lyon_tmyx", "sydney_iwec"):
        found = _published_year(pvlib.iotools.read_epw, shared(f"weather/{name}.epw"), _HALF_HOUR)
        years[name.partition("_")[0].title()] = found
    tmy3 = {"Sand Point": GREENSBORO_TMY3.with_name("703165TY.csv")}
    for name, path in (tmy3 | {"Barrow": shared("weather/barrow_tmy3.csv")}).items():
        years[name] = _published_year(pvlib.iotools.read_tmy3, path, -_HALF_HOUR, encoding="latin1")
    miami = _published_year(
        pvlib.iotools.read_tmy2, GREENSBORO_TMY3.with_name("12839.tm2"), _HALF_HOUR
    )
    years["Miami"] = miami[0].rename(columns=str.lower), *miami[1:]
    phoenix = shared("weather/nsrdb_psm3_tmy_phoenix.csv")
    site, hours = pd.read_csv(phoenix, nrows=1).iloc[0], pd.read_csv(phoenix, skiprows=2)
    clock = pd.DatetimeIndex(pd.to_datetime(hours[["Year", "Month", "Day", "Hour", "Minute"]]))
    hours = hours.rename(columns=str.lower).set_axis(clock.tz_localize("Etc/GMT+7"))
    return years | {"Phoenix": (hours, site.Latitude, site.Longitude)}


def _planes(hours, latitude, longitude):
    """A 35 degree roof towards the equator, and the mean of the east and west walls."""
    sun = pvlib.solarposition.ephemeris(hours.index, latitude, longitude)
    roof, east, west = (
        pvlib.irradiance.get_total_irradiance(
            *plane,
            *(sun.apparent_zenith, sun.azimuth, hours.dni, hours.ghi, hours.dhi),
            dni_extra=pvlib.irradiance.get_extra_radiation(hours.index),
            model="perez",
            albedo=0,
        ).poa_global.sum()
        / 1000
        for plane in ((35, 180 if latitude > 0 else 0), (90, 90), (90, 270))
    )
    return roof, (east + west) / 2


def _rebuilt(_):
    roofs, walls = [], []
    for name, (hours, *site) in sorted(_real_years().items(), key=lambda item: item[1][1]):
        year = year_from_monthly(hours.ghi.groupby(hours.index.month).sum() / 1000, *site)
        times = pd.to_datetime(year.centres_s, unit="s", utc=True)
        ours = pd.DataFrame({"ghi": year.ghi, "dni": year.dni, "dhi": year.dhi}, index=times)
        roof, wall = zip(_planes(hours, *site), _planes(ours, *site), strict=True)
        place = f"{name}, {abs(site[0]):.0f} {'N' if site[0] > 0 else 'S'}"
        roofs.append(Row(f"{place}: 35° roof", *roof, 4))
        walls.append(Row(f"{place}: east and west walls", *wall, None))
    return roofs + walls


@cache
def _century():
    """Midnights of 2000 to 2100, and the irradiance by ERFA's ephemeris."""
    unix_s = np.arange("2000", "2101", dtype="M8[D]").astype("M8[s]").astype(float)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", erfa.ErfaWarning)  # about the year 2100
        position = erfa.epv00(2440587.5, (unix_s + 67) / 86400)[0]["p"]
    return unix_s, 1366.1 / (position**2).sum(axis=1)


def _extraterrestrial(_):
    unix_s, truth = _century()
    published = (0, 0.115, 0.42, 0.59, 1.21, 1.26, 1.93, 13.35, 32.25)
    rows = []
    for method, (name, rmse) in enumerate(zip(extraterrestrial_methods(), published, strict=True)):
        ours = np.sqrt(np.mean((irradiance_w_m2(method, unix_s) - truth) ** 2))
        rows.append(Row(name, rmse, ours, None if name == "TMY3 table" else 0.01, "W/m²", False))
    return rows


COMPARISONS = [
    Comparison(
        "Sofia's year from sunshine",
        "Published models",
        f"`sunshineweather` on Sofia's monthly sunshine ({SOFIA_HOURS} h), against the totals that "
        "the published coefficients give month by month.",
        _sofia,
    ),
    Comparison(
        "Ångström's fit at a station",
        "Measurements",
        "`fitsunshine` on two years of daily records at 54 N 9 E (R package sirad). Then a year "
        "that the fit has not seen: the radiation of the recorded days of 2006, from their "
        "sunshine alone.",
        _sirad,
    ),
    Comparison(
        "A year from monthly totals",
        "Hourly originals",
        "Each real year is reduced to twelve totals of global radiation and built again. pvlib's "
        "Perez model lights both, without reflection; the roof faces the equator. These files "
        "were also used to choose among the published models that build the year.",
        _rebuilt,
    ),
    Comparison(
        "Extraterrestrial irradiance",
        "ERFA",
        "The RMSE of each method against ERFA's ephemeris, over the days of 2000 to 2100 at "
        "00:00 UTC, beside its published value. The TMY3 row depends on the file; ours is "
        "pvlib's Greensboro.",
        _extraterrestrial,
    ),
]
