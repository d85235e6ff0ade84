"""A small job for every algorithm."""

import json
from contextlib import contextmanager
from importlib import metadata

import numpy as np
import pandas as pd
import shapely

import rooflux
from support.scenes import CRS, house_wkt, write_cloud, write_dsm
from support.web import serving

GREENSBORO = str(metadata.distribution("pvlib").locate_file("pvlib/data/723170TYA.CSV"))
_PLACE = "9,45.15 [EPSG:4326]"
_WEEK = {"START": "06-01", "END": "06-07"}


@contextmanager
def small_jobs(folder):
    """Yields the inputs by algorithm, while a stand-in for PVGIS answers on loopback."""
    dsm, points = str(write_dsm(folder / "dsm.tif")), [str(write_cloud(folder / "cloud.laz"))]
    roofs = rooflux.run("roofplanes", dsm=dsm, roofs=folder / "roofs.gpkg")["ROOFS"]
    records = _write_sunshine(folder / "sunshine.csv")
    with serving({"/tmy": (200, {}, _typical_year())}) as (address, _):
        yield {
            "cumulativesky": {"LOCATION": _PLACE, **_WEEK},
            "downloadweather": {"LOCATION": "-79.95,36.1 [EPSG:4326]", "SERVICE_URL": address},
            "extraterrestrial": {"FIRST_DATE": "2024-01-01", "LAST_DATE": "2024-01-31"},
            "facades": {"DSM": dsm, **_WEEK},
            "fitsunshine": {"RECORDS": records, "LOCATION": "-79.95,36.1 [EPSG:4326]"},
            "gridlidar": {"POINTS": points},
            "irradiation": {"DSM": dsm, **_WEEK},
            "normals": {"DSM": dsm},
            "overhang": {"LOCATION": _PLACE, **_WEEK},
            "pointsky": {"DSM": dsm, "TARGETS": _write_target(folder / "target.geojson"), **_WEEK},
            "prepareweather": {"WEATHER": GREENSBORO},
            "pvsystem": {"ROOFS": roofs, "DSM": dsm, **_WEEK},
            "roofplanes": {"POINTS": points},
            "roofsolar": {"POINTS": points, **_WEEK},
            "sampledata": {},
            "shadow": {"DSM": dsm, "DATETIME": "2024-03-20T09:00+01:00"},
            "skyview": {"DSM": dsm},
            "sunshineweather": {"MONTHLY_HOURS": " ".join(12 * ["150"]), "LOCATION": _PLACE},
            "validate": {"MODELLED": GREENSBORO, "MEASURED": GREENSBORO},
        }


def _write_target(path):
    point = shapely.from_wkt(house_wkt(0)).centroid
    geometry = {"type": "Point", "coordinates": [point.x, point.y - 2]}
    features = [{"type": "Feature", "properties": {}, "geometry": geometry}]
    crs = {"type": "name", "properties": {"name": CRS}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return str(path)


def _greensboro():
    hours = pd.read_csv(GREENSBORO, skiprows=1)
    return hours.set_index(pd.date_range("2019-01-01", periods=8760, freq="h"))


def _write_sunshine(path):
    hours = _greensboro()
    sunshine = {"sunshine (h)": hours["DNI (W/m^2)"] > 250, "ghi (Wh/m2)": hours["GHI (W/m^2)"]}
    pd.DataFrame(sunshine).resample("D").sum().to_csv(path, index_label="date")
    return str(path)


def _typical_year():
    """Greensboro's year as PVGIS would send it."""
    hours = _greensboro()
    names = {"G(h)": "GHI (W/m^2)", "Gb(n)": "DNI (W/m^2)", "Gd(h)": "DHI (W/m^2)"}
    names |= {"T2m": "Dry-bulb (C)", "WS10m": "Wspd (m/s)"}
    rows = pd.DataFrame({name: np.roll(hours[column], 5) for name, column in names.items()})
    rows.insert(0, "time(UTC)", hours.index.strftime("%Y%m%d:%H%M"))
    site = {"latitude": 36.1, "longitude": -79.95, "elevation": 273, "irradiance_time_offset": 0.5}
    months = [{"month": month, "year": 2019} for month in range(1, 13)]
    outputs = {"months_selected": months, "tmy_hourly": rows.to_dict("records")}
    return json.dumps({"inputs": {"location": site}, "outputs": outputs, "meta": {}}).encode()
