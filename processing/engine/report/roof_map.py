"""The map of all roofs, whose size does not grow with their number."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageColor, ImageFilter

from ..arrays import Array
from ..pv.tables import Tables
from ..surface.store import Surface
from ..surface.window import Window
from ..text import tr
from .drawing import RATING_COLOURS
from .markup import Markup, tag
from .plan import Plan
from .summary import Row, rating_steps

#: Up to these, each plane is drawn as a polygon. Beyond them it would be too small to see.
_MOST_DRAWN_PLANES, _MOST_DRAWN_SIDE_M = 6000, 1200.0
_PIXELS = 1440
#: With larger pixels a house is a speck on the screen, and is widened so that its colour shows.
_SHARP_PIXEL_M = 4.0
_PINNED_BUILDINGS = 10
_HEIGHTS = (300, 600)
#: In print a tall map is shrunk to fit the first page, and shows more at its sides.
_BLEED = 1.3


class RoofMap:
    """Call `add` with each tile. `window` holds the cells of all `plane_count` planes."""

    def __init__(self, surface: Surface, window: Window, plane_count: int) -> None:
        self._window, self._cell_m = window, surface.cell_m
        side_m = max(window.shape) * surface.cell_m
        self._plan = Plan(surface, window.bounds_m(surface.cell_m), _HEIGHTS, 5 + side_m / 40)
        self.shows_planes = plane_count <= _MOST_DRAWN_PLANES and side_m <= _MOST_DRAWN_SIDE_M
        self._drawn: list[Markup] = []
        self._cells_per_pixel = -(-max(window.shape) // _PIXELS)
        shape = [-(-cells // self._cells_per_pixel) for cells in window.shape]
        self._steps = np.zeros(shape, np.uint8)

    def add(self, tables: Tables) -> None:
        if self.shows_planes:
            steps = rating_steps(tables.planes["rating"])
            self._drawn.append(self._plan.rated(tables.roofs.planes.outline, steps))
            return
        cells, size = tables.roofs.cells, self._cells_per_pixel
        rows = (cells.row - self._window.row_start) // size
        cols = (cells.col - self._window.col_start) // size
        steps = rating_steps(tables.buildings["rating"])[cells.building]
        for step in range(1, len(RATING_COLOURS)):  # in a shared pixel, the best building shows
            pixels = rows[steps == step], cols[steps == step]
            self._steps[pixels] = np.maximum(self._steps[pixels], step)

    def svg(self, best: Sequence[Row]) -> Markup:
        """With the first of the `best` buildings numbered."""
        ranked = list(enumerate(best[:_PINNED_BUILDINGS], start=1))
        pins = [self._plan.pin(row["place_m"], rank, row["building"]) for rank, row in ranked[::-1]]
        roofs = tag("g", self._drawn) if self.shows_planes else self._pixels(self._steps)
        return self._plan.svg(
            tr("Map of the roofs by rating"), self._plan.backdrop(_BLEED), roofs, pins
        )

    def _pixels(self, steps: Array) -> Markup:
        pixel_m = self._cells_per_pixel * self._cell_m
        picture = Image.fromarray(steps)
        if pixel_m > _SHARP_PIXEL_M:
            widened = np.asarray(picture.filter(ImageFilter.MaxFilter(3)))
            picture = Image.fromarray(np.where(steps > 0, steps, widened))
        picture.putpalette([byte for name in RATING_COLOURS for byte in ImageColor.getrgb(name)])
        picture.info["transparency"] = 0
        left, bottom, _, _ = self._window.bounds_m(self._cell_m)
        bounds_m = left, bottom, left + picture.width * pixel_m, bottom + picture.height * pixel_m
        return self._plan.raster(picture, "png", bounds_m)
