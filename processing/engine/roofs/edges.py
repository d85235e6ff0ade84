"""Replace each traced border by the fewest straight edges that follow it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..parallel import leaf_kernel
from .arcs import Arcs
from .faces import Faces
from .fitting import HEIGHT, SLOPE_X, SLOPE_Y

#: Kinds of edge: where two planes intersect; along or across the roof's main direction; any other.
CREASE, SQUARE, FREE = range(3)
#: The price of one more edge of each kind, as a sum of squared misses in pixels. A square edge
#: pays for itself at a step of about half a metre in an eave.
_CREASE_PRICE, _SQUARE_PRICE, _FREE_PRICE = 5.0, 11.0, 30.0
#: Misses from a crease count for less, as the planes know its place better than the samples do:
#: by the difference of the planes' slopes, within these limits.
_CREASE_DISCOUNTS = (0.1, 0.4)
#: A short edge this near to the line of the next one comes from a chance gap between points.
_NICK_DEPTH_PIXELS, _NICK_LENGTH_PIXELS, _NICK_PIXELS = 3.0, 10.0, 22.0
_COS_NICK_TURN = math.cos(math.radians(3))
_LEAST_SAMPLES = 3
#: On a longer border, not every sample is tried as a corner.
_SAMPLES_PER_STRIDE = 60

#: A direction's weight is its inverse variance, in units in which an edge has its length cubed.
#: A plane then has about this much times the square of its area and slope.
_PLANE_WEIGHT = 50.0
#: The fall of a flatter roof, for drainage, says nothing about its walls.
_LEAST_DIRECTED_SLOPE = 0.1
#: A neighbour counts as one edge of 5 m at most, so that it turns only small faces.
_MOST_NEIGHBOUR_WEIGHT = 125.0


@dataclass(frozen=True)
class Edges:
    """Lines ``normal . place = offset``, in their order along the arcs.

    ``first`` is the index of an edge's first sample, and ``arc`` that of its arc.
    """

    normal: Array
    offset: Array
    kind: Array
    first: Array
    arc: Array
    length_m: Array


def straighten(arcs: Arcs, faces: Faces, fits: Array) -> Edges:
    """Fit edges twice: freely, to learn each face's main direction, and then favouring it."""
    creases = _creases(faces.plane[arcs.left], faces.plane[arcs.right], fits)
    draft = _fit(arcs, creases, np.full(len(creases), np.nan), faces.pixel_m)
    turn = _main_directions(arcs, faces, fits, draft)
    left, right = turn[arcs.left], turn[arcs.right]
    angles = np.angle(np.where(np.abs(left) > np.abs(right), left, right)) / 4
    return _without_nicks(_fit(arcs, creases, angles, faces.pixel_m), arcs.samples, faces.pixel_m)


def _creases(left: Array, right: Array, fits: Array) -> Array:
    """The normal, offset and discount of the line where two planes meet; NaN if there is none."""
    apart = fits[np.maximum(left, 0), : HEIGHT + 1] - fits[np.maximum(right, 0), : HEIGHT + 1]
    size = np.hypot(apart[:, SLOPE_X], apart[:, SLOPE_Y])
    discount = np.clip(size, *_CREASE_DISCOUNTS)
    size[(left < 0) | (right < 0) | (size == 0)] = np.nan
    return np.column_stack([apart * (1, 1, -1) / size[:, None], discount])


def _fit(arcs: Arcs, creases: Array, angles: Array, pixel_m: float) -> Edges:
    count = len(arcs.samples)
    lines = np.empty((count + 1, 4))
    previous, is_last = np.empty(count + 1, np.int64), np.zeros(count + 1, bool)
    scratch = (np.zeros((count + 1, 5)), np.empty(count + 1), previous)
    _partition(arcs.samples, arcs.starts, creases, angles, pixel_m**2, *scratch, lines, is_last)
    stop = np.flatnonzero(is_last)
    first = previous[stop]
    arc = np.searchsorted(arcs.starts, first, side="right") - 1
    length_m = np.hypot(*(arcs.samples[stop - 1] - arcs.samples[first]).T)
    return Edges(lines[stop, :2], lines[stop, 2], lines[stop, 3], first, arc, length_m)


def _without_nicks(edges: Edges, samples: Array, pixel_m: float) -> Edges:
    """Let the longer of two nearly collinear edges stand for both."""
    along = (edges.normal[1:] * edges.normal[:-1]).sum(axis=1)
    is_nick = (edges.arc[1:] == edges.arc[:-1]) & (np.abs(along) > _COS_NICK_TURN)
    joint = samples[edges.first[1:]]
    before_m = (edges.normal[:-1] * joint).sum(axis=1) - edges.offset[:-1]
    after_m = (edges.normal[1:] * joint).sum(axis=1) - edges.offset[1:]
    depth = np.abs(after_m * along - before_m) / pixel_m
    length = np.minimum(edges.length_m[1:], edges.length_m[:-1]) / pixel_m
    is_nick &= (depth < _NICK_DEPTH_PIXELS) & (length < _NICK_LENGTH_PIXELS)
    is_nick &= depth * length < _NICK_PIXELS
    pair = np.flatnonzero(is_nick & ~np.append(False, is_nick)[:-1])
    first = edges.first.copy()
    first[pair + 1] = first[pair]
    shorter = pair + (edges.length_m[pair + 1] < edges.length_m[pair])
    kept = {**vars(edges), "first": first}
    return Edges(**{name: np.delete(values, shorter, axis=0) for name, values in kept.items()})


