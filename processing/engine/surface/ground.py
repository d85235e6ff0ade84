"""The ground under a surface model, for when no terrain model comes with it."""

from __future__ import annotations

import numpy as np

from ..arrays import Array

#: Whatever is narrower than this and stands higher than that is taken to stand on the ground.
WIDEST_OBJECT_M = 60.0
_LOWEST_OBJECT_M = 2.5
_POOL_M = 4.0
#: Cells this large show terrain, not buildings.
_TERRAIN_CELL_M = 10.0


def margin_cells(cell_m: float) -> int:
    """How far around a window `estimate_ground` needs to see."""
    return 0 if cell_m >= _TERRAIN_CELL_M else _pool_cells(cell_m) * (_opening_cells(cell_m) + 1)


def estimate_ground(heights_m: Array, cell_m: float) -> Array:
    """The surface itself where it is near its morphological opening, else that opening."""
    if cell_m >= _TERRAIN_CELL_M:
        return heights_m
    from scipy.ndimage import maximum_filter, minimum_filter

    pool, size = _pool_cells(cell_m), _opening_cells(cell_m)
    rows = np.fmin.reduce([heights_m[start::pool] for start in range(pool)])
    lowest = np.fmin.reduce([rows[:, start::pool] for start in range(pool)])
    eroded = minimum_filter(np.nan_to_num(lowest, nan=np.inf), size)
    opened = maximum_filter(np.where(np.isnan(lowest), -np.inf, eroded), size)
    opened = opened.repeat(pool, axis=0).repeat(pool, axis=1)
    return np.where(heights_m - opened > _LOWEST_OBJECT_M, opened, heights_m)


def _pool_cells(cell_m: float) -> int:
    """A power of two, so that it divides a block."""
    return int(2 ** np.clip(np.floor(np.log2(_POOL_M / cell_m)), 0, 6))


def _opening_cells(cell_m: float) -> int:
    return round(WIDEST_OBJECT_M / (_pool_cells(cell_m) * cell_m)) | 1
