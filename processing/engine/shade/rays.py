"""Horizons of any points in a scene, by marching rays.

The sweep serves cells on the surface. Rays serve the rest: windows, walls, masts and samples of a
polygon. Both see the same facets and change level at the same distances.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..parallel import kernel, leaf_kernel, map_on_cores, slices
from ..surface.window import Window
from . import facets as facet
from .horizons import SECTOR_AZIMUTHS_DEG, Horizons, to_levels
from .scene import LEVEL_REACH_CELLS, Scene

#: A ray passes over squares of this many cells at once, if their highest point is below it.
_SQUARE = 8
#: Eyes stand this high, so that rounding cannot make a plane shade itself.
_EYE_HEIGHT_M = 0.002
#: The grid says nothing about what is nearer than this, in cells.
_NEAREST_CELLS = 0.25
_OVERHEAD_TANGENT = 1e6
_POINTS_PER_BATCH = 128


@dataclass(frozen=True)
class Skyline:
    """Tangents of horizons, never negative, of shape (points, azimuths); None without such.

    ``canopy`` is never below ``solid``.
    """

    solid: Array
    canopy: Array | None = None
    terrain: Array | None = None

    def horizons(self, columns: slice = slice(None)) -> Horizons:
        """For `Lighting`, from the `columns` that were cast at ``SECTOR_AZIMUTHS_DEG``."""

        def levels(tangents: Array) -> Array:
            return np.ascontiguousarray(to_levels(tangents[:, columns]).T)

        others = (None if found is None else levels(found) for found in (self.canopy, self.terrain))
        return Horizons(levels(self.solid), *others)


class _Grid(NamedTuple):
    """One level of one layer: the first five planes of `facets`, or on coarse levels only one."""

    window: Window
    factor: int
    planes: Array
    square_tops_m: Array


class Rays:
    """A scene made ready for rays. Places are in grid metres."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        fine = _facets(scene.solid, scene.slope_x, scene.slope_y, scene.cell_m)
        self._solid = [_grid(scene.window, 1, fine)]
        self._solid += [_grid(at.window, at.factor, at.solid[None]) for at in scene.levels]
        self._canopy: list[_Grid] = []
        trees = (scene.canopy, *(level.canopy for level in scene.levels))
        if any(np.isfinite(layer).any() for layer in trees):
            unknown = np.full_like(scene.solid, np.nan)
            crowns = _facets(np.fmax(scene.canopy, scene.solid), unknown, unknown, scene.cell_m)
            crowns[facet.CENTRE] = scene.canopy
            self._canopy = [_grid(scene.window, 1, crowns)]
            self._canopy += [_grid(at.window, at.factor, at.canopy[None]) for at in scene.levels]

    def surface_m(self, x_m: Array, y_m: Array) -> Array:
        """The height of the solid surface, NaN where there is none."""
        rows, cols, is_inside = self._cells(x_m, y_m)
        planes = self._solid[0].planes[:, rows, cols].astype(float)
        heights_m = planes[facet.CENTRE]
        for place_m, forwards in ((y_m, facet.NEXT_ROW), (x_m, facet.NEXT_COL)):
            offset = place_m / self._scene.cell_m % 1 - 0.5
            heights_m += np.abs(offset) * np.where(offset > 0, *planes[forwards : forwards + 2])
        return np.where(is_inside, heights_m, np.nan)

    def cast(
        self,
        x_m: Array,
        y_m: Array,
        z_m: Array,
        azimuths_deg: Array = SECTOR_AZIMUTHS_DEG,
        *,
        facing_deg: Array | None = None,
        terrain_spacing_m: float = 0.0,
    ) -> Skyline:
        """The horizons of points at true azimuths.

        Parameters
        ----------
        facing_deg
            For points on walls, the true azimuth of each wall. Rays that point into it are not
            cast, and their solid horizon is 0.
        terrain_spacing_m
            Points in one cube of this size share their rays to the far terrain.
        """
        scene, azimuths_deg = self._scene, np.asarray(azimuths_deg, float)
        points = np.column_stack([x_m / scene.cell_m, y_m / scene.cell_m, z_m + _EYE_HEIGHT_M])
        steps = np.ascontiguousarray(scene.site.grid_step(azimuths_deg).T / scene.cell_m)
        solid = np.zeros((len(points), len(steps)), np.float32)
        canopy = solid.copy() if self._canopy else None

        def cast_batch(part: slice) -> None:
            exits_m = _exits_m(scene.window, points[part], steps)
            if facing_deg is not None:
                exits_m[np.cos(np.radians(azimuths_deg - facing_deg[part, None])) < 0] = -1
            _cast_through(self._solid, points[part], steps, exits_m, solid[part])
            if canopy is not None:
                canopy[part] = solid[part]
                _cast_through(self._canopy, points[part], steps, exits_m, canopy[part])

        map_on_cores(cast_batch, slices(len(points), _POINTS_PER_BATCH))
        if canopy is not None:
            rows, cols, is_inside = self._cells(x_m, y_m)
            canopy[is_inside & (scene.canopy[rows, cols] > z_m)] = _OVERHEAD_TANGENT
        places_m = np.column_stack([x_m, y_m, z_m])
        return Skyline(solid, canopy, self._terrain(places_m, azimuths_deg, terrain_spacing_m))

    def _cells(self, x_m: Array, y_m: Array) -> tuple[Array, Array, Array]:
        window, cell_m = self._scene.window, self._scene.cell_m
        rows = np.floor(y_m / cell_m).astype(int) - window.row_start
        cols = np.floor(x_m / cell_m).astype(int) - window.col_start
        is_inside = (rows >= 0) & (rows < window.shape[0]) & (cols >= 0) & (cols < window.shape[1])
        return rows * is_inside, cols * is_inside, is_inside

    def _terrain(self, places_m: Array, azimuths_deg: Array, spacing_m: float) -> Array | None:
        if self._scene.terrain is None:
            return None
        nodes_m, nodes = places_m, np.arange(len(places_m))
        if spacing_m:
            cubes, nodes = np.unique(np.floor(places_m / spacing_m), axis=0, return_inverse=True)
            nodes_m, nodes = (cubes + 0.5) * spacing_m, nodes.ravel()
        x_m, y_m, z_m = nodes_m.T
        tangents, nearness = self._scene.terrain.skyline(x_m, y_m, z_m, azimuths_deg)
        lower_m = (z_m[nodes] - places_m[:, 2]).astype(np.float32)
        return np.asarray(np.maximum(tangents[nodes] + nearness[nodes] * lower_m[:, None], 0))


