"""The first pass: each block's building cells, and what lies inside each footprint."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..surface.store import (
    BLOCK_CELLS,
    CLASSES,
    COARSE_FACTORS,
    GROUND,
    SOLID,
    CellClass,
    Surface,
)
from ..surface.window import Block, Window, block_name
from . import model, pixels
from .compounds import save_pieces
from .packing import load_arrays, save_arrays
from .raster_buildings import LOWEST_ROOF_M, building_cells

#: What is counted for each footprint: its cells, those with a height, those at ground level,
#: whether another footprint has its middle, and whether data lie all around its middle.
_CELLS, _KNOWN, _BARE, _IS_COVERED, _IS_ENCLOSED = range(5)
TALLIES = 5
_LEAST_BARE_SHARE = 0.6
_MOST_UNCOVERED_SHARE = 0.25
#: How far to look for data around a footprint that has none, in cells of the second coarse level.
_ENCLOSING_CELLS = 4


def deal_footprints(surface: Surface, shapes: Array, margin_m: float) -> set[Block]:
    """Store the footprints that reach each block of `surface`, and return those blocks."""
    blocks = sorted(surface.blocks)
    grown = (1.5 * margin_m + surface.cell_m) * np.array([-1, -1, 1, 1])
    bounds_m = [Window.of_block(block, BLOCK_CELLS).bounds_m(surface.cell_m) for block in blocks]
    block, footprint = shapely.STRtree(shapes).query(shapely.box(*(bounds_m + grown).T))
    reached, starts = np.unique(block, return_index=True)
    for index, chosen in zip(reached, np.split(footprint, starts[1:]), strict=False):
        chosen = np.sort(chosen)
        save_arrays(
            _path(surface.folder, blocks[index]), {"index": chosen, "shape": shapes[chosen]}
        )
    return {blocks[index] for index in reached}


def dealt_footprints(folder: Path, block: Block) -> tuple[Array, Array]:
    """The indices and shapes of the footprints that reach a block."""
    stored = load_arrays(_path(folder, block))
    return stored["index"], stored["shape"]


def survey_block(folder: Path, task: dict[str, Any]) -> dict[str, Any]:
    """Save a block's pieces. Return their count, and each footprint's index and tallies."""
    surface, block = Surface.open(folder), (task["block"][0], task["block"][1])
    window = Window.of_block(block, BLOCK_CELLS)
    wide = window.grown(1)
    if task["margin_m"] is None:
        is_building = _building_cells(surface, wide, task["is_raster"], None)
        return {"pieces": save_pieces(folder, block, is_building, None), "tallies": []}

    index, shapes = dealt_footprints(folder, block)
    grid = (wide.bounds_m(surface.cell_m)[:2], surface.cell_m, wide.shape)
    over = pixels.paint_smallest_last(shapes, *grid)
    is_building = _building_cells(surface, wide, task["is_raster"], over >= 0)
    reaches = shapely.buffer(shapes, task["margin_m"], join_style="mitre", mitre_limit=1.5)
    is_building &= (pixels.paint(reaches, *grid) >= 0) | (over >= 0)
    over = over[window.within(wide)]
    count = save_pieces(folder, block, is_building, np.append(index, pixels.UNKNOWN)[over])
    tallies = _tallies(surface, window, shapes, over, is_building[window.within(wide)])
    return {"pieces": count, "tallies": np.column_stack([index, tallies]).tolist()}


def _building_cells(
    surface: Surface, window: Window, is_raster: bool, is_footprint: Array | None
) -> Array:
    if is_raster:
        return building_cells(surface, window, is_footprint)
    return np.asarray(surface.read(CLASSES, window) == CellClass.BUILDING)


def _tallies(
    surface: Surface, window: Window, shapes: Array, over: Array, is_building: Array
) -> Array:
    solid, inside = surface.read(SOLID, window), over >= 0
    is_bare = (solid - surface.read(GROUND, window) < LOWEST_ROOF_M) & ~is_building
    tallies = np.zeros((len(shapes), TALLIES), np.int64)
    for column, cells in (_CELLS, True), (_KNOWN, np.isfinite(solid)), (_BARE, is_bare):
        tallies[:, column] = np.bincount(over[inside & cells], minlength=len(shapes))
    middle = shapely.get_coordinates(shapely.point_on_surface(shapes))[:, ::-1] / surface.cell_m
    middle = np.floor(middle).astype(np.int64) - window[:2]
    here = np.flatnonzero(((middle >= 0) & (middle < BLOCK_CELLS)).all(axis=1))
    row, col = middle[here].T
    tallies[here, _IS_COVERED] = (over[row, col] >= 0) & (over[row, col] != here)
    factor = COARSE_FACTORS[1]
    around = window.coarsened(factor).grown(_ENCLOSING_CELLS)
    has_data = np.isfinite(surface.read(SOLID, around, factor))
    row, col = (along[:, None] // factor + _ENCLOSING_CELLS for along in (row, col))
    steps = np.arange(1, _ENCLOSING_CELLS + 1)
    ways = ((row - steps, col), (row + steps, col), (row, col - steps), (row, col + steps))
    tallies[here, _IS_ENCLOSED] = np.all([has_data[way].any(axis=1) for way in ways], axis=0)
    return tallies


def lies_on_data(tallies: Array) -> Array:
    return np.asarray((tallies[:, _KNOWN] > 0) | (tallies[:, _IS_ENCLOSED] > 0))


def reasons(shapes: Array, tallies: Array, cell_m: float) -> Array:
    """Why each footprint would have no result, as a status."""
    cells = shapely.area(shapes) / cell_m**2
    causes = {
        model.NO_GEOMETRY: shapely.is_empty(shapes),
        model.COVERED: (tallies[:, _IS_COVERED] > 0)
        & (tallies[:, _CELLS] < _MOST_UNCOVERED_SHARE * cells),
        model.OUTSIDE: (tallies[:, _KNOWN] < 0.5 * cells) & (tallies[:, _IS_ENCLOSED] == 0),
        model.NOT_BUILT: tallies[:, _BARE] > _LEAST_BARE_SHARE * np.maximum(cells, 1),
    }
    return np.select(list(causes.values()), list(causes), model.TOO_FEW_POINTS).astype(object)


def _path(folder: Path, block: Block) -> Path:
    return folder / "roofs" / "footprints" / f"{block_name(block)}.npz"
