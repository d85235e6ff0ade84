"""What is known of one compound before its roof is reconstructed."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..surface.window import Window
from . import pixels

#: The cells that the window has beyond those that hold points, on every side.
MARGIN_CELLS = 3
#: Density is measured in patches. In an even scan, the mean exceeds that of the thinnest share of
#: them by less than this ratio.
_PATCH_CELLS, _THIN_SHARE, _EVEN_SCAN_RATIO = 8, 0.1, 1.4


@dataclass(frozen=True)
class Evidence:
    """Points (n, 3) and footprints in grid metres, and building cells and heights on `window`.

    The points of a raster are its cells' centres. No outline may leave `limit`.
    """

    points: Array
    window: Window
    is_building: Array
    solid: Array
    cell_m: float
    is_raster: bool = False
    footprints: Array | None = None
    limit: Window | None = None

    def cell_of(self, points: Array, x_m: float = 0.0, y_m: float = 0.0) -> Array:
        """The flat index in the window of points that are measured from (`x_m`, `y_m`)."""
        left_m, bottom_m, _, _ = self.window.bounds_m(self.cell_m)
        row = ((points[:, 1] + (y_m - bottom_m)) / self.cell_m).astype(np.int64)
        col = ((points[:, 0] + (x_m - left_m)) / self.cell_m).astype(np.int64)
        return np.asarray(row * self.window.shape[1] + col)

    @cached_property
    def counts(self) -> Array:
        """The number of points in each cell."""
        counts = np.bincount(self.cell_of(self.points), minlength=self.solid.size)
        return counts.reshape(self.solid.shape)

    @property
    def spacing_m(self) -> float:
        """From the mean density, unless a part of the roof was scanned much more thinly."""
        if self.is_raster:
            return self.cell_m
        row, col = np.nonzero(pixels.dilated(self.counts > 0) & self.is_building)
        patch = row // _PATCH_CELLS * self.window.shape[1] + col // _PATCH_CELLS
        cells, points = np.bincount(patch), np.bincount(patch, self.counts[row, col])
        is_roof = cells > _PATCH_CELLS**2 / 3
        density = points.sum() / max(len(row), 1)
        if is_roof.any():
            ranked = np.sort(points[is_roof] / cells[is_roof])
            density = min(density, _EVEN_SCAN_RATIO * ranked[int(_THIN_SHARE * len(ranked))])
        return self.cell_m / math.sqrt(max(density, 1 / 9))
