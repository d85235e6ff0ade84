"""Footprints, handed to the tasks of the blocks that they touch."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import shapely

from ..arrays import Array
from ..files.atomic import read_json, write_json
from ..surface.store import BLOCK_CELLS
from ..surface.window import Block, Window, block_name


def share_footprints(
    folder: Path, shapes: Array, blocks: Iterable[Block], cell_m: float, margin_m: float
) -> bool:
    """Store each block's polygons, which are in grid metres. Returns whether any block has one."""
    tree, has_any = shapely.STRtree(shapes), False
    for block in blocks:
        window = Window.of_block(block, BLOCK_CELLS).grown(int(margin_m / cell_m))
        nearby = shapes[tree.query(shapely.box(*window.bounds_m(cell_m)))]
        write_json(_path(folder, block), shapely.to_wkb(nearby, hex=True).tolist())
        has_any |= len(nearby) > 0
    return has_any


def in_footprints(folder: Path, block: Block, x_m: Array, y_m: Array) -> Array:
    """Which places lie in one of the footprints that were stored for a block."""
    shapes = shapely.from_wkb(np.array(read_json(_path(folder, block)), object))
    is_inside = np.zeros(len(x_m), bool)
    is_inside[shapely.STRtree(shapes).query(shapely.points(x_m, y_m), "intersects")[0]] = True
    return is_inside


def _path(folder: Path, block: Block) -> Path:
    return folder / "footprint_evidence" / f"{block_name(block)}.json"
