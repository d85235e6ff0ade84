"""Which buildings get a sheet, and the part of a tile that a sheet shows."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..pv.tables import Columns, Tables
from .summary import HighestYields, Row, building_row

DEFAULT_SHEETS = 20
_ENTRY = re.compile(r' *"((?:[^"]|"")*)"|([^,;\r\n]+)')


@dataclass(frozen=True)
class Building:
    """Geometries are in grid metres. `obstacle_cells` holds a (col, row) for each such cell."""

    row: Row
    outline: Array
    planes: Columns
    plane_outlines: Array
    panel_corners: Array
    obstacle_cells: Array

    @classmethod
    def cut_from(cls, tables: Tables, index: int) -> Building:
        roofs, panels, cells = tables.roofs, tables.assessment.panels, tables.roofs.cells
        own = roofs.planes.building == index
        blocked = np.flatnonzero((cells.building == index) & cells.obstacle)
        return cls(
            building_row(tables, index),
            roofs.buildings.outline[[index]],
            {name: values[own] for name, values in tables.planes.items()},
            roofs.planes.outline[own],
            panels.corners[own[panels.plane]],
            np.column_stack([cells.col[blocked], cells.row[blocked]]),
        )


class SheetChoice:
    """The buildings whose ids `text` lists, or else the best. Call `add` with each tile.

    Commas, semicolons and line ends separate ids, and double quotes protect one that holds them.
    An entry that is no building's id is read as several ids with spaces between them.
    """

    def __init__(self, text: str) -> None:
        entries = (quoted.replace('""', '"') or bare for quoted, bare in _ENTRY.findall(text))
        self._entries = [entry.strip() for entry in entries if entry.strip()]
        self._wanted = {*self._entries, *" ".join(self._entries).split()}
        self._found: dict[str, list[Building]] = {}
        self._best = HighestYields(DEFAULT_SHEETS, Building.cut_from)

    def add(self, tables: Tables) -> None:
        if not self._entries:
            self._best.add(tables)
            return
        for index, building_id in enumerate(tables.buildings["building"].tolist()):
            if (name := str(building_id).strip()) in self._wanted:
                self._found.setdefault(name, []).append(Building.cut_from(tables, index))

    @property
    def buildings(self) -> list[Building]:
        """In the order in which they were asked for, or that of their yield."""
        named = [building for name in self._names() for building in self._found.get(name, [])]
        return named or self._best.entries

    @property
    def unmatched(self) -> list[str]:
        return [name for name in self._names() if name not in self._found]

    def _names(self) -> list[str]:
        names: list[str] = []
        for entry in self._entries:
            is_list = entry not in self._found and any(w in self._found for w in entry.split())
            names += entry.split() if is_list else [entry]
        return list(dict.fromkeys(names))
