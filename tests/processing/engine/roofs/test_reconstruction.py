"""Planes from points, against the geometry that the points were drawn from."""

import numpy as np
import pytest
import shapely
from scipy import ndimage

from rooflux.processing.engine.roofs.evidence import MARGIN_CELLS, Evidence
from rooflux.processing.engine.roofs.reconstruction import reconstruct
from rooflux.processing.engine.sample.shapes import House
from rooflux.processing.engine.surface.window import Window
from support.town import roof_faces

CELL_M = 0.5


def heights(houses, x, y):
    return np.max([house.heights(x, y) for house in houses], axis=0)


def roof_of(houses, *, density=12, noise_m=0.025, seed=0, keep=None):
    random = np.random.default_rng(seed)
    x, y = random.uniform(-20, 20, (2, round(1600 * density)))
    points = np.column_stack([x, y, heights(houses, x, y) + random.normal(0, noise_m, len(x))])
    points = points[np.isfinite(points[:, 2]) & (keep is None or keep(x, y))]
    window = Window(-40, -40, 40, 40).grown(MARGIN_CELLS)
    centres = (np.arange(window.row_start, window.row_stop) + 0.5) * CELL_M
    solid = heights(houses, *np.meshgrid(centres, centres))
    evidence = Evidence(points, window, solid > 0, np.float32(np.maximum(solid, 0)), CELL_M)
    return reconstruct(evidence, 0)


def planes_of(roof):
    return {name: values[roof.faces["is_plane"]] for name, values in roof.faces.items()}


def assert_sound(outlines):
    assert shapely.is_valid(outlines).all()
    assert (shapely.get_type_id(outlines) == shapely.GeometryType.POLYGON).all()
    assert shapely.area(outlines).sum() == pytest.approx(shapely.union_all(outlines).area)


@pytest.mark.parametrize("kind", ["flat", "gable", "hip"])
@pytest.mark.parametrize("turn_deg", [0, 3, 17, 45, 71, 118])
def test_a_house_gets_its_own_corners_at_any_rotation(kind, turn_deg):
    house = House(0.3, -0.1, 16, 10, turn_deg, 6, kind, 35)
    planes = planes_of(roof_of([house], seed=turn_deg))
    assert len(planes["outline"]) == len(roof_faces(house))
    for face in roof_faces(house):
        true = shapely.Polygon(face[:, :2])
        (ours,) = planes["outline"][shapely.contains(planes["outline"], true.centroid)]
        assert shapely.hausdorff_distance(ours, true) < 0.3
        assert shapely.get_num_coordinates(ours.simplify(0.1)) == len(face) + 1
    assert np.hypot(planes["slope_x"], planes["slope_y"]) == pytest.approx(house.slope, abs=0.01)
    assert planes["fit_m"] == pytest.approx(0.025 / np.hypot(1, house.slope), rel=0.15)


@pytest.mark.parametrize("pitch_deg", [4, 10, 60, 70])
def test_shallow_and_steep_gables_meet_on_their_ridge(pitch_deg):
    house = House(0, 0, 16, 10, 25, 6, "gable", pitch_deg)
    one, other = planes_of(roof_of([house]))["outline"]
    ridge = shapely.LineString(np.column_stack(house.place(np.array([-8, 8]), 0)))
    assert shapely.hausdorff_distance(one.intersection(other), ridge) < 0.2


@pytest.mark.parametrize(("density", "noise_m"), [(2, 0.03), (4, 0.08), (60, 0.02)])
def test_sparse_noisy_and_dense_scans(density, noise_m):
    house = House(0, 0, 20, 12, 32, 6, "hip", 30)
    planes = planes_of(roof_of([house], density=density, noise_m=noise_m))
    assert len(planes["outline"]) == 4
    assert shapely.area(planes["outline"]).sum() == pytest.approx(240, rel=0.04)


def test_overlapping_strips_do_not_break_the_thinly_scanned_part():
    house = House(0, 0, 30, 12, 10, 6, "gable", 30)
    roof = roof_of([house], density=24, keep=lambda x, _: (x > 0) | (np.arange(len(x)) % 6 == 0))
    assert shapely.area(planes_of(roof)["outline"]) == pytest.approx([180, 180], rel=0.04)


