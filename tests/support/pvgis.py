"""A typical year in the shape of PVGIS's answer, for a server on loopback."""

import json
from functools import cache

import pandas as pd

from .climates import greensboro

PLACE = (-79.95, 36.1)


@cache
def typical_year():
    """Greensboro's year as (status, headers, body)."""
    hours = greensboro().hours
    stamps = pd.date_range("2019", periods=8760, freq="60min").strftime("%Y%m%d:%H%M")
    names = {
        "temp_air": "T2m",
        "ghi": "G(h)",
        "dni": "Gb(n)",
        "dhi": "Gd(h)",
        "wind_speed": "WS10m",
    }
    in_utc = pd.concat([hours[-5:], hours[:-5]])[list(names)].rename(columns=names)
    rows = in_utc.set_axis(stamps.rename("time(UTC)")).reset_index().to_dict("records")
    location = {"longitude": PLACE[0], "latitude": PLACE[1], "irradiance_time_offset": 0.5}
    inputs = {"location": {**location, "elevation": 273}, "meteo_data": {"use_horizon": False}}
    return 200, {}, json.dumps({"inputs": inputs, "outputs": {"tmy_hourly": rows}}).encode()
