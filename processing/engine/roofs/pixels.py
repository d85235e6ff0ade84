"""Images of labels: painting polygons, connected regions and majority votes."""

from __future__ import annotations

import math

import numpy as np
import shapely

from ..arrays import Array
from ..parallel import leaf_kernel

#: A pixel that has no label yet.
UNKNOWN = -1


def paint(
    shapes: Array, origin_m: tuple[float, float], pixel_m: float, shape: tuple[int, int]
) -> Array:
    """The index of the last polygon that holds each pixel's centre, else `UNKNOWN`."""
    image = np.full(shape, UNKNOWN, np.int32)
    parts, owner = shapely.get_parts(shapes, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    vertices, ring = shapely.get_coordinates(rings, return_index=True)
    starts = np.searchsorted(owner[part[ring]], np.arange(len(shapes) + 1))
    crossings = np.zeros((shape[0], shape[1] + 1), np.uint8)
    _paint((vertices - origin_m) / pixel_m - 0.5, ring, starts, crossings, image)
    return image


def paint_smallest_last(
    shapes: Array, origin_m: tuple[float, float], pixel_m: float, shape: tuple[int, int]
) -> Array:
    """As `paint`, but an overlap goes to the smaller polygon, or the first of two equal ones."""
    order = np.argsort(shapely.area(shapes).round(2), kind="stable")[::-1]
    image = paint(shapes[order], origin_m, pixel_m, shape)
    return np.asarray(np.append(order, UNKNOWN).astype(np.int32)[image])


def join(count: int, first: Array, second: Array) -> Array:
    """Number the sets that links make of `count` items, in the order of their first members."""
    sets = np.arange(count)
    _join(sets, np.ascontiguousarray(first, np.int64), np.ascontiguousarray(second, np.int64))
    return sets


def regions(image: Array) -> tuple[Array, Array, Array]:
    """Number the regions of equal value whose pixels touch along sides, from the first row up.

    Returns the image of numbers, and each region's pixel count and first pixel as a flat index.
    """
    starts, region, sizes, first = regions_of_runs(image)
    numbers = np.empty(image.shape, np.int32)
    _fill_runs(starts, region, numbers.ravel())
    return numbers, sizes, first


def regions_of_runs(image: Array) -> tuple[Array, Array, Array, Array]:
    """As `regions`, but instead of an image the bounds and numbers of runs of equal pixels."""
    width, values = image.shape[1], image.ravel()
    is_start = np.empty(image.size + 1, bool)
    np.not_equal(values[1:], values[:-1], out=is_start[1:-1])
    is_start[::width] = True
    starts = np.flatnonzero(is_start)
    links = np.empty((2, 2 * len(starts)), np.int64)
    count = _link_runs(starts, values[starts[:-1]].astype(np.int64), width, links)
    region = join(len(starts) - 1, links[0, :count], links[1, :count])
    sizes = np.bincount(region, np.diff(starts))
    first = starts[np.searchsorted(np.maximum.accumulate(region), np.arange(len(sizes)))]
    return starts, region, sizes, first


def spread(image: Array, pixels: Array) -> None:
    """Label `pixels` (flat indices, off the border), ring by ring from their known neighbours."""
    values = image.ravel()
    values[pixels] = UNKNOWN
    while len(pixels):
        vote(image, pixels)
        left = pixels[values[pixels] == UNKNOWN]
        if len(left) == len(pixels):
            return
        pixels = left


def vote(image: Array, pixels: Array) -> None:
    """Give `pixels` (flat indices, off the border) the commonest known label of their 3 x 3."""
    width = image.shape[1]
    around = np.array([0, -1, 1, -width, width, -width - 1, -width + 1, width - 1, width + 1])
    winners = np.empty(len(pixels), np.int32)
    _vote(image.ravel(), around, pixels, winners)
    image.ravel()[pixels] = winners


def borders(image: Array) -> Array:
    """Whether each pixel off the image's border differs from one of its four neighbours."""
    centre, differs = image[1:-1, 1:-1], np.zeros(image.shape, bool)
    differs[1:-1, 1:-1] = (
        (centre != image[:-2, 1:-1])
        | (centre != image[2:, 1:-1])
        | (centre != image[1:-1, :-2])
        | (centre != image[1:-1, 2:])
    )
    return differs


def dilated(mask: Array) -> Array:
    """`mask` and the eight neighbours of its pixels."""
    tall = mask.copy()
    tall[1:] |= mask[:-1]
    tall[:-1] |= mask[1:]
    wide = tall.copy()
    wide[:, 1:] |= tall[:, :-1]
    wide[:, :-1] |= tall[:, 1:]
    return wide


@leaf_kernel
def _paint(vertices: Array, ring: Array, starts: Array, crossings: Array, image: Array) -> None:
    """Fill by the even-odd rule. Pixel centres lie at whole coordinates."""
    rows, cols = image.shape
    for shape in range(len(starts) - 1):
        bottom, top, left, right = rows, 0, cols, 0
        for vertex in range(starts[shape], starts[shape + 1] - 1):
            if ring[vertex] != ring[vertex + 1]:
                continue
            # Always upwards, so that two polygons round the edge that they share alike.
            falls = vertices[vertex, 1] > vertices[vertex + 1, 1]
            x0, y0 = vertices[vertex + falls, 0], vertices[vertex + falls, 1]
            x1, y1 = vertices[vertex + 1 - falls, 0], vertices[vertex + 1 - falls, 1]
            for row in range(max(math.ceil(y0), 0), min(math.ceil(y1), rows)):
                col = min(max(math.ceil(x0 + (row - y0) * (x1 - x0) / (y1 - y0)), 0), cols)
                crossings[row, col] ^= 1
                bottom, top = min(bottom, row), max(top, row + 1)
                left, right = min(left, col), max(right, col + 1)
        for row in range(bottom, top):
            inside = 0
            for col in range(left, right):
                inside ^= crossings[row, col]
                crossings[row, col] = 0
                if inside:
                    image[row, col] = shape


@leaf_kernel
def _link_runs(starts: Array, values: Array, width: int, links: Array) -> int:
    """List the pairs of runs of one value that overlap in neighbouring rows."""
    count = lower = upper = 0
    while starts[upper] < width:
        upper += 1
    while upper < len(values):
        links[0, count], links[1, count] = upper, lower
        count += values[upper] == values[lower]
        ahead = starts[upper + 1] - width - starts[lower + 1]
        upper += ahead <= 0
        lower += ahead >= 0
    return count


@leaf_kernel
def _fill_runs(starts: Array, values: Array, image: Array) -> None:
    for run in range(len(values)):
        value = values[run]
        for pixel in range(np.uint64(starts[run]), np.uint64(starts[run + 1])):
            image[pixel] = value


@leaf_kernel
def _join(sets: Array, first: Array, second: Array) -> None:
    for link in range(len(first)):
        one, other = first[link], second[link]
        while sets[one] != sets[other]:
            if sets[one] < sets[other]:
                one, other = other, one
            parent = sets[one]
            sets[one] = sets[other]
            one = parent
    count = 0
    for item in range(len(sets)):
        if sets[item] == item:
            sets[item] = count
            count += 1
        else:
            sets[item] = sets[sets[item]]


@leaf_kernel
def _vote(values: Array, around: Array, pixels: Array, winners: Array) -> None:
    for index in range(len(pixels)):
        pixel, most = pixels[index], 0
        winners[index] = UNKNOWN
        for first in range(9):
            label, count = values[pixel + around[first]], 0
            if label != UNKNOWN and label != winners[index] and most < 9 - first:
                for other in range(first, 9):
                    count += values[pixel + around[other]] == label
                if count > most:
                    winners[index], most = label, count