def test_a_dormer_is_a_plane_and_a_chimney_an_obstacle():
    house = House(0, 0, 16, 10, 20, 6, "gable", 40)
    dormer = house.annex(-3, -3, length_m=3, width_m=2, eave_m=8.5, roof="flat")
    chimney = house.annex(4, -2.5, length_m=1, width_m=1, eave_m=10, roof="flat")
    roof = roof_of([house, dormer, chimney])
    planes, cells = planes_of(roof), roof.cells
    assert sorted(shapely.area(planes["outline"])) == pytest.approx([6, 74, 80], abs=1.5)

    x, y = (cells["col"] + 0.5) * CELL_M, (cells["row"] + 0.5) * CELL_M
    inside_m = np.minimum(*chimney.inside_m(x, y))
    assert cells["obstacle"][inside_m > 0.1].all()
    assert not cells["obstacle"][inside_m < -CELL_M].any()
    assert cells["z_m"][inside_m > 0.2] == pytest.approx(10, abs=0.1)


def test_a_step_of_a_hand_parts_two_flat_roofs():
    low = House(0, 0, 12, 10, 30, 6)
    planes = planes_of(roof_of([low, low.annex(10, 0, length_m=8, eave_m=6.2)]))
    assert sorted(planes["z_m"]) == pytest.approx([6, 6.2], abs=0.01)
    assert sorted(shapely.area(planes["outline"])) == pytest.approx([80, 120], rel=0.03)
    assert len(set(planes["building"])) == 1


def test_a_courtyard_stays_open_but_a_gap_in_the_scan_does_not():
    wings = [House(0, side * 7, 20, 6, 0, 9) for side in (-1, 1)]
    wings += [House(side * 7, 0, 6, 20, 0, 9) for side in (-1, 1)]
    roof = roof_of(wings, keep=lambda x, y: np.hypot(x - 7, y) > 1.5)
    (outline,) = planes_of(roof)["outline"]
    (yard,) = outline.interiors
    assert shapely.Polygon(yard).area == pytest.approx(64, rel=0.05)


@pytest.mark.parametrize("seed", range(25))
def test_any_jumble_of_roofs_gives_valid_polygons_that_do_not_overlap(seed):
    random = np.random.default_rng(seed)
    lows, highs = (-12, -12, 1, 1, 0, 3), (12, 12, 11, 8, 180, 9)
    houses = [
        House(*random.uniform(lows, highs), random.choice(["flat", "gable", "hip"]), pitch_deg)
        for pitch_deg in random.uniform(5, 65, 25)
    ]
    roof = roof_of(houses, density=random.uniform(2, 20), noise_m=random.uniform(0, 0.1), seed=seed)
    assert_sound(roof.faces["outline"])
    cells = roof.cells
    assert np.isfinite([cells["z_m"], cells["slope_x"], cells["slope_y"]]).all()
    true_m2 = np.isfinite(heights(houses, *np.mgrid[-20:20:0.1, -20:20:0.1])).sum() / 100
    assert shapely.area(roof.faces["outline"]).sum() == pytest.approx(true_m2, rel=0.1)


@pytest.mark.parametrize("count", [0, 1, 2, 5, 40])
@pytest.mark.parametrize("spread_m", [(0, 0, 0), (4, 0, 0), (0.05, 4, 4), (4, 4, 9)])
def test_points_on_no_roof_give_no_plane(count, spread_m):
    points = np.random.default_rng(count).random((count, 3)) * spread_m + (0.2, 0.2, 5)
    window = Window(0, 0, 9, 9).grown(MARGIN_CELLS)
    is_building = np.zeros(window.shape, bool)
    is_building[tuple((points[:, 1::-1] / CELL_M).astype(int).T + MARGIN_CELLS)] = True
    is_building = ndimage.binary_closing(is_building) | is_building
    roof = reconstruct(Evidence(points, window, is_building, np.float32(is_building), CELL_M), 0)
    assert roof is None or not roof.faces["is_plane"].any()
