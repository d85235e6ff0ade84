"""Cell heights against geometry and against brute force."""

import numpy as np
import pytest
from scipy import ndimage

from rooflux.processing.engine.lidar import rasters
from rooflux.processing.engine.lidar.binning import sort_into_bins
from rooflux.processing.engine.lidar.roof_points import read_roof_points
from rooflux.processing.engine.lidar.spill import RECORD, STEPS_PER_M
from support import clouds
from support.clouds import HOUSES, ORIGIN, House, grid_points, joined, points, scan


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("gridding")


@pytest.mark.parametrize(
    ("seed", "cell_m", "level"), [(0, 0.5, -6.0), (1, 0.7, 3000.0), (2, 1.0, 100.0), (3, 3.0, -6.0)]
)
def test_mean_and_highest_equal_brute_force(folder, seed, cell_m, level):
    cloud = scan([House(30, 30, eave=level + 6)], 48, 6, lambda x, y: level + 0.1 * x, seed=seed)
    for axis in "xy":  # off every cell's border, where rounding would decide
        cloud[axis] = np.floor(cloud[axis] * 100) / 100 + 0.005
    cells = {}
    for x, y, z, *_ in cloud.tolist():
        cells.setdefault(((y + ORIGIN[1]) // cell_m, (x + ORIGIN[0]) // cell_m), []).append(z)
    rows, cols = np.array(list(cells), int).T
    for method, reduce in ((1, lambda z: sum(z) / len(z)), (2, max)):
        gridded = grid_points(folder, cloud, CELL_SIZE=cell_m, HEIGHT_METHOD=method)
        window = gridded.surface.window
        heights = gridded.whole("solid")[rows - window.row_start, cols - window.col_start]
        np.testing.assert_allclose(heights, [reduce(z) for z in cells.values()], atol=0.003)


@pytest.mark.parametrize("seed", range(7))
def test_plane_fit_is_true_up_to_eaves_and_ridges(folder, seed):
    turn_deg = np.random.default_rng(seed).uniform(0, 180)
    house = House(32, 32, 20, 12, tilt_deg=10 * seed, turn_deg=turn_deg)
    gridded = grid_points(folder, scan([house], 48, seed=seed))
    x, y = gridded.centres(48)
    depth, is_roof = house.depth(x, y), gridded.layer("classes", 48) == 6
    assert is_roof[depth > 0.5].all()
    assert not is_roof[depth < -0.5].any()
    assert is_roof.sum() * 0.25 == pytest.approx(20 * 12, rel=0.025)
    errors = np.abs(gridded.layer("solid", 48) - house.height(x, y))
    at_eaves, at_ridge = is_roof & (depth < 0.5), is_roof & (abs(house.local(x, y)[1]) < 0.5)
    # The points' own noise is 2.5 cm.
    assert errors[is_roof].mean() < 0.015
    assert errors[at_eaves].mean() < 0.03
    assert errors[at_ridge].mean() < min(0.03 / np.cos(np.radians(house.tilt_deg)), 0.04)
    # By chance, a cell on the cloud's rim can be without points.
    assert np.abs(gridded.layer("ground", 48) - clouds.gentle_slope(x, y))[1:-1, 1:-1].max() < 0.15


@pytest.mark.parametrize(("seed", "has_classes"), [(0, True), (1, False), (2, False)])
def test_cutting_ordering_and_repeating_files_changes_nothing(folder, seed, has_classes):
    cut = np.random.default_rng(seed).uniform(5, 60)
    cloud = clouds.with_tree(scan(density=8), 48, 48, 112)
    cloud = cloud if has_classes else clouds.unclassified(cloud)
    shuffled = np.random.default_rng(seed).permutation(cloud)
    west, east = shuffled[shuffled["x"] < cut], shuffled[shuffled["x"] >= cut]
    whole, parts = grid_points(folder, cloud), grid_points(folder, east, west, east[::2], west)
    clouds.assert_same_surface(whole, parts)
    bounds = whole.surface.window.bounds_m(0.5)
    np.testing.assert_array_equal(
        *(read_roof_points(g.surface.folder, bounds) for g in (whole, parts))
    )


def test_roof_points_are_those_of_the_roofs(folder):
    cloud = clouds.with_tree(scan(), 16, 15, 120)
    gridded = grid_points(folder, cloud)
    x, y, z = read_roof_points(gridded.surface.folder, (*ORIGIN, ORIGIN[0] + 40, ORIGIN[1] + 64))
    expected = cloud[(cloud["code"] == 6) & (cloud["x"] < 40)]
    for found, name in ((x - ORIGIN[0], "x"), (y - ORIGIN[1], "y"), (z, "z")):
        np.testing.assert_allclose(np.sort(found), np.sort(expected[name]), atol=0.002)


def test_walls_and_ground_under_eaves_do_not_lower_a_roof(folder):
    house, random = House(32, 32), np.random.default_rng(0)
    x, z = random.uniform(25, 39, 600), random.uniform(100.7, 105.9, 600)
    wall = points(x, 28.0 + random.normal(0, 0.02, 600), z, 6)
    under_eave = points(x[:80], random.uniform(27.5, 28, 80), 100.7, 2)
    gridded = grid_points(folder, joined(scan([house]), wall, under_eave))
    x, y = gridded.centres()
    errors = np.abs(gridded.layer("solid") - house.height(x, y))
    assert np.mean(errors[(house.depth(x, y) > 0.5) & (y < 28.5)] < 0.1) > 0.9
    assert errors[house.depth(x, y) > 1].max() < 0.3


def test_small_gaps_are_filled_and_water_stays_empty(folder):
    house = House(16, 16, 20, 14, tilt_deg=30)
    cloud = scan([house])

    def gaps(x, y):
        return np.hypot(x - 14, y - 12.5) < 2, np.hypot(x - 20, y - 45) < 2, abs(x - 45) < 6

    gridded = grid_points(folder, cloud[~np.any(gaps(cloud["x"], cloud["y"]), axis=0)])
    x, y = gridded.centres()
    solid, (skylight, puddle, _) = gridded.layer("solid"), gaps(x, y)
    assert (gridded.layer("classes")[skylight] == 6).all()
    np.testing.assert_allclose(solid[skylight], house.height(x, y)[skylight], atol=0.15)
    np.testing.assert_allclose(solid[puddle], clouds.gentle_slope(x, y)[puddle], atol=0.1)
    assert np.isnan(solid[abs(x - 45) < 5]).all()


@pytest.mark.parametrize("code", [1, 5])
def test_a_crown_over_a_roof_does_not_erase_it(folder, code):
    gridded = grid_points(folder, clouds.with_tree(scan(), 20, 18, 120, 5, code, passing=0.4))
    x, y = gridded.centres()
    distance, canopy = np.hypot(x - 20, y - 18), gridded.layer("canopy")
    covered = (distance < 4) & (HOUSES[0].depth(x, y) > 0.7)
    assert (gridded.layer("classes")[covered] == 6).all()
    assert np.abs(gridded.layer("solid") - HOUSES[0].height(x, y))[covered].mean() < 0.03
    assert np.isfinite(canopy[distance < 4.3]).all()
    assert np.isnan(canopy[distance > 5.5]).all()
    assert np.nanmax(canopy) == pytest.approx(120, abs=0.2)


def test_machinery_on_a_flat_roof_is_no_tree(folder):
    house, random = House(32, 32, 30, 24, tilt_deg=0), np.random.default_rng(0)
    ducts = points(*random.uniform([26, 28, 106.4], [38, 36, 107.6], (500, 3)).T, pierced=True)
    assert np.isnan(grid_points(folder, joined(scan([house]), ducts)).layer("canopy")).all()


def test_a_sparse_tile_beside_dense_ones_keeps_its_roofs(folder):
    sparse, dense = scan(density=3), scan(size=32, density=40)
    others = [dense.copy() for _ in range(6)]
    for index, tile in enumerate(others):
        tile["x"] += 512 * (index + 1) + 32
    gridded = grid_points(folder, clouds.unclassified(sparse, [2]), *others)
    assert gridded.surface.cell_m == 0.5
    assert clouds.iou(gridded.layer("classes") == 6, clouds.true_roofs(gridded)) > 0.85


def test_a_very_dense_cloud_is_thinned_without_harm(folder):
    house = House(16, 16)
    gridded = grid_points(folder, scan([house], 32, density=700))
    assert (
        clouds.iou(gridded.layer("classes", 32) == 6, clouds.true_roofs(gridded, [house], 32))
        > 0.98
    )


@pytest.mark.parametrize("radius", [1, 2, 5, 9, 26])
def test_grid_operations_equal_scipy(radius):
    values = np.random.default_rng(radius).random((23, 31)).astype(np.float32)
    size = 2 * radius + 1
    assert (rasters.around(np.fmax, values, radius) == ndimage.maximum_filter(values, size)).all()
    holed = np.where(values > 0.9, values, np.nan)
    least = ndimage.minimum_filter(np.nan_to_num(holed, nan=np.inf), size)
    assert (np.nan_to_num(rasters.around(np.fmin, holed, radius), nan=np.inf) == least).all()
    sums = ndimage.correlate(values, np.ones((size, size)), mode="constant")
    np.testing.assert_allclose(rasters.sum_around(values, radius), sums, rtol=1e-5)
    assert (rasters.regions(values > 0.4) == ndimage.label(values > 0.4)[0]).all()


@pytest.mark.parametrize("seed", range(5))
def test_bridged_gaps_keep_a_plane_and_filling_leaves_none(seed):
    row, col = np.mgrid[:20, :27]
    plane = 3 + 0.4 * row - 0.7 * col
    is_known = np.random.default_rng(seed).random(plane.shape) < 0.25
    holed = np.where(is_known, plane, np.nan)
    spans = [
        np.maximum.accumulate(is_known, axis)
        & np.flip(np.maximum.accumulate(np.flip(is_known, axis), axis), axis)
        for axis in (0, 1)
    ]
    for axes_needed in (1, 2):
        expected = np.where(np.sum(spans, axis=0) >= axes_needed, plane, np.nan)
        np.testing.assert_allclose(rasters.bridged(holed, 30, axes_needed), expected, atol=1e-5)
    assert np.isfinite(rasters.filled(holed)).all()


@pytest.mark.parametrize(("seed", "bin_m"), [(0, 0.5), (1, 0.75), (2, 3.0), (3, 16.0)])
def test_binning_equals_sorting_the_distinct_points(seed, bin_m):
    random, side = np.random.default_rng(seed), int(96 / bin_m)
    corners = [(-20_000, -9_000, 0), (45_536, -9_000, 0), (45_536, 56_536, 0)]
    runs, expected = np.ones((3, 4000), RECORD), set()
    for run, (left, bottom, _) in zip(runs, corners, strict=True):
        run["x"], run["y"] = random.integers(0, 2**16, (2, len(run)))
        run["z"] = random.normal(0, 50, len(run))
        run[:500] = run[-500:]
        for x, y, z, _ in run.tolist():
            x, y = (x + left) / STEPS_PER_M, (y + bottom) / STEPS_PER_M
            if 0 <= x < 96 and 0 <= y < 96:
                expected.add((y // bin_m * side + x // bin_m, z, x, y))
    x, y, z, _, place, start = sort_into_bins(list(runs), corners, side, side, bin_m)
    np.testing.assert_array_equal(np.column_stack([place, z, x, y]), sorted(expected))
    np.testing.assert_array_equal(start, np.searchsorted(place, np.arange(side * side + 1)))
