"""Open any file of weather or measurements as a table, with its conventions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from ...errors import InputError
from ...text import tr
from ..tables.header import HEAD_ROWS, find_table
from ..tables.names import TIME_ROLES
from ..tables.rows import Rows, sheets_of
from ..tables.source import MAX_ROWS, Source, file_error, open_source, too_large
from ..tables.table import Table
from .conventions import Conventions
from .layouts import epw_table, json_rows, months_down
from .published import recognise


@contextmanager
def open_table(path: Path, names: Sequence[str] = ()) -> Iterator[tuple[Table, Conventions]]:
    """Of a workbook, the sheet with most known columns. `names` are columns that the user named."""
    with open_source(path) as source:
        _refuse_too_many_rows(source)
        is_json = source.head.lstrip().startswith(("{", "[{"))
        found, errors = [], []
        for rows in [json_rows(source)] if is_json else sheets_of(source):
            try:
                found.append(_table_of(source.name, rows, names))
            except InputError as error:
                errors.append(error)
        if not found:
            raise errors[0] if errors else file_error(source.name, tr("The file is empty."))
        yield max(found, key=lambda pair: _likeness(pair[0], names))


def _refuse_too_many_rows(source: Source) -> None:
    """Count the lines, which is quick, where the first ones suggest too many."""
    if source.text is None or source.size * source.head.count("\n") / len(source.head) < MAX_ROWS:
        return
    count = 0
    while block := source.text.read(2**22):
        if (count := count + block.count("\n")) > MAX_ROWS:
            raise too_large(source.name)
    source.text.seek(0)


def _table_of(name: str, rows: Rows, names: Sequence[str]) -> tuple[Table, Conventions]:
    head = list(islice(rows, HEAD_ROWS))
    if epw := epw_table(name, head, rows):
        return epw
    if months_down(head):
        head = months_down([*head, *islice(rows, 20 * HEAD_ROWS)]) or head
    table = find_table(name, head, rows, names)
    return table, recognise(table)


def _likeness(table: Table, names: Sequence[str]) -> tuple[int, bool, bool, int]:
    roles = {column.role for column in table.columns}
    wanted = {name.strip().casefold() for name in names if name.strip()}
    return (
        sum(column.name.casefold() in wanted for column in table.columns),
        bool(roles & {*TIME_ROLES}),
        bool(roles & {"ghi", "dhi", "sunshine"}),
        len(table.sample),
    )
