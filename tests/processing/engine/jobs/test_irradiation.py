"""`irradiation` against closed forms: trees and the parts of the light."""

import numpy as np
import pytest
import rasterio

from rooflux.processing.api import run
from rooflux.processing.engine.errors import InputError
from rooflux.processing.engine.feedback import Feedback
from support.data import shared
from support.surfaces import EAST, NORTH, centres, read_bands, write_centred

ISOTROPIC = {"SKY_MODEL": 1, "ALBEDO": 0}
BELT_M, BELT_DISTANCE_M = 12, 10


@pytest.fixture(scope="module")
def skies(tmp_path_factory):
    """A clear sky at 45 N 9 E, built once in each model."""
    paths = [tmp_path_factory.mktemp("sky") / "clear.sky" for _ in range(2)]
    for model, path in enumerate(paths):
        run("cumulativesky", LOCATION=[9, 45], SKY_MODEL=model, SKY=path)
    return paths


def light(folder, outputs=("IRRADIATION",), feedback=None, **inputs):
    paths = {key: folder / f"{key}.tif" for key in outputs}
    run("irradiation", feedback=feedback, **inputs, **paths)
    return [np.squeeze(read_bands(path)) for path in paths.values()]


def belt(folder, base_m=200.0):
    """Level ground with a belt of trees from west to east: the ground and the crowns' heights."""
    y = centres(240, 1)[1]
    is_tree = (y < -BELT_DISTANCE_M) & (y > -BELT_DISTANCE_M - 6)
    return write_centred(folder / "dsm.tif", np.full(y.shape, base_m), 1), BELT_M * is_tree


@pytest.mark.parametrize(("leaf_on", "leaf_off"), [(0, 0), (0.3, 0.3), (0.1, 0.6)])
def test_a_belt_of_trees_matches_the_closed_form(tmp_path, skies, leaf_on, leaf_off):
    dsm, crowns = belt(tmp_path)
    canopy = write_centred(tmp_path / "canopy.tif", crowns, 1)
    for start, end, passed in (("06-01", "07-31", leaf_on), ("12-01", "02-28", leaf_off)):
        common = {"DSM": dsm, "SKY": skies[1], "START": start, "END": end, **ISOTROPIC}
        trees = {"LEAF_ON_TRANSMISSIVITY": leaf_on, "LEAF_OFF_TRANSMISSIVITY": leaf_off}
        (shaded,) = light(tmp_path, ["DIFFUSE"], CANOPY=canopy, **trees, **common)
        distances_m = BELT_DISTANCE_M + np.array([0.5, 119.5])
        hidden = (1 - distances_m / np.hypot(distances_m, BELT_M)) / 2  # by an endless wall
        near, far = 1 - (1 - passed) * hidden
        assert shaded[119, 120] / shaded[0, 120] == pytest.approx(near / far, rel=0.005)


def test_clear_trees_are_no_trees_and_opaque_ones_are_solid(tmp_path, skies):
    dsm, crowns = belt(tmp_path)
    canopy = write_centred(tmp_path / "canopy.tif", crowns, 1)
    solid = write_centred(tmp_path / "solid.tif", 200.0 + crowns, 1)
    outputs = ("IRRADIATION", "MONTHLY")
    for passed, equal in ((1, dsm), (0, solid)):
        trees = {"LEAF_ON_TRANSMISSIVITY": passed, "LEAF_OFF_TRANSMISSIVITY": passed}
        found = light(tmp_path, outputs, DSM=dsm, CANOPY=canopy, SKY=skies[0], **trees)
        for ours, expected in zip(
            found, light(tmp_path, outputs, DSM=equal, SKY=skies[0]), strict=True
        ):
            np.testing.assert_allclose(
                ours[..., crowns == 0], expected[..., crowns == 0], rtol=1e-3
            )


