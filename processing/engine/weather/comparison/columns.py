"""Which column of a table is the one to compare."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from ...text import tr
from ..light_columns import LIGHT_ROLES
from ..tables.names import TIME_ROLES, Column
from ..tables.numbers import parse_number
from ..tables.table import Table

#: What each series' column may be called in a table that holds both.
_OWN_NAMES = {"MODELLED": r"model|simul|predict|calc|estim", "MEASURED": r"meas|observ"}
_NO_VALUES = re.compile(r"(record|index|row|n[or]|id|target|unnamed.*|.*(flag|quality|status))\.?")
_ON_A_PLANE = re.compile(r"north|east|south|west|wall|fa[cç]ade|vert|roof|window|sensor", re.I)


def value_columns(table: Table, name: str, time_names: str) -> list[Column]:
    """The column that the user names, or else all that could be meant."""
    if name:
        return [table.named(name)]

    def holds_numbers(column: Column) -> bool:
        cells = [row[column.index] for row in table.sample if column.index < len(row)]
        return 2 * sum(parse_number(cell) is None for cell in cells) <= len(cells)

    times = {column.index for column in table.time_columns(time_names)}
    return [
        column
        for column in table.columns
        if column.name
        and column.index not in times
        and column.role not in (*TIME_ROLES, "station", "latitude", "longitude")
        and not _NO_VALUES.fullmatch(column.name.lower())
        and holds_numbers(column)
    ]


def likely_column(
    table: Table, columns: Sequence[Column], key: str, other_names: Collection[str]
) -> Column:
    """The one of `columns` that is meant. `other_names` are those of the other series."""
    planes = [c for c in columns if c.role == "tilted" or _ON_A_PLANE.search(c.name)]
    light = [c for c in columns if c.role in LIGHT_ROLES or c in planes or (c.unit and not c.role)]
    for narrowed in (
        columns,
        [column for column in columns if re.search(_OWN_NAMES[key], column.name, re.I)],
        [c for c in columns if c.name.casefold() in other_names and len(other_names) == 1],
        light,
        # Beside a sensor on a wall or a roof, the global one need not be the one that is meant.
        [column for column in columns if column.role == "ghi" and not planes],
    ):
        if len(narrowed) == 1:
            return narrowed[0]
    cause = tr("It is not clear which column to compare. Set {key}.")
    raise table.error(cause.format(key=f"{key}_COLUMN"))
