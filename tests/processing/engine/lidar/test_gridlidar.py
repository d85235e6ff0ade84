"""The rasters of `gridlidar`, through QGIS and through the API."""

import numpy as np
import pytest
import rasterio

from rooflux.processing import api
from rooflux.processing.engine.errors import InputError
from support import clouds
from support.clouds import HOUSES, ORIGIN, scan, write_cloud
from support.running import run_in_qgis

KEYS = ("DSM", "DTM", "CANOPY", "CLASSES")
CLOUD = clouds.with_tree(scan(), 50, 50, 115, 6)


def value_at(path, x, y):
    with rasterio.open(path) as dataset:
        return next(dataset.sample([(ORIGIN[0] + x, ORIGIN[1] + y)], masked=True))[0]


def read(path):
    with rasterio.open(path) as dataset:
        return dataset.read(1, masked=True)


def test_all_rasters_at_all_levels(provider, tmp_path):
    outputs = {key: tmp_path / f"{key}.tif" for key in KEYS}
    path = write_cloud(tmp_path / "a.laz", CLOUD)
    results = run_in_qgis("gridlidar", {"POINTS": [str(path)], **outputs})
    assert results["CELL_SIZE_USED"] == 0.5
    assert results["DENSITY"] == pytest.approx(12, rel=0.1)
    x, y = 15.25, 13.25
    assert value_at(outputs["DSM"], x, y) == pytest.approx(HOUSES[0].height(x, y), abs=0.04)
    assert value_at(outputs["DTM"], x, y) == pytest.approx(clouds.gentle_slope(x, y), abs=0.05)
    assert value_at(outputs["CANOPY"], x, y) is np.ma.masked
    assert read(outputs["CANOPY"]).max() == pytest.approx(115, abs=0.1)
    assert value_at(outputs["DSM"], 50, 50) == pytest.approx(101, abs=0.1)
    for name in ("CLASSES", "CLASSES_x4"):
        codes = [value_at(tmp_path / f"{name}.tif", *place) for place in ((x, y), (50, 50), (3, 3))]
        assert codes == [6, 5, 2]
    for factor in (4, 16, 64):
        side = 128 // factor
        for key, pool in (("DSM", np.ma.max), ("CANOPY", np.ma.max), ("DTM", np.ma.mean)):
            expected = pool(read(outputs[key]).reshape(side, factor, side, factor), axis=(1, 3))
            coarse = read(tmp_path / f"{key}_x{factor}.tif")
            np.testing.assert_allclose(coarse.filled(0), expected.filled(0), atol=1e-3)


def test_a_cloud_in_feet_keeps_its_crs_and_declares_metres(tmp_path):
    crs = "+proj=utm +zone=32 +datum=WGS84 +units=ft"
    path = write_cloud(tmp_path / "a.las", CLOUD, crs, z_unit_m=0.3048)
    api.run("gridlidar", POINTS=path, DSM=tmp_path / "dsm.tif")
    with rasterio.open(tmp_path / "dsm.tif") as dataset:
        assert dataset.crs.linear_units_factor[1] == pytest.approx(0.3048)
        assert dataset.res[0] == pytest.approx(0.5 / 0.3048)
        assert dataset.units == ("m",)
        assert dataset.read(1).max() == pytest.approx(110.5, abs=0.1)


def test_extent_crops_and_a_work_folder_resumes(tmp_path):
    path = write_cloud(tmp_path / "a.las", CLOUD)
    extent = [ORIGIN[0] + 10, ORIGIN[1], ORIGIN[0] + 30, ORIGIN[1] + 10, None]
    options = {"POINTS": path, "EXTENT": extent, "WORK_FOLDER": tmp_path / "work"}
    api.run("gridlidar", **options, DSM=tmp_path / "first.tif")
    (spilled,) = (tmp_path / "work").rglob("*.points")
    written = spilled.stat().st_mtime_ns
    next((tmp_path / "work").rglob("done/grid/*.json")).unlink()
    api.run("gridlidar", **options, DSM=tmp_path / "second.tif")
    assert spilled.stat().st_mtime_ns == written
    assert read(tmp_path / "first.tif").shape == (20, 40)
    np.testing.assert_array_equal(read(tmp_path / "first.tif"), read(tmp_path / "second.tif"))


def test_a_failed_run_leaves_nothing(tmp_path):
    (tmp_path / "a.laz").write_text("<html></html>")
    with pytest.raises(InputError, match="web page"):
        api.run("gridlidar", POINTS=tmp_path / "a.laz", DSM=tmp_path / "dsm.tif")
    assert [path.name for path in tmp_path.iterdir()] == ["a.laz"]
