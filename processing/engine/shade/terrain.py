"""The horizon of far terrain, from a coarse DEM."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..parallel import kernel, map_on_cores, slices
from ..surface.frame import Site
from ..surface.raster_input import AlignedRaster, grid_of
from ..surface.store import BLOCK_CELLS, GROUND, SOLID, Surface
from ..surface.window import Window
from ..text import tr

EARTH_RADIUS_M = 6_371_000.0
#: The usual geodetic coefficient: light bends with 0.13 of the Earth's curvature.
REFRACTION = 0.13
_DROP_PER_M2 = (1 - REFRACTION) / (2 * EARTH_RADIUS_M)

#: The DEM is resampled in rings, each with cells of at most a hundredth of their distance.
_RING_REACH_M = (3_000.0, 10_000.0, 30_000.0, 100_000.0)
_RING_REACH_CELLS = 300
#: A DEM's cells hold buildings and trees, and smear them: it is ignored this near to our data.
_MIN_CLEARANCE_M, _MAX_CLEARANCE_M, _CLEARANCE_DEM_CELLS = 50.0, 300.0, 1.5
_OFFSET_SAMPLE_BLOCKS = 64
_OFFSET_FACTOR = 16


@dataclass(frozen=True)
class Dem:
    """A DEM, and how far it lies above our ground (None where the two do not overlap)."""

    source: str
    offset_m: float | None
    resolution_m: float

    def aligned(self, surface: Surface, cell_m: float) -> AlignedRaster:
        return AlignedRaster(
            self.source, surface.frame, cell_m, heights=True, resampling="bilinear"
        )


def measure_dem(source: str, surface: Surface) -> Dem:
    """Check that a DEM is near the surface, and find its median height above the ground."""
    dem = Dem(source, None, grid_of(source)[1])
    raster = dem.aligned(surface, surface.cell_m * _OFFSET_FACTOR)
    reach = surface.window.grown(round(_RING_REACH_M[-1] / surface.cell_m))
    if not raster.overlaps(reach.coarsened(_OFFSET_FACTOR)):
        raise InputError(
            tr(
                "{path} lies more than 100 km from the data, so it cannot shade them. Check its "
                "CRS, or choose a DEM of the surroundings."
            ).format(path=source)
        )
    blocks = sorted(surface.blocks)
    differences = []
    for block in blocks[:: math.ceil(len(blocks) / _OFFSET_SAMPLE_BLOCKS)]:
        window = Window.of_block(block, BLOCK_CELLS // _OFFSET_FACTOR)
        difference = raster.read(window) - surface.read(GROUND, window, _OFFSET_FACTOR)
        differences.append(difference[np.isfinite(difference)])
    known = np.concatenate(differences)
    offset_m = float(np.median(known)) if known.size else None
    return Dem(source, offset_m, dem.resolution_m)


@dataclass(frozen=True)
class _Ring:
    heights_m: Array
    highest_m: float
    window: Window
    cell_m: float
    start_m: float
    stop_m: float


@dataclass(frozen=True)
class Terrain:
    """A DEM around one scene, without its offset and without what our own data cover."""

    rings: tuple[_Ring, ...]
    site: Site

    def horizon(self, x_m: Array, y_m: Array, z_m: Array, azimuths_deg: Array) -> Array:
        """Tangents of the horizon's altitude, never negative; shape (points, true azimuths)."""
        return self.skyline(x_m, y_m, z_m, azimuths_deg)[0]

    def skyline(
        self, x_m: Array, y_m: Array, z_m: Array, azimuths_deg: Array
    ) -> tuple[Array, Array]:
        """The tangents, and the inverse distance (1/m) of the terrain that sets each, or 0."""
        points = np.column_stack([x_m, y_m, z_m]).astype(np.float64)
        steps = np.ascontiguousarray(self.site.grid_step(np.atleast_1d(azimuths_deg)).T)
        tangents, nearness = np.zeros((2, len(points), len(steps)), np.float32)

        def march(part: slice) -> None:
            for ring in self.rings:
                origin = (ring.window.col_start + 0.5, ring.window.row_start + 0.5, 0.0)
                _march(
                    ring.heights_m,
                    ring.highest_m,
                    points[part] / (ring.cell_m, ring.cell_m, 1.0) - origin,
                    steps / ring.cell_m,
                    np.arange(ring.start_m, ring.stop_m, ring.cell_m),
                    tangents[part],
                    nearness[part],
                )

        map_on_cores(march, slices(len(points), 64))
        return tangents, nearness


