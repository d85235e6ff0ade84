"""The site and the clock, from whatever stands above a table."""

from __future__ import annotations

import math
import re

from ..tables.names import stated_offset_h, stated_position
from ..tables.numbers import parse_number
from ..tables.table import Table
from .conventions import Conventions

_NUMBER = r"[-+−]?\d+(?:[.,]\d+)?"
#: After a keyword: an optional remark such as (deg W), the value, perhaps minutes and a hemisphere.
_VALUE = (
    rf"[a-z_]*\.?(?P<remark>\s*[(\[][^)\]]*[)\]])?[\s:=]*(?P<value>{_NUMBER})"
    rf"(?:\s*°\s*(?P<minutes>{_NUMBER})\s*['′](?:\s*{_NUMBER}\s*[\"″])?)?"
    r"[ °]*(?P<side>[nsew](?![a-z]))?"
)
_HEMISPHERES = rf"({_NUMBER}) ?°? ?([ns])[,;/\s]+({_NUMBER}) ?°? ?([ew])\b"
_COORDINATES = r"coordinates[\s:=]+(-?\d+\.\d+)[,;/\s]+(-?\d+\.\d+)"


def stated_conventions(table: Table, format_name: str) -> Conventions:
    text = _as_pairs(table.title).lower()
    latitude = stated_number(r"lat(?:itude)?", text)
    longitude = stated_number(r"lon(?:g|gitude)?", text)
    if pair := re.search(rf"lat\w*\W+lon\w*[\s:=]+({_NUMBER})[,;/\s]+({_NUMBER})", text):
        latitude, longitude = _number(pair[1]), _number(pair[2])
    elif latitude is None and (pair := re.search(_HEMISPHERES, text)):
        latitude = _number(pair[1]) * (-1 if pair[2] == "s" else 1)
        longitude = _number(pair[3]) * (-1 if pair[4] == "w" else 1)
    elif latitude is None and (pair := re.search(_COORDINATES, text)):
        latitude, longitude = _number(pair[1]), _number(pair[2])
    time_names = " ".join(c.name for c in table.columns if c.role in ("stamp", "hour"))
    offsets_h = (
        stated_offset_h(time_names),
        stated_number(r"(?<!local )(?:time ?zone|utc[ _]offset|tz)", text),
        stated_offset_h(text),
    )
    return Conventions(
        format_name,
        checked_site(latitude, longitude),
        stated_number(r"(?:elev|altitude)", text),
        next((hours for hours in offsets_h if hours is not None and -12 <= hours <= 14), None),
        stated_position(time_names),
    )


def checked_site(latitude: float | None, longitude: float | None) -> tuple[float, float] | None:
    if latitude is None or longitude is None or not (abs(latitude) <= 90 and abs(longitude) <= 360):
        return None
    return latitude, longitude if abs(longitude) <= 180 else (longitude + 180) % 360 - 180


def stated_number(keyword: str, text: str) -> float | None:
    """The number after a keyword in lower-case text; negative to the south and west."""
    match = re.search(rf"(?<![a-z]){keyword}(?![a-z]{{6}}){_VALUE}", text)
    if match is None:
        return None
    value = _number(match["value"])
    value += (-1 if value < 0 else 1) * _number(match["minutes"] or "0") / 60
    side = match["side"] or "".join(re.findall(r"deg\w* ([sw])\b", match["remark"] or ""))
    return -value if side in ("s", "w") and value > 0 else value


def decimal(cell: str) -> float | None:
    """A coordinate, zone or height in a cell of its own. Its comma never groups thousands."""
    value = parse_number(cell.replace(",", "."), ".")
    return None if value is None or math.isnan(value) else value


def _number(text: str) -> float:
    return float(text.replace(",", ".").replace("−", "-"))


def _as_pairs(title: list[list[str]]) -> str:
    """The title as text, where a row of keys above a row of values becomes "key: value" lines."""
    lines = []
    for keys, values in zip(title, [*title[1:], []], strict=False):
        if {"latitude", "longitude"} <= {key.strip().lower() for key in keys}:
            lines += [f"{key}: {value}" for key, value in zip(keys, values, strict=False)]
        lines.append(" ".join(keys))
    return "\n".join(lines)