def test_a_canopy_may_be_absolute_and_on_another_grid(tmp_path, skies):
    dsm, crowns = belt(tmp_path)
    common = {"DSM": dsm, "SKY": skies[0]}
    (expected,) = light(tmp_path, CANOPY=write_centred(tmp_path / "a.tif", crowns, 1), **common)
    absolute = np.where(crowns > 0, 200 + crowns, np.nan)
    finer = np.kron(absolute, np.ones((2, 2)))
    for canopy, cell_m in ((absolute, 1), (np.nan_to_num(absolute), 1), (finer, 0.5)):
        path = write_centred(tmp_path / "b.tif", canopy, cell_m)
        np.testing.assert_allclose(light(tmp_path, CANOPY=path, **common)[0], expected, rtol=1e-4)
    assert expected[125, 120] < 0.7 * expected[0, 120]


def test_a_canopy_that_could_be_either_gets_a_warning(tmp_path, skies):
    dsm, crowns = belt(tmp_path, base_m=5.0)
    canopy, feedback = write_centred(tmp_path / "canopy.tif", crowns, 1), Feedback()
    light(tmp_path, DSM=dsm, CANOPY=canopy, SKY=skies[0], feedback=feedback)
    assert any("CANOPY_HEIGHTS" in warning for warning in feedback.warnings)


def test_the_parts_and_the_months_add_up_on_gothenburg(tmp_path):
    outputs = ("IRRADIATION", "DIRECT", "DIFFUSE", "REFLECTED", "MONTHLY", "SUN_HOURS")
    total, direct, diffuse, reflected, monthly, hours = light(
        tmp_path,
        outputs,
        DSM=shared("rasters/se_gothenburg_dsm.tif"),
        CANOPY=shared("rasters/se_gothenburg_cdsm.tif"),
        WEATHER=shared("weather/umep_goteborg_1977.txt"),
    )
    np.testing.assert_allclose(direct + diffuse + reflected, total, rtol=1e-4)
    np.testing.assert_allclose(monthly.sum(axis=0), total, rtol=1e-4)
    assert 0.9 * 8760 / 2 < hours.max() < 1.02 * 8760 / 2
    with rasterio.open(tmp_path / "MONTHLY.tif") as file:
        assert (file.descriptions[0], file.units[0], file.nodata) == ("Jan", "kWh/m2", -9999)
        assert file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG" and file.compression
        assert file.tags()["ALBEDO"] == "0.2"


def test_mask_and_extent_limit_the_results_but_not_the_shade(tmp_path, skies):
    _, crowns = belt(tmp_path)
    common = {"DSM": write_centred(tmp_path / "wall.tif", 200.0 + crowns, 1), "SKY": skies[0]}
    (whole,) = light(tmp_path, **common)
    mask = write_centred(tmp_path / "mask.tif", np.ones((2, 2)), 4)
    (masked,) = light(tmp_path, MASK=mask, **common)
    (cut,) = light(tmp_path, EXTENT=f"{EAST - 4},{EAST + 4},{NORTH - 4},{NORTH + 4}", **common)
    assert np.isfinite(masked).sum() == 64
    np.testing.assert_array_equal(masked[116:124, 116:124], whole[116:124, 116:124])
    np.testing.assert_array_equal(cut, whole[116:124, 116:124])


def test_companion_rasters_that_do_not_fit_are_refused(tmp_path, skies):
    dsm, _ = belt(tmp_path)
    elsewhere = write_centred(tmp_path / "far.tif", np.ones((9, 9)), 1, at=(EAST, NORTH + 3e5))
    slopes = write_centred(tmp_path / "slopes.tif", np.full((3, 240, 240), 30), 1)
    for key, path, cause in [
        ("CANOPY", elsewhere, "does not overlap"),
        ("MASK", elsewhere, "does not overlap"),
        ("DEM", elsewhere, "more than 100 km"),
        ("NORMALS", dsm, "unit normals"),
        ("NORMALS", slopes, "unit normals"),
    ]:
        with pytest.raises(InputError, match=f"{path.name}.*{cause}"):
            light(tmp_path, DSM=dsm, SKY=skies[0], **{key: path})
