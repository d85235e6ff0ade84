"""What is in a cloud but should change nothing."""

import re
import struct
import tracemalloc

import numpy as np
import pytest

from rooflux.processing.engine.lidar import spill
from support import clouds
from support.clouds import House, assert_same_surface, grid_points, joined, points, scan

CLOUD = scan()


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return grid_points(tmp_path_factory.mktemp("clean"), CLOUD)


def displaced(metres, share=0.01):
    copies = CLOUD[np.random.default_rng(1).random(len(CLOUD)) < share].copy()
    copies["z"] += metres
    return copies


def blob(z, spread_m, count, code):
    x, y, dz = np.random.default_rng(2).normal(0, spread_m, (3, count))
    return points(30 + x, 20 + y, z + dz, code)


def birds():
    x, y, z = np.random.default_rng(3).uniform([5, 5, 115], [60, 60, 150], (30, 3)).T
    return points(x[:, None] + [0, 0.1, 0.2, 0.1], y[:, None] + [0, 0, 0, 0.1], z[:, None])


def wires():
    along, offset = np.meshgrid(np.arange(1, 58, 0.15), [0, 2, 4])
    return points(along, 0.9 * along + offset, 117 + 0.003 * (along - 30) ** 2, pierced=True)


def crane():
    """A lattice mast 2 m square and 40 m high, with a jib 1.5 m wide."""
    random = np.random.default_rng(4)
    mast = random.uniform([49, 49, 103.2], [51, 51, 141], (800, 3)).T
    jib = random.uniform([5, 49.25, 140], [62, 50.75, 142], (1500, 3)).T
    return joined(points(*mast), points(*jib))


DIRT = {
    "200 m up": lambda: displaced(200),
    "200 m down": lambda: displaced(-200),
    "fog": lambda: blob(300, 3, 3000, 1),
    "clump in the building class": lambda: blob(300, 0.4, 60, 6),
    "clump in the ground class": lambda: blob(-100, 0.8, 200, 2),
    "flock": lambda: blob(150, 2, 600, 1),
    "birds": birds,
    "wires": wires,
    "crane": crane,
}


@pytest.mark.parametrize("has_classes", [True, False])
@pytest.mark.parametrize("name", DIRT)
def test_unflagged_dirt_casts_no_shade_and_is_counted(tmp_path, clean, name, has_classes):
    dirt = DIRT[name]()
    cloud = joined(CLOUD, dirt)
    gridded = grid_points(tmp_path, cloud if has_classes else clouds.unclassified(cloud))
    assert np.isnan(gridded.layer("canopy")).all()
    np.testing.assert_allclose(gridded.layer("solid"), clean.layer("solid"), atol=0.1)
    counts = re.search(r"([\d,]+) outliers, ([\d,]+) on thin", gridded.log).groups()
    assert sum(int(count.replace(",", "")) for count in counts) == pytest.approx(
        len(dirt), rel=0.02
    )


@pytest.mark.parametrize("has_classes", [True, False])
def test_a_slender_tower_and_a_giant_tree_are_no_dirt(tmp_path, has_classes):
    tower = House(20, 20, 5, 5, eave=300, tilt_deg=0)
    cloud = scan([tower])
    for top in (125, 140, 155):
        cloud = clouds.with_tree(cloud, 45, 45, top, 5, seed=top)
    gridded = grid_points(tmp_path, cloud if has_classes else clouds.unclassified(cloud))
    assert (gridded.layer("solid")[clouds.true_roofs(gridded, [tower], depth=0.5)] > 299).all()
    assert np.nanmax(gridded.layer("canopy")) == pytest.approx(155, abs=0.3)


@pytest.mark.parametrize("mark", ["class 7", "class 18", "class 12", "withheld", "overlap"])
def test_marked_points_change_nothing(tmp_path, clean, mark):
    strip = scan(size=40, seed=5)
    strip["z"] += 0.4
    flags = {}
    if mark.startswith("class"):
        strip["code"] = int(mark.split()[1])
    else:
        flags[mark] = np.arange(len(CLOUD) + len(strip)) >= len(CLOUD)
    path = clouds.write_cloud(tmp_path / "a.laz", joined(CLOUD, strip), **flags)
    assert_same_surface(clouds.grid_files(tmp_path, path), clean)


def test_overlap_points_serve_where_there_are_no_others(tmp_path):
    path = clouds.write_cloud(tmp_path / "a.las", CLOUD, overlap=CLOUD["x"] < 25)
    gridded = clouds.grid_files(tmp_path, path)
    assert clouds.iou(gridded.layer("classes") == 6, clouds.true_roofs(gridded)) > 0.94


@pytest.mark.parametrize("bounds", [(0,) * 6, (421_100, 421_090, 4_983_400, 4_983_300, 5, 0)])
def test_header_bounds_are_not_trusted(tmp_path, clean, bounds):
    path = clouds.write_cloud(tmp_path / "a.las", CLOUD)
    data = bytearray(path.read_bytes())
    struct.pack_into("<6d", data, 179, *bounds)
    path.write_bytes(data)
    assert_same_surface(clouds.grid_files(tmp_path, path), clean)


def test_a_stray_far_away_does_not_widen_the_surface(tmp_path, clean):
    assert_same_surface(grid_points(tmp_path, joined(CLOUD, points(9e4, -7e4, 100, 2))), clean)


def test_two_distant_tiles_cost_two_tiles_and_are_decoded_once(tmp_path, clean, monkeypatch):
    far, decoded, read_chunks = CLOUD.copy(), [], spill.read_chunks
    far["x"] += 8192
    far["y"] += 8192
    monkeypatch.setattr(
        spill, "read_chunks", lambda path: decoded.append(path) or read_chunks(path)
    )
    gridded = grid_points(tmp_path, CLOUD, far)
    assert len(gridded.surface.blocks) == 2 * len(clean.surface.blocks)
    assert len(decoded) == len(set(decoded)) == 2
    extent = [*clouds.ORIGIN, clouds.ORIGIN[0] + 10, clouds.ORIGIN[1] + 10, None]
    assert_same_surface(grid_points(tmp_path, CLOUD, far, EXTENT=extent), clean)


def test_memory_does_not_grow_with_the_size_of_a_file(tmp_path, clean, monkeypatch):
    read_chunks, peaks = spill.read_chunks, []
    monkeypatch.setattr(spill, "read_chunks", lambda path: read_chunks(path, 50_000))
    monkeypatch.setenv("ROOFLUX_THREADS", "1")
    for count in (2, 12):
        cloud = np.tile(CLOUD, count)
        cloud["x"] += np.repeat(512 * np.arange(count), len(CLOUD))
        path = clouds.write_cloud(tmp_path / f"{count}.las", cloud)
        tracemalloc.start()
        clouds.grid_files(tmp_path, path)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@pytest.mark.parametrize(("density", "cell_m"), [(4, 0.5), (1, 1.0), (0.3, 2.0)])
def test_a_sparse_cloud_gets_a_coarser_grid_and_a_warning(tmp_path, density, cell_m):
    cloud = scan(size=96, density=density)
    gridded = grid_points(tmp_path, cloud, cloud)
    assert gridded.surface.cell_m == cell_m
    assert any("too sparse" in text for text in gridded.feedback.warnings) == (cell_m > 0.5)
    assert np.isfinite(gridded.layer("solid", 96)).mean() > 0.98
