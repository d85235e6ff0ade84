"""Files that are not a plain table with a header, laid out as one: EPW, JSON, months across."""

from __future__ import annotations

import json
import re
from collections import Counter
from itertools import chain
from typing import Any

from ...text import tr
from ..sun import HOUR_S
from ..tables.names import Column, describe
from ..tables.numbers import parse_number
from ..tables.rows import Rows
from ..tables.source import MAX_JSON_BYTES, Source, file_error
from ..tables.spellings import month_number
from ..tables.table import Line, Table
from ..tables.units import WATT
from .conventions import END, MIDDLE, Conventions
from .titles import checked_site, decimal, stated_number

_MONTHS = list(range(1, 13))
_MOST_WIDE_TITLE_ROWS = 40
_EPW_FIELDS = 35
_EPW_ROLES = {0: "year", 1: "month", 2: "day", 3: "hour", 6: "temp_air", 21: "wind_speed"}
_EPW_LIGHT = {13: "ghi", 14: "dni", 15: "dhi"}


def epw_table(name: str, head: list[Line], rest: Rows) -> tuple[Table, Conventions] | None:
    """An EnergyPlus weather file, whose columns are known by position; None for other files."""
    keyed = {cells[0].strip().upper(): (line, cells) for line, cells in reversed(head) if cells}
    if "LOCATION" not in keyed or "DATA PERIODS" not in keyed:
        return None
    header_line, periods = keyed["DATA PERIODS"]
    location_line, location = keyed["LOCATION"]
    # Counted from the end, since names of places can hold commas.
    numbers = [decimal(cell) for cell in location if cell.strip()][-4:]
    latitude, longitude, offset_h, elevation_m = [None] * (4 - len(numbers)) + numbers
    site = checked_site(latitude, longitude)
    if site is None or offset_h is None or not -12 <= offset_h <= 14:
        cause = tr("The line must end in latitude, longitude, time zone and elevation.")
        raise file_error(name, cause, location_line)

    rows = [(line, cells) for line, cells in head if line > header_line and len(cells) > 4]
    roles = {**_EPW_ROLES, **_EPW_LIGHT}
    if rows and not re.fullmatch(r"(19|20|21)\d\d", rows[0][1][0].strip()):
        del roles[0]
    is_sub_hourly = len(periods) > 2 and (parse_number(periods[2]) or 1) > 1
    if is_sub_hourly:
        roles[4] = "minute"
    columns = [
        Column(
            index, roles.get(index, ""), roles.get(index, ""), WATT if index in _EPW_LIGHT else None
        )
        for index in range(_EPW_FIELDS)
    ]
    title = [cells for line, cells in head if line <= header_line]
    body = chain((row for row in head if row[0] > header_line), rest)
    table = Table(name, title, columns, header_line, body, [cells for _, cells in rows[:50]])
    text = table.title_text.lower()
    lag_h = stated_number("irradiance time offset", text)
    if lag_h is not None or ("ecmwf/era" in text and "unknown" in text):
        # Whatever zone the header names, hour 1 is 00:00 UTC, and the offset counts from 01:00.
        offset_h, lag_s = (1.0, 0.0) if lag_h is None else (0.0, lag_h * HOUR_S)
        return table, Conventions(
            "PVGIS EPW", site, elevation_m, offset_h, MIDDLE, lag_s, lag_h is not None, True
        )
    # Minutes count within the hour that ends at the hour's number.
    lag_s = -HOUR_S if is_sub_hourly else 0.0
    return table, Conventions("EPW", site, elevation_m, offset_h, END, lag_s, is_published=True)


