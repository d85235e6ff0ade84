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
from .cloud import Cloud, heights
from .facets import claim_points, faces_of, find_facets
from .kinds import ANY_ROLE, DECK, GROUND, LOOSE, PIERCED, ROOF
from .rasters import around, closed, regions, share_by_region, sum_around

#: Faces are followed down to here, so that low eaves and the ends of bridges are seen.
_LOWEST_FACET_M = 1.2
#: Foliage is flat by chance in patches smaller than this.
_LEAST_FACE_M2, _LEAST_FACE_BINS = 2.0, 4
#: Flat area of a free-standing building; more where the supplier has looked and found none.
_LEAST_BUILDING_M2, _LEAST_MISSED_BUILDING_M2 = 6.0, 15.0
#: Vehicles and clipped hedges are narrower.
_LEAST_WIDTH_M = 2.5
_LEAST_IN_FOOTPRINT = 0.3
_PART_STEP_M, _PART_STEPS = 1.5, 5
_MOST_PIERCED = 0.4
#: A bridge is nearly level and meets the ground, within this reach and step, at both ends.
_DECK_SLOPE, _ABUTMENT_REACH_M, _ABUTMENT_STEP_M = 0.15, 4.0, 0.7
_MOST_ONE_SIDED = 0.45

InFootprint = Callable[[Array, Array], Array]


def find_buildings(
    cloud: Cloud,
    ground: Array,
    spacing_m: float,
    *,
    has_class: bool,
    in_footprint: InFootprint | None = None,
) -> None:
    """Give the roles ROOF and DECK to the open points that are such.

    `in_footprint` tells which of the places (x, y) lie in a building's footprint.
    """
    ground = np.nan_to_num(ground, nan=-np.inf)
    facets = find_facets(cloud, ground + _LOWEST_FACET_M, spacing_m)
    faces = faces_of(facets, cloud.bin_m)
    is_flat = faces > 0
    is_sound = np.bincount(faces[is_flat], minlength=1) >= max(
        _LEAST_FACE_M2 / cloud.bin_m**2, _LEAST_FACE_BINS
    )
    is_sound &= share_by_region(faces, is_flat, facets[0] > ground + LOWEST_OBJECT_M) > 0.25
    is_deck = _is_bridge(cloud, facets, faces, is_sound)
    claim_points(cloud, facets, is_deck[faces], DECK)
    is_face = (is_sound & ~is_deck)[faces]
    is_roof = _in_buildings(cloud, is_face, has_class, in_footprint)
    claim_points(cloud, facets, is_roof, ROOF)
    _add_parts(cloud, ground)


def _is_bridge(cloud: Cloud, facets: Array, faces: Array, is_sound: Array) -> Array:
    """For each face, whether it joins the ground at both ends, or at one and runs out of sight."""
    rows, cols = np.nonzero(is_sound[faces])
    face, (level, slope_x, slope_y) = faces[rows, cols], facets[:, rows, cols]
    reach = max(round(_ABUTMENT_REACH_M / cloud.bin_m), 2)
    nearby_ground = around(np.fmax, heights(cloud, GROUND).top, reach)[rows, cols]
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
    variance = (xx + yy) / 2 - np.hypot((xx - yy) / 2, xy)
    is_building = 12 * variance + cloud.bin_m**2 >= _LEAST_WIDTH_M**2
    least_m2 = _LEAST_MISSED_BUILDING_M2 if has_class else _LEAST_BUILDING_M2
    is_building &= size * cloud.bin_m**2 >= least_m2
    if has_class:
        is_known = around(np.logical_or, heights(cloud, ROOF).number > 0, 2)
        is_building |= mean(is_known[rows, cols]) > 0
    if in_footprint is not None:
        is_inside, is_asked = np.zeros(len(group)), ~is_building[group]
        is_inside[is_asked] = in_footprint(x_m[is_asked], y_m[is_asked])
        is_building |= mean(is_inside) >= _LEAST_IN_FOOTPRINT
    return np.asarray(is_face & is_building[groups])


def _add_parts(cloud: Cloud, ground: Array) -> None:
    """Spread ROOF over the rough parts next to it that stop the laser."""
    roof = heights(cloud, ROOF)
    if not roof.number.any():
        return
    everything, loose = heights(cloud, ANY_ROLE), heights(cloud, LOOSE | ROOF)
    is_high = everything.top > ground + LOWEST_OBJECT_M
    pierced = heights(cloud, PIERCED, ROOF).number
    is_leafy = sum_around(pierced * is_high, 2) > _MOST_PIERCED * sum_around(
        (everything.number - roof.number) * is_high, 2
    )
    is_open = is_high & ~is_leafy & (loose.number > roof.number) & (loose.top == everything.top)
    is_open &= loose.top - everything.low < _PART_STEP_M + cloud.bin_m
    is_open &= ~(loose.top > roof.top + _PART_STEP_M / 3)
    # Beyond one bin, only between roof faces: outside them, a dense shrub would look the same.
    is_enclosed = closed(roof.number > 0, _PART_STEPS)
    top, is_part = roof.top, np.zeros_like(is_open)
    for _ in range(_PART_STEPS):
        joins = is_open & (loose.top < around(np.fmax, top) + _PART_STEP_M)
        joins &= loose.top > around(np.fmin, top) - _PART_STEP_M
        top, is_part, is_open = np.where(joins, loose.top, top), is_part | joins, is_open & ~joins
        is_open &= is_enclosed
    lowest = around(np.fmin, np.where(is_part, loose.low, np.nan)) - _PART_STEP_M / 3
    highest = around(np.fmax, np.where(is_part, loose.top, np.nan)) + _PART_STEP_M / 3
    lowest = np.maximum(lowest, ground + _LOWEST_FACET_M)
    is_in = (cloud.z > cloud.spread(lowest)) & (cloud.z < cloud.spread(highest))
    cloud.kind[is_in & (cloud.kind & LOOSE > 0)] ^= LOOSE | ROOF
