"""Find the ground where it has no class.

A progressive morphological filter [1]_ on the lowest points gives a first guess. Two tests on
whole surfaces correct it: smooth land that the filter shaved off a hill comes back, and a roof
too wide for the filter goes, because it ends in a drop on most sides.

References
----------
.. [1] Zhang, K. et al. (2003). A progressive morphological filter for removing nonground
   measurements from airborne LIDAR data. IEEE TGRS 41(4), 872-882. doi:10.1109/TGRS.2003.810682
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .cloud import Cloud
from .kinds import GROUND, LOOSE, PIERCED, UNGROUNDED
from .rasters import around, closed, enlarged, filled, regions, share_by_region, squares

_CELL_M = 1.0
_RADII_M = (1, 2, 4, 8, 16, 26)
#: An opening that lowers a cell by more than this noise, plus this slope times its radius, has
#: removed an object; so has any that lowers it by a storey.
_NOISE_M, _TERRAIN_SLOPE, _STOREY_M = 0.25, 0.15, 2.5
_SMOOTH_BEND_M = 0.3
_STEEPEST_LAND = 1.2
#: Shares of a smooth surface that the filter must keep, and of a roof's rim that must drop.
_LEAST_KEPT, _LEAST_DROPPING_RIM = 0.4, 0.6
#: An island of points up to this size may be a building that was cut out by its outline.
_LARGEST_CUT_OUT_M2 = 2500.0
#: What stands on an island is a house from this size on, and no longer a roof's stair head.
_LEAST_HOUSE_M2 = 40.0
#: A smooth surface that crosses a cloud at least this wide is a terrace, whatever lies below it.
_LEAST_CROSSING_M = 60.0
_LEAST_BOX_FILL, _GENTLE_SLOPE, _LEAST_BUILT_SHARE, _LEAST_LAND_RIM = 0.95, 0.25, 0.1, 0.7


def find_ground(cloud: Cloud) -> None:
    """Give the role GROUND to the points on the ground among those marked UNGROUNDED."""
    size = max(round(_CELL_M / cloud.bin_m), 1)
    cell_m = size * cloud.bin_m
    low = np.fmin.reduce(squares(cloud.low(GROUND | LOOSE, PIERCED), size), axis=2)
    if min(low.shape) < 3:
        return
    known = np.isfinite(low)
    is_ground = _survives_openings(low, cell_m)
    smooth = regions(_is_smooth(np.where(closed(known, 1), filled(low), np.nan), cell_m))
    is_land = share_by_region(smooth, known, is_ground) >= _LEAST_KEPT
    is_land |= _crosses_cloud(smooth, known, cell_m)
    is_ground = np.where(smooth > 0, is_land[smooth] & known, is_ground)
    is_ground &= ~_is_raised(low, cell_m)
    is_ground &= ~_is_cut_out(low, is_ground, cell_m)
    if not is_ground.any():
        return
    land = filled(np.where(is_ground, low, np.nan))
    # A cell's lowest point lies at its downhill corner.
    highest = land + _NOISE_M + np.minimum(_slope(land, cell_m), _STEEPEST_LAND) * cell_m * 1.4
    is_low = cloud.z <= cloud.spread(enlarged(highest, size, (cloud.rows, cloud.cols)))
    is_open = cloud.kind & (LOOSE | UNGROUNDED | PIERCED) == LOOSE | UNGROUNDED
    cloud.kind[is_low & is_open] = GROUND


def _survives_openings(low: Array, cell_m: float) -> Array:
    is_void, surface, is_ground = np.isnan(low), low, np.isfinite(low)
    for radius in sorted({max(round(radius_m / cell_m), 1) for radius_m in _RADII_M}):
        eroded = np.where(is_void, np.nan, around(np.fmin, surface, radius))
        opened = np.where(is_void, np.nan, around(np.fmax, eroded, radius))
        is_ground &= surface - opened <= min(_NOISE_M + _TERRAIN_SLOPE * radius * cell_m, _STOREY_M)
        surface = opened
    return np.asarray(is_ground)


def _slope(surface: Array, cell_m: float) -> Array:
    return np.asarray(np.hypot(*np.gradient(surface, cell_m)))


def _is_smooth(low: Array, cell_m: float) -> Array:
    bend = np.zeros_like(low)
    bend[1:-1] = np.abs(np.diff(low, 2, axis=0))
    bend[:, 1:-1] = np.fmax(bend[:, 1:-1], np.abs(np.diff(low, 2, axis=1)))
    slope = _slope(low, cell_m)
    return np.asarray((bend <= _SMOOTH_BEND_M + slope * cell_m) & (slope <= _STEEPEST_LAND))


def _crosses_cloud(labels: Array, known: Array, cell_m: float) -> Array:
    """For each label, whether it reaches two opposite edges of the data."""
    crosses = np.zeros(labels.max() + 1, bool)
    for lines, has_data in ((labels, known.any(axis=1)), (labels.T, known.any(axis=0))):
        held = np.flatnonzero(has_data)
        if len(held) > 2 and len(held) * cell_m >= _LEAST_CROSSING_M:
            crosses[np.intersect1d(lines[held[1]], lines[held[-2]])] = True
    return crosses


def _is_raised(low: Array, cell_m: float) -> Array:
    """The surfaces, with their edges, that end in a drop along most of their rim."""
    step_m = max(_STOREY_M, 1.5 * cell_m)
    is_inner = around(np.fmax, low) - around(np.fmin, low) < step_m
    is_inner &= closed(np.isfinite(low), 1)
    surfaces = regions(is_inner)
    is_rim = is_inner & ~around(np.logical_and, np.pad(is_inner, 1))[1:-1, 1:-1]
    level = np.where(is_inner, np.fmin(low, around(np.fmin, low)), np.nan)
    drops = level - around(np.fmin, low, 3) > step_m * 0.8
    is_roof = share_by_region(surfaces, is_rim, drops) >= _LEAST_DROPPING_RIM
    roof = np.where(is_roof[surfaces], level, np.nan)
    return np.asarray(low > around(np.fmin, roof, 2) - step_m / 2)


def _is_cut_out(low: Array, is_ground: Array, cell_m: float) -> Array:
    """Islands of points that are a roof alone, in a cloud that has nothing but small islands.

    An island has ground if that surrounds something higher, or is level and fills a box.
    """
    known = np.isfinite(low)
    islands = regions(closed(known, 2))
    sizes = np.bincount(islands.ravel(), minlength=2)
    if sizes[1:].max() * cell_m**2 > _LARGEST_CUT_OUT_M2 or not is_ground.any():
        return np.zeros_like(known)
    land = filled(np.where(is_ground, low, np.nan))
    is_rim = known & ~around(np.logical_and, np.pad(islands > 0, 1))[1:-1, 1:-1]
    is_level = _slope(filled(low), cell_m) < _GENTLE_SLOPE
    is_gentle = share_by_region(islands, is_ground, is_level) > 0.5
    built = share_by_region(islands, known, low > land + _STOREY_M)
    surrounds = (built > _LEAST_BUILT_SHARE) | (built * sizes * cell_m**2 > _LEAST_HOUSE_M2)
    surrounds &= share_by_region(islands, is_rim, low < land + _STOREY_M / 2) > _LEAST_LAND_RIM
    has_walls = share_by_region(islands, known, low - around(np.fmin, low) > _STOREY_M) > 0
    rows, cols = np.nonzero(islands)
    box = np.ones(len(sizes))
    for places in (rows, cols):
        first, last = np.full(len(sizes), max(low.shape)), np.zeros(len(sizes), np.intp)
        np.minimum.at(first, islands[rows, cols], places)
        np.maximum.at(last, islands[rows, cols], places)
        box *= last - first + 1
    is_box = sizes >= _LEAST_BOX_FILL * box
    is_wide = share_by_region(islands, known, is_ground) > _LEAST_LAND_RIM
    has_ground = (is_gentle & is_box) | (surrounds & has_walls & (is_gentle | is_box | is_wide))
    return np.asarray(~has_ground[islands])
