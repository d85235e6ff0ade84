"""Sweep a scene in any directions, for the horizons of chosen cells."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Array
from ..parallel import map_on_cores
from . import facets as facet
from . import hull
from .scene import LEVEL_REACH_CELLS, Scene

#: This many neighbouring lines share their way through the two coarsest levels.
_BUNDLE = 16
_scratch = threading.local()

#: Receives an azimuth's position, the order of the cells, and their tangents in that order.
Receiver = Callable[[int, Array, Array], None]


@dataclass(frozen=True)
class _Coarse:
    factor: int
    row_origin: int
    col_origin: int
    heights_m: Array


@dataclass(frozen=True)
class _Eyes:
    """Cells in the order in which a sweep meets them, row by row."""

    order: Array
    starts: Array
    cols: Array
    heights_m: Array
    rises_m: Array


def sweep_scene(
    scene: Scene,
    rows: Array,
    cols: Array,
    azimuths_deg: Array,
    on_solid: Receiver,
    on_canopy: Receiver | None = None,
) -> None:
    """Find the tangent of the horizon of cells (global `rows`, `cols`) at each true azimuth.

    The receivers are called from several threads. `on_canopy` gets the horizon of the trees
    alone, which is only exact where it is above the solid one.
    """
    rows, cols = rows - scene.window.row_start, cols - scene.window.col_start
    steps = scene.site.grid_step(np.asarray(azimuths_deg, float))
    runs_along_x = np.abs(steps[0]) > np.abs(steps[1])
    for is_transposed in (False, True):
        chosen = np.flatnonzero(runs_along_x == is_transposed)
        if chosen.size:
            view = _View(scene, is_transposed, with_canopy=on_canopy is not None)
            view.sweep(rows, cols, steps, chosen, (on_solid, on_canopy))


class _View:
    """A scene laid out so that the lines advance by one row of its arrays at a time."""

    def __init__(self, scene: Scene, is_transposed: bool, *, with_canopy: bool) -> None:
        self._scene, self._is_transposed = scene, is_transposed
        slopes = (scene.slope_x, scene.slope_y) if is_transposed else (scene.slope_y, scene.slope_x)

        def solid_layer() -> tuple[Array, Array]:
            solid = self._laid_out(scene.solid)
            return solid, facet.facets(solid, *map(self._laid_out, slopes), scene.cell_m)

        def canopy_layer() -> tuple[Array, Array]:
            tops = self._laid_out(np.fmax(scene.canopy, scene.solid))
            unknown = np.full_like(tops, np.nan)
            rises = facet.facets(tops, unknown, unknown, scene.cell_m)
            return self._laid_out(scene.canopy), rises

        makers = [solid_layer, canopy_layer] if with_canopy else [solid_layer]
        self._layers = map_on_cores(lambda make: make(), makers)
        self._row_count, self._col_count = self._layers[0][0].shape

    def _laid_out(self, values: Array) -> Array:
        return np.ascontiguousarray(values.T if self._is_transposed else values, np.float32)

    def sweep(
        self,
        rows: Array,
        cols: Array,
        steps: Array,
        chosen: Array,
        receivers: tuple[Receiver, Receiver | None],
    ) -> None:
        across, along = steps[::-1] if self._is_transposed else steps
        if self._is_transposed:
            rows, cols = cols, rows
        senses = sorted({bool(along[index] > 0) for index in chosen})
        made = map_on_cores(lambda is_reversed: self._eyes(rows, cols, is_reversed), senses)
        eyes = dict(zip(senses, made, strict=True))
        coarse = {
            (layer, is_reversed): self._coarse_levels(layer, is_reversed)
            for layer in range(len(self._layers))
            for is_reversed in senses
        }

        def one_direction(index: int) -> None:
            is_reversed, drift = bool(along[index] > 0), -across[index] / abs(along[index])
            rows_per_m = np.float32(abs(along[index]) / self._scene.cell_m)
            for layer, receive in enumerate(receivers):
                if receive is not None:
                    levels = coarse[layer, is_reversed]
                    rises = self._rises_per_row(
                        layer, levels, eyes[is_reversed], is_reversed, drift
                    )
                    rises *= rows_per_m
                    receive(index, eyes[is_reversed].order, rises)

        map_on_cores(one_direction, chosen)

    def _eyes(self, rows: Array, cols: Array, is_reversed: bool) -> _Eyes:
        solid, rises = self._layers[0]
        met = (self._row_count - 1 - rows if is_reversed else rows).astype(np.int32)
        order = np.argsort(met.astype(np.uint16) if len(solid) < 2**16 else met, kind="stable")
        met, flat = met[order], (rows.astype(np.int64) * self._col_count + cols)[order]
        return _Eyes(
            order=order,
            starts=np.searchsorted(met, np.arange(self._row_count + 1, dtype=np.int32)),
            cols=cols[order].astype(np.int32),
            heights_m=solid.ravel()[flat] + np.float32(hull.EYE_HEIGHT_M),
            rises_m=rises[facet.OWN].ravel()[flat],
        )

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

    def _rises_per_row(
        self, layer: int, levels: list[_Coarse], eyes: _Eyes, is_reversed: bool, drift: float
    ) -> Array:
        crossings = drift * np.arange(self._row_count)
        offsets = np.floor(crossings + 0.5).astype(np.int64)
        first_line = int(offsets.max())
        line_count = -(-(first_line - int(offsets.min()) + self._col_count) // _BUNDLE) * _BUNDLE
        shifts, eyes_m = first_line - offsets, np.empty_like(eyes.heights_m)
        floors_m, waiting = np.full(line_count, np.inf, np.float32), np.zeros(line_count, np.int32)
        hull.place_eyes(
            eyes.starts, eyes.cols, eyes.heights_m, eyes.rises_m,
            drift, shifts, eyes_m, floors_m, waiting,
        )  # fmt: skip
        capacity = 2 + self._row_count + sum(len(level.heights_m) for level in levels)
        hulls, depths = _empty_hulls(capacity, line_count), np.zeros(line_count, np.uint32)
        ways = _ways_in(levels, self._entry_rows(line_count, first_line, drift))
        for level, (bundle, from_rows, to_rows) in zip(levels, ways, strict=True):
            hull.approach(
                level.heights_m, level.factor, level.row_origin, level.col_origin,
                drift, first_line, bundle, from_rows, to_rows, floors_m, hulls, depths,
            )  # fmt: skip
        heights_m, rises = self._layers[layer]
        ahead = rises[facet.PREVIOUS_ROW if is_reversed else facet.NEXT_ROW]
        result = np.empty_like(eyes_m)
        hull.sweep(
            heights_m, ahead, rises[facet.NEXT_COL], rises[facet.PREVIOUS_COL], is_reversed,
            drift, shifts, eyes.starts, eyes.cols, eyes_m, floors_m, waiting, hulls, depths, result,
        )  # fmt: skip
        return result

    def _entry_rows(self, line_count: int, first_line: int, drift: float) -> Array:
        """The row before which each line is outside the fine window."""
        cols = np.arange(line_count) - first_line
        outside = np.maximum(-0.5 - cols, cols - (self._col_count - 0.5)).clip(min=0)
        return np.minimum(outside / max(abs(drift), 1e-9), self._row_count).astype(np.int64)


def _ways_in(levels: list[_Coarse], entry_rows: Array) -> list[tuple[int, Array, Array]]:
    """For each level, the lines that go together and the rows between which they sample it."""
    if not levels:
        return []
    earliest = entry_rows.reshape(-1, _BUNDLE).min(axis=1).repeat(_BUNDLE)
    coarsest = levels[0].factor
    bounds = [earliest - LEVEL_REACH_CELLS * level.factor for level in levels]
    # Levels meet on an edge that all of them share, so that no strip is missed.
    bounds = [bound - (bound - levels[0].row_origin) % coarsest for bound in bounds]
    ways = [(_BUNDLE, start, stop) for start, stop in pairwise(bounds)]
    return [*ways, (1, bounds[-1], entry_rows)]


def _empty_hulls(capacity: int, line_count: int) -> Array:
    """Stacks as [depth, line], so that only the few depths in use are ever touched."""
    size = capacity * line_count * 2
    if len(getattr(_scratch, "hulls", ())) < size:
        _scratch.hulls = np.empty(size, np.float32)
    hulls: Array = _scratch.hulls[:size].reshape(capacity, line_count, 2)
    hulls[0] = hull.LEVEL_HORIZON_ROWS, 0.0
    return hulls
