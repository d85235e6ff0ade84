"""The parts of dates and times in a column of text, in all their usual spellings.

A column has few *shapes*, its cells with every digit made 0. Each shape is matched once, and its
digits are then read from all its cells together, so that millions of rows stay quick.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ...arrays import Array
from .names import plain

#: Arrays by the name of a group below, NaN where a cell lacks that part.
Parts = dict[str, Array]

#: First letters of month names in English, German, French, Spanish, Italian, Dutch and Slovene.
_MONTHS = (
    "jan|ene|gen|jae",
    "feb|fev",
    "mar|mrz|mrt|mae|maa",
    "apr|avr|abr",
    "may|mai|mag|mei|maj",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago|avg",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|dic",
)
_ZONES_H = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "mez": 1, "cest": 2}
_ZONES_H |= {"mesz": 2, "eet": 2, "eest": 3, "est": -5, "edt": -4, "mst": -7, "mdt": -6}
_ZONES_H |= {"pst": -8, "pdt": -7, "bst": 1}
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_TIME = (
    r"(?P<hour>00?)(?:[:.h时時](?P<minute>00)分?(?:[:.](?P<second>00)(?:[.,]0+)?)?|[h时時])?"
    r"\s*(?P<half>[ap]\.? ?m\.?)?"
)
_ZONE = r"\s*(?P<zone>[a-z]{1,4})?\s*(?:(?P<sign>[-+])\s*(?P<zone_h>00?)(?::?(?P<zone_min>00))?)?"
_DATES = (
    r"(?P<year>0000)[-/.年 ] ?(?P<month>00?)[-/.月 ] ?(?P<day>00?)[.日]?",
    r"(?P<first>00?)[-/.] ?(?P<middle>00?)[-/.] ?(?P<year>0000)\.?",
    r"(?P<first>00?)[-/.](?P<middle>00?)[-/.](?P<last>00)",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
    rf"(?P<day>00?)(?:st|nd|rd|th|er| de| of)?[-/. ]*{_NAME}"
    r"(?:(?: de)?[-/, ]*(?P<year>0000|00(?!:)))?",
    rf"{_NAME}[-/ ]*(?P<day>00?)(?:st|nd|rd|th)?[-/, ]+(?P<year>0000|00(?!:))",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ](?P<day>00?)",
    r"(?P<year>0000)-(?P<doy>000)",
)
_COMPACT_TIME = r"(?P<hour>00)(?P<minute>00)(?P<second>00)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
_PATTERNS = (
    *(
        rf"{_WEEKDAY}{date}(?:(?:[t_:-]|,? +(?:(?:-|at|um|à) +)?|,){_TIME}{_ZONE})?"
        for date in _DATES
    ),
    *(rf"{date}[t_: ]?{_COMPACT_TIME}{_ZONE}" for date in (_DATES[0], _DATES[3])),
    *(rf"(?=00?:){_TIME},? +{date}" for date in _DATES),
    rf"{_DATES[0]}[t_ ](?P<hour>00)-(?P<minute>00)(?:-(?P<second>00))?",
    rf"{_WEEKDAY}{_NAME} +(?P<day>00?),? +(?=00?:){_TIME}{_ZONE}(?: +(?P<year>0000))?",
    rf"{_DATES[3]}(?P<hour>00)(?::(?P<minute>00))?",
    rf"(?P<first>00?)[-/.](?P<middle>00?)\.? +{_TIME}",
    r"(?P<year>0000)[-/m](?P<month>00?)",
    r"(?P<month>00?)[-/](?P<year>0000)",
    rf"{_NAME}(?:[-/ ]*(?P<year>0000|00))?",
    rf"(?P<year>0000)[-/ ]{_NAME}",
    rf"(?=00?(?::|h| ?[ap]|\.00\.)){_TIME}{_ZONE}",
    r"(?P<half>[ap]\.?m\.?)",
)
_NUMBER = re.compile(r"0+(?:[.,]0*)?(?:e[-+]?0+)?")
_ZEROS = str.maketrans("123456789", "000000000")
_LONGEST_CELL = 48


def split_cells(cells: Sequence[str]) -> tuple[Parts, Array]:
    """The parts of each cell, and whether it was understood.

    A plain number is given as ``number``; eight or more digits can be a date as well. ``first``,
    ``middle`` and ``last`` are parts of a date whose order is open.
    """
    text = "\0".join(cells).lower()
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text)
    # CAMS and others write an interval as two ISO stamps; its start will do.
    text = re.sub(r"/\d{4}-\d\d-\d\dt[^\0]*", "", text) if "t" in text and "/" in text else text
    cells = text.split("\0")
    shape_ids: dict[str, int] = {}
    shapes = text.translate(_ZEROS).split("\0")
    ids = np.array([shape_ids.setdefault(shape, len(shape_ids)) for shape in shapes])
    width = max(min(max(map(len, shape_ids)), _LONGEST_CELL), 1)
    digits = np.array(cells, f"U{width}").view(np.int32).reshape(len(cells), width) - ord("0")

    parts: Parts = {}
    understood = np.zeros(len(cells), bool)
    order = np.argsort(ids, kind="stable")
    for shape, rows in zip(shape_ids, np.split(order, np.cumsum(np.bincount(ids))), strict=False):
        found: dict[str, Array | float] = {}
        for part, place in _layout(shape).items():
            if isinstance(place, slice):
                found[part] = digits[rows, place] @ 10 ** np.arange(place.stop - place.start)[::-1]
            else:
                found[part] = place
        if _NUMBER.fullmatch(shape.strip()):
            found["number"] = np.array([cells[row].replace(",", ".") for row in rows], float)
        for part, values in found.items():
            if part not in parts:
                parts[part] = np.full(len(cells), np.nan)
            parts[part][rows] = values
        understood[rows] = bool(found)
    return parts, understood


@lru_cache(maxsize=4096)
def month_number(name: str) -> int | None:
    name = plain(name.strip())
    return next((month for month, starts in enumerate(_MONTHS, 1) if re.match(starts, name)), None)


@lru_cache(maxsize=4096)
def _layout(shape: str) -> dict[str, slice | float]:
    """Where each part's digits lie in cells of this shape, or the value that its letters give."""
    if len(shape) > _LONGEST_CELL:
        return {}
    matches = (re.fullmatch(rf"[\s'=\"]*{pattern}[\s\"]*", shape) for pattern in _PATTERNS)
    match = next(filter(None, matches), None)
    if match is None:
        return {}
    layout: dict[str, slice | float] = {}
    for part, text in match.groupdict().items():
        if text is None:
            continue
        if part == "name":
            if (month := month_number(text)) is None:
                return {}
            layout["month"] = month
        elif part == "half":
            layout["half"] = 12 if text.startswith("p") else 0
        elif part == "sign":
            layout["sign"] = 1 if text == "+" else -1
        elif part == "zone":
            if text in _ZONES_H:
                layout["zone"] = _ZONES_H[text]
        else:
            layout[part] = slice(*match.span(part))
    return layout
