"""`skyview` against closed forms, for DSMs however they are stored."""

import numpy as np
import pyproj
import pytest
import rasterio
from rasterio.transform import Affine

from rooflux.processing.api import run
from rooflux.processing.engine.errors import InputError
from support.surfaces import CRS, EAST, NORTH, centres, read_bands, write_centred

WIDTH_M, HEIGHT_M = 12, 15


def canyon(x, y, turn_deg=0):
    across = x * np.cos(np.radians(turn_deg)) + y * np.sin(np.radians(turn_deg))
    return across, 50.0 + HEIGHT_M * (np.abs(across) > WIDTH_M / 2)


def canyon_view(across_m):
    """An endless canyon: half the sum of the cosines of its two walls' altitudes."""
    to_walls_m = np.array([WIDTH_M / 2 - across_m, WIDTH_M / 2 + across_m])
    return np.mean(to_walls_m / np.hypot(to_walls_m, HEIGHT_M), axis=0)


def view_of(dsm, **inputs):
    run("skyview", DSM=dsm, SKY_VIEW=dsm.with_name("view.tif"), **inputs)
    return read_bands(dsm.with_name("view.tif"))[0]


# Not 45 degrees, at which no whole number of diagonals makes a street 12 m wide.
@pytest.mark.parametrize("turn_deg", [0, 20, 41, 90])
def test_a_street_canyon_matches_the_closed_form(tmp_path, turn_deg):
    x, y = centres(400, 0.5)
    across, heights = canyon(x, y, turn_deg)
    view = view_of(write_centred(tmp_path / "dsm.tif", heights, 0.5))
    floor = (np.abs(across) < WIDTH_M / 2 - 1) & (np.hypot(x, y) < 20)
    assert view[floor].mean() == pytest.approx(canyon_view(across[floor]).mean(), rel=0.01)
    np.testing.assert_allclose(view[floor], canyon_view(across[floor]), atol=0.02)


@pytest.mark.parametrize("turn_deg", [0, 17, 45, 118, 260])
def test_a_tilted_plane_never_shades_itself(tmp_path, turn_deg):
    across = canyon(*centres(100, 0.5), turn_deg)[0]
    view = view_of(write_centred(tmp_path / "dsm.tif", 50 + across * np.tan(np.radians(40)), 0.5))
    np.testing.assert_allclose(view, (1 + np.cos(np.radians(40))) / 2, atol=1e-3)


def test_feet_degrees_and_upside_down_rasters_are_the_same_canyon(tmp_path):
    x, y = centres(200, 0.5)
    across, heights = canyon(x, y)
    middle = np.hypot(x, y) < 4
    expected = pytest.approx(canyon_view(across[middle]).mean(), rel=0.01)
    foot_m = 1200 / 3937
    in_feet = write_centred(
        tmp_path / "ft.tif", heights / foot_m, 0.5 / foot_m, crs="EPSG:2263", at=(984250, 200000)
    )
    assert view_of(in_feet)[middle].mean() == expected
    east, north, _ = pyproj.Geod(ellps="WGS84").fwd([9, 9], [45, 45], [90, 0], [0.5, 0.5])
    for name, crs, transform in [
        ("degrees", "EPSG:4326", Affine(east[0] - 9, 0, 9, 0, 45 - north[1], 45)),
        ("south_up", CRS, Affine(0.5, 0, EAST, 0, 0.5, NORTH)),
        ("mercator", "EPSG:3857", Affine(0.5**0.5, 0, 1001875, 0, -(0.5**0.5), 5621521)),
    ]:
        path = write_centred(tmp_path / f"{name}.tif", heights, 0.5)
        with rasterio.open(path, "r+") as file:
            file.crs, file.transform = crs, transform
        assert view_of(path)[middle].mean() == expected, name
        with rasterio.open(tmp_path / "view.tif") as file:
            assert file.transform.almost_equals(transform, 1e-7) and file.crs == crs


@pytest.mark.parametrize(
    ("missing", "declared"),
    [(np.nan, None), (-9999, -9999), (-9999, None), (32767, None), (-3.4e38, None), (77, 77)],
)
def test_nodata_of_any_kind_casts_no_shade_and_gets_no_result(tmp_path, missing, declared):
    heights = np.full((40, 40), -6.0)
    heights[10:20, 15:30] = missing
    view = view_of(write_centred(tmp_path / "dsm.tif", heights, 1, nodata=declared))
    assert np.array_equal(np.isnan(view), heights != -6)
    assert np.nanmin(view) == pytest.approx(1, abs=1e-3)


def test_rasters_that_cannot_be_a_dsm_are_refused_by_name(tmp_path):
    (tmp_path / "page.tif").write_text("<html>Not found</html>")
    whole = write_centred(tmp_path / "whole.tif", np.ones((300, 300)), 1).read_bytes()
    (tmp_path / "cut.tif").write_bytes(whole[: len(whole) // 2])
    write_centred(tmp_path / "nowhere.tif", np.ones((9, 9)), 1, crs=None)
    write_centred(tmp_path / "photo.tif", np.ones((3, 9, 9)), 1, dtype="uint8")
    write_centred(tmp_path / "empty.tif", np.full((9, 9), np.nan), 1)
    write_centred(tmp_path / "mislabelled.tif", np.ones((9, 9)), 1, crs="EPSG:4326")
    for name, cause in [
        ("page", "cannot be read"),
        ("cut", "cannot be read"),
        ("nowhere", "no CRS"),
        ("photo", "colour image"),
        ("empty", "no heights"),
        ("mislabelled", "nowhere on Earth"),
    ]:
        with pytest.raises(InputError, match=f"{name}.tif.*{cause}"):
            view_of(tmp_path / f"{name}.tif")
    assert not (tmp_path / "view.tif").exists()
