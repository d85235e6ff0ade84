"""Divide the points of touching roofs into planes, by region growing."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..parallel import inner_kernel, leaf_kernel
from .bins import Bins
from .fitting import (
    COS_TILT,
    FITS,
    RMS,
    SLOPE_X,
    SLOPE_Y,
    SUMS,
    WIDTH,
    add,
    clear,
    distance,
    solve,
)

NO_PLANE = -1
#: A smaller plane, in plan, takes no module and cannot be told from a chimney.
LEAST_AREA_M2 = 1.5
#: Anything steeper is a wall. Mansards reach about 70 degrees.
STEEPEST_DEG = 75.0

#: Points lie on a plane within this many standard deviations of the scan's noise, but tiles and
#: sagging rafters always need the lower limit, and the upper one keeps chimneys out.
_TOLERANCE_SIGMAS, _LEAST_TOLERANCE_M, _MOST_TOLERANCE_M = 4.0, 0.1, 0.25
#: The share of neighbourhoods that is taken to span no edge, when the noise is measured.
_SMOOTH_SHARE = 0.35
#: The roughest seed of each round of growing, as a share of the tolerance.
_SEED_ROUGHNESS = (0.5, 0.8)
_LEAST_POINTS, _LEAST_SEED_POINTS = 8, 6
_LEAST_WIDTH_M = 0.7
#: A region does not enter a smooth neighbourhood that is turned further away from it.
_COS_MOST_TURN = math.cos(math.radians(20))
#: Two planes become one if that moves the smaller by less than this share of the tolerance.
_MERGE_SHIFT = 0.7
#: What the agreement of all its neighbours is worth to a point, in tolerances.
_NEIGHBOUR_PULL = 0.5
_COS_STEEPEST = math.cos(math.radians(STEEPEST_DEG))


@dataclass(frozen=True)
class Segmentation:
    """Planes, by number.

    Attributes
    ----------
    labels
        Each binned point's plane, or `NO_PLANE`.
    sole
        For each occupied bin, its first point's plane if no other is near, else `NO_PLANE`.
    fits
        A row of `fitting` for each plane, and then one of zeros, which `NO_PLANE` indexes.
    """

    labels: Array
    sole: Array
    fits: Array
    tolerance_m: float


def find_planes(bins: Bins) -> Segmentation:
    """Grow planes from the smoothest places, then let neighbouring planes trade their points."""
    labels = np.full(len(bins.points), NO_PLANE, np.int32)
    least_points = max(LEAST_AREA_M2 / bins.spacing_m**2, float(_LEAST_POINTS))
    capacity = int(len(labels) / least_points) + 2
    sums, fits = np.zeros((capacity, SUMS)), np.zeros((capacity, FITS))
    cloud = (bins.points, bins.starts, bins.shape[1], labels)
    local = np.empty((len(bins.occupied), FITS))
    slot = np.full(len(bins.starts), -1, np.int32)
    slot[bins.occupied] = np.arange(len(bins.occupied))
    queue, taken = np.empty(len(bins.occupied), np.int64), np.empty(len(labels), np.int64)
    count, tolerance_m = 0, 0.0
    for roughness in _SEED_ROUGHNESS:
        _fit_neighbourhoods(*cloud, bins.occupied, np.empty((1, SUMS)), local)
        is_usable = (local[:, COS_TILT] > _COS_STEEPEST) & (local[:, WIDTH] > bins.size_m)
        tolerance_m = tolerance_m or _tolerance_m(local[is_usable, RMS])
        seeds = np.flatnonzero(is_usable & (local[:, RMS] < roughness * tolerance_m))
        seeds = bins.occupied[seeds[_smoothest_first(local[seeds, RMS] / tolerance_m)]]
        scratch = (np.full(len(local), -1, np.int64), queue, taken)
        limits = (tolerance_m, least_points)
        count = _grow(*cloud, seeds, slot, local, *limits, *scratch, count, sums, fits)
    sums, fits = sums[: count + 1], fits[: count + 1]
    rivals = np.empty((len(bins.occupied), 2), np.int32)
    for is_last in (False, False, True):
        own, support = np.zeros((2, len(fits)), np.int64)
        near = np.zeros(len(fits), np.int32)
        sums[:] = 0
        _trade(*cloud, bins.occupied, tolerance_m, fits, support, near, sums, own, rivals)
        renamed = np.arange(len(fits), dtype=np.int32)
        _merge(rivals[:0] if is_last else rivals, tolerance_m, renamed, sums, own, fits)
        # A plane that its neighbours explain as well is a ridge tile or a gutter.
        is_kept = (own >= least_points * (0.5 if is_last else 0.75)) & (sums[:, 0] > 0)
        is_kept &= (fits[:, COS_TILT] > _COS_STEEPEST) & (fits[:, WIDTH] > _least_width_m(bins))
        numbers = np.where(is_kept, np.cumsum(is_kept) - 1, NO_PLANE).astype(np.int32)
        labels[:] = numbers[renamed].take(labels)
        is_kept[-1] = True
        sums, fits = sums[is_kept], fits[is_kept]
    fits[NO_PLANE] = 0.0
    sole = np.where(rivals[:, 0] == rivals[:, 1], labels[bins.starts[bins.occupied]], NO_PLANE)
    return Segmentation(labels, sole, fits, tolerance_m)


def _least_width_m(bins: Bins) -> float:
    """More than one row of points."""
    return max(_LEAST_WIDTH_M, 1.3 * bins.spacing_m)


def _tolerance_m(roughness_m: Array) -> float:
    if not len(roughness_m):
        return _LEAST_TOLERANCE_M
    rank = int(_SMOOTH_SHARE * len(roughness_m))
    noise_m = float(np.partition(roughness_m, rank)[rank])
    return min(max(_TOLERANCE_SIGMAS * noise_m, _LEAST_TOLERANCE_M), _MOST_TOLERANCE_M)


def _smoothest_first(roughness: Array) -> Array:
    """The order of values from 0 to 1. As bytes, they sort in linear time."""
    return np.argsort((roughness * 255).astype(np.uint8), kind="stable")


@inner_kernel
def _beside(starts: Array, centre: int) -> range:
    """The points of a bin and of the two beside it. Unsigned indices need no check for wrapping."""
    return range(np.uint64(starts[centre - 1]), np.uint64(starts[centre + 2]))


@leaf_kernel
def _fit_neighbourhoods(
    points: Array, starts: Array, width: int, labels: Array, bins: Array, sums: Array, local: Array
) -> None:
    """Fit a plane to the free points around each bin; its width is 0 where they are too few."""
    for index in range(len(bins)):
        # A literal row number would have the helpers compiled once more, for its own type.
        centre, only, is_free = bins[index], np.uint64(0), False
        local[index, WIDTH] = local[index, COS_TILT] = 0.0
        for point in range(starts[centre], starts[centre + 1]):
            is_free |= labels[point] == NO_PLANE
        if not is_free:
            continue
        clear(sums, only)
        for step in range(-1, 2):
            for point in _beside(starts, centre + step * width):
                if labels[point] == NO_PLANE:
                    add(sums, only, points, point)
        if sums[0, 0] >= _LEAST_SEED_POINTS:
            solve(sums, only, local, np.uint64(index))


@leaf_kernel
def _grow(
    points: Array,
    starts: Array,
    width: int,
    labels: Array,
    seeds: Array,
    slot: Array,
    local: Array,
    tolerance_m: float,
    least_points: float,
    reached_from: Array,
    queue: Array,
    taken: Array,
    count: int,
    sums: Array,
    fits: Array,
) -> int:
    """Grow a plane from each seed that no earlier one has reached, and return the new count."""
    for seed in seeds:
        plane = np.uint64(count)
        if reached_from[slot[seed]] >= 0:
            continue
        clear(sums, plane)
        for column in range(FITS):
            fits[count, column] = local[slot[seed], column]
        queue[0] = reached_from[slot[seed]] = seed
        head, tail, size, refit_at = 0, 1, 0, 20
        while head < tail:
            centre, before = queue[head], size
            here = slot[centre]
            head += 1
            if local[here, WIDTH] > 0 and local[here, RMS] < 0.3 * tolerance_m:
                along = 1 + local[here, SLOPE_X] * fits[count, SLOPE_X]
                along += local[here, SLOPE_Y] * fits[count, SLOPE_Y]
                if along * local[here, COS_TILT] * fits[count, COS_TILT] < _COS_MOST_TURN:
                    continue
            for point in range(np.uint64(starts[centre]), np.uint64(starts[centre + 1])):
                if labels[point] == NO_PLANE and distance(fits, plane, points, point) < tolerance_m:
                    labels[point], taken[size] = count, point
                    add(sums, plane, points, point)
                    size += 1
            if size >= refit_at:
                solve(sums, plane, fits, plane)
                refit_at += refit_at // 3
            if size > before:
                for k in range(9):
                    beside = centre + (k // 3 - 1) * width + k % 3 - 1
                    if slot[beside] >= 0 and reached_from[slot[beside]] != seed:
                        reached_from[slot[beside]], queue[tail] = seed, beside
                        tail += 1
        solve(sums, plane, fits, plane)
        if size >= least_points and fits[count, COS_TILT] > _COS_STEEPEST:
            count += 1
        else:
            for index in range(size):
                labels[taken[index]] = NO_PLANE
    return count


@leaf_kernel
def _trade(
    points: Array,
    starts: Array,
    width: int,
    labels: Array,
    bins: Array,
    tolerance_m: float,
    fits: Array,
    support: Array,
    near: Array,
    sums: Array,
    own: Array,
    rivals: Array,
) -> None:
    """Give each point to the best of the planes around it.

    Fills `sums`, `own` (the points that fit no other plane) and `rivals` (two planes a bin).
    """
    for index in range(len(bins)):
        centre, found, total = bins[index], 0, 0
        # Amid one plane nothing needs counting. As an unsigned number, `NO_PLANE` is the largest.
        lowest, highest = np.uint32(NO_PLANE), np.int32(NO_PLANE)
        for step in range(-1, 2):
            for point in _beside(starts, centre + step * width):
                lowest = min(lowest, np.uint32(labels[point]))
                highest = max(highest, labels[point])
        if highest == lowest:
            near[0], support[highest], found, total = highest, 1, 1, 1
        for step in range(-1, 2 if highest > lowest else -1):
            for point in _beside(starts, centre + step * width):
                plane = labels[point]
                near[np.uint64(found)] = plane
                found += (plane != NO_PLANE) & (support[plane] == 0)
                support[plane] += 1
                total += plane != NO_PLANE
        for point in range(np.uint64(starts[centre]), np.uint64(starts[centre + 1])):
            best, least_cost, fitting = np.int64(NO_PLANE), 1.0, 0
            for candidate in range(found):
                rival = np.uint64(near[candidate])
                miss = distance(fits, rival, points, point) / tolerance_m
                cost = miss - _NEIGHBOUR_PULL * support[rival] / total + (miss >= 1) * 2
                fitting += miss < 1
                best = np.int64(rival) if cost < least_cost else best
                least_cost = min(cost, least_cost)
            labels[point] = best
            if fitting:
                add(sums, np.uint64(best), points, point)
                own[best] += fitting == 1
        rivals[index, 0], rivals[index, 1] = near[0], near[max(found - 1, 0)]
        for candidate in range(found):
            support[near[candidate]] = 0


@leaf_kernel
def _merge(
    rivals: Array, tolerance_m: float, renamed: Array, sums: Array, own: Array, fits: Array
) -> None:
    """Refit every plane, and unite neighbours that one plane fits. The last row is scratch."""
    spare = len(fits) - 1
    for plane in range(spare):
        solve(sums, np.uint64(plane), fits, np.uint64(plane))
    for index in range(len(rivals)):
        if rivals[index, 0] == rivals[index, 1]:
            continue
        one, other = renamed[rivals[index, 0]], renamed[rivals[index, 1]]
        if one == other:
            continue
        for column in range(SUMS):
            sums[spare, column] = sums[one, column] + sums[other, column]
        solve(sums, np.uint64(spare), fits, np.uint64(spare))
        added = sums[spare, 0] * fits[spare, RMS] * fits[spare, RMS]
        added -= sums[one, 0] * fits[one, RMS] * fits[one, RMS]
        added -= sums[other, 0] * fits[other, RMS] * fits[other, RMS]
        shift_m = _MERGE_SHIFT * tolerance_m
        if added < min(sums[one, 0], sums[other, 0]) * shift_m * shift_m:
            for column in range(SUMS):
                sums[one, column], sums[other, column] = sums[spare, column], 0.0
            for column in range(FITS):
                fits[one, column] = fits[spare, column]
            own[one] += own[other]
            for plane in range(spare):
                if renamed[plane] == other:
                    renamed[plane] = one
    sums[spare, 0] = 0.0
