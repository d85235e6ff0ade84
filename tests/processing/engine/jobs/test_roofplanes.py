"""`roofplanes` from clouds and DSMs, against the geometry that they were made from."""

import numpy as np
import pytest
import rasterio
import shapely

from rooflux.processing.api import run
from rooflux.processing.engine.errors import InputError
from rooflux.processing.engine.feedback import Feedback
from rooflux.processing.engine.sample.shapes import House, Tree
from support import town
from support.data import shared
from support.roofs import ORIGIN, footprint, true_planes, write_footprints
from support.surfaces import centres, write_centred

HOUSES = town.random_houses(np.random.default_rng(5), 3)


def assert_meets_the_limits(roofs, truth):
    figures = town.compare_planes(roofs, truth)
    assert figures["found_pct"] >= 95
    assert figures["tilt_deg"] <= 0.5
    assert figures["azimuth_deg"] <= 1
    assert abs(figures["area_pct"]) <= 4
    assert len(town.read_layer(roofs)) == len(truth)


def write_dsm(path, houses, *, cell_m=0.5, side_m=100, ground=lambda x, y: 0 * x, trees=()):
    x, y = centres(round(side_m / cell_m), cell_m)
    random = np.random.default_rng(0)
    crowns = [tree.heights(x, y) - random.exponential(0.5, x.shape) for tree in trees]
    heights = np.max([ground(x, y), *(house.heights(x, y) for house in houses), *crowns], axis=0)
    return write_centred(path, heights + random.normal(0, 0.02, x.shape), cell_m, at=ORIGIN)


def test_the_shared_town(tmp_path):
    known, footprints = town.shared_town(), shared("town/town_footprints.geojson")
    roofs = tmp_path / "roofs.shp"
    results = run(
        "roofplanes", POINTS=known.points, FOOTPRINTS=footprints, ID_FIELD="name", ROOFS=roofs
    )
    assert_meets_the_limits(roofs, known.planes)
    matched = town.match_planes(town.read_layer(roofs), known.planes)
    assert list(matched.building) == list(known.planes.building)
    assert results["PLANES"] == len(known.planes)
    assert results["AREA_M2"] == pytest.approx(matched.area_m2.sum(), abs=0.5)


@pytest.mark.parametrize("cell_m", [0.2, 0.5, 1.0])
def test_a_dsm_with_trees_on_a_slope(tmp_path, cell_m):
    trees = [Tree(-42, 13, 5, 14, 6), Tree(13, -13, 3, 12, 5), Tree(42, 42, 6, 18, 8)]
    dsm = write_dsm(
        tmp_path / "d.tif", HOUSES, cell_m=cell_m, ground=lambda x, y: x / 40, trees=trees
    )
    run("roofplanes", DSM=dsm, ROOFS=tmp_path / "roofs.gpkg")
    assert_meets_the_limits(tmp_path / "roofs.gpkg", true_planes(HOUSES))


def test_in_a_dsm_a_wide_hall_is_a_building_and_a_mound_is_not(tmp_path):
    houses = [
        House(-60, -50, 130, 100, 20, 9, "gable", 5),
        House(-80, 90, 20, 12, 0, 3, "gable", 45),
    ]

    def mound(x, y):
        return np.clip(0.4 * (30 - np.hypot(x - 80, y - 80)), 0, 8)

    dsm = write_dsm(tmp_path / "d.tif", houses, cell_m=1, side_m=320, ground=mound)
    run("roofplanes", DSM=dsm, ROOFS=tmp_path / "roofs.gpkg")
    assert_meets_the_limits(tmp_path / "roofs.gpkg", true_planes(houses))


