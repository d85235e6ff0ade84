"""Find the roofs that have no class, from height above the ground, planarity and returns.

Flat faces high enough above the ground seed a building; its ridges, dormers and chimneys follow
because they adjoin it and stop the laser. Crowns do neither. The thresholds are the sizes of
things (a van, a shed, a trailer), and scale with the spacing of the points where they must.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from .canopy import LOWEST_OBJECT_M
from .cloud import Cloud
from .facets import claim_points, faces_of, find_facets
from .kinds import ANY_ROLE, DECK, GROUND, LOOSE, PIERCED, PLANT, ROOF
from .rasters import around, closed, regions, share_by_region, sum_around

#: Faces are followed down to here, so that low eaves and the ends of bridges are seen.
_LOWEST_FACET_M = 1.2
#: Foliage is flat by chance in patches smaller than this.
_LEAST_FACE_M2, _LEAST_FACE_BINS = 2.0, 2
#: Flat area of a free-standing building; more where the supplier has looked and found none.
_LEAST_BUILDING_M2, _LEAST_MISSED_BUILDING_M2 = 6.0, 15.0
#: Vehicles and clipped hedges are narrower.
_LEAST_WIDTH_M = 2.5
#: What is longer than a garage and no wider than a railway car is a trailer or a train.
_VEHICLE_LENGTH_M, _VEHICLE_WIDTH_M = 11.0, 3.2
_LEAST_IN_FOOTPRINT = 0.3
_LEAST_SHARE = 0.2
#: In coarser bins a true house may show no plane, so the supplier's word stands.
_COARSEST_DOUBTING_M = 1.0
_PART_STEP_M, _PART_SLOPE, _PART_STEPS = 1.5, 1.5, 5
_MOST_PIERCED = 0.4
#: A bridge is nearly level and meets the ground, within this reach and step, at both ends.
_DECK_SLOPE, _ABUTMENT_REACH_M, _ABUTMENT_STEP_M = 0.15, 4.0, 0.7
_MOST_ONE_SIDED, _MOST_BESIDE_BRIDGE = 0.45, 0.8

InFootprint = Callable[[Array], Array]


def find_buildings(
    cloud: Cloud,
    ground: Array,
    spacing_m: float,
    *,
    has_class: bool,
    in_footprint: InFootprint | None = None,
) -> None:
    """Give the roles ROOF and DECK to the open points that are such.

    `in_footprint` keeps those of a mask of bins that lie in a building's footprint.
    """
    ground = np.nan_to_num(ground, nan=-np.inf)
    if has_class and cloud.bin_m <= _COARSEST_DOUBTING_M:
        _doubt_class(cloud, ground, spacing_m)
    facets = find_facets(cloud, LOOSE | PLANT, ground + _LOWEST_FACET_M, spacing_m)
    faces = faces_of(facets, cloud.bin_m)
    is_flat = faces > 0
    is_sound = np.bincount(faces[is_flat], minlength=1) >= max(
        _LEAST_FACE_M2 / cloud.bin_m**2, _LEAST_FACE_BINS
    )
    is_sound &= share_by_region(faces, is_flat, facets[0] > ground + LOWEST_OBJECT_M) > _LEAST_SHARE
    is_deck = _is_bridge(cloud, facets, faces, is_sound)
    claim_points(cloud, facets, is_deck[faces], DECK)
    is_face = (is_sound & ~is_deck)[faces]
    is_roof = _in_buildings(cloud, is_face, has_class, in_footprint)
    claim_points(cloud, facets, is_roof, ROOF)
    _add_parts(cloud, ground, in_footprint)


def _doubt_class(cloud: Cloud, ground: Array, spacing_m: float) -> None:
    """Take ROOF from clumps that lie on the ground, or that are tiny or in a crown, and rough.

    Some suppliers put every last return that is not ground into the class of their buildings.
    """
    top = cloud.top(ROOF)
    has_roof = np.isfinite(top)
    clumps = regions(closed(has_roof, 1))
    is_low = share_by_region(clumps, has_roof, top > ground + _LOWEST_FACET_M) < _LEAST_SHARE
    in_crown = cloud.top(PIERCED, ROOF) > top
    is_doubtful = share_by_region(clumps, has_roof, in_crown) > _MOST_PIERCED
    is_doubtful |= np.bincount(clumps.ravel()) * cloud.bin_m**2 < _LEAST_FACE_M2
    floor = np.where(is_doubtful[clumps], np.float32(-np.inf), np.float32(np.inf))
    is_flat = np.isfinite(find_facets(cloud, ROOF, floor, spacing_m)[0])
    is_false = is_low | (is_doubtful & (share_by_region(clumps, has_roof, is_flat) < _LEAST_SHARE))
    _swap_roles(cloud, is_false[clumps] & has_roof, ROOF, LOOSE)


def _swap_roles(
    cloud: Cloud, bins: Array, old: int, new: int, between: tuple[Array, Array] | None = None
) -> None:
    points = cloud.points_in(bins)
    is_chosen = cloud.kind[points] & old > 0
    if between is not None:
        lowest, highest = (limit.ravel()[cloud.place[points]] for limit in between)
        is_chosen &= (cloud.z[points] > lowest) & (cloud.z[points] < highest)
    cloud.kind[points[is_chosen]] ^= old | new


def _is_bridge(cloud: Cloud, facets: Array, faces: Array, is_sound: Array) -> Array:
    """For each face, whether it joins the ground at both ends, or at one and runs out of sight."""
    rows, cols = np.nonzero(is_sound[faces])
    face, (level, slope_x, slope_y) = faces[rows, cols], facets[:, rows, cols]
    reach = max(round(_ABUTMENT_REACH_M / cloud.bin_m), 2)
    nearby_ground = around(np.fmax, cloud.top(GROUND), reach)[rows, cols]
    meets = np.abs(level - nearby_ground) < _ABUTMENT_STEP_M

    def total(values: Array) -> Array:
        return np.bincount(face, values, len(is_sound))

    size = np.maximum(total(np.ones(len(face))), 1)
    place = cols + 1j * rows
    outwards = np.exp(1j * np.angle(place - ((total(cols) + 1j * total(rows)) / size)[face]))
    contacts = total(meets)
    one_sided = np.hypot(total(outwards.real * meets), total(outwards.imag * meets))
    is_at_edge = (np.minimum(rows, cols) < 2) | (rows > cloud.rows - 3) | (cols > cloud.cols - 3)
    is_level = np.hypot(total(slope_x), total(slope_y)) < _DECK_SLOPE * size
    is_through = (one_sided < _MOST_ONE_SIDED * contacts) | (total(is_at_edge) > 0)
    return np.asarray(is_level & is_through & (contacts * cloud.bin_m**2 >= _LEAST_BUILDING_M2))


def _in_buildings(
    cloud: Cloud, is_face: Array, has_class: bool, in_footprint: InFootprint | None
) -> Array:
    """The faces that, with those next to them, adjoin a known roof or are a building's size."""
    groups = regions(around(np.logical_or, is_face))
    rows, cols = np.nonzero(is_face)
    group, count = groups[rows, cols], groups.max() + 1
    size = np.maximum(np.bincount(group, minlength=count), 1)

    def mean(values: Array) -> Array:
        return np.asarray(np.bincount(group, values, count) / size)

    x_m, y_m = (cols + 0.5) * cloud.bin_m, (rows + 0.5) * cloud.bin_m
    dx, dy = x_m - mean(x_m)[group], y_m - mean(y_m)[group]
    xx, xy, yy = mean(dx * dx), mean(dx * dy), mean(dy * dy)
    # A strip's variance across it is a twelfth of its squared width.
    difference = np.hypot(xx - yy, 2 * xy)
    width_m, length_m = (
        np.sqrt(6 * (xx + yy + sign * difference) + cloud.bin_m**2) for sign in (-1, 1)
    )
    is_building = width_m >= _LEAST_WIDTH_M
    is_building &= (length_m < _VEHICLE_LENGTH_M) | (width_m > _VEHICLE_WIDTH_M + cloud.bin_m / 2)
    least_m2 = _LEAST_MISSED_BUILDING_M2 if has_class else _LEAST_BUILDING_M2
    is_building &= size * cloud.bin_m**2 >= least_m2
    if has_class:
        is_known = around(np.logical_or, np.isfinite(cloud.top(ROOF)), 2)
        is_building |= mean(is_known[rows, cols]) > 0
    if (cloud.kind & DECK).any():
        # What lies mostly beside a bridge is its pier.
        reach = max(round(_ABUTMENT_REACH_M / cloud.bin_m), 2)
        is_beside = around(np.logical_or, np.isfinite(cloud.top(DECK)), reach)
        is_building &= mean(is_beside[rows, cols]) < _MOST_BESIDE_BRIDGE
    if in_footprint is not None:
        is_inside = in_footprint(is_face & ~is_building[groups])
        is_building |= mean(is_inside[rows, cols]) >= _LEAST_IN_FOOTPRINT
    return np.asarray(is_face & is_building[groups])


