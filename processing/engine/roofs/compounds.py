"""Compounds: building cells that touch or nearly touch, such as a street block, or a few houses.

A compound is worked on whole, so no tile's edge runs through a roof. Each block of the
surface first finds its own pieces, and the pieces are then joined across the blocks' edges.
"""

from __future__ import annotations

from collections import defaultdict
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
#: Houses that reach no farther than this from their first cell are taken together, square by
#: square, because each compound has a fixed cost as high as that of a house.
_SMALL_CELLS, _SQUARE_CELLS = 80, 192
#: A compound larger than this, half a square kilometre at half a metre, is cut into squares.
_MOST_CELLS, _CUT_CELLS = 2_000_000, 2 * BLOCK_CELLS


@dataclass(frozen=True)
class Compound:
    """A compound. Numbers rise from south to north, with gaps.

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
    is_cut: bool

    @property
    def limit(self) -> Window | None:
        """The square that its roofs may not leave, if it was cut from a larger compound."""
        return Window.of_block(self.block, BLOCK_CELLS).snapped(_CUT_CELLS) if self.is_cut else None

    @property
    def block(self) -> Block:
        """The block of its first piece."""
        return self.pieces[0][0], self.pieces[0][1]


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
    pieces: list[list[int]] = []
    before = {}
    for block, summary in summaries.items():
        before[block] = len(pieces) - 1
        pieces += [[*block, number + 1] for number in range(len(summary["anchors"]))]
    anchors, windows = (
        np.concatenate([summary[name] for summary in summaries.values()])
        for name in ("anchors", "windows")
    )
    links = np.concatenate([summaries[block]["links"] + (before[block], 0) for block in summaries])
    order = np.lexsort(anchors.T[::-1])
    rank = np.argsort(order)
    anchors, windows = anchors[order], windows[order]
    compound, is_cut = _across_seams(rank[_seams(summaries, before)], anchors, windows)
    footprint, piece = links[np.argsort(links[:, 1])].T[::-1]
    piece, is_shared = rank[piece], footprint[1:] == footprint[:-1]
    kin = piece[1:][is_shared], piece[:-1][is_shared]
    family = pixels.join(len(pieces), compound[kin[0]], compound[kin[1]])[compound]
    compound, family = _with_neighbours(compound, family, anchors, windows, is_cut)

    members: dict[int, list[int]] = defaultdict(list)
    for index, number in enumerate(compound.tolist()):
        members[number].append(index)
    footprints: dict[int, set[int]] = defaultdict(set)
    for index, number in zip(footprint.tolist(), compound[piece].tolist(), strict=True):
        footprints[number].add(index)
    return [
        Compound(
            number,
            tuple(anchors[family[own[0]]].tolist()),
            Window.around(windows[own].tolist()),
            [pieces[index] for index in order[own]],
            sorted(footprints[number]),
            bool(is_cut[own[0]]),
        )
        for number, own in members.items()
    ]


def _across_seams(seams: Array, anchors: Array, windows: Array) -> tuple[Array, Array]:
    """Each piece's compound, and whether that is a part of one too large to hold in memory."""
    compound = pixels.join(len(anchors), *seams)
    is_cut = (np.bincount(compound, (windows[:, 2:] - windows[:, :2]).prod(axis=1)) > _MOST_CELLS)[
        compound
    ]
    one, other = anchors[seams] // _CUT_CELLS
    is_kept = ~is_cut[seams[0]] | (one == other).all(axis=1)
    return pixels.join(len(anchors), *seams[:, is_kept]), is_cut


def _with_neighbours(
    compound: Array, family: Array, anchors: Array, windows: Array, is_cut: Array
) -> tuple[Array, Array]:
    """Unite the small families in each square. Name compounds and families by their first piece."""
    compound, family = _first_alike(compound), _first_alike(family)
    reach = np.abs(windows - np.tile(anchors[family], 2)).max(axis=1)
    is_small = np.bincount(family, (reach > _SMALL_CELLS) | is_cut)[family] == 0
    small = np.flatnonzero(is_small)
    row, col = (anchors[family[small]] // _SQUARE_CELLS).T
    compound[small] = family[small] = small[_first_alike((row << 32) + col)]
    return compound, family


def _first_alike(values: Array) -> Array:
    _, first, which = np.unique(values, return_index=True, return_inverse=True)
    return np.asarray(first[which])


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
