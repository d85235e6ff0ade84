"""`normals` against planes whose true tilt and azimuth are known."""

import numpy as np
import pyproj
import pytest

from rooflux.processing.api import run
from support.surfaces import centres, read_bands, write_centred
from support.town import SYDNEY, WESTERN_NORWAY, Place


@pytest.mark.parametrize("method", [0, 1])
@pytest.mark.parametrize(
    ("where", "cell"),
    [
        (WESTERN_NORWAY, 0.5),
        (SYDNEY, 1.0),
        ((38.2, -84.55, "EPSG:3089"), 2.0),
        ((60.0, 10.0, "EPSG:3857"), 1.0),
        ((46.0, 11.0, "EPSG:4326"), 1e-5),
    ],
)
def test_tilt_and_true_azimuth_in_any_crs(tmp_path, where, cell, method):
    place = Place(*where)
    at, (x, y) = place.to_crs(0, 0), centres(40, cell)
    east, north = place.from_crs(at[0] + x, at[1] + y)
    tilt, azimuth = np.radians([30, 220])
    heights = 100 - np.tan(tilt) * (east * np.sin(azimuth) + north * np.cos(azimuth))
    unit_m = place.unit_m if pyproj.CRS(place.crs).is_projected else 1
    dsm = write_centred(tmp_path / "dsm.tif", heights / unit_m, cell, crs=place.crs, at=at)
    outputs = {key: tmp_path / f"{key}.tif" for key in ("NORMALS", "SLOPE", "ASPECT")}
    results = run("normals", DSM=dsm, NORMAL_METHOD=method, **outputs)

    assert results["MEAN_SLOPE"] == pytest.approx(30, abs=0.02)
    assert np.abs(read_bands(outputs["SLOPE"]) - 30).max() < 0.02
    assert np.abs(read_bands(outputs["ASPECT"]) - 220).max() < 0.05
    normal = np.sin(tilt) * np.sin(azimuth), np.sin(tilt) * np.cos(azimuth), np.cos(tilt)
    assert np.abs(read_bands(outputs["NORMALS"]).T - normal).max() < 0.001


def test_level_cells_have_no_aspect_and_missing_cells_nothing(tmp_path):
    heights = np.full((9, 9), 12.0)
    heights[2, 3] = -9999
    dsm = write_centred(tmp_path / "dsm.tif", heights, 1, nodata=-9999)
    run("normals", DSM=dsm, SLOPE=tmp_path / "s.tif", ASPECT=tmp_path / "a.tif")
    np.testing.assert_array_equal(
        read_bands(tmp_path / "s.tif")[0], np.where(heights > 0, 0, np.nan)
    )
    assert np.isnan(read_bands(tmp_path / "a.tif")).all()
