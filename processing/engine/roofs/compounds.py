"""Compounds: building cells that touch or nearly touch, such as a house or a whole street block.

A compound is always worked on whole, so no tile's edge runs through a roof. Each block of the
surface first finds its own pieces, and the pieces are then joined across the blocks' edges.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..files.atomic import open_atomically
from ..surface.store import BLOCK_CELLS
from ..surface.window import Block, Window, block_name
from . import pixels
from .packing import load_arrays, save_arrays

_SOUTH, _NORTH, _WEST, _EAST = range(4)


@dataclass(frozen=True)
class Compound:
    """A compound, numbered from south to north.

    Attributes
    ----------
    anchor
        The row and column of its first cell, or of the first cell of all the compounds with which
        it shares footprints. The tile that holds this cell works on it.
    pieces
        Its parts, each as a block's row and column and a number in that block.
    footprints
        The indices of the footprints that lie on it.
    """

    number: int
    anchor: tuple[int, int]
    window: Window
    pieces: list[list[int]]
    footprints: list[int]


def save_pieces(folder: Path, block: Block, is_building: Array, footprint: Array | None) -> int:
    """Number a block's pieces from 1, and return their count.

    `is_building` reaches one cell beyond the block. `footprint` holds the index of the footprint
    over each of the block's cells, or a negative number.
    """
    # A piece has a rim of one cell, which holds eave points and keeps compounds well apart.
    is_near, is_building = pixels.dilated(is_building)[1:-1, 1:-1].copy(), is_building[1:-1, 1:-1]
    regions, _, first = pixels.regions(is_near)
    is_piece = is_near.ravel()[first]
    count = int(is_piece.sum())
    if not count:
        return 0
    numbers = (np.cumsum(is_piece) * is_piece).astype(np.int16)[regions]
    cells = np.flatnonzero(is_near)
    piece = numbers.ravel()[cells]
    order = np.argsort(piece, kind="stable")
    starts = np.searchsorted(piece[order], np.arange(1, count + 1))
    places = np.column_stack(np.divmod(cells[order], BLOCK_CELLS)) + np.multiply(block, BLOCK_CELLS)
    windows = np.hstack(
        [np.minimum.reduceat(places, starts), np.maximum.reduceat(places, starts) + 1]
    )
    links = np.empty(0, np.int64)
    if footprint is not None:
        over = footprint.ravel()[cells].astype(np.int64)
        links = np.unique((over << 16 | piece)[(over >= 0) & is_building.ravel()[cells]])
    with open_atomically(_path(folder, block, ".npy")) as stream:
        np.save(stream, np.where(is_building, numbers, -numbers))
    summary = {
        "anchors": places[starts],
        "windows": windows,
        "sides": np.array([numbers[0], numbers[-1], numbers[:, 0], numbers[:, -1]]),
        "links": np.column_stack([links & 0xFFFF, links >> 16]),
    }
    save_arrays(_path(folder, block, ".npz"), summary)
    return count


def read_pieces(folder: Path, block: Block) -> Array:
    """The number of each cell's piece: negative on its rim, and 0 beyond."""
    return np.asarray(np.load(_path(folder, block, ".npy")))


def join_pieces(folder: Path, blocks: Iterable[Block]) -> list[Compound]:
    """The compounds that the pieces of `blocks` make."""
    summaries = {block: load_arrays(_path(folder, block, ".npz")) for block in sorted(blocks)}
    if not summaries:
        return []
    pieces, before = [], {}
    for block, summary in summaries.items():
        before[block] = len(pieces) - 1
        pieces += [[*block, number + 1] for number in range(len(summary["anchors"]))]
    anchors, windows = (
        np.concatenate([summary[name] for summary in summaries.values()])
        for name in ("anchors", "windows")
    )
    order = np.lexsort(anchors.T[::-1])
    rank = np.argsort(order)
    compound = pixels.join(len(pieces), *rank[_seams(summaries, before)])[rank]
    links = np.concatenate([summaries[block]["links"] + (before[block], 0) for block in summaries])
    links = np.unique(np.column_stack([links[:, 1], compound[links[:, 0]]]), axis=0)

    count = int(compound.max()) + 1
    members: list[list[int]] = [[] for _ in range(count)]
    for piece in order.tolist():
        members[compound[piece]].append(piece)
    footprints: list[list[int]] = [[] for _ in range(count)]
    for footprint, number in links.tolist():
        footprints[number].append(footprint)
    is_shared = links[1:, 0] == links[:-1, 0]
    family = pixels.join(count, links[1:, 1][is_shared], links[:-1, 1][is_shared])
    eldest = np.unique(family, return_index=True)[1][family]
    return [
        Compound(
            number,
            tuple(anchors[members[eldest[number]][0]].tolist()),
            Window.around(windows[members[number]].tolist()),
            [pieces[piece] for piece in members[number]],
            footprints[number],
        )
        for number in range(count)
    ]


def _seams(summaries: dict[Block, dict[str, Array]], before: dict[Block, int]) -> Array:
    """The pairs of pieces that meet on the edges of blocks; shape (2, pairs)."""
    pairs = [np.empty((2, 0), np.int64)]
    for (row, col), summary in summaries.items():
        for other, mine, theirs in ((row + 1, col), _NORTH, _SOUTH), ((row, col + 1), _EAST, _WEST):
            if other in summaries:
                facing = np.array([summary["sides"][mine], summaries[other]["sides"][theirs]], int)
                facing = np.unique(facing[:, facing.all(axis=0)], axis=1)
                pairs.append(facing + np.array([[before[row, col]], [before[other]]]))
    return np.concatenate(pairs, axis=1)


def _path(folder: Path, block: Block, suffix: str) -> Path:
    return folder / "roofs" / "pieces" / f"{block_name(block)}{suffix}"
