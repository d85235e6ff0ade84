"""Numbers with either decimal mark, and the words that stand for a missing one."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from ...arrays import Array

_MISSING = re.compile(
    r"|n/?a|n\.a\.?|nan|null|none|nil|nd|n\.d\.?|m|mq|missing|no ?data|err(or)?|[-+]?inf(inity)?"
    r"|[-–—*?/._#]+|#[^\d]+|#div/0!",
    re.IGNORECASE,
)
_USUAL_UNIT = re.compile(r"\s*(w/m\^?2|°c|m/s)$", re.IGNORECASE)
_ACCOUNTING_NEGATIVE = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
_GROUP_MARKS = re.compile(r"(?<=\d)[ '’](?=\d{3}\b)")
#: A mark that cannot group thousands: it does not stand between 1-999 and exactly three digits.
_DECIMAL_USE = {
    mark: re.compile(rf"[{mark}](?!\d{{3}}(?![\deE]))\d|(?:\d{{4}}|(?<![\d.,])0?)[{mark}]\d")
    for mark in ".,"
}
_PLAIN_HUNDREDS = re.compile(r"^[1-9]\d\d$", re.MULTILINE)


def parse_numbers(cells: Sequence[str]) -> tuple[Array, Array]:
    """A column's values, NaN where missing, and where its cells are not numbers at all."""
    text = "\n".join(cells)
    decimal_mark = _decimal_mark(text)
    if decimal_mark == "." and "_" not in text:
        try:
            values = np.array([cell or "nan" for cell in cells], dtype=float)
            return np.where(np.isfinite(values), values, np.nan), np.zeros(len(cells), bool)
        except ValueError:
            pass
    parsed = {cell: parse_number(cell, decimal_mark) for cell in set(cells)}
    found = [parsed[cell] for cell in cells]
    return np.array(found, dtype=float), np.array([value is None for value in found], bool)


def parse_number(cell: str, decimal_mark: str = "") -> float | None:
    """One value; NaN for a missing one and None for other text."""
    text = unicodedata.normalize("NFKC", cell).strip().lstrip("'").replace("−", "-")
    if _MISSING.fullmatch(text):
        return np.nan
    text = _GROUP_MARKS.sub("", _USUAL_UNIT.sub("", text))
    if negative := _ACCOUNTING_NEGATIVE.fullmatch(text):
        text = f"-{negative[1] or negative[2]}"
    decimal_mark = decimal_mark or _decimal_mark(text)
    group_mark = "," if decimal_mark == "." else "."
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}([{group_mark}]\d{{3}})+([{decimal_mark}]\d*)?", text):
        text = text.replace(group_mark, "")
    try:
        value = float(text.replace(",", ".").replace("_", "?"))
    except ValueError:
        return None
    return value if np.isfinite(value) else np.nan


def _decimal_mark(text: str) -> str:
    used = [mark for mark in ".," if mark in text]
    for mark in used:
        if _DECIMAL_USE[mark].search(text):
            return mark
    if len(used) != 1:
        return "."
    # Only values like 1,234 are left. Beside 987 that is a thousand; else all have three decimals.
    if _PLAIN_HUNDREDS.search(text):
        return "," if used == ["."] else "."
    return used[0]
