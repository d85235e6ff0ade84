"""Far terrain: closed forms, and ray marching in a real valley."""

import laspy
import numpy as np
import pandas as pd
import pvlib
import pyproj
import rasterio
import shapely
from scipy.ndimage import map_coordinates

from rooflux.processing.api import run
from rooflux.processing.engine.sample.shapes import House
from rooflux.processing.engine.shade import horizons
from rooflux.processing.engine.shade.scene import load_scene
from rooflux.processing.engine.shade.terrain import measure_dem
from rooflux.processing.engine.surface.store import Surface
from support import climates
from support.data import shared
from support.surfaces import centres, write_centred
from support.town import GREENSBORO, Place, read_layer

from .form import Comparison, Row

TITLE = "Far terrain"
ORDER = 35

GROUND_M, ROOF_M, RING_DEG = 100.0, 6.0, 20.0
#: The floor of the Vent valley, in the Ötztal Alps.
VALLEY = Place(46.8590, 10.9140, "EPSG:32632")
SRTM_CELL_M = 77.0


def _light_above(climate, altitude_deg):
    """kWh/m2 on the horizontal from above an altitude, under an isotropic sky."""
    hours = climate.hours
    moments = [hours.index + pd.Timedelta(minutes=minute) for minute in range(-25, 30, 10)]
    place = climate.latitude, climate.longitude
    sun_deg = np.array(
        [pvlib.solarposition.ephemeris(t, *place).apparent_elevation for t in moments]
    )
    sines = np.sin(np.radians(sun_deg)).clip(min=0)
    share = (sines * (sun_deg > altitude_deg)).sum(axis=0) / sines.sum(axis=0).clip(min=1e-9)
    diffuse = hours.dhi.sum() * np.cos(np.radians(altitude_deg)) ** 2
    return ((hours.ghi - hours.dhi) @ share + diffuse) / 1000


def closed_forms(folder):
    place, climate = Place(*GREENSBORO), climates.greensboro()
    house = House(0, 0, 12, 10, 0, ROOF_M)
    points = place.write_cloud(folder / "house.laz", [house], (-25, -25, 25, 25))

    def roof_kwh_m2(heights_m, **grid):
        dem = write_centred(folder / "dem.tif", heights_m, **grid)
        sky = {"WEATHER": climate.path, "SKY_MODEL": 1, "ALBEDO": 0}
        return run("roofsolar", POINTS=points, DEM=dem, **sky)["MEAN"]

    def ring(distance_m):
        rim_m = ROOF_M + 2000 * np.tan(np.radians(RING_DEG))
        return GROUND_M + np.interp(distance_m, [1000, 2000, 2400], [0, rim_m, rim_m])

    in_metres = {"cell": 20, "crs": place.crs, "at": place.to_crs(0, 0)}
    in_degrees = {"cell": 1 / 3600, "crs": "EPSG:4326", "at": (place.longitude, place.latitude)}
    east, north = centres(300, 1 / 3600)
    origin = np.full(east.shape, place.longitude), np.full(east.shape, place.latitude)
    away_m = pyproj.Geod(ellps="WGS84").inv(*origin, origin[0] + east, origin[1] + north)[2]
    ringed, level = _light_above(climate, RING_DEG), _light_above(climate, -1e-3)
    too_high = np.full((300, 300), GROUND_M + 15)
    return [
        Row(
            "Ring of mountains",
            ringed,
            roof_kwh_m2(ring(np.hypot(*centres(300, 20))), **in_metres),
            1.5,
        ),
        Row(
            "The same, in degrees and 48 m too high",
            ringed,
            roof_kwh_m2(ring(away_m) + 48, **in_degrees),
            1.5,
        ),
        Row("Level DEM, 15 m too high", level, roof_kwh_m2(too_high, **in_metres), 0.1),
    ]


def _heights_m(path, longitudes, latitudes):
    with rasterio.open(path) as dem:
        cols, rows = ~dem.transform * (np.asarray(longitudes), np.asarray(latitudes))
        return map_coordinates(
            dem.read(1).astype(float), [rows - 0.5, cols - 0.5], order=1, cval=np.nan
        )


def _marched_deg(dem, longitude, latitude, eye_m, cloud_box):
    """Walk along geodesics in steps of 5 m, from 1.5 cells of the DEM outside the cloud."""
    azimuths, distances_m = np.meshgrid(
        horizons.SECTOR_AZIMUTHS_DEG, np.arange(5, 30_000, 5.0), indexing="ij"
    )
    start = np.full(azimuths.shape, longitude), np.full(azimuths.shape, latitude)
    along = pyproj.Geod(ellps="WGS84").fwd(*start, azimuths, distances_m)[:2]
    rise_m = _heights_m(dem, *along) - distances_m**2 * (1 - 0.13) / (2 * 6_371_000) - eye_m
    near = pyproj.Proj(VALLEY.crs)(along[0][:, :200], along[1][:, :200])
    rise_m[:, :200][shapely.contains_xy(cloud_box.buffer(1.5 * SRTM_CELL_M), *near)] = np.nan
    return np.degrees(np.arctan(np.nanmax(rise_m / distances_m, axis=1)))


