"""Cell slopes against geometry, and against the published definition."""

import numpy as np
import pytest

from rooflux.processing.engine.sample.shapes import House
from rooflux.processing.engine.surface.normals import (
    EIGHT_NEIGHBOURS,
    PLANE_AWARE,
    REACH_CELLS,
    cell_slopes,
)

Y, X = (np.mgrid[-30:30, -30:30] + 0.5) * 0.5


@pytest.mark.parametrize("turn_deg", [0, 11, 45, 73])
def test_plane_aware_slopes_are_true_at_eaves_and_ridges(turn_deg):
    house = House(0.1, 0.17, 18, 10, turn_deg, 6, "gable", 38)
    roof = house.heights(X, Y)
    heights = np.maximum(roof, 0) + np.random.default_rng(0).normal(0, 0.015, X.shape)
    is_roof = roof > 0

    def tilt_errors(method):
        slopes = cell_slopes(heights, 0.5, method)
        return np.abs(np.degrees(np.arctan(np.hypot(*slopes))) - 38 * is_roof)

    errors = tilt_errors(PLANE_AWARE)
    assert errors[is_roof].mean() < 0.5
    assert (errors < 3).mean() > 0.995
    assert tilt_errors(EIGHT_NEIGHBOURS)[is_roof].mean() > 5


def test_smooth_terrain_keeps_its_slopes():
    slope_x, slope_y = cell_slopes(3 * np.sin(X / 6) * np.cos(Y / 8), 0.5)
    inner = np.s_[2:-2, 2:-2]
    assert np.abs(slope_x - np.cos(X / 6) * np.cos(Y / 8) / 2)[inner].max() < 0.03
    assert np.abs(slope_y + np.sin(X / 6) * np.sin(Y / 8) * 3 / 8)[inner].max() < 0.03


def test_eight_neighbours_is_the_mean_of_the_cross_products():
    heights = np.random.default_rng(1).uniform(0, 3, (3, 3))
    ring = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)]
    vectors = np.array([(2 * x, 2 * y, heights[1 + y, 1 + x] - heights[1, 1]) for x, y in ring])
    normal = np.cross(vectors, np.roll(vectors, -1, axis=0)).mean(axis=0)
    slopes = np.array(cell_slopes(heights, 2.0, EIGHT_NEIGHBOURS))[:, 1, 1]
    assert slopes == pytest.approx(-normal[:2] / normal[2], abs=1e-5)


@pytest.mark.parametrize("method", [PLANE_AWARE, EIGHT_NEIGHBOURS])
def test_a_window_gives_what_the_whole_does(method):
    random = np.random.default_rng(2)
    heights = random.normal(0, 0.1, (150, 40)).cumsum(axis=0)
    heights[random.random(heights.shape) < 0.1] = np.nan
    whole = np.array(cell_slopes(heights, 0.5, method))
    assert (np.isnan(whole) == np.isnan(heights)).all()
    part = np.array(cell_slopes(heights[50:90, 7:30], 0.5, method))
    inner = np.s_[:, REACH_CELLS:-REACH_CELLS, REACH_CELLS:-REACH_CELLS]
    np.testing.assert_allclose(part[inner], whole[:, 50:90, 7:30][inner], atol=1e-6)
