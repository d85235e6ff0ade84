"""Sweep a scene in any directions, for the horizons of chosen cells."""

from __future__ import annotations

import threading
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Array
from ..parallel import kernel, map_on_cores
from . import facets as facet
from . import hull
from .lanes import WIDTH, aligned_empty
from .scene import LEVEL_REACH_CELLS, Scene

#: A facet that a line crosses off its centre can put an eye this many cell sizes below it.
_FLOOR_MARGIN_CELLS = 2.0
_scratch = threading.local()


@dataclass(frozen=True)
class _Coarse:
    factor: int
    row_origin: int
    col_origin: int
    heights_m: Array


def sweep_scene(
    scene: Scene, rows: Array, cols: Array, azimuths_deg: Array, *, gain: float = 1.0
) -> tuple[Array, Array | None]:
    """Horizon levels of cells (global `rows`, `cols`), of shape (true azimuths, cells).

    The first is of the solid surface, the second of the trees alone, or None if there are none.
    Tangents are multiplied by `gain` before they become levels.
    """
    rows, cols = rows - scene.window.row_start, cols - scene.window.col_start
    trees = (scene.canopy, *(level.canopy for level in scene.levels))
    has_trees = any(np.isfinite(layer).any() for layer in trees)
    levels = np.empty((1 + has_trees, len(azimuths_deg), len(rows)), np.uint8)
    steps = scene.site.grid_step(np.asarray(azimuths_deg, float))
    runs_along_x = np.abs(steps[0]) > np.abs(steps[1])
    if len(rows):
        turns = sorted(set(runs_along_x.tolist()))
        made = map_on_cores(lambda turn: _View(scene, rows, cols, turn, len(levels)), turns)
        views = dict(zip(turns, made, strict=True))

        def sweep_one(index: int) -> None:
            views[runs_along_x[index]].sweep(steps[:, index], gain, levels[:, index])

        map_on_cores(sweep_one, np.argsort(runs_along_x, kind="stable"))
    return levels[0], levels[1] if has_trees else None


