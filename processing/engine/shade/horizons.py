"""Horizons of many cells, in one byte for each sector of azimuth.

A horizon whose altitude has the tangent t is stored as the level ``255 t / (1 + t)``. Levels are
0.22 to 0.45 degrees apart, and need no arctangent.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..parallel import kernel, map_on_cores, slices
from .hull import ZENITH_LEVEL
from .scene import Scene
from .sweep import sweep_scene

SECTORS = 72
#: The true azimuth of each sector's middle.
SECTOR_AZIMUTHS_DEG = (np.arange(SECTORS) + 0.5) * 360 / SECTORS
LEVEL_ALTITUDES_DEG = np.degrees(np.arctan2(np.arange(256), ZENITH_LEVEL - np.arange(256)))
#: Far terrain is marched from a lattice with this spacing, and interpolated.
_TERRAIN_LATTICE_CELLS = 64


@dataclass(frozen=True)
class Horizons:
    """Levels of shape (sectors, cells), each for its own cause; None where there is no such."""

    solid: Array
    canopy: Array | None = None
    terrain: Array | None = None

    @classmethod
    def open_sky(cls, count: int) -> Horizons:
        return cls(np.zeros((SECTORS, count), np.uint8))

    @classmethod
    def joined(cls, parts: Sequence[tuple[Array, Horizons]]) -> Horizons:
        """One from several, each with the ascending positions that its cells have in the whole."""
        if len(parts) == 1:
            return parts[0][1]
        shape = SECTORS, sum(len(positions) for positions, _ in parts)
        whole = {"solid": np.zeros(shape, np.uint8)}
        for positions, part in parts:
            for cause, levels in vars(part).items():
                if levels is not None:
                    whole.setdefault(cause, np.zeros(shape, np.uint8))[:, positions] = levels
        return cls(**whole)

    def take(self, indices: Array | slice) -> Horizons:
        held = {cause: levels for cause, levels in vars(self).items() if levels is not None}
        return Horizons(**{cause: np.ascontiguousarray(held[cause][:, indices]) for cause in held})


def to_levels(tangents: Array) -> Array:
    """The levels of horizons with these tangents."""
    return np.rint(ZENITH_LEVEL - ZENITH_LEVEL / (1 + np.maximum(tangents, 0))).astype(np.uint8)


def find_horizons(scene: Scene, rows: Array, cols: Array) -> Horizons:
    """The horizons of the cells at global `rows` and `cols`, which must have a height."""
    solid, canopy = sweep_scene(scene, rows, cols, SECTOR_AZIMUTHS_DEG)
    if canopy is not None:
        canopy |= is_under_crown(scene, rows, cols) * np.uint8(ZENITH_LEVEL)
    return Horizons(solid, canopy, terrain_levels(scene, rows, cols, SECTOR_AZIMUTHS_DEG))


def is_under_crown(scene: Scene, rows: Array, cols: Array) -> Array:
    cells = rows - scene.window.row_start, cols - scene.window.col_start
    return np.asarray(scene.canopy[cells] > scene.solid[cells])


@kernel
def level_of(tangent: float) -> int:
    top = np.float32(ZENITH_LEVEL)
    return np.int32(top + np.float32(0.5) - top / (np.float32(1) + max(tangent, np.float32(0))))


def terrain_levels(scene: Scene, rows: Array, cols: Array, azimuths_deg: Array) -> Array | None:
    """The far terrain's levels for cells, of shape (azimuths, cells); None without a DEM.

    Each node of the lattice is marched at the lowest and at the highest level of the scene around
    it. That gives two straight lines of tangent against height, of which a cell takes the higher.
    """
    if scene.terrain is None:
        return None
    spacing, window = _TERRAIN_LATTICE_CELLS, scene.window
    lattice = window.coarsened(spacing)
    squares = np.full(window.snapped(spacing).shape, np.nan, np.float32)
    squares[window.within(window.snapped(spacing))] = scene.solid
    squares = squares.reshape(lattice.shape[0], spacing, lattice.shape[1], spacing)
    lines = np.zeros((lattice.shape[0] + 1, lattice.shape[1] + 1, 4, len(azimuths_deg)), np.float32)
    base_m = float(np.nanmin(scene.solid))
    for first, extreme in ((0, np.fmin), (2, np.fmax)):
        padded = np.pad(extreme.reduce(squares, axis=(1, 3)), 1, constant_values=np.nan)
        corners = [padded[1:, 1:], padded[1:, :-1], padded[:-1, 1:], padded[:-1, :-1]]
        nodes_m = extreme.reduce(corners)
        node_rows, node_cols = np.nonzero(np.isfinite(nodes_m))
        x_m = (node_cols + lattice.col_start) * spacing * scene.cell_m
        y_m = (node_rows + lattice.row_start) * spacing * scene.cell_m
        z_m = nodes_m[node_rows, node_cols]
        tangents, nearness = scene.terrain.skyline(x_m, y_m, z_m, azimuths_deg)
        lines[node_rows, node_cols, first] = tangents + nearness * (z_m - base_m)[:, None]
        lines[node_rows, node_cols, first + 1] = nearness
    heights_m = scene.solid[rows - window.row_start, cols - window.col_start] - np.float32(base_m)
    y = ((rows + 0.5) / spacing - lattice.row_start).astype(np.float32)
    x = ((cols + 0.5) / spacing - lattice.col_start).astype(np.float32)
    levels = np.empty((len(azimuths_deg), len(rows)), np.uint8)

    def interpolate(part: slice) -> None:
        by_cell = np.empty((part.stop - part.start, len(azimuths_deg)), np.uint8)
        _interpolate_lines(lines, x[part], y[part], heights_m[part], by_cell)
        levels[:, part] = by_cell.T

    map_on_cores(interpolate, slices(len(rows), 4096))
    return levels


@kernel
def _interpolate_lines(lines: Array, x: Array, y: Array, heights_m: Array, levels: Array) -> None:
    tangents = np.empty(levels.shape[1], np.float32)
    for cell in range(len(x)):
        col, row, height_m = int(x[cell]), int(y[cell]), heights_m[cell]
        for ray in range(len(tangents)):
            tangents[ray] = 0
        for node_row in range(row, row + 2):
            for node_col in range(col, col + 2):
                node = lines[node_row, node_col]
                weight = np.float32((1 - abs(x[cell] - node_col)) * (1 - abs(y[cell] - node_row)))
                for ray in range(len(tangents)):
                    low = node[0, ray] - height_m * node[1, ray]
                    tangents[ray] += weight * max(low, node[2, ray] - height_m * node[3, ray])
        for ray in range(len(tangents)):
            levels[cell, ray] = level_of(tangents[ray])
