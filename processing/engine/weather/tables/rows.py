"""The rows of a text file or a worksheet, as lists of text with their line numbers."""

from __future__ import annotations

import csv
import datetime as dt
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import chain, islice, product
from typing import IO, Any

from ...text import tr
from .source import Source, damaged, file_error

Rows = Iterator[tuple[int, list[str]]]

#: In order of precedence: a decimal comma can make any other table look comma-separated.
_SEPARATORS = ("\t", ";", "|", ",")
_SAMPLE_LINES = 200
_LONGEST_LINE = 2**20
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+(?:\s+[(\[][^)\]]*[)\]]|\s+[AaPp][Mm]\b)?)')
_QUOTED_ROW = re.compile(r'"((?:[^"]|"")*)"')
_HAS_DIGIT = re.compile(r"\d")


def sheets_of(source: Source) -> Iterator[Rows]:
    """The one table of a text file, or each sheet of a workbook."""
    if source.workbook is not None:
        yield from _worksheets(source.workbook, source.name)
    elif source.text is not None:
        text, head = source.text, source.head
        # The bound keeps a file without line ends from being read into memory whole.
        lines: Iterator[str] = iter(lambda: text.readline(_LONGEST_LINE), "")
        last_lines = head.strip().split("\n")[-6:-1]
        if last_lines and all(map(_QUOTED_ROW.fullmatch, last_lines)):
            lines, head = map(_unquoted, lines), "\n".join(map(_unquoted, head.split("\n")))
        yield _text_rows(lines, _separator(head), source.name)


def _unquoted(line: str) -> str:
    """A spreadsheet that did not know the separator saves each row as one quoted cell."""
    match = _QUOTED_ROW.fullmatch(line.rstrip("\n"))
    return match[1].replace('""', '"') if match else line


def _separator(head: str) -> str | None:
    """The separator of the last lines of `head`, which lie below any title; None for spaces."""
    lines = [line for line in head.split("\n") if _HAS_DIGIT.search(line)][-_SAMPLE_LINES:]
    lines = [re.sub(r'"[^"]*"', '""', line) for line in lines]
    # In a short table, the title can have more lines than the data.
    numeric = [line for line in lines if 3 * len(_HAS_DIGIT.findall(line)) > len(line.strip())]
    for sample, separator in product((lines, numeric), _SEPARATORS):
        if 2 * sum(separator in line for line in sample) > len(sample) and not (
            separator == "," and _is_spaced_with_decimal_commas(head, sample)
        ):
            return separator
    return None


def _is_spaced_with_decimal_commas(head: str, lines: list[str]) -> bool:
    worded = [line for line in head.split("\n") if re.search(r"[A-Za-z]{2}", line)]
    return (
        bool(worded)
        and not any("," in line for line in worded)
        and all(re.search(r"\d +-?\d+,\d+( |$)", line) for line in lines[-3:-1])
    )


def _text_rows(lines: Iterator[str], separator: str | None, name: str) -> Rows:
    if separator is None:
        for number, line in enumerate(lines, 1):
            if line.count("(") or '"' in line or "[" in line or "m" in line.lower():
                yield number, [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
            else:
                yield number, line.split()
        return
    # A remark is free text, in which a quotation mark need not be closed.
    title = (
        line.replace('"', "") if line.startswith(("#", "COMMENTS")) else line
        for line in islice(lines, _SAMPLE_LINES)
    )
    reader = csv.reader(chain(title, lines), delimiter=separator, skipinitialspace=True)
    last = 0
    try:
        for row in reader:
            if reader.line_num > last + _SAMPLE_LINES // 10:
                raise csv.Error
            last = reader.line_num
            yield last, row
    except csv.Error:
        cause = tr("A quotation mark is not closed, or the line is not text. Correct it.")
        raise file_error(name, cause, last + 1) from None


def _worksheets(stream: IO[bytes], name: str) -> Iterator[Rows]:
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which are not read
            workbook = load_workbook(stream, read_only=True, data_only=True)
    except (KeyError, ValueError, TypeError, SyntaxError, zipfile.BadZipFile) as error:
        raise damaged(name, error) from None
    for sheet in workbook.worksheets:
        sheet.reset_dimensions()  # some writers state them wrongly
        yield _sheet_rows(sheet, name)


def _sheet_rows(sheet: Any, name: str) -> Rows:
    width = 0
    try:
        for number, cells in enumerate(islice(sheet.iter_rows(values_only=True), 2**20), 1):
            width = max(width, len(cells))
            yield number, [*map(_cell_text, cells), *[""] * (width - len(cells))]
    except (SyntaxError, ValueError) as error:
        raise damaged(name, error) from None


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        # Never three decimals, which could be read as a group of thousands.
        return f"{value:.0f}" if value.is_integer() else f"{value:.9f}"
    if isinstance(value, dt.datetime) and value.year <= 1900 and value.month == 1:
        value = value - dt.datetime(1899, 12, 31)  # how a sheet stores 24:00
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}"
    if isinstance(value, dt.datetime):
        return (value + dt.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return str(value)
