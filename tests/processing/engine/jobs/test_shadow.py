"""`shadow` against geometry, with pvlib's sun."""

import numpy as np
import pandas as pd
import pvlib
import pyproj
import pytest

from rooflux.processing.api import run
from rooflux.processing.engine.errors import InputError
from support.surfaces import CRS, EAST, NORTH, centres, read_bands, write_centred

TOWER_M, HALF_WIDTH_M = 30, 2


def tower(size=400, cell_m=0.5):
    x, y = centres(size, cell_m)
    return x, y, 100.0 + TOWER_M * ((np.abs(x) < HALF_WIDTH_M) & (np.abs(y) < HALF_WIDTH_M))


@pytest.mark.parametrize(
    ("crs", "longitude", "latitude", "instant"),
    [
        (CRS, 9.0, 45.0, "2025-03-20T09:00+01:00"),
        ("EPSG:32756", 151.2, -33.9, "2025-06-21T14:00:00+10:00"),
        ("EPSG:3067", 19.0, 65.0, "2025-06-21T15:00Z"),  # grid north is 7 degrees off
    ],
)
def test_a_tower_casts_the_shadow_of_geometry(tmp_path, crs, longitude, latitude, instant):
    projection, (x, y, heights) = pyproj.Proj(crs), tower()
    dsm = write_centred(
        tmp_path / "dsm.tif", heights, 0.5, crs=crs, at=projection(longitude, latitude)
    )
    run("shadow", DSM=dsm, DATETIME=instant, SHADOW=tmp_path / "shadow.tif")
    shaded, cause = read_bands(tmp_path / "shadow.tif")

    sun = pvlib.solarposition.spa_python(pd.DatetimeIndex([instant]), latitude, longitude).iloc[0]
    north = np.subtract(projection(longitude, latitude + 1e-3), projection(longitude, latitude))
    away = np.radians(sun.azimuth + 180) + np.arctan2(*north)
    along = (x * np.sin(away) + y * np.cos(away))[shaded == 1]
    aside = (x * np.cos(away) - y * np.sin(away))[shaded == 1]
    corner_m = HALF_WIDTH_M * (abs(np.sin(away)) + abs(np.cos(away)))
    length_m = TOWER_M / np.tan(np.radians(sun.apparent_elevation))
    assert along.max() == pytest.approx(length_m + corner_m, abs=0.75)
    assert aside.mean() == pytest.approx(0, abs=0.25)  # half a cell
    assert len(along) * 0.25 == pytest.approx(2 * corner_m * length_m, rel=0.1)
    assert np.array_equal(cause, shaded)


def test_terrain_trees_and_near_shade_are_told_apart(tmp_path):
    """At noon in winter the sun is 21.6 degrees high; a ridge hides it from the ground alone."""
    x, y, heights = tower()
    far_y = centres(200, 30)[1]
    ridge = 100 + np.tan(np.radians(21.6)) * 1000 * (far_y < -1000) + 15 * (far_y < -1000)
    inputs = {
        "DSM": write_centred(tmp_path / "dsm.tif", heights, 0.5),
        "CANOPY": write_centred(tmp_path / "trees.tif", 10.0 * (np.hypot(x - 50, y) < 4), 0.5),
        "DATETIME": "2025-12-21T12:22+01:00",
    }
    run("shadow", **inputs, SHADOW=tmp_path / "near.tif")
    dem = write_centred(tmp_path / "dem.tif", ridge, 30)
    run("shadow", **inputs, DEM=dem, SHADOW=tmp_path / "far.tif")
    near, far = read_bands(tmp_path / "near.tif")[1], read_bands(tmp_path / "far.tif")[1]
    behind_tower, behind_tree = np.hypot(x, y - 30) < 1, np.hypot(x - 50, y - 15) < 1
    in_front, on_top = np.hypot(x, y + 30) < 1, np.hypot(x, y) < 1
    assert set(near[behind_tower]) == {1} and set(near[behind_tree]) == {3}
    assert set(near[in_front]) == {0} and set(far[in_front]) == {2}
    assert set(far[on_top]) == {0}


def test_night_shades_everything(tmp_path):
    dsm = write_centred(tmp_path / "dsm.tif", np.zeros((8, 8)), 1, at=(EAST, NORTH))
    assert run("shadow", DSM=dsm, DATETIME="2025-06-21T00:00Z")["SHADED_PCT"] == 100


@pytest.mark.parametrize("text", ["2025-06-21T12:00", "21.06.2025 12:00", "2025-13-01T12:00Z"])
def test_an_instant_that_is_not_one_is_refused(tmp_path, text):
    dsm = write_centred(tmp_path / "dsm.tif", np.zeros((8, 8)), 1)
    with pytest.raises(InputError, match="UTC offset"):
        run("shadow", DSM=dsm, DATETIME=text)
