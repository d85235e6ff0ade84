"""Label images against shapely and scipy, on random input."""

import numpy as np
import pytest
import shapely
from scipy import ndimage
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from rooflux.processing.engine.roofs import pixels


@pytest.mark.parametrize("seed", range(5))
def test_painting_is_point_in_polygon(seed):
    random = np.random.default_rng(seed)
    discs = shapely.buffer(
        shapely.points(random.uniform(-3, 23, (12, 2))), random.uniform(1, 6, 12)
    )
    shapes = shapely.symmetric_difference(discs[:6], discs[6:])
    y, x = (np.mgrid[:30, :25] + 0.5) * 0.7
    expected = np.full(x.shape, pixels.UNKNOWN)
    for index, shape in enumerate(shapes):
        expected[shapely.contains_xy(shape, x + 1, y - 2)] = index
    assert (pixels.paint(shapes, (1, -2), 0.7, x.shape) == expected).all()


def test_polygons_that_share_edges_through_pixel_centres_leave_no_gap():
    halves = shapely.polygons([[(0, 0), (8, 0), (8, 8)], [(0, 0), (8, 8), (0, 8)]])
    painted = pixels.paint(halves, (0, 0), 1.0, (8, 8))
    assert (painted >= 0).all()
    assert (pixels.paint(halves[::-1], (0, 0), 1.0, (8, 8)) == 1 - painted).all()


@pytest.mark.parametrize("seed", range(5))
def test_regions_are_the_connected_components_of_each_value(seed):
    image = np.random.default_rng(seed).choice(3, (17, 23), p=(0.55, 0.3, 0.15))
    numbers, sizes, first = pixels.regions(image)
    expected = sum(ndimage.label(image == value)[0] * 1000**value for value in range(3))
    pairs = set(zip(numbers.ravel(), expected.ravel(), strict=True))
    assert len(pairs) == len(np.unique(expected)) == len(sizes)
    assert (sizes == np.bincount(numbers.ravel())).all()
    assert (first == np.unique(numbers, return_index=True)[1]).all()


@pytest.mark.parametrize("seed", range(5))
def test_joining_gives_the_components_of_the_graph(seed):
    links = np.random.default_rng(seed).integers(0, 200, (2, 130))
    graph = coo_matrix((np.ones(130), tuple(links)), (200, 200))
    assert (pixels.join(200, *links) == connected_components(graph, directed=False)[1]).all()
