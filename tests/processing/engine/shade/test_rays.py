from dataclasses import replace

import numpy as np
import pytest

from rooflux.processing.engine.feedback import Feedback
from rooflux.processing.engine.jobs.dsm_stage import import_dsm
from rooflux.processing.engine.jobs.job import Job
from rooflux.processing.engine.jobs.work import Work
from rooflux.processing.engine.shade import rays as rays_module
from rooflux.processing.engine.shade.rays import Rays
from rooflux.processing.engine.shade.scene import load_scene
from rooflux.processing.engine.surface.frame import Site
from rooflux.processing.engine.surface.window import Window
from support.surfaces import EAST, NORTH, centres, scene_of, write_centred

AZIMUTHS = np.arange(0, 360, 5.0)


def cast(scene, x, y, z, azimuths=AZIMUTHS, **options):
    return Rays(scene).cast(*np.atleast_1d(x, y, z), azimuths, **options)


def walled_in_the_north():
    solid = np.zeros((200, 200))
    solid[120:130] = 12  # from y = 60 m
    return scene_of(solid)


@pytest.mark.parametrize("height", [0, 7, 15])
def test_a_long_wall_has_the_horizon_that_geometry_gives(height):
    tangents = cast(walled_in_the_north(), 50.1, 51.9, height).solid[0]
    cosines = np.cos(np.radians(AZIMUTHS))
    expected = np.maximum(cosines, 0) * max(12 - height, 0) / 8.1
    meets_it = np.abs(cosines) > 0.2
    assert np.degrees(np.arctan(tangents[meets_it])) == pytest.approx(
        np.degrees(np.arctan(expected[meets_it])), abs=0.8
    )


def test_rays_follow_true_north():
    turn = np.radians(30)
    to_true = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    scene = replace(walled_in_the_north(), site=Site(45, 9, to_true))
    assert cast(scene, 50.25, 50, 0, [30.0]).solid[0, 0] == pytest.approx(1.2, abs=1e-3)


def test_a_tilted_plane_is_its_own_horizon_anywhere_on_it():
    rng = np.random.default_rng(1)
    y, x = (np.indices((60, 60)) + 0.5) * 0.5
    for slope_x, slope_y in rng.uniform(-1.2, 1.2, (8, 2)):
        rays = Rays(scene_of(100 + slope_x * x + slope_y * y))
        at_x, at_y = rng.uniform(5, 25, (2, 20))
        heights = rays.surface_m(at_x, at_y)
        assert heights == pytest.approx(100 + slope_x * at_x + slope_y * at_y, abs=1e-4)
        own = slope_x * np.sin(np.radians(AZIMUTHS)) + slope_y * np.cos(np.radians(AZIMUTHS))
        excess = rays.cast(at_x, at_y, heights, AZIMUTHS).solid - np.maximum(own, 0)
        assert np.abs(excess).max() < 2e-3


def test_passing_over_low_squares_misses_nothing(monkeypatch):
    rng = np.random.default_rng(2)
    solid = np.kron(rng.exponential(2, (30, 27)), np.ones((3, 3))) + rng.normal(0, 0.2, (90, 81))
    solid[rng.random(solid.shape) < 0.05] = np.nan
    points = rng.uniform((0, 0, 0), (40, 45, 8), (200, 3)).T
    quick = cast(scene_of(solid), *points).solid
    grid = rays_module._grid

    def without_tops(*given):
        made = grid(*given)
        return made._replace(square_tops_m=np.full_like(made.square_tops_m, 1e9))

    monkeypatch.setattr(rays_module, "_grid", without_tops)
    assert quick == pytest.approx(cast(scene_of(solid), *points).solid, abs=1e-6)


def test_trees_shade_apart_from_solids_and_cover_what_is_under_them():
    canopy = np.full((80, 80), np.nan)
    canopy[50:60, 30:50] = 10
    skyline = cast(
        scene_of(np.zeros((80, 80)), canopy=canopy), [20, 20, 20], [15, 27, 27], [0, 1, 11], [0.0]
    )
    assert not skyline.solid.any()
    assert np.degrees(np.arctan(skyline.canopy[:, 0])) == pytest.approx([45, 90, 0], abs=0.1)


def test_rays_into_a_wall_are_not_cast():
    skyline = cast(walled_in_the_north(), 50, 59.5, 3, [0.0], facing_deg=np.array([180.0]))
    assert not skyline.solid.any()


@pytest.mark.parametrize("distance", [100, 300, 1100])
def test_far_buildings_shade_from_the_coarser_levels(tmp_path, distance):
    x, _ = centres(2400, 1.0)
    ridge = np.where((x[:64] > distance) & (x[:64] < distance + 40), distance / 5, 0)
    job = Job("pointsky", {"DSM": str(write_centred(tmp_path / "dsm.tif", ridge, 1.0))}, {})
    surface = import_dsm(job, Work(tmp_path), Feedback())
    place = surface.frame.from_crs(EAST, NORTH)
    scene = load_scene(surface, Window.covering(np.tile(place, 2), 1.0))
    east, west = cast(scene, *place, 0, [90.0, 270.0]).solid[0]
    assert (east, west) == pytest.approx((0.2, 0), abs=0.003)
