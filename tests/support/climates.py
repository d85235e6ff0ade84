"""Weather for the references, read by pvlib and not by us."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib

from .data import shared
from .radiance import cumulative_sky

GREENSBORO_TMY3 = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
_HALF_HOUR = pd.Timedelta(minutes=30)


@dataclass(frozen=True, eq=False)
class Climate:
    """A file, and its `hours`: ghi, dni and dhi in W/m2, indexed by the middle of each hour."""

    path: Path
    latitude: float
    longitude: float
    hours: pd.DataFrame

    def sky(self, model="perez", parts=("direct", "diffuse")):
        """The year's sky for `radiance.trace`."""
        return sum(_sky_part(self, model if part == "diffuse" else "", part) for part in parts)


@cache
def _sky_part(climate, model, part):
    place = climate.latitude, climate.longitude
    return cumulative_sky(climate.hours, *place, model=model, parts=[part])


@cache
def greensboro():
    """The TMY3 file that pvlib ships, at 36 N."""
    hours, meta = pvlib.iotools.read_tmy3(GREENSBORO_TMY3, map_variables=True)
    hours.index -= _HALF_HOUR
    return Climate(GREENSBORO_TMY3, meta["latitude"], meta["longitude"], hours)


@cache
def piedmont():
    """The PVGIS year at 45 N 8 E. Skips the test without the shared data."""
    path = shared("weather/pvgis53_tmy_45N8E.csv")
    hours = pvlib.iotools.read_pvgis_tmy(path, map_variables=True)[0]
    hours.index += pd.Timedelta(hours=0.1761)  # as the file's header declares
    return Climate(path, 45.0, 8.0, hours)


def transplanted(path, latitude, longitude):
    """Write an EPW file with Greensboro's hourly clearness under the sun of another place."""
    source = greensboro().hours
    is_day = source.ghi_extra.to_numpy() > 100
    clearness = (source.ghi / source.ghi_extra).to_numpy()[is_day]
    clearness = np.interp(np.arange(8760), np.flatnonzero(is_day), clearness)
    zone = round(longitude / 15)
    clock = pd.date_range("2019-01-01 00:30", periods=8760, freq="60min")
    times = (clock - pd.Timedelta(hours=zone)).tz_localize("UTC")
    zenith = pvlib.solarposition.ephemeris(times, latitude, longitude).apparent_zenith
    outside = pvlib.irradiance.get_extra_radiation(times) * np.cos(np.radians(zenith)).clip(lower=0)
    ghi = outside * np.roll(clearness, 182 * 24 if latitude < 0 else 0)
    hours = pvlib.irradiance.erbs(ghi, zenith, times).assign(ghi=ghi)[["ghi", "dni", "dhi"]].round()
    header = [
        f"LOCATION,Synthetic,-,-,test,0,{latitude},{longitude},{zone},0",
        *("DESIGN CONDITIONS,0", "TYPICAL/EXTREME PERIODS,0", "GROUND TEMPERATURES,0"),
        *("HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0", "COMMENTS 1,", "COMMENTS 2,"),
        "DATA PERIODS,1,1,Data,Tuesday,1/1,12/31",
    ]
    rows = [
        f"2019,{time.month},{time.day},{time.hour + 1},60,?,15,8,60,101325,9999,9999,9999,"
        f"{ghi:.0f},{dni:.0f},{dhi:.0f},999999,999999,999999,9999,180,2" + ",0" * 13
        for time, (ghi, dni, dhi) in zip(clock, hours.to_numpy(), strict=True)
    ]
    path.write_text("\n".join(header + rows) + "\n")
    return Climate(path, latitude, longitude, hours)
