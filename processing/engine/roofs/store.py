"""The roofs of a whole job, kept in the work folder tile by tile."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..files.atomic import read_json, write_json
from ..parallel import slices
from ..surface.window import Window
from . import model
from .model import Buildings, Planes, RoofCells, Roofs
from .packing import load_arrays, save_arrays

_FOOTPRINTS_PER_TILE = 20_000
_EMPTY_DTYPES = {
    **dict.fromkeys(("building", "plane", "row", "col"), np.int32),
    "outline": object,
    "obstacle": bool,
}


@dataclass(frozen=True)
class RoofStore:
    """Every building lies whole in one tile.

    Footprints without a result are in tiles of their own, which have no planes and no cells.

    Attributes
    ----------
    tiles
        The tiles' names, in a fixed order.
    id_dtype
        That of `Buildings.id`: int64, or object for text.
    status_counts
        How many buildings have each status.
    """

    folder: Path
    tiles: tuple[str, ...]
    id_dtype: Any
    plane_count: int
    status_counts: Mapping[str, int]
    _windows: Mapping[str, Window]

    @classmethod
    def open(cls, folder: Path) -> RoofStore:
        stored = read_json(folder / "roofs" / "roofs.json")
        windows = {tile: Window(*window) for tile, window in stored["windows"].items()}
        id_dtype = object if stored["has_text_ids"] else np.int64
        return cls(folder, tuple(windows), id_dtype, stored["planes"], stored["statuses"], windows)

    def window(self, tile: str) -> Window:
        """The window around a tile's cells; empty if it has none."""
        return self._windows[tile]

    @property
    def building_anchors(self) -> Array:
        """The (row, col) that put each building with cells into its tile; shape (buildings, 2).

        Buildings that touch share it. It does not depend on the tiles' size.
        """
        return self._index["anchor"]

    @property
    def building_windows(self) -> Array:
        """The window around the cells of each of those buildings; shape (buildings, 4)."""
        return self._index["window"]

    @property
    def building_tiles(self) -> Array:
        """For each of those buildings, its tile's index in `tiles` and its own in that tile."""
        return self._index["tile"]

    @cached_property
    def _index(self) -> dict[str, Array]:
        return load_arrays(self.folder / "roofs" / "buildings.npz")

    def load(self, tile: str) -> Roofs:
        names = read_json(_path(self.folder, tile, "names.json"))
        outline = load_arrays(_path(self.folder, tile, "buildings.npz"), ["outline"])["outline"]
        ids, status = np.array(names["id"], self.id_dtype), np.array(names["status"], object)
        if self.window(tile).is_empty:
            planes, cells = _empty(Planes), _empty(RoofCells)
        else:
            planes = load_arrays(_path(self.folder, tile, "planes.npz"))
            cells = load_arrays(_path(self.folder, tile, "cells.npz"))
        building = planes["building"]
        position = np.arange(len(building)) - np.searchsorted(building, building)
        planes.setdefault("id", np.array(names["first_plane"], np.int64)[building] + position)
        return Roofs(Buildings(ids, outline, status), Planes(**planes), RoofCells(**cells))

    def overlay(self, window: Window, solid: Array, slope_x: Array, slope_y: Array) -> None:
        """Put the heights and slopes of the roof cells in `window` into arrays laid on it."""
        targets = {"z_m": solid, "slope_x": slope_x, "slope_y": slope_y}
        for tile in self.tiles:
            if self.window(tile).clipped(window).is_empty:
                continue
            cells = load_arrays(_path(self.folder, tile, "cells.npz"), ["row", "col", *targets])
            row, col = cells["row"] - window.row_start, cells["col"] - window.col_start
            inside = (row >= 0) & (row < window.shape[0]) & (col >= 0) & (col < window.shape[1])
            place = row[inside], col[inside]
            for name, target in targets.items():
                target[place] = cells[name][inside]


def save_tile(folder: Path, tile: str, *tables: Mapping[str, Array]) -> None:
    """Store the fields of a tile's buildings, planes and cells, which have no ids yet."""
    for name, table in zip(("buildings", "planes", "cells"), tables, strict=True):
        save_arrays(_path(folder, tile, f"{name}.npz"), table)


def finish_store(folder: Path, tiles: Sequence[str], footprints: Buildings | None) -> RoofStore:
    """Number the buildings and planes of the saved tiles, in an order that ignores the tiles.

    `footprints` holds each footprint's status in case it has no result, or None to omit it then.
    """
    empty = {"key": (0,), "planes": (0,), "anchor": (0, 2), "window": (0, 4)}
    parts = [load_arrays(_path(folder, tile, "buildings.npz"), empty) for tile in tiles]
    key, planes, anchor, window = (
        np.concatenate([np.empty(shape, np.int64), *(part[name] for part in parts)])
        for name, shape in empty.items()
    )
    order = np.argsort(key)
    rank = np.argsort(order)
    first_plane = (np.cumsum(planes[order]) - planes[order] + 1)[rank]
    ids = rank + 1 if footprints is None else footprints.id[key]
    status = np.where(planes > 0, model.OK, model.TOO_FEW_POINTS).astype(object)
    starts = np.cumsum([0, *(len(part["key"]) for part in parts)])
    windows = {}
    for tile, start, stop in zip(tiles, starts, starts[1:], strict=False):
        own = slice(start, stop)
        _save_names(folder, tile, ids[own], status[own], first_plane[own])
        built = window[own][planes[own] > 0].tolist()
        windows[tile] = Window.around(built) if built else Window(0, 0, 0, 0)
    if footprints is not None:
        rest = np.setdiff1d(np.flatnonzero(footprints.status.astype(bool)), key)
        windows |= _save_rest(folder, footprints, rest)
        status = np.append(status, footprints.status[rest])

    tile_index = np.repeat(np.arange(len(tiles)), np.diff(starts))
    places = np.column_stack([tile_index, np.arange(len(key)) - starts[tile_index]])
    index = {"anchor": anchor, "window": window, "tile": places}
    save_arrays(folder / "roofs" / "buildings.npz", {k: v[planes > 0] for k, v in index.items()})
    statuses, counts = np.unique(status, return_counts=True)
    description = {
        "windows": windows,
        "has_text_ids": bool(ids.dtype == object),
        "planes": int(planes.sum()),
        "statuses": dict(zip(statuses.tolist(), counts.tolist(), strict=True)),
    }
    write_json(folder / "roofs" / "roofs.json", description)
    return RoofStore.open(folder)


def _save_rest(folder: Path, footprints: Buildings, rest: Array) -> dict[str, Window]:
    windows = {}
    for number, part in enumerate(slices(len(rest), _FOOTPRINTS_PER_TILE)):
        tile, own = f"rest_{number}", rest[part]
        save_arrays(_path(folder, tile, "buildings.npz"), {"outline": footprints.outline[own]})
        _save_names(folder, tile, footprints.id[own], footprints.status[own], own[:0])
        windows[tile] = Window(0, 0, 0, 0)
    return windows


def _save_names(folder: Path, tile: str, ids: Array, status: Array, first_plane: Array) -> None:
    names = {"id": ids.tolist(), "status": status.tolist(), "first_plane": first_plane.tolist()}
    write_json(_path(folder, tile, "names.json"), names)


def _empty(table: type[Planes | RoofCells]) -> dict[str, Array]:
    return {field.name: np.empty(0, _EMPTY_DTYPES.get(field.name)) for field in fields(table)}


def _path(folder: Path, tile: str, name: str) -> Path:
    return folder / "roofs" / "tiles" / tile / name