def test_footprints_choose_the_buildings_of_a_dsm(tmp_path):
    dsm = write_dsm(tmp_path / "d.tif", HOUSES)
    shapes = write_footprints(tmp_path / "f.gpkg", [footprint(house) for house in HOUSES[:4]])
    run("roofplanes", DSM=dsm, FOOTPRINTS=shapes, ROOFS=tmp_path / "roofs.gpkg")
    assert_meets_the_limits(tmp_path / "roofs.gpkg", true_planes(HOUSES[:4]))
    assert set(town.read_layer(tmp_path / "roofs.gpkg").building) == {1, 2, 3, 4}


def test_gothenburg_roofs_are_found_where_its_footprints_are(tmp_path):
    dsm = shared("rasters/se_gothenburg_dsm.tif")
    run("roofplanes", DSM=dsm, ROOFS=tmp_path / "roofs.gpkg")
    ours = shapely.union_all(town.read_layer(tmp_path / "roofs.gpkg")["shape"])
    mapped = town.read_layer(shared("footprints/se_gothenburg.gpkg"))["shape"]
    with rasterio.open(dsm) as raster:
        mapped = shapely.union_all(shapely.make_valid(mapped)) & shapely.box(*raster.bounds)
    assert (ours & mapped).area / (ours | mapped).area > 0.7


def test_a_dsm_without_buildings_gives_an_empty_layer_and_a_warning(tmp_path):
    feedback, dsm = Feedback(), write_dsm(tmp_path / "d.tif", [], side_m=20)
    results = run("roofplanes", DSM=dsm, ROOFS=tmp_path / "roofs.gpkg", feedback=feedback)
    assert results["PLANES"] == len(town.read_layer(tmp_path / "roofs.gpkg")) == 0
    assert "No roof plane" in feedback.warnings[0]


def test_it_needs_points_or_a_dsm():
    with pytest.raises(InputError, match=r"POINTS.*DSM"):
        run("roofplanes")


@pytest.mark.parametrize(("bands", "cell_m"), [(1, 0.5), (12, 0.5), (1, 0.3)])
def test_zonal_means_of_a_ramp_are_its_values_at_the_centroids(tmp_path, bands, cell_m):
    x, y = centres(round(99 / cell_m), cell_m)
    ramp = np.where(x < 13, 1000 + 5 * x + 2 * y, -1)
    light = write_centred(tmp_path / "i.tif", [ramp / bands] * bands, cell_m, at=ORIGIN)
    feedback, dsm = Feedback(), write_dsm(tmp_path / "d.tif", HOUSES)
    run("roofplanes", DSM=dsm, IRRADIATION=light, ROOFS=tmp_path / "r.gpkg", feedback=feedback)
    roofs = town.read_layer(tmp_path / "r.gpkg")
    east, north = (shapely.get_coordinates(shapely.centroid(roofs["shape"])) - ORIGIN).T
    expected = np.where(east < 13, 1000 + 5 * east + 2 * north, np.nan)
    assert roofs.kwh_m2.to_numpy() == pytest.approx(expected, abs=1.5, nan_ok=True)
    assert roofs.kwh_m2_day.to_numpy() == pytest.approx(expected / 365, abs=0.01, nan_ok=True)
    assert ("kwh_m2_12" in roofs) == (bands == 12)
    assert f": {(east >= 13).sum()}." in feedback.warnings[0]


@pytest.mark.parametrize(
    ("values", "shift_m", "message"),
    [
        (np.ones((3, 99, 99)), 0, "does not hold irradiation"),
        (np.full((99, 99), 1.2e6), 0, "does not hold irradiation"),
        (np.ones((99, 99)), 5000, "does not overlap"),
    ],
)
def test_other_rasters_are_refused_as_irradiation(tmp_path, values, shift_m, message):
    light = write_centred(tmp_path / "i.tif", values, 1, at=ORIGIN + shift_m)
    dsm = write_dsm(tmp_path / "d.tif", HOUSES)
    with pytest.raises(InputError, match=message):
        run("roofplanes", DSM=dsm, IRRADIATION=light, ROOFS=tmp_path / "r.gpkg")
    assert not (tmp_path / "r.gpkg").exists()