def json_rows(source: Source) -> Rows:
    """PVGIS's or NASA POWER's JSON as the rows of their CSV; records count as lines."""
    if source.text is None or len(text := source.text.read(MAX_JSON_BYTES + 1)) > MAX_JSON_BYTES:
        cause = tr("The limit for JSON is {size} MB. Download the data as CSV.")
        raise file_error(source.name, cause.format(size=MAX_JSON_BYTES // 10**6))
    try:
        document = json.loads(text)
        title, records = (_nasa_json if "properties" in document else _pvgis_json)(document)
        keys = list(records[0])
        rows = [[_cell(record.get(key)) for key in keys] for record in records]
    except json.JSONDecodeError as error:
        cause = tr("The JSON is broken or cut short. Download it again.")
        raise file_error(source.name, cause, error.lineno) from None
    except (LookupError, TypeError, AttributeError, ValueError, StopIteration, RecursionError):
        cause = tr("This JSON holds no weather series of PVGIS or NASA POWER.")
        raise file_error(source.name, cause) from None
    return chain(((0, [line]) for line in title), [(0, keys)], enumerate(rows, 1))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.6f}"
    return "" if value is None else str(value)


def _pvgis_json(document: Any) -> tuple[list[str], list[Any]]:
    inputs, outputs = document["inputs"], document["outputs"]
    facts = {**inputs["location"], **inputs.get("meteo_data", {})}
    facts["irradiance time offset"] = facts.pop("irradiance_time_offset", None)
    for kind, mounting in inputs.get("mounting_system", {}).items():
        facts["slope"] = mounting["slope"]["value"] if kind == "fixed" else "tracking"
    records = outputs.get("tmy_hourly") or outputs.get("hourly") or outputs["monthly"]
    return [f"{key}: {value}" for key, value in facts.items() if value is not None], records


def _nasa_json(document: Any) -> tuple[list[str], list[Any]]:
    series = document["properties"]["parameter"]
    longitude, latitude, *_ = document["geometry"]["coordinates"]
    title = [
        f"Latitude {latitude} Longitude {longitude} {document['header'].get('time_standard', '')}",
        *(f"{key} ({about['units']})" for key, about in document["parameters"].items()),
    ]
    stamps = [key for key in next(iter(series.values())) if not re.fullmatch(r"\d{4}13|ANN", key)]
    return title, [{"date": at, **{key: series[key][at] for key in series}} for at in stamps]


def months_down(head: list[Line]) -> list[Line] | None:
    """Turn a table with a column for each month, or twelve bare values, into a row a month."""
    filled = [(line, cells) for line, cells in head if any(map(str.strip, cells))]
    wide_rows = 0
    for row, (line, cells) in enumerate(filled):
        if len(cells) < 12:
            continue
        if (wide_rows := wide_rows + 1) > _MOST_WIDE_TITLE_ROWS:
            break
        months = [_month_of(cell) for cell in cells]
        first = months.index(1) if 1 in months else 0
        if months[first : first + 12] == _MONTHS and 13 not in months:
            return [*filled[:row], *_unpivot(line, cells[:first], filled[row + 1 :])]
    if len(filled) == 12 and all(len(cells) == 2 for _, cells in filled):
        if [_month_of(cells[0]) for _, cells in filled] == _MONTHS:
            return [(filled[0][0], ["month", "value"]), *filled]
        if all(
            "".join(cells).strip().isdecimal() and int(cells[0] or 0) < 1800 for _, cells in filled
        ):
            filled = [(line, [",".join(cells)]) for line, cells in filled]  # decimal commas
    values = [(line, cell) for line, cells in filled for cell in cells if cell.strip()]
    if len(values) in (12, 13) and all(parse_number(cell) is not None for _, cell in values[-12:]):
        has_name = len(values) == 13 and parse_number(values[0][1]) is None
        if has_name or len(values) == 12:
            rows = [
                (line, [str(month), cell]) for month, (line, cell) in enumerate(values[-12:], 1)
            ]
            return [(values[0][0], ["month", values[0][1] if has_name else "value"]), *rows]
    return None


def _month_of(cell: str) -> int | None:
    text = cell.strip()
    return None if len(text) > 11 else int(text) if text.isdecimal() else month_number(text)


def _unpivot(header_line: int, labels: list[str], rows: list[Line]) -> list[Line]:
    by_year: dict[tuple[str, int], dict[str, Line]] = {}
    seen: Counter[tuple[str, str]] = Counter()
    for line, cells in rows:
        keys = [cell.strip() for cell in cells[: len(labels)]]
        year = next((key for key in keys if re.fullmatch(r"\d{4}([.,]0+)?", key)), "")
        quantity = " ".join(key for key in keys if key != year) or "value"
        if len(cells) >= len(labels) + 12:
            # A row that repeats another's year and quantity is kept, for the check of repeats.
            seen[year[:4], quantity] += 1
            group = by_year.setdefault((year[:4], seen[year[:4], quantity]), {})
            group[quantity] = line, cells[len(labels) :]
    # Rows without a year, below those with one, are their means.
    by_year = {key: found for key, found in by_year.items() if key[0]} or by_year
    quantities = list(dict.fromkeys(name for found in by_year.values() for name in found))
    names = quantities
    if quantities == ["value"]:
        names = [next((label for label in labels if describe(0, label).role == "ghi"), "value")]
    table = [(header_line, ["year", "month", *names])]
    for (year, _), found in by_year.items():
        for month in range(12):
            values = [found[name][1][month] if name in found else "" for name in quantities]
            table.append((next(iter(found.values()))[0], [year, str(month + 1), *values]))
    return table
