"""A table's title, columns and rows, read in chunks."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...text import tr
from ..sun import HOUR_S
from .names import TIME_ROLES, Column
from .numbers import parse_number, parse_numbers
from .rows import Rows
from .source import MAX_ROWS, file_error, too_large
from .spellings import split_cells
from .stamps import StampReader

_CHUNK_ROWS = 20_000
#: The start of a number or a date, but not of a name like "2m temperature".
_NUMERIC = re.compile(r"(?!\d+ ?c?m[ _][a-zA-Z])['+\-−.,]?\d")
_SUMMARY = re.compile(r"\W*(tot|sum|mean|av|min|max|year|ann|jahr|gesamt|mittel|moy|skup)", re.I)

Line = tuple[int, list[str]]


@dataclass
class Table:
    """A table whose header has been found; `body` gives the rows below it, once."""

    name: str
    title: list[list[str]]
    columns: list[Column]
    header_line: int
    body: Rows
    sample: list[list[str]] = field(default_factory=list)

    @property
    def title_text(self) -> str:
        return unicodedata.normalize("NFKC", "\n".join(" ".join(cells) for cells in self.title))

    def first(self, role: str) -> Column | None:
        return next((column for column in self.columns if column.role == role), None)

    def named(self, name: str) -> Column:
        """The column that a user names, or numbers from 1."""
        wanted = " ".join(name.split()).casefold()
        for strip in (str, lambda text: re.split(r"\s*[(\[]", text)[0]):
            for column in self.columns:
                if strip(column.name).casefold() == wanted:
                    return column
        if wanted.isdecimal() and 1 <= int(wanted) <= len(self.columns):
            return self.columns[int(wanted) - 1]
        raise self.error(tr("There is no column “{name}”.").format(name=name))

    def time_columns(self, names: str = "") -> list[Column]:
        if names:
            chosen = [self.named(name) for name in re.split("[,;]", names) if name.strip()]
            return [c if c.role in TIME_ROLES else replace(c, role="stamp") for c in chosen]
        found = [column for column in self.columns if column.role in TIME_ROLES]
        if not found:
            raise self.error(tr("No date and time column was recognised. Set TIME_COLUMN."))
        return sorted(found, key=lambda column: TIME_ROLES.index(column.role))

    def error(self, cause: str) -> InputError:
        """An error about the header, which lists the columns."""
        names = ", ".join(column.name[:30] for column in self.columns[:20] if column.name)
        listed = tr("The columns are: {names}.").format(names=names)
        return file_error(self.name, f"{cause} {listed}", self.header_line)


@dataclass(frozen=True)
class Data:
    """The rows of a table that have a date.

    Attributes
    ----------
    seconds
        Since 1970, on the table's clock.
    offset_h
        That clock's UTC offset, where the stamps state it.
    unreadable
        The first line and text that is no number, in columns where that is tolerated.
    """

    lines: Array
    seconds: Array
    values: dict[str, Array]
    offset_h: float | None
    has_year: bool
    has_day: bool
    unreadable: dict[str, tuple[int, str]]


def is_data_row(cells: list[str]) -> bool:
    """Whether a row is a date or number and its values, rather than words."""
    texts = [*filter(None, map(str.strip, cells))]
    numeric = sum(map(bool, map(_NUMERIC.match, texts)))
    if numeric >= 2:
        return 2 * numeric >= len(texts) or numeric > 2
    return (
        len(cells) > 1
        and bool(texts)
        and bool(split_cells(texts[:1])[1][0])
        and (numeric > 0 or len(texts) == 1)
    )


def read_data(
    table: Table,
    time_columns: Sequence[Column],
    value_columns: Mapping[str, Column],
    *,
    date_order: int = 0,
    tolerant: Sequence[str] = (),
    on_chunk: Callable[[], None] = lambda: None,
) -> Data:
    """Read the body. Text in a column of values is an error, unless its key is `tolerant`."""
    reader = StampReader(table.name, time_columns, date_order)
    pieces: dict[str, list[Array]] = {key: [] for key in ("lines", "seconds", *value_columns)}
    unreadable: dict[str, tuple[int, str]] = {}
    offset_h, count = None, 0
    for lines, rows in _chunks(table, time_columns, list(value_columns.values())):
        on_chunk()
        if (count := count + len(rows)) > MAX_ROWS:
            raise too_large(table.name)
        texts = [[row[column.index] for row in rows] for column in time_columns]
        seconds, offsets_h = reader.read(texts, lines)
        for row in np.flatnonzero(np.isnan(seconds)):
            _check_undated(
                table, [text[row] for text in texts], rows[row], value_columns, lines[row]
            )
        dated = np.isfinite(seconds)
        if offsets_h is not None and np.isfinite(offsets_h[dated]).any():
            offset_h = float(np.nanmin(offsets_h[dated])) if offset_h is None else offset_h
            seconds = seconds - np.nan_to_num(offsets_h - offset_h) * HOUR_S
        pieces["lines"].append(lines[dated])
        pieces["seconds"].append(seconds[dated])
        for key, column in value_columns.items():
            values, is_text = parse_numbers([row[column.index] for row in rows])
            for row in np.flatnonzero(is_text & dated)[:1]:
                text = rows[row][column.index].strip()[:40]
                if key not in tolerant:
                    raise file_error(table.name, not_a_number(text, column), lines[row])
                unreadable.setdefault(key, (int(lines[row]), text))
            pieces[key].append(values[dated].clip(-1e30, 1e30).astype(np.float32))
    if not sum(map(len, pieces["lines"])):
        raise table.error(tr("No row has a date and a time. Set TIME_COLUMN."))
    joined = {key: np.concatenate(pieces.pop(key)) for key in list(pieces)}
    lines, seconds = joined.pop("lines"), joined.pop("seconds")
    return Data(lines, seconds, joined, offset_h, reader.has_year, reader.has_day, unreadable)


def not_a_number(text: str, column: Column) -> str:
    cause = tr("“{text}” in the column “{name}” is not a number. Correct it or leave it empty.")
    return cause.format(text=text, name=column.name)


def _chunks(
    table: Table, time_columns: Sequence[Column], value_columns: Sequence[Column]
) -> Iterator[tuple[Array, Sequence[list[str]]]]:
    """Line numbers, and rows that are all long enough."""
    named = max(len(table.columns), 1)
    needed = 1 + max(column.index for column in (*time_columns, *value_columns))
    while chunk := list(islice(table.body, _CHUNK_ROWS)):
        lines, rows = zip(*chunk, strict=True)
        lengths = Counter(map(len, rows))
        if len(lengths) == 1 and needed <= len(rows[0]) <= named:
            yield np.array(lines, np.int32), rows
            continue
        del lengths[0], lengths[1]
        usual, count = lengths.most_common(1)[0] if lengths else (named, 0)
        # Some programs leave out empty cells at the end of a row, and then many rows are short.
        is_ragged = usual < needed or count < 0.95 * len(chunk) - 30
        kept = []
        for line, cells in chunk:
            if len(cells) != usual or not needed <= usual <= named:
                if not is_data_row(cells) and not (len(cells) == 1 and cells[0][:4].isdecimal()):
                    continue
                is_short = len(cells) < usual and not is_ragged and any(cells[len(time_columns) :])
                if (is_short and len(cells) < named) or any(map(str.strip, cells[named:])):
                    if _SUMMARY.match(cells[0]):
                        continue
                    cause = tr(
                        "The row has {found} cells where the header has {expected}. "
                        "Look for a cut line, or a decimal comma between commas."
                    )
                    raise file_error(
                        table.name, cause.format(found=len(cells), expected=named), line
                    )
                cells = cells + [""] * (needed - len(cells))
            kept.append((line, cells))
        if kept:
            yield np.array([line for line, _ in kept], np.int32), [cells for _, cells in kept]


def _check_undated(
    table: Table, texts: list[str], cells: list[str], columns: Mapping[str, Column], line: int
) -> None:
    """Rows without a date may be notes, totals or repeated headers, but not measurements."""
    values = (parse_number(cells[column.index]) for column in columns.values())
    has_values = any(value is not None and np.isfinite(value) for value in values)
    if has_values and not any(_SUMMARY.match(cell) for cell in (cells[0], *texts)):
        cause = tr("“{text}” is not a date and time. Correct it, or set TIME_COLUMN or DATE_ORDER.")
        text = " ".join(text.strip() for text in texts)[:60]
        raise file_error(table.name, cause.format(text=text), line)
