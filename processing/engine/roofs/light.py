"""The light on every roof cell of a tile."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..shade.horizons import Horizons, find_horizons
from ..shade.irradiate import Lighting
from ..shade.scene import SCENE_BLOCK_CELLS, load_scene
from ..shade.terrain import Dem
from ..surface.store import Surface
from ..surface.window import Window
from .model import Roofs
from .store import RoofStore


@dataclass(frozen=True)
class RoofLight:
    """Arrays in the order of `RoofCells`; irradiation is in kWh/m2 over the period.

    Attributes
    ----------
    monthly
        Shape (cells, 12).
    unshaded, after_terrain, after_buildings, total
        On an open site, then with the DEM, then with buildings too, then with trees too.
    """

    lighting: Lighting
    horizons: Horizons
    monthly: Array
    unshaded: Array
    after_terrain: Array
    after_buildings: Array
    total: Array


def roof_horizons(
    surface: Surface, store: RoofStore, tile: str, roofs: Roofs, dem: Dem | None
) -> tuple[Horizons, Array]:
    """The horizons and true normals of a tile's cells.

    A building is shaded in the scene of the block that holds its anchor. That scene is wide enough
    for all of the block's buildings, whichever tile they are in, so tiles leave no trace.
    """
    cells, blocks = roofs.cells, store.building_anchors // SCENE_BLOCK_CELLS
    in_tile = store.building_tiles[:, 0] == store.tiles.index(tile)
    normals, parts = np.empty((len(cells.row), 3), np.float32), []
    for block in np.unique(blocks[in_tile], axis=0):
        in_block = (blocks == block).all(axis=1)
        windows = store.building_windows[in_block].tolist()
        core = Window.around([Window.of_block(block.tolist(), SCENE_BLOCK_CELLS), *windows])
        scene = load_scene(surface, core, dem, store.overlay)
        own = np.flatnonzero(np.isin(cells.building, store.building_tiles[in_tile & in_block, 1]))
        normals[own] = scene.site.normals(cells.slope_x[own], cells.slope_y[own])
        parts.append((own, find_horizons(scene, cells.row[own], cells.col[own])))
    return Horizons.joined(parts), normals
