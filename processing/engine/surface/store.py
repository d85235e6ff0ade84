"""The multiresolution 2.5D surface, kept in a work folder as blocks of the global grid."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from enum import IntEnum
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..files.atomic import open_atomically, read_json, write_json
from .frame import Frame, Site
from .window import Block, Window, block_name

BLOCK_CELLS = 512
#: Cell sizes of the coarser levels, in fine cells.
COARSE_FACTORS = (4, 16, 64)

#: Layers, in metres with NaN for no data: what stops light, absolute tree tops, bare earth.
SOLID, CANOPY, GROUND = "solid", "canopy", "ground"
#: The layer of `CellClass` codes, on the fine level only.
CLASSES = "classes"


class CellClass(IntEnum):
    """What a cell's solid surface is. The codes follow the LAS classes."""

    EMPTY = 0
    OTHER = 1
    GROUND = 2
    VEGETATION = 5
    BUILDING = 6


@dataclass(frozen=True)
class Surface:
    """A gridded cloud or an imported DSM. Only the blocks that hold data exist."""

    folder: Path
    frame: Frame
    cell_m: float
    window: Window
    blocks: frozenset[Block]

    @classmethod
    def create(
        cls, folder: Path, frame: Frame, cell_m: float, window: Window, blocks: Iterable[Block]
    ) -> Surface:
        """Record the surface whose blocks `write_block` has put into the work folder."""
        description = {
            "frame": asdict(frame),
            "cell_m": cell_m,
            "window": [int(edge) for edge in window],
            "blocks": sorted([int(row), int(col)] for row, col in blocks),
        }
        write_json(folder / "surface" / "surface.json", description)
        return cls.open(folder)

    @classmethod
    def open(cls, folder: Path) -> Surface:
        stored = read_json(folder / "surface" / "surface.json")
        frame = Frame(stored["frame"]["crs_wkt"], tuple(stored["frame"]["to_crs_affine"]))
        blocks = frozenset((row, col) for row, col in stored["blocks"])
        return cls(folder, frame, stored["cell_m"], Window(*stored["window"]), blocks)

    def site(self, window: Window | None = None) -> Site:
        """The site at the centre of a window, or of the whole surface."""
        return self.frame.site(*(window or self.window).centre_m(self.cell_m))

    def read(self, layer: str, window: Window, factor: int = 1) -> Array:
        """A layer on `window`, which counts cells `factor` times the fine size."""
        if layer == CLASSES:
            values = np.zeros(window.shape, np.uint8)
        else:
            values = np.full(window.shape, np.nan, np.float32)
        size = BLOCK_CELLS // factor
        for block in self.blocks.intersection(window.blocks(size)):
            path = _block_path(self.folder, layer, factor, block)
            if path.exists():
                whole = Window.of_block(block, size)
                part = whole.clipped(window)
                rows, cols = part.within(whole)
                values[part.within(window)] = _read_rows(path, values.dtype, size, rows)[:, cols]
        return values


def write_block(folder: Path, block: Block, layers: Mapping[str, Array]) -> None:
    """Store the layers of one block, with the coarser levels of its heights.

    A coarse cell keeps the highest solid and canopy, which is what casts a distant shadow, and
    the mean ground.
    """
    for layer, values in layers.items():
        if layer == CLASSES:
            _save(_block_path(folder, layer, 1, block), values.astype(np.uint8))
            continue
        if np.isnan(values).all():
            continue
        values, previous = values.astype(np.float32), 1
        _save(_block_path(folder, layer, 1, block), values)
        for factor in COARSE_FACTORS:
            pool = _mean_of_squares if layer == GROUND else _highest_of_squares
            values, previous = pool(values, factor // previous), factor
            _save(_block_path(folder, layer, factor, block), values)


def _highest_of_squares(values: Array, size: int) -> Array:
    rows = np.fmax.reduce([values[start::size] for start in range(size)])
    return np.asarray(np.fmax.reduce([rows[:, start::size] for start in range(size)]))


def _mean_of_squares(values: Array, size: int) -> Array:
    def total(cells: Array) -> Array:
        rows = np.add.reduce([cells[start::size] for start in range(size)])
        return np.asarray(np.add.reduce([rows[:, start::size] for start in range(size)]))

    known = np.isfinite(values)
    with np.errstate(invalid="ignore"):
        return np.asarray(total(np.where(known, values, 0)) / total(known.astype(np.float32)))


def _block_path(folder: Path, layer: str, factor: int, block: Block) -> Path:
    return folder / "surface" / f"{layer}{factor}" / f"{block_name(block)}.npy"


def _read_rows(path: Path, dtype: Any, size: int, rows: slice) -> Array:
    """Counted from the file's end, since `np.load` takes longer over a header than over these."""
    found = np.empty((rows.stop - rows.start, size), dtype)
    with path.open("rb") as stream:
        stream.seek((rows.start - size) * size * found.itemsize, os.SEEK_END)
        stream.readinto(found.data)
    return found


def _save(path: Path, values: Array) -> None:
    with open_atomically(path) as stream:
        np.save(stream, np.ascontiguousarray(values))
