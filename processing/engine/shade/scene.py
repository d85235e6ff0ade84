"""Everything that can shade one window: near cells, coarser levels and far terrain."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..surface.frame import Site
from ..surface.store import CANOPY, COARSE_FACTORS, SOLID, Surface
from ..surface.window import Window
from .terrain import Dem, Terrain, load_terrain

#: Cells share a scene with the others in their block of the global grid. That, and not the
#: tiles, fixes where the fine level ends, so tiling cannot change a result.
SCENE_BLOCK_CELLS = 1024
#: Each level shades for this many of its own cells, beyond which the next one takes over.
LEVEL_REACH_CELLS = 128
#: A straightened roof outline may reach this far beyond the last point.
_OUTLINE_MARGIN_CELLS = 16

Overlay = Callable[[Window, Array, Array, Array], object]


@dataclass(frozen=True)
class Level:
    """The highest solid and canopy in cells of `factor` fine cells; `window` counts those."""

    factor: int
    window: Window
    solid: Array
    canopy: Array


@dataclass(frozen=True)
class Scene:
    """Heights in metres, float32, NaN where there is nothing.

    Attributes
    ----------
    solid, canopy
        The fine level, on `window`.
    slope_x, slope_y
        Rise per grid metre of the cells whose plane is known, else NaN.
    levels
        Ever coarser and wider levels, which also cover the window itself.
    """

    window: Window
    cell_m: float
    site: Site
    solid: Array
    canopy: Array
    slope_x: Array
    slope_y: Array
    levels: tuple[Level, ...] = ()
    terrain: Terrain | None = None


def load_scene(
    surface: Surface, core: Window, dem: Dem | None = None, overlay: Overlay | None = None
) -> Scene:
    """The scene for the cells of `core`.

    ``overlay(window, solid, slope_x, slope_y)`` may refine the fine level in place.
    """
    data = surface.window.grown(_OUTLINE_MARGIN_CELLS if overlay else 0)
    window = core.grown(LEVEL_REACH_CELLS).clipped(data).snapped(COARSE_FACTORS[0])
    solid = surface.read(SOLID, window)
    slope_x, slope_y = np.full((2, *window.shape), np.nan, np.float32)
    if overlay is not None:
        overlay(window, solid, slope_x, slope_y)
    levels = tuple(_load_level(surface, window, factor) for factor in COARSE_FACTORS)
    terrain = None if dem is None else load_terrain(dem, surface, window)
    canopy = surface.read(CANOPY, window)
    site = surface.site(core.clipped(surface.window))
    return Scene(window, surface.cell_m, site, solid, canopy, slope_x, slope_y, levels, terrain)


def _load_level(surface: Surface, fine: Window, factor: int) -> Level:
    slack_cells = 32  # neighbouring lines of a sweep change level together
    reach = fine.coarsened(factor).grown(LEVEL_REACH_CELLS + slack_cells)
    window = reach.clipped(surface.window.coarsened(factor))
    solid, canopy = (surface.read(layer, window, factor) for layer in (SOLID, CANOPY))
    return Level(factor, window, solid, canopy)
