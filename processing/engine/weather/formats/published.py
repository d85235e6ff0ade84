"""The conventions of the published formats that are tables with a header."""

from __future__ import annotations

import re
from dataclasses import replace

from ...errors import InputError
from ...text import tr
from ..sun import HOUR_S
from ..tables.numbers import parse_number
from ..tables.source import file_error
from ..tables.table import Table
from ..tables.units import JOULE_PER_CM2, OKTA, PERCENT, WATT, Unit, parse_unit
from .conventions import END, MIDDLE, START, Conventions
from .titles import checked_site, decimal, stated_conventions, stated_number

PREPARED_MARK = "Rooflux weather year version"
PREPARED_VERSION = 1
TERRAIN_SHADE_MARK = "Terrain shade: possible"
#: The columns of a prepared year that keep its three kinds of sky.
SKY_COLUMNS = tuple(
    f"{sky}_{part}" for part in ("share", "dni", "dhi") for sky in ("overcast", "broken", "clear")
)

_TENTHS = Unit("0.1", 0.1)
_KNMI_COLUMNS = {
    "stn": ("station", None),
    "yyyymmdd": ("stamp", None),
    "hh": ("hour", None),
    "h": ("hour", None),
    "q": ("ghi", JOULE_PER_CM2),
    "t": ("temp_air", _TENTHS),
    "tg": ("temp_air", _TENTHS),
    "tx": ("temp_max", _TENTHS),
    "tn": ("temp_min", _TENTHS),
    "fh": ("wind_speed", _TENTHS),
    "fg": ("wind_speed", _TENTHS),
    "sq": ("sunshine", _TENTHS),
    "ng": ("cloud", OKTA),
}
_UMEP_COLUMNS = {
    "iy": ("year", None),
    "id": ("doy", None),
    "it": ("hour", None),
    "imin": ("minute", None),
    "kdown": ("ghi", WATT),
    "kdn": ("ghi", WATT),
    "kdiff": ("dhi", WATT),
    "kdir": ("dni", WATT),
    "tair": ("temp_air", None),
    "td": ("temp_air", None),
    "u": ("wind_speed", None),
    "wind": ("wind_speed", None),
}
_PVGIS_COLUMNS = {
    "time": ("stamp", None),
    "time(utc)": ("stamp", None),
    "g(h)": ("ghi", WATT),
    "gb(n)": ("dni", WATT),
    "gd(h)": ("dhi", WATT),
    "g(i)": ("ghi", WATT),
    "gb(i)": ("bhi", WATT),
    "gd(i)": ("dhi", WATT),
    "t2m": ("temp_air", None),
    "ws10m": ("wind_speed", None),
}


def recognise(table: Table) -> Conventions:
    """Tell which format a table is in, and correct the roles and units of its columns."""
    names = {column.name.lower() for column in table.columns}
    title = table.title_text
    if PREPARED_MARK in title:
        return _prepared(table)
    if names & {"time", "time(utc)"} and names & {"g(h)", "g(i)", "gb(i)"}:
        return _pvgis(table, names)
    if {"stn", "yyyymmdd"} <= names:
        return _knmi(table)
    if {"iy", "id", "it"} <= names:
        _assign(table, _UMEP_COLUMNS)
        return Conventions("UMEP", position=END)
    if {"etr (w/m^2)", "ghi (w/m^2)"} <= names:
        return _tmy3(table)
    if "-END HEADER-" in title or "allsky_sfc_sw_dwn" in names:
        return _nasa_power(table)
    if "time zone" in title.lower() and title.lower().startswith("source"):
        return _sam(table, names)
    if "pvwatts" in title.lower():
        return replace(stated_conventions(table, "PVWatts"), position=START)
    return stated_conventions(table, "CSV")


def tilted_error(name: str) -> InputError:
    cause = tr(
        "The radiation is for a tilted or tracking plane, from which the sky cannot be recovered. "
        "Use horizontal data: in PVGIS, a typical year or a slope of 0."
    )
    return file_error(name, cause)