def _delft_in_the_valley(path, floor_m):
    cloud = laspy.read(shared("lidar/nl_delft.laz"))
    header = laspy.LasHeader(point_format=6, version="1.4")
    header.scales, header.offsets = [0.001] * 3, [*np.round(VALLEY.to_crs(0, 0)), 0]
    header.add_crs(pyproj.CRS(VALLEY.crs))
    moved = laspy.LasData(header)
    moved.x = np.array(cloud.x) - np.mean(cloud.x) + header.offsets[0]
    moved.y = np.array(cloud.y) - np.mean(cloud.y) + header.offsets[1]
    moved.z = np.array(cloud.z) + floor_m
    for name in ("classification", "return_number", "number_of_returns"):
        moved[name] = np.array(cloud[name])
    moved.write(path)
    return path


def valley(folder):
    dem = shared("rasters/at_oetztal_srtm_degrees.tif")
    floor_m = _heights_m(dem, [VALLEY.longitude], [VALLEY.latitude])[0]
    inputs = {
        "POINTS": _delft_in_the_valley(folder / "delft.las", floor_m),
        "WEATHER": shared("weather/pvgis53_tmy_45N8E.csv"),
    }
    run("roofsolar", **inputs, ROOFS=folder / "open.gpkg")
    run("roofsolar", **inputs, DEM=dem, ROOFS=folder / "valley.gpkg", WORK_FOLDER=folder)
    surface = Surface.open(folder / "rooflux-roofsolar")
    found = measure_dem(str(dem), surface)
    scene = load_scene(surface, surface.window, found)
    middle = surface.window.grown(-150)
    rows, cols = np.nonzero(np.isfinite(scene.solid[middle.within(scene.window)]))
    chosen = np.random.default_rng(0).choice(len(rows), 3)
    rows, cols = rows[chosen] + middle.row_start, cols[chosen] + middle.col_start
    ours_deg = horizons.LEVEL_ALTITUDES_DEG[horizons.find_horizons(scene, rows, cols).terrain].T
    eyes_m = scene.solid[rows - scene.window.row_start, cols - scene.window.col_start]
    places = surface.frame.to_crs((cols + 0.5) / 2, (rows + 0.5) / 2, "EPSG:4326")
    marched_deg = np.array(
        [
            _marched_deg(dem, *place, shapely.box(*surface.window.bounds_m(0.5)))
            for place in zip(*places, eyes_m + found.offset_m, strict=True)
        ]
    )
    np.save(folder / "horizons.npy", [marched_deg[0], ours_deg[0]])
    worst = np.abs(ours_deg - marched_deg).argmax()

    def loss_pct(month):
        with_dem, without = (read_layer(folder / f"{name}.gpkg") for name in ("valley", "open"))
        return 100 * (1 - with_dem[f"kwh_m2_{month}"].sum() / without[f"kwh_m2_{month}"].sum())

    assert loss_pct("12") > 2 * loss_pct("06") > 0, "winter must lose more than summer"
    degrees = {"limit": 0.5, "unit": "°", "in_percent": False}
    return [
        Row("Mean altitude", marched_deg.mean(), ours_deg.mean(), **degrees),
        Row("Worst of 216 rays", marched_deg.flat[worst], ours_deg.flat[worst], **degrees),
    ]


def plot_valley(figure, _, folder):
    axes, (marched_deg, ours_deg) = figure.subplots(), np.load(folder / "horizons.npy")
    axes.fill_between(horizons.SECTOR_AZIMUTHS_DEG, marched_deg, color="0.8", label="Ray marching")
    axes.plot(horizons.SECTOR_AZIMUTHS_DEG, ours_deg, ".", color="#0072b2", label="Rooflux")
    axes.set(xlabel="Azimuth (°)", ylabel="Horizon (°)", xlim=(0, 360), ylim=(0, None))
    axes.legend()


COMPARISONS = [
    Comparison(
        "A flat roof among mountains",
        "Closed form",
        "`roofsolar` with the Greensboro weather and an isotropic sky. Mountains 20° high leave "
        "cos² 20° of the diffuse light, and the beam while pvlib's sun stands above them.",
        closed_forms,
    ),
    Comparison(
        "The horizon of an Alpine valley",
        "Ray marching",
        "The Delft cloud, moved into the Vent valley of the Ötztal DEM (SRTM, in degrees). Three "
        "cells' 72 directions are marched along geodesics in steps of 5 m. The roofs must also "
        "lose more than twice as large a share in December as in June.",
        valley,
        plot_valley,
    ),
]