def _add_parts(cloud: Cloud, ground: Array, in_footprint: InFootprint | None) -> None:
    """Spread ROOF over the rough parts next to it that stop the laser."""
    roof = cloud.top(ROOF)
    if np.isnan(roof).all():
        return
    step_m = max(_PART_STEP_M, _PART_SLOPE * cloud.bin_m)
    low, top = cloud.low(ANY_ROLE), cloud.top(LOOSE | PLANT)
    is_high = top > ground + LOWEST_OBJECT_M
    # Some scanners record a first and a last return for every pulse, even on a roof.
    pierced = cloud.number(PIERCED, ROOF) * (is_high & (top - low > cloud.bin_m))
    others = cloud.number(ANY_ROLE, ROOF) * is_high
    is_open = sum_around(pierced, 2) <= _MOST_PIERCED * sum_around(others, 2)
    is_open &= is_high & (top - low < step_m + cloud.bin_m) & ~(top > roof + step_m / 3)
    is_open &= np.isnan(cloud.top(PLANT))
    # Beyond one bin, only between roof faces: outside them, a dense shrub would look the same.
    is_enclosed = closed(np.isfinite(roof), _PART_STEPS)
    if in_footprint is not None:
        is_enclosed |= in_footprint(is_open & ~is_enclosed)
    is_part = np.zeros_like(is_open)
    for _ in range(_PART_STEPS):
        joins = is_open & (top < around(np.fmax, roof) + step_m)
        joins &= top > around(np.fmin, roof) - step_m
        np.copyto(roof, top, where=joins)
        is_part |= joins
        is_open &= is_enclosed & ~joins
    lowest = around(np.fmin, np.where(is_part, low, np.nan)) - step_m / 3
    highest = around(np.fmax, np.where(is_part, top, np.nan)) + step_m / 3
    lowest = np.maximum(lowest, ground + _LOWEST_FACET_M)
    _swap_roles(cloud, highest > lowest, LOOSE, ROOF, (lowest, highest))
