"""A view from above with true north on top: the map of the report, or the plan of one roof."""

from __future__ import annotations

import numpy as np
import shapely
from PIL import Image

from ..arrays import Array
from ..surface.store import CANOPY, COARSE_FACTORS, GROUND, SOLID, Surface
from ..surface.window import Window
from ..text import tr
from .drawing import RATING_COLOURS, bitmap, box, label, round_step, svg
from .markup import Markup, tag
from .page import INK

WIDTH = 720
_LEAST_BACKDROP_PIXELS, _MOST_BACKDROP_PIXELS = 300, 1600
#: The first is also the background of plans in resources/report/roofs.css.
_PAPER, _GROUND, _BUILT, _TREE = (246, 247, 248), (238, 237, 232), (208, 210, 214), (190, 208, 186)
_LEAST_BUILT_M = 2.0
_UNIT_SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])

#: Left, bottom, right and top, in grid metres.
Bounds = tuple[float, float, float, float]


class Plan:
    """Draws things given in grid metres. The height follows `bounds_m` within `heights`."""

    def __init__(
        self, surface: Surface, bounds_m: Bounds, heights: tuple[int, int], margin_m: float
    ) -> None:
        low, high = np.reshape(bounds_m, (2, 2))
        self._surface, self._middle_m = surface, (low + high) / 2
        self.site = surface.frame.site(*self._middle_m)
        size_m = np.ptp(_UNIT_SQUARE * (high - low) @ self.site.to_true.T, axis=0) + 2 * margin_m
        self.height = int(np.clip(WIDTH * size_m[1] / size_m[0], *heights))
        self._size = np.array([WIDTH, self.height])
        self.units_per_m = float((self._size / size_m).min())
        self._matrix = self.site.to_true * [[1], [-1]] * self.units_per_m

    def place(self, xy_m: Array) -> Array:
        return np.asarray((xy_m - self._middle_m) @ self._matrix.T + self._size / 2).round(1)

    def outlines(self, shapes: Array) -> str:
        """The path data of polygons and multipolygons."""
        rings = shapely.get_rings(shapely.get_parts(shapes))
        xy_m, ring = shapely.get_coordinates(rings, return_index=True)
        starts = np.diff(ring, prepend=-1) > 0
        points = zip(starts.tolist(), self.place(xy_m).tolist(), strict=True)
        return "".join(f"{'M' if is_start else ' '}{x:g} {y:g}" for is_start, (x, y) in points)

    def rated(self, shapes: Array, steps: Array) -> Markup:
        """Polygons in the colours of their ratings, where 0 is none."""
        paths = (
            tag("path", d=self.outlines(shapes[steps == step]), fill=RATING_COLOURS[step])
            for step in np.unique(steps).tolist()
        )
        return tag("g", paths, class_="roofs")

    def raster(self, picture: Image.Image, kind: str, bounds_m: Bounds) -> Markup:
        """A picture whose first row is the lowest of the grid."""
        low, high = np.reshape(bounds_m, (2, 2))
        origin = (low - self._middle_m) @ self._matrix.T + self._size / 2
        terms = [*(self._matrix * (high - low) / picture.size).T.ravel(), *origin]
        matrix = f"matrix({' '.join(f'{term:.7g}' for term in terms)})"
        return bitmap(picture, kind, width=picture.width, height=picture.height, transform=matrix)

    def backdrop(self, bleed: float) -> Markup | None:
        """Pale ground, trees and buildings in relief; None where the view is too wide for them.

        It is `bleed` times as wide and as high as the view.
        """
        corners = (_UNIT_SQUARE - 0.5) * bleed * self._size @ np.linalg.inv(
            self._matrix
        ).T + self._middle_m
        view_m = (*corners.min(axis=0), *corners.max(axis=0))
        for factor in (1, *COARSE_FACTORS):
            cell_m = self._surface.cell_m * factor
            window = Window.covering(view_m, cell_m)
            if max(window.shape) <= _MOST_BACKDROP_PIXELS:
                window = window.grown(1)
                layers = (self._surface.read(n, window, factor) for n in (SOLID, CANOPY, GROUND))
                return self.raster(_relief(cell_m, *layers), "jpeg", window.bounds_m(cell_m))
        return None

    def pin(self, xy_m: Array, text: object, tip: object = None) -> Markup:
        x, y = self.place(xy_m).tolist()
        title = None if tip is None else tag("title", tip)
        disc = tag("circle", cx=x, cy=y, r=8)
        return tag("g", title, disc, label(x, y + 3.7, text), class_="pin")

    def svg(self, description: str, *layers: object) -> Markup:
        length_m = round_step(WIDTH / 12 / self.units_per_m)
        length = f"{length_m:g} m" if length_m < 1000 else f"{length_m / 1000:g} km"
        furniture = (
            box(14, self.height - 16, length_m * self.units_per_m, 3, INK),
            label(14, self.height - 21, length, "start", "haloed"),
            tag("path", d=f"M{WIDTH - 20} 26l6 18-6-4-6 4z", fill=INK),
            label(WIDTH - 20, 21, tr("N"), style="haloed strong"),
        )
        return svg(WIDTH, self.height, description, *layers, furniture)


def _relief(cell_m: float, solid: Array, canopy: Array, ground: Array) -> Image.Image:
    kinds = [canopy > solid, solid - ground > _LEAST_BUILT_M, np.isfinite(solid)]
    colours = np.array([_TREE, _BUILT, _GROUND, _PAPER], np.float32)[np.select(kinds, range(3), 3)]
    along_y, along_x = np.gradient(np.fmax(solid, canopy), cell_m)
    # Lit from the upper left, as relief maps are.
    light = 1 + 0.06 * np.tanh(np.nan_to_num(along_x - along_y) / 2)
    picture = Image.fromarray((colours * light[..., None]).clip(0, 255).astype(np.uint8))
    # Some PDF viewers enlarge a small picture in hard squares.
    times = -(-_LEAST_BACKDROP_PIXELS // max(picture.size))
    return picture.resize(
        (times * picture.width, times * picture.height), Image.Resampling.BILINEAR
    )
