"""The roof point nearest to each pixel. Pixels are the quarters of bins."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..parallel import inner_kernel, leaf_kernel
from .bins import Bins
from .pixels import UNKNOWN
from .segmentation import NO_PLANE, Segmentation

#: What a pixel shows, beside a plane's number: no roof, or roof on which no plane was found.
OPEN, CLUTTER = -2, -3
PIXELS_PER_BIN = 2

#: How far a point speaks for its plane.
_REACH_BINS = 1.2
_OUT_OF_REACH = 1 << 48


class Nearest:
    """Searches a bin's four pixels together, when one of them is first asked for."""

    def __init__(self, bins: Bins, planes: Segmentation) -> None:
        self._bins, self._planes = bins, planes
        self._is_searched = np.zeros(len(bins.starts), bool)
        self._found = np.empty((len(bins.starts), PIXELS_PER_BIN**2), np.int32)

    def points(self, pixels: Array) -> Array:
        """For pixels off the border, by flat index: the nearest point in reach that is on a plane.

        It is `CLUTTER` where only other points are in reach, and `UNKNOWN` where none is.
        """
        bins, nearest = self._bins, np.empty(len(pixels), np.int32)
        cloud = bins.points, bins.starts, bins.shape[1], self._planes.labels, bins.size_m
        _find_nearest(*cloud, self._is_searched, self._found, pixels, nearest)
        return nearest

    def planes(self, is_roof: Array) -> Array:
        """The plane of each roof pixel's nearest point. Amid one plane, no search is needed."""
        sole = np.full(self._bins.shape, NO_PLANE, np.int32)
        sole.ravel()[self._bins.occupied] = self._planes.sole
        image = np.empty(is_roof.shape, np.int32)
        _enlarge(sole, is_roof, image)
        doubtful = np.flatnonzero(image == NO_PLANE)
        point = self.points(doubtful)
        labels = self._planes.labels.take(point, mode="clip")
        image.ravel()[doubtful] = np.where(point >= 0, labels, point)
        return image


@leaf_kernel
def _enlarge(sole: Array, is_roof: Array, image: Array) -> None:
    for row in range(image.shape[0]):
        for col in range(image.shape[1]):
            plane = sole[np.uint64(row >> 1), np.uint64(col >> 1)]
            image[row, col] = plane if (plane != NO_PLANE) | is_roof[row, col] else OPEN


@leaf_kernel
def _find_nearest(
    points: Array,
    starts: Array,
    width: int,
    labels: Array,
    bin_m: float,
    is_searched: Array,
    found: Array,
    pixels: Array,
    nearest: Array,
) -> None:
    per_m2 = (_OUT_OF_REACH >> 32) / (_REACH_BINS * bin_m) ** 2
    for index in range(len(pixels)):
        row = int((pixels[index] + 0.5) / (2 * width))
        col = pixels[index] - row * 2 * width
        centre = (row >> 1) * width + (col >> 1)
        if not is_searched[centre]:
            is_searched[centre] = True
            x_m, y_m = ((col >> 1) + 0.25) * bin_m, ((row >> 1) + 0.25) * bin_m
            south_west = south_east = north_west = north_east = 2 * _OUT_OF_REACH
            for step in range(-1, 2):
                middle = centre + step * width
                for point in range(np.uint64(starts[middle - 1]), np.uint64(starts[middle + 2])):
                    x, y = points[point, 0] - x_m, points[point, 1] - y_m
                    west, east = int(x * x * per_m2), int((x - bin_m / 2) ** 2 * per_m2)
                    south, north = int(y * y * per_m2), int((y - bin_m / 2) ** 2 * per_m2)
                    tag = np.int64(point) + (labels[point] == NO_PLANE) * _OUT_OF_REACH
                    south_west = _closer(south_west, south + west, tag)
                    south_east = _closer(south_east, south + east, tag)
                    north_west = _closer(north_west, north + west, tag)
                    north_east = _closer(north_east, north + east, tag)
            ranks = south_west, south_east, north_west, north_east
            for quarter in range(4):
                other = CLUTTER if ranks[quarter] < 2 * _OUT_OF_REACH else UNKNOWN
                is_on_plane = ranks[quarter] < _OUT_OF_REACH
                found[centre, quarter] = ranks[quarter] & 0xFFFFFFFF if is_on_plane else other
        nearest[index] = found[centre, 2 * (row & 1) + (col & 1)]


@inner_kernel
def _closer(rank: int, distance: int, tag: int) -> int:
    """The distance and the point share one integer, so that a minimum needs no branch."""
    return min(rank, (distance << 32) + tag + (distance >> 16) * _OUT_OF_REACH * 2)
