import numpy as np
import pytest
import shapely

from rooflux.processing.engine.pv.layout import in_large_groups, lay_out
from rooflux.processing.engine.pv.system import EAST_WEST, EQUATOR, FLUSH, System
from rooflux.processing.engine.surface.frame import Site
from support.arrays import rectangle, roofs_of

SITE = Site(45.0, 9.0, np.eye(2))


def panels_on(outline, tilt, azimuth, obstacles=(), site=SITE, **system):
    roofs = roofs_of(outline, tilt, azimuth, obstacles)
    return lay_out(roofs, site, 0.5, System(**system), site.latitude)


def sides_m(panels, site=SITE):
    """True lengths along the eaves and up the module."""
    corners = panels.corners @ site.to_true.T
    along, up = (np.hypot(*(corners[:, other] - corners[:, 0]).T) for other in (1, 3))
    return along, up / np.cos(np.radians(panels.tilt_deg))


@pytest.mark.parametrize("tilt, azimuth", [(30, 180), (45, 77), (12, 301)])
@pytest.mark.parametrize(
    "system, count, along_m",
    [
        # 9.4 x 4.4 m are left: portrait 8 x 2, landscape 5 x 3.
        ({}, 16, 1.134),
        # 10 x 5 m: portrait 8 x 2, landscape 5 x 4.
        ({"setback": 0}, 20, 1.762),
        # An exact fit, both ways: 10 x 2 and 5 x 5.
        ({"setback": 0, "module_gap": 0, "module_length": 2, "module_width": 1}, 25, 2),
    ],
)
def test_a_plane_of_ten_by_five_holds_what_arithmetic_gives(tilt, azimuth, system, count, along_m):
    panels = panels_on(rectangle(10, 5, tilt, azimuth), tilt, azimuth, **system)
    assert len(panels.plane) == count
    assert sides_m(panels)[0] == pytest.approx(along_m)


def test_an_array_is_centred_on_its_plane():
    panels = panels_on(rectangle(10, 5, 30, 180), 30, 180)
    assert panels.corners.mean(axis=(0, 1)) == pytest.approx([0, 0], abs=0.05)


def test_modules_on_a_level_roof_follow_its_edges():
    assert len(panels_on(rectangle(10, 5, 0, 37), 0, 0, racks=FLUSH).plane) == 16


def ragged_outline(rng):
    turns = np.sort(rng.uniform(0, 2 * np.pi, rng.integers(5, 14)))
    corners = rng.uniform(3, 14, len(turns))[:, None] * np.column_stack(
        [np.cos(turns), np.sin(turns)]
    )
    x, y = rng.uniform(-4, 3, 2)
    whole = shapely.make_valid(shapely.Polygon(corners)).buffer(0)
    return max(shapely.get_parts(whole - shapely.box(x, y, x + 2, y + 1.5)), key=shapely.area)


@pytest.mark.parametrize("seed", range(60))
def test_panels_never_overlap_and_keep_clear_of_edges_and_obstacles(seed):
    rng = np.random.default_rng(seed)
    outline, obstacles = ragged_outline(rng), rng.integers(-16, 16, (rng.integers(5), 2))
    tilt = rng.choice([0, 2, rng.uniform(6, 60), rng.uniform(6, 60)])
    turn = np.radians(rng.uniform(-8, 8))
    site = Site(
        -33.0, 151.0, np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    )
    system = {"setback": rng.uniform(0, 0.8), "racks": seed % 3, "module_gap": rng.uniform(0, 0.05)}
    panels = panels_on(outline, tilt, rng.uniform(0, 360), obstacles, site, **system)
    shapes = shapely.polygons(panels.corners)

    assert len(shapes) > 0 or outline.buffer(-2.5).is_empty
    assert shapely.contains(outline.buffer(1e-4), shapes).all()
    least_m = system["setback"] * np.cos(np.radians(tilt)) - 1e-4
    assert (shapely.distance(outline.boundary, shapes) >= least_m).all()
    assert shapely.union_all(shapes).area == pytest.approx(shapely.area(shapes).sum(), rel=1e-6)
    for row, col in obstacles:
        assert not shapely.intersects(
            shapely.box(*np.array([col, row, col + 1, row + 1]) / 2), shapes
        ).any()
    assert (
        pytest.approx(np.tile([1.134, 1.762], (len(shapes), 1)))
        == np.sort(sides_m(panels, site), axis=0).T
    )


@pytest.mark.parametrize("latitude, azimuth", [(52.0, 180), (-34.0, 0)])
def test_racks_face_the_equator_and_clear_the_winter_noon_sun(latitude, azimuth):
    site = Site(latitude, 0.0, np.eye(2))
    panels = panels_on(rectangle(20, 20, 0, 0), 0, 0, site=site, racks=EQUATOR, rack_tilt=30)
    assert set(panels.azimuth_deg) == {azimuth} and set(panels.tilt_deg) == {30}
    is_lower_edge_south = panels.corners[:, 0, 1] < panels.corners[:, 3, 1]
    assert (is_lower_edge_south == (latitude > 0)).all()
    pitch_m = np.diff(np.unique(panels.corners[:, 0, 1].round(6)))
    sun = np.radians(max(90 - abs(latitude) - 23.44, 15))
    assert pitch_m == pytest.approx(1.134 * (np.cos(np.pi / 6) + 0.5 / np.tan(sun)), abs=1e-5)


def test_east_west_racks_lean_against_each_other_and_hold_more():
    outline = rectangle(20, 20, 0, 0)
    panels = panels_on(outline, 0, 0, racks=EAST_WEST)
    east, west = (panels.corners[panels.azimuth_deg == azimuth] for azimuth in (90, 270))
    assert len(east) == len(west) > len(panels_on(outline, 0, 0).plane) / 2
    assert (east[:, 0, 0] > east[:, 3, 0]).all() and (west[:, 0, 0] < west[:, 3, 0]).all()
    assert east[:, 3, 0] - west[:, 3, 0] == pytest.approx(0.02)


def test_groups_are_panels_that_adjoin():
    panels = panels_on(rectangle(10, 2.5, 30, 180), 30, 180)
    kept = panels.take(np.isin(panels.column, [0, 1, 3, 4, 5, 7]))
    assert kept.column[in_large_groups(kept, 3)].tolist() == [3, 4, 5]
