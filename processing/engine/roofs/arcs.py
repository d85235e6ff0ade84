"""The borders between faces, traced from junction to junction."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..parallel import leaf_kernel
from . import pixels
from .bins import Bins
from .faces import Faces
from .nearest import Nearest

#: How far a roof reaches beyond its outermost points, in point spacings.
_OVERSHOOT = 0.5
#: A border of fewer pixel sides is part of one junction, such as the tip of a pyramid.
_LEAST_STEPS = 4
_IS_JUNCTION = 16


@dataclass(frozen=True)
class Arcs:
    """Borders, each between two faces. Places are metres from the bins' origin.

    Attributes
    ----------
    samples, starts
        Arc i runs through ``samples[starts[i] : starts[i + 1]]``, one for each pixel side.
    left, right
        The faces beside each arc.
    ends
        The junctions at which each arc begins and ends; shape (arcs, 2).
    junctions
        Their places; shape (junctions, 2).
    """

    samples: Array
    starts: Array
    left: Array
    right: Array
    ends: Array
    junctions: Array


def trace_arcs(faces: Faces, bins: Bins, labels: Array, nearest: Nearest) -> Arcs:
    """Trace the faces' borders, and move them from the pixels onto the points that they part."""
    image, width = faces.image.ravel(), faces.image.shape[1]
    # A corner has the index of the pixel to its north-east. Ways out: east, north, west, south.
    ways = np.zeros(image.size, np.uint8)
    eastwards = np.flatnonzero(image[width:] != image[:-width]) + width
    northwards = np.flatnonzero(image[1:] != image[:-1]) + 1
    for way, corners in enumerate((eastwards, northwards, eastwards + 1, northwards + width)):
        ways[corners] |= 1 << way
    corners = np.flatnonzero(ways > 0)
    is_junction = np.array([way.bit_count() > 2 for way in range(16)])[ways[corners]]
    ways[corners[is_junction]] |= _IS_JUNCTION
    moves = np.array(
        [[1, 0, -width], [width, -1, 0], [-1, -width - 1, -1], [-width, -width, -width - 1]]
    )
    sides = np.empty((len(eastwards) + len(northwards), 2), np.int64)
    arcs = np.empty((len(sides), 3), np.int64)
    arcs = arcs[: _trace(ways, np.append(corners[is_junction], corners), moves, sides, arcs)]

    steps = np.append(arcs[1:, 0], len(sides)) - arcs[:, 0]
    is_long = steps >= _LEAST_STEPS
    corners, ends = np.unique(arcs[:, 1:], return_inverse=True)
    ends = ends.reshape(-1, 2)
    junction = pixels.join(len(corners), ends[~is_long, 0], ends[~is_long, 1])
    places = [np.bincount(junction, along) for along in np.divmod(corners, width)[::-1]]
    left, right = image[sides[arcs[is_long, 0]]].T
    return Arcs(
        _samples(faces, bins, labels, nearest, sides.compress(np.repeat(is_long, steps), axis=0)),
        np.append(0, np.cumsum(steps[is_long])),
        left,
        right,
        junction[ends[is_long]],
        np.column_stack(places) * faces.pixel_m / np.bincount(junction)[:, None],
    )


def _samples(faces: Faces, bins: Bins, labels: Array, nearest: Nearest, sides: Array) -> Array:
    """A place for each pair of pixels: between two planes' points, or just beyond a plane's."""
    plane = faces.plane[faces.image.ravel()[sides]]
    point = nearest.points(sides.ravel()).reshape(sides.shape)
    overshoot_m, samples = _OVERSHOOT * _spacings_m(faces, bins, labels), np.empty((len(sides), 2))
    grid = faces.image.shape[1], faces.pixel_m
    _place_samples(sides, plane, point, bins.points, labels, overshoot_m, *grid, samples)
    return samples


def _spacings_m(faces: Faces, bins: Bins, labels: Array) -> Array:
    """Each plane's own point spacing, which differs where flight strips overlap, and a spare."""
    counts = np.append(np.bincount(labels + 1)[1:], 0)
    if bins.is_raster:
        return np.full(len(counts), bins.spacing_m)
    area_m2 = np.bincount(np.maximum(faces.plane + 1, 0), faces.area_m2, len(counts) + 1)[1:]
    return np.asarray(np.minimum(np.sqrt(area_m2 / np.maximum(counts, 1)), bins.size_m))


@leaf_kernel
def _place_samples(
    sides: Array,
    plane: Array,
    point: Array,
    points: Array,
    labels: Array,
    overshoot_m: Array,
    width: int,
    pixel_m: float,
    samples: Array,
) -> None:
    for side in range(len(sides)):
        # The side that has a plane comes first.
        one = 1 if plane[side, 0] < 0 else 0
        own, other = plane[side, one], plane[side, 1 - one]
        inner, outer = point[side, one], point[side, 1 - one]
        # Seen from outside, the nearest point is the outermost.
        if other < 0 <= outer and labels[outer] == own:
            inner = outer
        is_held = inner >= 0 and own >= 0 and own != other and labels[inner] == own
        rows = int((sides[side, one] + 0.5) / width), int((sides[side, 1 - one] + 0.5) / width)
        cols = sides[side, one] - rows[0] * width, sides[side, 1 - one] - rows[1] * width
        for axis in range(2):
            here, there = rows if axis else cols
            place = (here + there + 1) * pixel_m / 2
            if is_held and other < 0:
                place = points[inner, axis] + (there - here) * overshoot_m[own]
            elif is_held and outer >= 0 and labels[outer] == other:
                place = (points[inner, axis] + points[outer, axis]) / 2
            samples[side, axis] = place


@leaf_kernel
def _trace(ways: Array, corners: Array, moves: Array, sides: Array, arcs: Array) -> int:
    """Walk every way out of `corners` once, up to a junction or back to the start.

    `moves` holds, for each way, the offsets of the next corner and of the pixels on the left and
    right. `sides` gets those pixels, and `arcs` each walk's first side, first and last corner.
    """
    count = side = 0
    for first in corners:
        while ways[first] & 15:
            arcs[count, 0], arcs[count, 1], corner = side, first, first
            while True:
                way = 0
                while not ways[corner] >> way & 1:
                    way += 1
                sides[side, 0], sides[side, 1] = corner + moves[way, 1], corner + moves[way, 2]
                side += 1
                ways[corner] ^= 1 << way
                corner += moves[way, 0]
                ways[corner] ^= 1 << (way ^ 2)
                if corner == first or ways[corner] & _IS_JUNCTION:
                    break
            arcs[count, 2] = corner
            count += 1
    return count