def _assign(table: Table, known: dict[str, tuple[str, Unit | None]]) -> None:
    for index, column in enumerate(table.columns):
        role, unit = known.get(column.name.lower(), ("", None))
        table.columns[index] = replace(column, role=role, unit=unit)


def _prepared(table: Table) -> Conventions:
    title = table.title_text
    version = stated_number(PREPARED_MARK.lower(), title.lower())
    if version is None or version > PREPARED_VERSION:
        raise file_error(table.name, tr("A newer Rooflux wrote this file. Update Rooflux."))
    for index, column in enumerate(table.columns):
        if (key := column.name.lower().split(" ")[0]) in SKY_COLUMNS:
            table.columns[index] = replace(column, role=key)
    # The source's name is the user's text, and may itself hold words like "lat 45".
    facts = replace(table, title=[row for row in table.title if "Source:" not in row[0]])
    return replace(
        stated_conventions(facts, "Rooflux"),
        position=START,
        lag_s=(stated_number("sun lag", facts.title_text.lower()) or 0.0) * 60,
        is_published=True,
        has_terrain_shade=TERRAIN_SHADE_MARK in title,
    )


def _pvgis(table: Table, names: set[str]) -> Conventions:
    title = table.title_text.lower()
    stated = stated_conventions(table, "PVGIS")
    _assign(table, _PVGIS_COLUMNS)
    is_series = "g(h)" not in names
    if is_series and (stated_number("slope", title) or re.search("track|axis|slope: -", title)):
        table.columns[:] = [
            replace(c, role="tilted") if c.name.lower().endswith("(i)") else c
            for c in table.columns
        ]
    lag_h = stated_number("irradiance time offset", title)
    return replace(
        stated,
        utc_offset_h=0.0,
        position=MIDDLE,
        lag_s=(lag_h or 0.0) * HOUR_S,
        is_published=is_series or lag_h is not None,
        has_terrain_shade="use_horizon: false" not in title,
    )


def _knmi(table: Table) -> Conventions:
    _assign(table, _KNMI_COLUMNS)
    station = table.sample[0][table.named("STN").index].strip()
    place = re.search(
        rf"^\W*{re.escape(station)}:?\s+(-?\d+\.\d+)\s+(-?\d+\.\d+)\s+(-?\d+\.\d+)",
        table.title_text,
        re.MULTILINE,
    )
    site = checked_site(float(place[2]), float(place[1])) if place else None
    return Conventions(
        "KNMI", site, float(place[3]) if place else None, 0.0, END, is_published=True
    )


def _tmy3(table: Table) -> Conventions:
    station = next((cells for cells in reversed(table.title) if len(cells) >= 7), None)
    if station is None:
        return Conventions("TMY3", position=END)
    offset_h, latitude, longitude, elevation_m = map(decimal, station[3:7])
    site = checked_site(latitude, longitude)
    return Conventions("TMY3", site, elevation_m, offset_h, END, is_published=True)


def _nasa_power(table: Table) -> Conventions:
    title = table.title_text
    for index, column in enumerate(table.columns):
        legend = re.search(rf"^{re.escape(column.name)}\s.*(\(.*\))", title, re.M | re.I)
        if legend and column.role in ("ghi", "dni", "dhi"):
            table.columns[index] = replace(column, unit=parse_unit(legend[1].lower(), column.role))
        elif column.role == "cloud":
            table.columns[index] = replace(column, unit=PERCENT)
    stated = stated_conventions(table, "NASA POWER")
    height = re.search(r"= *(-?[\d.]+) meters", title)
    return replace(
        stated,
        elevation_m=parse_number(height[1], ".") if height else stated.elevation_m,
        position=START,
        is_published=stated.utc_offset_h is not None,
    )


def _sam(table: Table, names: set[str]) -> Conventions:
    """The System Advisor Model's CSV: with minutes the stamps are instants, else hours' starts."""
    is_nasa = "nasa" in table.title_text.lower()
    stated = stated_conventions(table, "NASA POWER" if is_nasa else "NSRDB")
    return replace(stated, position=MIDDLE if "minute" in names else START, is_published=True)
