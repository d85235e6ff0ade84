"""Which column of a station's table holds what."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...text import tr
from ..light_columns import only_value_column
from ..tables.names import Column, plain
from ..tables.table import Table
from ..tables.units import parse_unit

#: The option that names each role's column.
COLUMN_KEYS = {
    "sunshine": "SUNSHINE_COLUMN",
    "ghi": "GHI_COLUMN",
    "temp_max": "TMAX_COLUMN",
    "temp_min": "TMIN_COLUMN",
    "cloud": "CLOUD_COLUMN",
}
#: Looser than the names that any weather file may use, since a station's table has few columns.
_LOOSE_NAMES = {
    "sunshine": r"sun(?!rise|set)|sonnensch|soleil|zonnesch|^ssd|^n ?/ ?n$|^s$|^hours$|слънч",
    "ghi": r"glob|radia|irrad|strahl|^[gh](?![a-z\d])|^rs(?![a-z])|радиац",
    "temp_max": r"(?<![a-z])t(emp\w*)?[\W_]*max|max\w*[\W_]*t(emp|(?![a-z]))|^tx",
    "temp_min": r"(?<![a-z])t(emp\w*)?[\W_]*min|min\w*[\W_]*t(emp|(?![a-z]))|^tn",
    "cloud": r"cloud|bewolk|bedeck|nebul|nubos|oblac|облач",
}
_NOT_MEASURED = re.compile(r"extra|possib|potential|clear|length|astronom|diff|direct|tilt|net")
_TEN_DAY_NUMBER = re.compile(r"de[ck]ade?a?|ten[\W_]*days?([\W_]*period)?|third|декада")


def quantity_names() -> dict[str, str]:
    return {
        "sunshine": tr("sunshine"),
        "ghi": tr("global radiation"),
        "temp_max": tr("highest temperature"),
        "temp_min": tr("lowest temperature"),
        "cloud": tr("cloud cover"),
    }


def station_columns(
    table: Table, needed: Sequence[str], wanted: Sequence[str], names: Mapping[str, str]
) -> dict[str, Column]:
    """The columns of all `needed` roles, and of the `wanted` ones that the table has."""
    named = {role: table.named(name) for role, name in names.items() if name}
    free = [column for column in table.columns if column not in named.values()]
    found = {}
    for role in (*needed, *wanted):
        column = named.get(role) or _recognised(table, free, role)
        if column is None and list(needed) == [role] == ["sunshine"]:
            column = only_value_column(table)
        if column is not None:
            unit = column.unit if column.role == role else parse_unit(plain(column.name), role)
            found[role] = replace(column, role=role, unit=unit or column.unit)
        elif role in needed:
            cause = tr("No column of {quantity} was recognised. Set {key}.")
            raise table.error(cause.format(quantity=quantity_names()[role], key=COLUMN_KEYS[role]))
    for column in found.values():  # "hours" beside a month is no time of day
        table.columns[column.index] = column
    return found


def ten_day_column(table: Table) -> Column | None:
    """A column that numbers the ten-day periods of a month, or of a year, in place of a date."""
    if any(column.role in ("stamp", "day", "doy") for column in table.columns):
        return None
    return next((c for c in table.columns if _TEN_DAY_NUMBER.fullmatch(plain(c.name))), None)


def _recognised(table: Table, columns: Sequence[Column], role: str) -> Column | None:
    columns = [column for column in columns if not _NOT_MEASURED.search(plain(column.name))]
    rivals = [column for column in columns if column.role == role] or [
        column
        for column in columns
        if column.role in ("", "hour") and re.search(_LOOSE_NAMES[role], plain(column.name))
    ]
    if len(rivals) > 1:  # N is the day's length beside n
        rivals = [column for column in rivals if not re.match(r"N(?![^\W\d_])", column.name)]
    if len(rivals) > 1:
        cause = tr("Several columns could be the {quantity}. Set {key}.")
        raise table.error(cause.format(quantity=quantity_names()[role], key=COLUMN_KEYS[role]))
    return rivals[0] if rivals else None