def _facets(heights_m: Array, slope_x: Array, slope_y: Array, cell_m: float) -> Array:
    heights_m, slope_x, slope_y = (
        np.pad(values.astype(np.float32), 1, constant_values=np.nan)
        for values in (heights_m, slope_x, slope_y)
    )
    planes = facet.facets(heights_m, slope_y, slope_x, cell_m)
    return np.ascontiguousarray(planes[: facet.OWN, :, 1:-1])


def _grid(window: Window, factor: int, planes: Array) -> _Grid:
    rows, cols = (-(-side // _SQUARE) for side in window.shape)
    tops_m = np.full((rows * _SQUARE, cols * _SQUARE), np.nan, np.float32)
    rises_m = 1.5 * planes[1:].max(axis=0, initial=0)  # a sample is up to 0.5 + 1 cells off centre
    tops_m[: window.shape[0], : window.shape[1]] = planes[facet.CENTRE] + rises_m
    tops_m = np.fmax.reduce(tops_m.reshape(rows, _SQUARE, cols * _SQUARE), axis=1)
    tops_m = np.fmax.reduce(tops_m.reshape(rows, cols, _SQUARE), axis=2, initial=-np.inf)
    return _Grid(window, factor, np.ascontiguousarray(planes, np.float32), tops_m)


def _exits_m(window: Window, points: Array, steps: Array) -> Array:
    """How far each ray goes before it leaves the window; shape (points, rays)."""
    edges = np.where(steps > 0, window[:1:-1], window[1::-1])
    paces = np.where(steps > 0, 1, -1) / np.maximum(np.abs(steps), 1e-12)
    along_x, along_y = ((edges[:, i] - points[:, i, None]) * paces[:, i] for i in (0, 1))
    return np.asarray(np.maximum(np.minimum(along_x, along_y), 0))


def _cast_through(
    grids: list[_Grid], points: Array, steps: Array, exits_m: Array, tangents: Array
) -> None:
    for grid, finer in zip(grids, [None, *grids], strict=False):
        if grid.square_tops_m.size:
            start = 0 if finer is None or finer.factor == 1 else finer.factor / grid.factor
            origin = (grid.window.col_start, grid.window.row_start, 0)
            _cast(
                grid.planes, grid.square_tops_m, float(grid.square_tops_m.max()),
                points / (grid.factor, grid.factor, 1) - origin, steps / grid.factor,
                exits_m, float(start * LEVEL_REACH_CELLS), tangents,
            )  # fmt: skip


@kernel
def _cast(
    planes: Array,
    square_tops_m: Array,
    highest_m: float,
    points: Array,
    steps: Array,
    exits_m: Array,
    start_cells: float,
    tangents: Array,
) -> None:
    """Raise `tangents` to what one level shows. A negative exit marks a ray that is not cast."""
    is_fine = len(planes) > 1
    for point in range(len(points)):
        for ray in range(len(steps)):
            if exits_m[point, ray] < 0:
                continue
            # A ray advances by one row, or one column, whichever it crosses faster.
            axis = 1 if abs(steps[ray, 1]) >= abs(steps[ray, 0]) else 0
            pace = abs(steps[ray, axis])
            start, stop = 0.0, np.inf
            if not is_fine:
                start = exits_m[point, ray] * pace + start_cells
                stop = start - start_cells + LEVEL_REACH_CELLS
            tangents[point, ray] = pace * _march(
                planes, square_tops_m, highest_m, axis, points[point, axis],
                points[point, 1 - axis], points[point, 2], 1 if steps[ray, axis] > 0 else -1,
                steps[ray, 1 - axis] / pace, start, stop, tangents[point, ray] / pace,
            )  # fmt: skip


@leaf_kernel
def _march(
    planes: Array,
    square_tops_m: Array,
    highest_m: float,
    axis: int,
    along: float,
    across: float,
    eye_m: float,
    sense: int,
    drift: float,
    start: float,
    stop: float,
    rise_m: float,
) -> float:
    """The steepest rise per line along one ray. Lines are rows if `axis` is 1, else columns."""
    is_fine = len(planes) > 1
    lines, width = planes.shape[2 - axis], planes.shape[1 + axis]
    line = math.floor(along + sense * (1 if is_fine else start + 0.5))
    line = max(line, 0) if sense > 0 else min(line, lines - 1)
    near_side = (facet.NEXT_ROW if axis else facet.NEXT_COL) + (1 if sense > 0 else 0)
    right_side = facet.NEXT_COL if axis else facet.NEXT_ROW
    while 0 <= line < lines:
        distance = (line + 0.5 - along) * sense
        sight_m = eye_m + rise_m * (distance - 0.5)
        count = min(_SQUARE - line % _SQUARE, lines - line) if sense > 0 else line % _SQUARE + 1
        first, last = across + drift * distance, across + drift * (distance + count - 1)
        has_left = first < 0 if drift < 0 else first >= width
        if sight_m > highest_m or distance > stop or has_left:
            break
        top_m = np.float32(-np.inf)
        for end in (first, last):
            band, square = line // _SQUARE, int(min(max(end, 0.0), width - 1.0)) // _SQUARE
            top_m = max(top_m, square_tops_m[band, square] if axis else square_tops_m[square, band])
        for step in range(count if top_m > sight_m else 0):
            middle = first + drift * step
            if not 0 <= middle < width:
                continue
            here, cell = line + sense * step, int(middle)
            row, col = (here, cell) if axis else (cell, here)
            height_m, reach = np.float64(planes[facet.CENTRE, row, col]), distance + step
            if is_fine:  # a cell shades with the edge of its facet that faces the eye
                inset = min(0.5, reach - _NEAREST_CELLS)
                aside = middle - drift * inset - cell - 0.5
                height_m += inset * planes[near_side, row, col]
                height_m += abs(aside) * planes[right_side + (1 if aside < 0 else 0), row, col]
                reach -= inset
            if height_m - eye_m > rise_m * reach:
                rise_m = (height_m - eye_m) / reach
        line += sense * count
    return rise_m
