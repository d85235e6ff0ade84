import numpy as np
import pytest

from rooflux.processing.engine.sky.bins import BIN_ALTITUDES_DEG, BIN_SOLID_ANGLES_SR
from rooflux.processing.engine.sky.disc import DISC_SOLID_ANGLE_SR
from rooflux.processing.engine.sky.fisheye import PIXEL_SR, Fisheye
from support.radiance import normal


def disc(fisheye, altitude, azimuth, dni=1.0, **options):
    return fisheye.of_suns(normal(90 - altitude, azimuth)[None], np.array([dni]), **options)


def centroid(matrix):
    return [(indices * matrix).sum() / matrix.sum() + 0.5 for indices in np.indices(matrix.shape)]


@pytest.mark.parametrize("conserve", [False, True])
def test_the_published_example(conserve):
    matrix = disc(Fisheye(), 47.7, 163, 825, conserve=conserve)
    assert pytest.approx(138_000, abs=500) == 825 / DISC_SOLID_ANGLE_SR
    assert matrix.max() / PIXEL_SR == pytest.approx(138_000, abs=500)
    assert matrix.sum() / matrix.max() == pytest.approx(69.1, abs=0.2)
    assert ((matrix > 0) & (matrix < matrix.max())).sum() > 20


def test_any_sun_on_any_plane_gives_the_beam_times_the_cosine():
    cases = np.random.default_rng(1).uniform(0, (180, 360, 90, 360), (400, 4))
    cases[::4, 2] /= 30
    for tilt, facing, altitude, azimuth in cases:
        matrix = disc(Fisheye(tilt, facing), altitude, azimuth)
        cosine = normal(tilt, facing) @ normal(90 - altitude, azimuth)
        assert matrix.min() >= 0
        assert matrix.sum() == pytest.approx(max(cosine, 0), rel=1e-3, abs=1e-12)


def test_the_view_is_a_cameras():
    assert centroid(disc(Fisheye(0, 77), 60, 0)) == pytest.approx([62.5, 125], abs=0.2)
    assert centroid(disc(Fisheye(0, 77), 60, 90)) == pytest.approx([125, 62.5], abs=0.2)
    assert centroid(disc(Fisheye(3, 0), 60, 0)) == pytest.approx([68.3, 125], abs=0.2)
    row, col = centroid(disc(Fisheye(90, 180), 30, 210))
    assert (row, col) == pytest.approx((62.5, 125 + 125 * np.cos(np.pi / 6) / 2), abs=0.2)


def test_a_low_disc_is_clipped_to_the_horizon():
    matrix = disc(Fisheye(90, 90), 0.5, 90)
    assert not matrix[125:].any()
    assert matrix[124].any()


@pytest.mark.parametrize("tilt", [0, 35, 90, 150, 180])
def test_an_even_sky_fills_pixels_evenly_and_gives_the_view_factor(tilt):
    matrix = Fisheye(tilt, 200).of_bins(np.tile(BIN_SOLID_ANGLES_SR, (360, 1)))
    assert matrix.sum() == pytest.approx(np.pi * (1 + np.cos(np.radians(tilt))) / 2, abs=1e-3)
    assert matrix[matrix > 0.99 * matrix.max()] == pytest.approx(PIXEL_SR, rel=5e-3)


def test_a_ring_of_mountains_leaves_the_squared_cosine_of_the_pixels():
    visible = Fisheye().shading_matrix(np.tile(BIN_ALTITUDES_DEG > 20, (360, 1)))
    expected = np.pi * np.cos(np.radians(20)) ** 2
    assert visible.sum() * PIXEL_SR == pytest.approx(expected, rel=1e-3)