class _View:
    """A scene laid out so that the lines advance by one row of its arrays at a time."""

    def __init__(
        self, scene: Scene, rows: Array, cols: Array, is_transposed: bool, layer_count: int
    ) -> None:
        self._scene, self._is_transposed = scene, is_transposed
        slopes = scene.slope_y, scene.slope_x
        self._row_count, self._col_count = scene.window.shape
        if is_transposed:
            rows, cols, slopes = cols, rows, slopes[::-1]
            self._col_count, self._row_count = scene.window.shape
        solid, along, across = map(self._bordered, (scene.solid, *slopes))
        self._layers = [facet.facets(solid, along, across, scene.cell_m)]
        if layer_count > 1:
            canopy, unknown = self._bordered(scene.canopy), np.full_like(solid, np.nan)
            self._layers.append(
                facet.facets(np.fmax(canopy, solid), unknown, unknown, scene.cell_m)
            )
            self._layers[1][facet.CENTRE] = canopy[1:-1]
        self._cells = (rows * solid.shape[1] + cols + WIDTH).astype(np.uint32)
        heights_m = solid[1:-1].ravel()[self._cells]
        self._eyes_m = np.full_like(solid[1:-1], np.nan)
        self._eyes_m.ravel()[self._cells] = heights_m
        self._floor_m = float(np.nanmin(heights_m)) - _FLOOR_MARGIN_CELLS * scene.cell_m
        has_eye = np.isfinite(self._eyes_m[:, WIDTH:-WIDTH])
        self._first_cols = np.where(has_eye.any(axis=1), has_eye.argmax(axis=1), self._col_count)
        self._last_cols = self._col_count - 1 - has_eye[:, ::-1].argmax(axis=1)
        self._coarse = {
            (layer, is_reversed): self._coarse_levels(layer, is_reversed)
            for layer in range(layer_count)
            for is_reversed in (False, True)
        }

    def _laid_out(self, values: Array) -> Array:
        return np.ascontiguousarray(values.T if self._is_transposed else values, np.float32)

    def _bordered(self, values: Array) -> Array:
        bordered = np.full((self._row_count + 2, self._col_count + 2 * WIDTH), np.nan, np.float32)
        bordered[1:-1, WIDTH:-WIDTH] = values.T if self._is_transposed else values
        return bordered

    def _coarse_levels(self, layer: int, is_reversed: bool) -> list[_Coarse]:
        """The coarse levels in this layout, coarsest first."""
        levels, fine = [], self._scene.window
        for level in reversed(self._scene.levels):
            heights_m = self._laid_out(level.canopy if layer else level.solid)
            row = level.window.row_start * level.factor - fine.row_start
            col = level.window.col_start * level.factor - fine.col_start
            if self._is_transposed:
                row, col = col, row
            if is_reversed:
                row = self._row_count - row - len(heights_m) * level.factor
                heights_m = heights_m[::-1].copy()
            levels.append(_Coarse(level.factor, row, col, heights_m))
        return levels

    def sweep(self, step: Array, gain: float, levels: Array) -> None:
        """Fill `levels` (layers, cells) for the direction of which `step` is one true metre."""
        across, along = step[::-1] if self._is_transposed else step
        is_reversed, drift = bool(along > 0), float(-across / abs(along))
        offsets = np.floor(drift * np.arange(self._row_count) + 0.5).astype(np.int64)
        first_line = int(offsets.max())
        shifts = first_line - offsets
        group_count = -(-(int(shifts.max()) + self._col_count) // WIDTH)
        last_rows, order = np.full(group_count, -1), slice(None, None, -1 if is_reversed else 1)
        spans = self._first_cols[order].copy(), self._last_cols[order].copy()
        hull.find_last_rows(*spans, shifts, last_rows)
        entry_rows = self._entry_rows(group_count * WIDTH, first_line, drift)
        on_grid = np.empty(self._eyes_m.shape, np.uint8)
        for layer, planes in enumerate(self._layers):
            coarse = self._coarse[layer, is_reversed]
            capacity = 4 + self._row_count + sum(len(level.heights_m) for level in coarse)
            stacks, depths = _empty_stacks(group_count, capacity), np.zeros(len(entry_rows), int)
            for level, way in zip(coarse, _ways_in(coarse, entry_rows), strict=True):
                hull.approach(
                    level.heights_m, level.factor, level.row_origin, level.col_origin,
                    drift, first_line, *way, last_rows, self._floor_m, stacks, depths,
                )  # fmt: skip
            hull.sweep(
                self._eyes_m, self._layers[0][facet.OWN], planes[facet.CENTRE],
                planes[facet.PREVIOUS_ROW if is_reversed else facet.NEXT_ROW],
                planes[facet.NEXT_COL], planes[facet.PREVIOUS_COL],
                is_reversed, drift, shifts, last_rows, self._floor_m,
                float(gain * abs(along) / self._scene.cell_m), stacks, on_grid,
            )  # fmt: skip
            _gather(on_grid.ravel(), self._cells, levels[layer])

    def _entry_rows(self, line_count: int, first_line: int, drift: float) -> Array:
        """The row before which each line is outside the fine window."""
        cols = np.arange(line_count) - first_line
        outside = np.maximum(-0.5 - cols, cols - (self._col_count - 0.5)).clip(min=0)
        return np.minimum(outside / max(abs(drift), 1e-9), self._row_count).astype(np.int64)


def _ways_in(levels: list[_Coarse], entry_rows: Array) -> list[tuple[int, Array, Array]]:
    """For each level, the lines that go together and the rows between which they sample it."""
    if not levels:
        return []
    earliest = entry_rows.reshape(-1, WIDTH).min(axis=1).repeat(WIDTH)
    coarsest = levels[0].factor
    bounds = [earliest - LEVEL_REACH_CELLS * level.factor for level in levels]
    # Levels meet on an edge that all of them share, so that no strip is missed.
    bounds = [bound - (bound - levels[0].row_origin) % coarsest for bound in bounds]
    ways = [(WIDTH, start, stop) for start, stop in pairwise(bounds)]
    # Lines that enter from the side stop together, up to three fine cells outside the window.
    bundle = levels[-1].factor
    return [*ways, (bundle, bounds[-1], entry_rows.reshape(-1, bundle).min(axis=1).repeat(bundle))]


def _empty_stacks(group_count: int, capacity: int) -> Array:
    """Room for the deepest possible stacks, of which only the bottom is ever touched."""
    shape = (group_count, capacity | 1, 2, WIDTH)  # an odd stride spreads them over the cache
    size = int(np.prod(shape))
    if len(getattr(_scratch, "memory", ())) < size:
        _scratch.memory = aligned_empty(size)
    stacks: Array = _scratch.memory[:size].reshape(shape)
    hull.clear(stacks)
    return stacks


@kernel
def _gather(values: Array, positions: Array, gathered: Array) -> None:
    for cell in range(len(positions)):
        gathered[cell] = values[positions[cell]]
