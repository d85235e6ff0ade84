"""Rectangles of cells on the global grid.

Cell (row, col) covers ``col * cell_m <= x < (col + 1) * cell_m`` and likewise in y, in grid
metres. Rows count upwards, so arrays are indexed [y, x] and are flipped only for files.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

Block = tuple[int, int]


class Window(NamedTuple):
    """Rows and columns from the start up to, but without, the stop."""

    row_start: int
    col_start: int
    row_stop: int
    col_stop: int

    @classmethod
    def of_block(cls, block: Block, size: int) -> Window:
        row, col = block
        return cls(row * size, col * size, (row + 1) * size, (col + 1) * size)

    @classmethod
    def covering(cls, bounds_m: Iterable[float], cell_m: float) -> Window:
        """The cells that hold any part of (x_min, y_min, x_max, y_max)."""
        left, bottom, right, top = (math.floor(value / cell_m) for value in bounds_m)
        return cls(bottom, left, top + 1, right + 1)

    @classmethod
    def around(cls, windows: Iterable[Window]) -> Window:
        bottoms, lefts, tops, rights = zip(*windows, strict=True)
        return cls(min(bottoms), min(lefts), max(tops), max(rights))

    @property
    def shape(self) -> tuple[int, int]:
        return max(self.row_stop - self.row_start, 0), max(self.col_stop - self.col_start, 0)

    @property
    def is_empty(self) -> bool:
        return 0 in self.shape

    def bounds_m(self, cell_m: float) -> tuple[float, float, float, float]:
        bottom, left, top, right = (edge * cell_m for edge in self)
        return left, bottom, right, top

    def centre_m(self, cell_m: float) -> tuple[float, float]:
        left, bottom, right, top = self.bounds_m(cell_m)
        return (left + right) / 2, (bottom + top) / 2

    def grown(self, cells: int) -> Window:
        bottom, left, top, right = self
        return Window(bottom - cells, left - cells, top + cells, right + cells)

    def clipped(self, other: Window) -> Window:
        return Window(
            max(self.row_start, other.row_start),
            max(self.col_start, other.col_start),
            min(self.row_stop, other.row_stop),
            min(self.col_stop, other.col_stop),
        )

    def coarsened(self, factor: int) -> Window:
        """The cells `factor` times as large that cover this window."""
        bottom, left, top, right = self
        return Window(bottom // factor, left // factor, -(-top // factor), -(-right // factor))

    def snapped(self, size: int) -> Window:
        """This window, grown until its edges lie on multiples of `size`."""
        return Window(*(edge * size for edge in self.coarsened(size)))

    def blocks(self, size: int) -> list[Block]:
        """The blocks of `size` cells that this window touches."""
        if self.is_empty:
            return []
        bottom, left, top, right = self.coarsened(size)
        return [(row, col) for row in range(bottom, top) for col in range(left, right)]

    def within(self, outer: Window) -> tuple[slice, slice]:
        """The slices that cut this window out of an array laid on `outer`."""
        return (
            slice(self.row_start - outer.row_start, self.row_stop - outer.row_start),
            slice(self.col_start - outer.col_start, self.col_stop - outer.col_start),
        )


def block_name(block: Block) -> str:
    return f"{block[0]}_{block[1]}"