def load_terrain(dem: Dem, surface: Surface, window: Window) -> Terrain:
    """The terrain that points inside `window` can see."""
    left, bottom, right, top = window.bounds_m(surface.cell_m)
    finest_m = max(right - left, top - bottom) / (2 * _RING_REACH_CELLS)
    clearance_m = _CLEARANCE_DEM_CELLS * dem.resolution_m
    clearance_m = min(max(clearance_m, _MIN_CLEARANCE_M), _MAX_CLEARANCE_M)
    covered = [_covered(surface, window, factor, clearance_m) for factor in (16, 64)]
    rings = []
    for start_m, stop_m in zip((clearance_m, *_RING_REACH_M), _RING_REACH_M, strict=False):
        cell_m = max(stop_m / _RING_REACH_CELLS, finest_m)
        reach = Window.covering((left, bottom, right, top), cell_m)
        reach = reach.grown(math.ceil(stop_m / cell_m) + 2)
        heights_m = dem.aligned(surface, cell_m).read(reach) - np.float32(dem.offset_m or 0.0)
        heights_m[_hidden(reach, cell_m, covered)] = np.nan
        if np.isfinite(heights_m).any():
            highest_m = float(np.nanmax(heights_m))
            rings.append(_Ring(heights_m, highest_m, reach, cell_m, start_m, stop_m))
    return Terrain(tuple(rings), surface.site(window))


_Coverage = tuple[Array, Window, float]


def _covered(surface: Surface, fine: Window, factor: int, clearance_m: float) -> _Coverage:
    """Where, on one coarse level, our own data are near enough to stand in for the DEM."""
    from scipy.ndimage import distance_transform_edt

    cell_m, window = surface.cell_m * factor, fine.coarsened(factor).grown(128)
    is_empty = np.isnan(surface.read(SOLID, window, factor))
    if is_empty.all():
        return ~is_empty, window, cell_m
    return distance_transform_edt(is_empty) * cell_m <= clearance_m, window, cell_m


def _hidden(reach: Window, cell_m: float, covered: list[_Coverage]) -> Array:
    """The cells of a ring that are covered; the finest level that reaches a cell decides."""
    y_m = (np.arange(reach.row_start, reach.row_stop) + 0.5) * cell_m
    x_m = (np.arange(reach.col_start, reach.col_stop) + 0.5) * cell_m
    hidden = np.zeros(reach.shape, bool)
    for is_covered, window, level_cell_m in reversed(covered):
        rows = np.floor(y_m / level_cell_m).astype(int) - window.row_start
        cols = np.floor(x_m / level_cell_m).astype(int) - window.col_start
        has_row, has_col = (
            (rows >= 0) & (rows < window.shape[0]),
            (cols >= 0) & (cols < window.shape[1]),
        )
        hidden[np.ix_(has_row, has_col)] = is_covered[np.ix_(rows[has_row], cols[has_col])]
    return hidden


@kernel
def _march(
    heights_m: Array,
    highest_m: float,
    points: Array,
    steps: Array,
    distances_m: Array,
    tangents: Array,
    nearness: Array,
) -> None:
    """Raise `tangents` to what one ring shows, sampling it bilinearly along each ray."""
    rows, cols = heights_m.shape
    for point in range(len(points)):
        eye_m = points[point, 2]
        for ray in range(len(steps)):
            best = np.float64(tangents[point, ray])
            for distance_m in distances_m:
                sight_m = eye_m + distance_m * (best + distance_m * _DROP_PER_M2)
                x = points[point, 0] + distance_m * steps[ray, 0]
                y = points[point, 1] + distance_m * steps[ray, 1]
                if sight_m > highest_m or not (0 <= x < cols - 1 and 0 <= y < rows - 1):
                    break
                col, row = int(x), int(y)
                x, y = x - col, y - row
                below = heights_m[row, col] * (1 - x) + heights_m[row, col + 1] * x
                above = heights_m[row + 1, col] * (1 - x) + heights_m[row + 1, col + 1] * x
                excess_m = below * (1 - y) + above * y - sight_m
                if excess_m > 0:
                    best += excess_m / distance_m
                    nearness[point, ray] = 1 / distance_m
            tangents[point, ray] = best
