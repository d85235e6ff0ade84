"""Reflection onto the cells of a raster, against Radiance and pvlib."""

import numpy as np
import pvlib

from rooflux.processing.api import run
from rooflux.processing.engine.sample.shapes import House
from support import climates, radiance, surfaces, town

from .form import Comparison, Row

TITLE = "Reflection onto roofs and the ground"
ORDER = 55

_ALBEDO, _CELL_M, _CELLS, _SENSORS = 0.2, 0.5, 300, 60
#: Western Norway, on the central meridian of its UTM zone.
_LATITUDE, _LONGITUDE, _AT = 60.0, 9.0, (500_000.0, 6_651_400.0)


def _cases():
    """Houses, and for each case the block whose roof or ground is compared."""
    wide, deep = House(-40, 45, 50, 14, 15, 0), House(40, 40, 50, 6, 70, 0)
    podium, yard = House(-40, -35, 44, 36, -20, 7), House(40, -40, 16, 16, 35, 0)
    annex = podium.annex(0, -9, length_m=16, width_m=10, eave_m=8, roof="gable", pitch_deg=35)
    houses = [podium, annex, podium.annex(0, 6, length_m=30, width_m=12, eave_m=30)]
    for street, turns in ((wide, (0, 180)), (deep, (0, 180)), (yard, (0, 90, 180, 270))):
        for turn_deg in turns:
            side = street.annex(0, 0, turn_deg, eave_m=12, length_m=max(street.length_m, 32))
            houses.append(side.annex(0, street.width_m / 2 + 4, width_m=8))
    return houses, {
        "Flat roof around a block 23 m higher": podium,
        "Gabled roof in front of that block": annex,
        "Street 14 m wide, 12 m deep": wide,
        "Street 6 m wide, 12 m deep": deep,
        "Courtyard 16 m wide, 12 m deep": yard,
    }


def _among_buildings(folder):
    houses, cases = _cases()
    climate = climates.transplanted(folder / "weather.epw", _LATITUDE, _LONGITUDE)
    x, y = (axis.ravel() for axis in surfaces.centres(_CELLS, _CELL_M))

    def heights(x, y):
        return np.max([0 * x, *(house.heights(x, y) for house in houses)], axis=0)

    z = heights(x, y)
    dsm = surfaces.write_centred(folder / "dsm.tif", z.reshape(_CELLS, -1), _CELL_M, at=_AT)
    outputs = {key: folder / f"{key}.tif" for key in ("IRRADIATION", "REFLECTED")}
    run("irradiation", DSM=dsm, WEATHER=climate.path, ALBEDO=_ALBEDO, **outputs)
    total, reflected = (surfaces.read_bands(path).ravel() for path in outputs.values())
    from_edges_m = np.min([abs(np.minimum(*house.inside_m(x, y))) for house in houses], axis=0)
    random, scene, rows = np.random.default_rng(0), town.surfaces(houses, _ALBEDO), []
    for case, block in cases.items():
        cells = np.flatnonzero((block.heights(x, y) == z) & (from_edges_m > 1))
        cells = random.choice(cells, _SENSORS, replace=False)
        at = np.column_stack([x, y, z])[cells]
        falls = [(at[:, 2] - heights(*(at[:, :2] + step).T)) / 1e-4 for step in 1e-4 * np.eye(2)]
        normals = np.column_stack([*falls, np.ones(_SENSORS)])
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        dark, lit = (
            radiance.trace(
                climate.sky(), at, normals, scene, bounces=n, ground_albedo=_ALBEDO, rays=2048
            )
            for n in (0, 1)
        )
        rows.append(Row(case, lit.mean(), total[cells].mean(), 6))
        rows.append(Row("its reflected part", (lit - dark).mean(), reflected[cells].mean(), None))
    return rows


def _open_planes(folder):
    climate = climates.transplanted(folder / "weather.epw", _LATITUDE, _LONGITUDE)
    x, _ = surfaces.centres(40, _CELL_M)
    rows = []
    for tilt_deg in (15, 35, 60):
        dsm = surfaces.write_centred(
            folder / "dsm.tif", x * np.tan(np.radians(tilt_deg)), 0.5, at=_AT
        )
        run("irradiation", DSM=dsm, WEATHER=climate.path, ALBEDO=0.3, REFLECTED=folder / "r.tif")
        true = pvlib.irradiance.get_ground_diffuse(tilt_deg, climate.hours.ghi, 0.3).sum() / 1000
        ours = surfaces.read_bands(folder / "r.tif")[0, 10:30, 10:30].mean()
        rows.append(Row(f"Tilt {tilt_deg}°", true, ours, 0.5))
    return rows


COMPARISONS = [
    Comparison(
        "Ground reflection on open planes",
        "pvlib",
        "`REFLECTED` of `irradiation` on a tilted plane with `ALBEDO` 0.3, against "
        "`pvlib.irradiance.get_ground_diffuse`.",
        _open_planes,
    ),
    Comparison(
        "Roofs and streets with one bounce",
        "Radiance",
        "`irradiation` on a surface model with 0.5 m cells at 60° N, with `ALBEDO` 0.2. Each row "
        "is the mean of 60 cells that lie 1 m or more from a wall. Rasters estimate the light on "
        "obstacles and do not trace it, so the reflected part alone is rough. The estimate's one "
        "constant was fitted on other scenes, at 36° N.",
        _among_buildings,
    ),
]
