"""Find the header of a table among its titles, and what its columns hold."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from ...text import tr
from .names import TIME_ROLES, Column, describe
from .rows import Rows
from .source import file_error
from .spellings import split_cells
from .table import Line, Table, is_data_row

HEAD_ROWS = 400


def find_table(name: str, head: list[Line], rest: Rows, hints: Sequence[str] = ()) -> Table:
    """Find the header in the `head` of a sheet. `hints` are column names given by the user."""
    filled = [(line, cells) for line, cells in head if any(cell.strip() for cell in cells)]
    if not filled:
        raise file_error(name, tr("The file is empty."))
    wanted = {hint.strip().casefold() for hint in hints if not hint.strip().isdecimal()} - {""}
    is_data = [is_data_row(cells) for _, cells in filled]
    # The header heads the longest run of data; short tables can stand above it (PVGIS).
    start = max(range(len(filled) + 1), key=lambda row: _run_length(is_data, row))
    if not any(is_data):
        raise file_error(name, tr("No rows of numbers were found."), filled[-1][0])
    above = range(start - 1, -1, -1)
    scores = {row: _header_score(filled[row][1], filled[start][1], wanted) for row in above}
    row = max(above, key=scores.__getitem__, default=-1)
    width = Counter(len(cells) for _, cells in filled[start : start + 50]).most_common(1)[0][0]
    if row < 0 or not scores[row][0]:
        names, header_line, row = [str(n + 1) for n in range(width)], filled[start][0], start
        units = []
    else:
        # Files that were joined repeat their header.
        first = next(upper for upper in range(row + 1) if filled[upper][1] == filled[row][1])
        row, start = first, start if first == row else is_data.index(True, first)
        header_line, names = filled[row]
        units = [
            cells for _, cells in filled[row + 1 : min(start, row + 3)] if not is_data_row(cells)
        ]
        start = next(below for below in range(row + 1, start + 1) if is_data[below])
    sample = [cells for _, cells in filled[start : start + 50]]
    columns = _columns(names, units, sample, width)
    body = chain(filled[start:], rest)
    return Table(name, [cells for _, cells in filled[:row]], columns, header_line, body, sample)


def _run_length(is_data: list[bool], start: int) -> int:
    if start and is_data[start - 1]:
        return 0
    return next((n for n, data in enumerate(is_data[start:]) if not data), len(is_data) - start)


def _header_score(cells: list[str], data: list[str], wanted: set[str]) -> tuple[bool, int]:
    filled = sum(bool(cell.strip()) for cell in cells)
    if is_data_row(cells) or 2 * filled < sum(bool(cell.strip()) for cell in data):
        return False, 0
    roles = [describe(0, cell).role for cell in cells]
    known = len(set(roles) - {""}) + 3 * sum(cell.strip().casefold() in wanted for cell in cells)
    return True, known + 3 * any(role in TIME_ROLES for role in roles)


def _columns(
    names: list[str], units: list[list[str]], sample: list[list[str]], width: int
) -> list[Column]:
    if names and names[0] in ("#", "%") and len(names) > width:
        names = names[1:]
    first_row = sample[0]
    if (
        len(names) == width - 1
        and re.match(r"\d\d?:\d\d", first_row[1])
        and len(first_row) == width
    ):
        has_time = describe(1, names[1] if len(names) > 1 else "").role in TIME_ROLES
        if not has_time:  # spaces separate the columns, and so split date from time
            names = [names[0], "time", *names[1:]]
    columns = [
        describe(index, name, " ".join(row[index] for row in units if index < len(row)))
        for index, name in enumerate(names)
    ]
    lowered = [column.name.lower() for column in columns]
    for index, column in enumerate(columns):
        if lowered[index] in ("mm", "dd") and {"mm", "dd"} <= set(lowered):
            is_minute = index > 0 and columns[index - 1].role == "hour"
            role = "day" if lowered[index] == "dd" else "minute" if is_minute else "month"
            columns[index] = replace(column, role=role)
    if not any(column.role in ("stamp", "month", "doy", "day") for column in columns):
        for column in columns[:3]:
            cells = [row[column.index] for row in sample if column.index < len(row)] or [""]
            parts, understood = split_cells(cells)
            if not column.role and understood.mean() > 0.5 and parts.keys() - {"number"}:
                columns[column.index] = replace(column, role="stamp")
    return columns