def _main_directions(arcs: Arcs, faces: Faces, fits: Array, draft: Edges) -> Array:
    """Each face's direction as ``weight * exp(4j * angle)``, in which right angles agree."""
    along = (draft.normal[:, 0] + 1j * draft.normal[:, 1]) ** 4
    along *= draft.length_m**3 * (draft.kind == FREE)
    sloped = np.flatnonzero(faces.plane >= 0)
    fall = fits[faces.plane[sloped], SLOPE_X] + 1j * fits[faces.plane[sloped], SLOPE_Y]
    slope = np.maximum(np.abs(fall), _LEAST_DIRECTED_SLOPE)
    weight = _PLANE_WEIGHT * (faces.area_m2[sloped] / slope) ** 2 * (slope > _LEAST_DIRECTED_SLOPE)
    face = np.concatenate([arcs.left[draft.arc], arcs.right[draft.arc], sloped])
    votes = np.concatenate([along, along, fall**4 * weight])
    is_roof = faces.is_roof
    turn = _agreed(face, votes, len(is_roof)) * is_roof
    lent = turn * _MOST_NEIGHBOUR_WEIGHT / np.maximum(np.abs(turn), _MOST_NEIGHBOUR_WEIGHT)
    face = np.concatenate([face, arcs.left, arcs.right])
    votes = np.concatenate([votes, lent[arcs.right], lent[arcs.left]])
    return np.asarray(_agreed(face, votes, len(is_roof)) * is_roof)


def _agreed(face: Array, votes: Array, count: int) -> Array:
    """The sum of each face's votes, without those that lie far from the others."""
    trusted = votes
    for sharpness in (2, 8, None):
        total = np.bincount(face, trusted.real, count) + 1j * np.bincount(face, trusted.imag, count)
        if sharpness:
            apart = votes * total[face].conj()
            trusted = votes * np.exp(sharpness * (apart.real / (np.abs(apart) + 1e-12) - 1))
    return total


@leaf_kernel
def _partition(
    samples: Array,
    starts: Array,
    creases: Array,
    angles: Array,
    pixel_m2: float,
    sums: Array,
    cheapest: Array,
    previous: Array,
    lines: Array,
    is_last: Array,
) -> None:
    """Find each arc's cheapest run of edges, by dynamic programming over its samples.

    An edge over samples ``previous[stop]:stop`` is marked at `stop` in `is_last`, and has its
    normal, offset and kind in ``lines[stop]``. An angle of NaN allows no square edges.
    """
    for index in range(len(samples)):
        x, y = samples[index, 0], samples[index, 1]
        sums[index + 1, 0], sums[index + 1, 1] = sums[index, 0] + x, sums[index, 1] + y
        sums[index + 1, 2] = sums[index, 2] + x * x
        sums[index + 1, 3] = sums[index, 3] + x * y
        sums[index + 1, 4] = sums[index, 4] + y * y
    for arc in range(len(starts) - 1):
        begin, end = starts[arc], starts[arc + 1]
        stride = 1 + (end - begin) // _SAMPLES_PER_STRIDE + (angles[arc] != angles[arc])
        cos, sin = math.cos(angles[arc]), math.sin(angles[arc])
        crease_x, crease_y, crease = creases[arc, 0], creases[arc, 1], creases[arc, 2]
        discount, cheapest[begin] = creases[arc, 3], 0.0
        for place in range(begin + stride, end + stride, stride):
            stop, least = min(place, end), np.inf
            for first in range(place - stride, begin - 1, -stride):
                count = stop - first
                if count < _LEAST_SAMPLES or cheapest[first] == np.inf:
                    continue
                x = (sums[stop, 0] - sums[first, 0]) / count
                y = (sums[stop, 1] - sums[first, 1]) / count
                xx = sums[stop, 2] - sums[first, 2] - count * x * x
                xy = sums[stop, 3] - sums[first, 3] - count * x * y
                yy = sums[stop, 4] - sums[first, 4] - count * y * y
                misses = (xx + yy - math.sqrt((xx - yy) * (xx - yy) + 4 * xy * xy)) / 2
                if cheapest[first] + discount * misses > least + _SQUARE_PRICE * pixel_m2:
                    break
                cost, kind = misses + _FREE_PRICE * pixel_m2, FREE
                normal_x, normal_y = (xy, misses - xx) if xx > yy else (misses - yy, xy)
                across = cos * cos * xx + 2 * cos * sin * xy + sin * sin * yy
                along = xx + yy - across
                if min(across, along) + _SQUARE_PRICE * pixel_m2 < cost:
                    cost, kind = min(across, along) + _SQUARE_PRICE * pixel_m2, SQUARE
                    normal_x, normal_y = (cos, sin) if across < along else (-sin, cos)
                beside = crease_x * x + crease_y * y - crease
                misses = crease_x * (crease_x * xx + 2 * crease_y * xy) + crease_y * crease_y * yy
                misses = discount * (misses + count * beside * beside)
                if misses + _CREASE_PRICE * pixel_m2 < cost:
                    cost, kind = misses + _CREASE_PRICE * pixel_m2, CREASE
                    normal_x, normal_y = crease_x, crease_y
                if cheapest[first] + cost < least:
                    least, previous[stop] = cheapest[first] + cost, first
                    lines[stop, 0], lines[stop, 1], lines[stop, 3] = normal_x, normal_y, kind
                    lines[stop, 2] = normal_x * x + normal_y * y if kind != CREASE else crease
            cheapest[stop] = least
        while end > begin:
            size = math.sqrt(lines[end, 0] * lines[end, 0] + lines[end, 1] * lines[end, 1])
            for column in range(3):
                lines[end, column] /= size + 1e-30
            is_last[end] = True
            end = previous[end]
