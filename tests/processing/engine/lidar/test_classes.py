"""Ground, buildings and trees where classes are missing or wrong."""

import json

import numpy as np
import pytest
import shapely

from rooflux.processing.engine.errors import InputError
from support import clouds
from support.clouds import HOUSES, ORIGIN, House, grid_points, iou, scan, true_roofs, unclassified

LANDS = {
    "level": lambda x, y: 100 + 0 * x,
    "hillside": lambda x, y: 100 + 0.45 * x,
    "hilltop": lambda x, y: 100 + 18 * np.exp(-((x - 40) ** 2 + (y - 50) ** 2) / 900),
    "terraces": lambda x, y: 100 + 3.0 * (x > 24) + 3.0 * (x > 42),
}


def is_roof(gridded, size=64):
    return gridded.layer("classes", size) == 6


def write_footprints(path, *boxes):
    shapes = [shapely.box(*np.add(box, ORIGIN * 2)).__geo_interface__ for box in boxes]
    features = [{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes]
    crs = {"type": "name", "properties": {"name": clouds.UTM}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return str(path)


@pytest.mark.parametrize("returns", [True, False])
@pytest.mark.parametrize("land", LANDS)
def test_ground_houses_and_trees_are_found_without_classes(tmp_path, land, returns):
    ground = LANDS[land]
    houses = [House(x, y, eave=ground(x + 7, y + 5) + 4) for x, y in ((12, 14), (33, 20), (12, 46))]
    cloud = scan(houses, ground=ground)
    cloud = clouds.with_tree(cloud, 50, 50, ground(50, 50) + 14, 6, passing=0.3, returns=returns)
    gridded = grid_points(tmp_path, unclassified(cloud))
    x, y = gridded.centres()
    assert iou(is_roof(gridded), true_roofs(gridded, houses)) > 0.93
    assert iou(gridded.layer("classes") == 5, np.hypot(x - 50, y - 50) < 6) > 0.85
    errors = np.abs(gridded.layer("ground") - ground(x, y))[~is_roof(gridded)]
    assert np.mean(errors < 0.3) > 0.95
    assert "No ground class" in gridded.log
    assert "No building class" in gridded.log


@pytest.mark.parametrize("land", ["level", "hillside"])
def test_a_plot_that_was_cut_out_around_its_house_keeps_its_ground(tmp_path, land):
    house = House(32, 32, eave=LANDS[land](39, 37) + 4)
    cloud = scan([house], ground=LANDS[land])
    plot = cloud[np.hypot(cloud["x"] - 32, cloud["y"] - 32) < 26]
    gridded = grid_points(tmp_path, unclassified(plot))
    assert iou(is_roof(gridded), true_roofs(gridded, [house])) > 0.93


def test_a_warehouse_is_not_ground(tmp_path):
    warehouse = House(100, 100, 150, 110, eave=112, tilt_deg=2)
    gridded = grid_points(tmp_path, unclassified(scan([warehouse], 200, density=3)))
    assert iou(is_roof(gridded, 200), true_roofs(gridded, [warehouse], 200)) > 0.98


@pytest.mark.parametrize("size", [24, 100])
def test_bare_land_has_no_roofs(tmp_path, size):
    assert not (grid_points(tmp_path, unclassified(scan([], size))).whole("classes") == 6).any()


@pytest.mark.parametrize("house", HOUSES)
def test_a_roof_that_was_cut_out_is_a_roof(tmp_path, house):
    cloud = scan([house])
    gridded = grid_points(tmp_path, unclassified(cloud[cloud["code"] == 6]))
    assert iou(is_roof(gridded), true_roofs(gridded, [house])) > 0.92


@pytest.mark.parametrize("keep", [(), (2,)])
def test_bridges_and_trailers_are_no_buildings(tmp_path, keep):
    def valley(x, y):
        return 100 + np.clip(abs(x - 48) - 8, 0, 12) / 2

    bridge = House(48, 48, 40, 10, eave=106, tilt_deg=0)
    trailer = House(85, 20, 14, 2.6, eave=110, tilt_deg=0, turn_deg=70)
    house = House(12, 20, eave=111, tilt_deg=0)
    gridded = grid_points(
        tmp_path, unclassified(scan([bridge, trailer, house], 96, 8, valley), keep)
    )
    assert iou(is_roof(gridded, 96), true_roofs(gridded, [house], 96)) > 0.93
    deck = gridded.layer("solid", 96)[true_roofs(gridded, [bridge], 96, depth=1)]
    assert np.median(deck) == pytest.approx(106, abs=0.1)


@pytest.mark.parametrize("code", [1, 5])
def test_faces_that_the_classes_missed_are_recovered(tmp_path, code):
    cloud = scan()
    steep_face = (HOUSES[1].depth(cloud["x"], cloud["y"]) > 0) & (
        HOUSES[1].local(cloud["x"], cloud["y"])[1] > 0
    )
    cloud["code"][steep_face | (HOUSES[0].depth(cloud["x"], cloud["y"]) > 0)] = code
    completed, as_given = grid_points(tmp_path, cloud), grid_points(tmp_path, cloud, CLASS_USE=1)
    assert iou(is_roof(completed), true_roofs(completed)) > 0.95
    assert "outside the building class" in completed.log
    assert is_roof(as_given).sum() == pytest.approx(2.5 / 4 * true_roofs(as_given).sum(), rel=0.03)


def test_class_codes_can_be_mapped_or_ignored(tmp_path):
    cloud = scan()
    other = cloud.copy()
    other["code"] = np.where(cloud["code"] == 6, 18, 6)
    mapped = grid_points(
        tmp_path, other, BUILDING_CLASSES="20, 18", GROUND_CLASSES="6", CLASS_USE=1
    )
    clouds.assert_same_surface(mapped, grid_points(tmp_path, cloud))
    other["code"] = np.where(cloud["code"] == 6, 2, 6)
    ignored = grid_points(tmp_path, other, CLASS_USE=2)
    assert iou(is_roof(ignored), true_roofs(ignored)) > 0.95


@pytest.mark.parametrize("text", ["six", "256", "-1", "6.5"])
def test_bad_class_codes_are_refused(tmp_path, text):
    with pytest.raises(InputError, match="BUILDING_CLASSES must be class codes"):
        grid_points(tmp_path, scan(size=8), BUILDING_CLASSES=text)


def test_footprints_vouch_for_a_narrow_roof_but_not_for_a_tree(tmp_path):
    shed, house = House(20, 20, 16, 2.6, eave=104, tilt_deg=0), House(45, 45)
    cloud = clouds.with_tree(scan([shed, house]), 50, 48, 118, 5)
    cloud = unclassified(clouds.with_tree(cloud, 15, 50, 112, 5))
    footprints = write_footprints(
        tmp_path / "f.geojson", (12.7, 19.2, 28.7, 21.8), (38, 40.5, 52, 49.5), (12, 47, 18, 53)
    )
    without, helped = (
        grid_points(tmp_path, cloud),
        grid_points(tmp_path, cloud, FOOTPRINTS=footprints),
    )
    assert iou(is_roof(without), true_roofs(without, [house])) > 0.93
    assert iou(is_roof(helped), true_roofs(helped, [shed, house])) > 0.93
    assert helped.layer("solid")[is_roof(helped)].max() < 110  # the crown begins at 113 m


def test_footprints_that_miss_the_cloud_are_refused(tmp_path):
    footprints = write_footprints(tmp_path / "f.geojson", (5000, 0, 5010, 10))
    with pytest.raises(InputError, match=r"No footprint in .*f\.geojson"):
        grid_points(tmp_path, scan(), FOOTPRINTS=footprints)
