"""PV yield: PVWatts, PVGIS and an hour-by-hour pvlib chain."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pvlib

from rooflux.processing.engine.sky.cumulative import build_sky
from rooflux.processing.engine.sky.storage import save_sky
from rooflux.processing.engine.weather.period import Period
from rooflux.processing.engine.weather.year import WeatherYear
from support import climates
from support.arrays import run_on_plane
from support.data import shared

from .form import Comparison, Row

TITLE = "PV yield"
ORDER = 40

EVERY_PANEL = {"MIN_YIELD": 0, "RACKS": 2}


def calculators(folder):
    hours = pd.read_csv(shared("weather/pvwatts_golden_roof.csv"), skiprows=17, nrows=8760)
    dni, dhi, air_c, wind, incident, _, _, ac_w = hours.iloc[:, 3:].to_numpy(float).T
    times = pd.date_range("2019-01-01 07:30", periods=8760, freq="60min", tz="UTC")
    place = 39.73, -105.18
    sun_deg = pvlib.solarposition.ephemeris(times, *place).apparent_elevation.to_numpy()
    ghi = dhi + dni * np.sin(np.radians(sun_deg)).clip(min=0)
    weather = WeatherYear(*place, 1820, -7, 0, ghi, dni, dhi, air_c, wind, "Golden")
    save_sky(folder / "golden.sky", build_sky(weather, Period(), 0, *place))
    golden = run_on_plane(folder, place, 20, 180, SKY=folder / "golden.sky", LOSSES=14.08)[0].iloc[
        0
    ]

    pvgis = json.loads(shared("weather/pvgis_pvcalc_45N8E_flat.json").read_text())
    totals = pvgis["outputs"]["totals"]["fixed"]
    weather = climates.piedmont().path
    flat = run_on_plane(folder, (45, 8), 0, 0, WEATHER=weather, **EVERY_PANEL)[0].iloc[0]
    ratios = totals["E_y"] / totals["H(i)_y"], flat.kwh_kwp / flat.kwh_m2
    return [
        Row("PVWatts, Golden, 20° south: irradiation", incident.sum() / 1000, golden.kwh_m2, 2),
        Row("PVWatts, Golden, 20° south: yield", ac_w.sum() / 4000, golden.kwh_kwp, 3, "kWh/kWp"),
        Row("PVGIS, 45 N 8 E, flat: yield per irradiation", *ratios, 5, "m²/kWp"),
    ]


def _phoenix():
    path = shared("weather/nsrdb_psm3_tmy_phoenix.csv")
    hours = pd.read_csv(path, skiprows=2).rename(columns=str.lower)
    hours.index = pd.date_range("2019-01-01 07:30", periods=8760, freq="60min", tz="UTC")
    hours = hours.rename(columns={"temperature": "temp_air", "wind speed": "wind_speed"})
    return climates.Climate(path, 33.45, -111.98, hours)


def _sand_point():
    path = climates.GREENSBORO_TMY3.with_name("703165TY.csv")
    hours, meta = pvlib.iotools.read_tmy3(path, map_variables=True)
    hours.index -= pd.Timedelta(minutes=30)
    return climates.Climate(path, meta["latitude"], meta["longitude"], hours)


@cache
def _diffuse_modifiers(tilt, horizon_deg):
    """An even sky's light above a horizon, on a south plane: incident, and through the glass."""
    zenith, around = np.meshgrid(np.arange(0.25, 90 - horizon_deg, 0.5), np.arange(0.5, 360))
    aoi = pvlib.irradiance.aoi(tilt, 180, zenith, around)
    share = np.cos(np.radians(aoi)).clip(min=0) * np.sin(np.radians(zenith)) * np.pi / 180**2 / 2
    return share.sum(), (share * pvlib.iam.physical(aoi)).sum()


def chain_kwh_kwp(climate, tilt, azimuth, horizon_deg=0):
    """Every hour through pvlib, under an isotropic sky without reflection."""
    hours, place = climate.hours, (climate.latitude, climate.longitude)
    beams = []
    for minute in range(-25, 30, 10):
        sun = pvlib.solarposition.ephemeris(hours.index + pd.Timedelta(minutes=minute), *place)
        aoi = pvlib.irradiance.aoi(tilt, azimuth, sun.apparent_zenith, sun.azimuth).to_numpy()
        height = sun.apparent_elevation.to_numpy()
        beam = np.cos(np.radians(aoi)).clip(min=0) * (height > horizon_deg)
        beams.append([height > 0, beam, beam * pvlib.iam.physical(aoi)])
    sunlit, *on_plane = np.mean(beams, axis=0)
    dni, dhi = hours.dni.to_numpy() / sunlit.clip(min=0.1), hours.dhi.to_numpy()
    incident, passed = dni * on_plane + np.outer(_diffuse_modifiers(tilt, horizon_deg), dhi)
    air = hours.temp_air.to_numpy(), hours.wind_speed.to_numpy()
    cell_c = pvlib.temperature.noct_sam(incident, *air, 49, 450 / 1000 / (1.762 * 1.134))
    dc = pvlib.pvsystem.pvwatts_dc(passed, cell_c, 1, -0.0037) * 0.86
    return pvlib.inverter.pvwatts(dc, 1 / 1.2 / 0.96, 0.96).sum()


def _against_the_chain(name, load_climate):
    def rows(folder):
        climate, found = load_climate(), []
        place, sky = (climate.latitude, climate.longitude), {"SKY_MODEL": 1, "ALBEDO": 0}
        for tilt, azimuth, horizon_deg in (35, 170, 0), (50, 275, 0), (22, 10, 0), (20, 180, 25):

            def ring(x, y, z, horizon_deg=horizon_deg):
                rim_m = 20 + 25.25 * np.tan(np.radians(horizon_deg))
                return np.where((np.hypot(x, y) > 25) & (horizon_deg > 0), rim_m, z)

            options = {"WEATHER": climate.path, "MIN_PANELS": 1, **sky, **EVERY_PANEL}
            plane = run_on_plane(folder, place, tilt, azimuth, (2.5, 2), ring, **options)[0].iloc[0]
            case = f"{name}, {tilt}°/{azimuth}°" + f", horizon {horizon_deg}°" * (horizon_deg > 0)
            reference = chain_kwh_kwp(climate, tilt, azimuth, horizon_deg)
            found.append(Row(case, reference, plane.kwh_kwp, 1.5, "kWh/kWp"))
        return found

    return Comparison(
        f"The monthly shortcut in a {name.split()[0].lower()} climate",
        "pvlib",
        "`pvsystem` against pvlib's models run for every hour of the year, with six suns an hour. "
        "Both use an isotropic sky without reflection, so that only the shortcut differs. The "
        "last plane stands in a round courtyard.",
        rows,
    )


COMPARISONS = [
    Comparison(
        "PVWatts and PVGIS",
        "Calculator",
        "`pvsystem` with its default system, given each calculator's plane, weather and losses. "
        "PVGIS averages 19 years of which we have a typical one, so its ratio is compared.",
        calculators,
    ),
    _against_the_chain("Hot (Phoenix)", _phoenix),
    _against_the_chain("Cold (Sand Point, Alaska)", _sand_point),
]
