"""What the roof store promises, on a town that straddles the edges of blocks and tiles."""

import numpy as np
import pandas as pd
import pytest
import shapely

from rooflux.processing.engine.roofs import compounds
from rooflux.processing.engine.sample.shapes import House
from rooflux.processing.engine.surface.normals import cell_slopes
from rooflux.processing.engine.surface.store import BLOCK_CELLS, SOLID
from rooflux.processing.engine.surface.window import Window
from support.roofs import ORIGIN, Found, footprint, true_planes, write_scan
from support.town import match_planes, random_houses

#: Its eave points lie just across a block's edge, in cells whose centres are off the roof.
ON_AN_EDGE = House(-5.8, -50, 12, 10, 0, 6)
LONG_HALL = House(5, 52, 100, 12, 3, 8, "gable", 15)
HOUSES = [*random_houses(np.random.default_rng(3), 3), ON_AN_EDGE, LONG_HALL]


@pytest.fixture(scope="module")
def cloud(tmp_path_factory):
    return write_scan(tmp_path_factory.mktemp("cloud") / "town.las", HOUSES, 64)


@pytest.fixture(scope="module")
def found(cloud, tmp_path_factory):
    return Found(tmp_path_factory.mktemp("work"), POINTS=cloud)


def test_a_roof_on_a_seam_is_one_plane(found):
    truth = true_planes(HOUSES)
    assert len(found.planes) == len(truth)
    assert match_planes(found.planes.assign(shape=found.planes.outline), truth).iou.min() > 0.95
    assert list(found.planes.id) == list(range(1, len(truth) + 1))
    assert list(found.buildings.id) == list(range(1, len(HOUSES) + 1))


def test_buildings_are_the_houses(found):
    outlines = found.buildings.outline.to_numpy()
    for house in HOUSES:
        (outline,) = outlines[shapely.intersects(outlines, footprint(house))]
        assert shapely.hausdorff_distance(outline, footprint(house)) < 0.4
    assert outlines[shapely.intersects(outlines, footprint(ON_AN_EDGE))][0].bounds[2] == (
        pytest.approx(ORIGIN[0] + 0.2, abs=0.08)
    )


@pytest.mark.parametrize(("tile_m", "threads"), [(20, "1"), (70, "3"), (2048, "2")])
def test_tiles_and_threads_change_nothing(found, cloud, tmp_path, monkeypatch, tile_m, threads):
    monkeypatch.setenv("ROOFLUX_THREADS", threads)
    other = Found(tmp_path, POINTS=cloud, TILE_SIZE=tile_m)
    for table in ("buildings", "planes", "cells"):
        pd.testing.assert_frame_equal(
            getattr(other, table), getattr(found, table), check_exact=True
        )
    for index in ("building_anchors", "building_windows"):
        ours, theirs = (sorted(getattr(each.store, index).tolist()) for each in (found, other))
        assert ours == theirs


def test_cells_agree_with_the_outlines(found):
    cells, (x, y) = found.cells, found.cell_centres()
    assert not cells.duplicated(["row", "col"]).any()
    for plane in found.planes.itertuples():
        own = (cells.plane == plane.id).to_numpy()
        assert (own == shapely.contains_xy(plane.outline, x, y)).all()
        assert own.sum() / 4 == pytest.approx(plane.outline.area, rel=0.05)
        assert (cells.building[own] == plane.building).all()


def test_normals_and_heights_are_true_up_to_eaves_and_ridges(found):
    cells, (x, y) = found.cells, found.cell_centres() - ORIGIN[:, None]

    def heights(east, north):
        return np.max([house.heights(x + east, y + north) for house in HOUSES], axis=0)

    with np.errstate(invalid="ignore"):
        slope_x, slope_y = ((heights(*step) - heights(0, 0)) / 1e-4 for step in np.eye(2) * 1e-4)
    is_roof = np.isfinite(slope_x + slope_y)
    assert np.abs(cells.z_m - heights(0, 0))[is_roof].max() < 0.05
    assert (
        np.hypot(cells.slope_x - slope_x, cells.slope_y - slope_y)[is_roof] < 0.02
    ).mean() > 0.998
    assert not cells.obstacle.any()


def test_overlay_and_windows_hold_the_cells(found):
    store, cells = found.store, found.cells
    row, col = (ORIGIN[::-1] * 2).astype(int)
    window = Window(row - 30, col - 45, row + 101, col + 10)
    layers = np.full((3, *window.shape), np.nan, np.float32)
    store.overlay(window, *layers)
    inside = cells[cells.row.between(row - 30, row + 100) & cells.col.between(col - 45, col + 9)]
    assert (inside[["z_m", "slope_x", "slope_y"]] == layers[:, np.isfinite(layers[0])].T).all(
        axis=None
    )
    for (tile, index), around in zip(store.building_tiles, store.building_windows, strict=True):
        own = store.load(store.tiles[tile]).cells
        rows, cols = own.row[own.building == index], own.col[own.building == index]
        assert list(around) == [rows.min(), cols.min(), rows.max() + 1, cols.max() + 1]
        assert Window(*around).clipped(store.window(store.tiles[tile])) == Window(*around)


def test_the_published_method_keeps_the_surface_and_the_planes(found, cloud, tmp_path):
    published = Found(tmp_path, POINTS=cloud, normal_method=1)
    pd.testing.assert_frame_equal(published.planes, found.planes)
    window, cells = published.surface.window, published.cells
    solid = published.surface.read(SOLID, window)
    expected = np.array([solid, *cell_slopes(solid, 0.5, 1)])
    expected = expected[:, cells.row - window.row_start, cells.col - window.col_start]
    assert pytest.approx(expected, abs=1e-4) == cells[["z_m", "slope_x", "slope_y"]].to_numpy().T


def test_extent_keeps_whole_the_buildings_that_it_touches(found, cloud, tmp_path):
    left, bottom = ORIGIN + np.array([40, 50])
    part = Found(tmp_path, POINTS=cloud, EXTENT=f"{left},{left + 5},{bottom},{bottom + 2}")
    assert len(part.planes) == 2
    assert set(part.planes.area_m2) <= set(found.planes.area_m2)


def test_a_compound_too_large_for_memory_is_cut_without_loss(found, cloud, tmp_path, monkeypatch):
    monkeypatch.setattr(compounds, "_MOST_CELLS", 4000)
    monkeypatch.setattr(compounds, "_CUT_CELLS", BLOCK_CELLS)
    cut = Found(tmp_path, POINTS=cloud)
    assert len(cut.planes) == len(found.planes) + 2
    outlines = cut.planes.outline.to_numpy()
    assert shapely.area(outlines).sum() == pytest.approx(shapely.union_all(outlines).area)
    assert cut.planes.area_m2.sum() == pytest.approx(found.planes.area_m2.sum(), rel=0.005)
    assert not cut.cells.duplicated(["row", "col"]).any()
