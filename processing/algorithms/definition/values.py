"""From what a user typed or passed to the value that stands in a job."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Iterable
from datetime import date
from pathlib import Path
from typing import Any

from ...engine.errors import InputError
from ...engine.text import tr
from .model import Input, Kind

_TRUE, _FALSE = ("true", "1", "yes", "on"), ("false", "0", "no", "off")
# What GDAL opens besides files: /vsizip/..., NETCDF:file:variable and so on. Not C:\...
_GDAL_SOURCE = re.compile(r"/vsi|[A-Za-z]\w+:")
_WITH_CRS = re.compile(r"([^\[]*)(?:\[(.*)\])?\s*", re.DOTALL)


def is_empty(value: Any) -> bool:
    if isinstance(value, str):
        return not value.strip()
    return value is None or (isinstance(value, list | tuple) and all(map(is_empty, value)))


def job_value(entry: Input, value: Any) -> Any:
    """Check a value that is not empty, and bring it into the form that `Kind` describes."""
    try:
        return _READERS[entry.kind](entry, value)
    except InputError as error:
        raise InputError(f"{entry.key}: {error}") from None


def absolute_path(value: Any) -> Path:
    if not isinstance(value, str | os.PathLike) or "\0" in os.fspath(value):
        raise InputError(tr("{value} is not a path.").format(value=repr(value)))
    return Path(os.path.expanduser(value)).absolute()  # noqa: PTH111 # it leaves ~$file.xlsx alone


def _existing(value: Any) -> Path:
    path = absolute_path(value)
    if not os.path.exists(path):  # noqa: PTH110 # Path.exists raises on over-long names
        raise InputError(tr("{path} does not exist. Check its name.").format(path=path))
    return path


def _points(_: Input, value: Any) -> list[str]:
    is_list = isinstance(value, Iterable) and not isinstance(value, str)
    items = value if is_list else [value]
    paths = [str(_existing(item)) for item in items if not is_empty(item)]
    if not paths:
        raise InputError(tr("The list of files is empty."))
    return paths


def _file(_: Input, value: Any) -> str:
    path = _existing(value)
    if path.is_dir():
        raise InputError(tr("{path} is a folder. Name a file.").format(path=path))
    return str(path)


def _folder(_: Input, value: Any) -> str:
    path = absolute_path(value)
    if path.is_file():
        raise InputError(tr("{path} is a file. Name a folder.").format(path=path))
    return str(path)


def _raster(_: Input, value: Any) -> str:
    if isinstance(value, str) and _GDAL_SOURCE.match(value) and not os.path.exists(value):  # noqa: PTH110
        return value
    return str(_existing(value))


def _vector(entry: Input, value: Any) -> str:
    if not isinstance(value, str):
        return _raster(entry, value)
    path, mark, layer = value.partition("|layername=")
    return _raster(entry, path) + mark + layer


def _text(_: Input, value: Any) -> str:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Iterable) and not isinstance(value, str):
        return " ".join(map(str, value))
    return str(value).strip()


def _field(_: Input, value: Any) -> str:
    return str(value)


def _crs(_: Input, value: Any) -> str:
    text = str(value.to_wkt() if hasattr(value, "to_wkt") else value).strip()
    return f"EPSG:{text}" if text.isdigit() else text


def _finite(value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(tr("{value} is not a number. Write it like 12.5.").format(value=value))
    return number


def _number(entry: Input, value: Any) -> float:
    number = _finite(value)
    if entry.minimum is not None and number < entry.minimum:
        message = tr("{value:g} is too small. The least is {limit:g}.")
        raise InputError(message.format(value=number, limit=entry.minimum))
    if entry.maximum is not None and number > entry.maximum:
        message = tr("{value:g} is too large. The most is {limit:g}.")
        raise InputError(message.format(value=number, limit=entry.maximum))
    return number


def _integer(entry: Input, value: Any) -> int:
    number = _number(entry, value)
    if not number.is_integer():
        raise InputError(tr("{value} is not a whole number.").format(value=value))
    return int(number)


def _boolean(_: Input, value: Any) -> bool:
    word = str(value).strip().lower()
    if word not in _TRUE + _FALSE:
        raise InputError(tr("{value} is neither true nor false.").format(value=value))
    return word in _TRUE


def _choice(entry: Input, value: Any) -> int:
    word = str(value).strip().casefold()
    for position, label in enumerate(entry.choices):
        if word in (str(position), f"{position}.0", label.casefold()):
            return position
    raise InputError(
        tr("{value} is not one of the choices: {choices}.").format(
            value=value, choices=numbered_choices(entry)
        )
    )


def numbered_choices(entry: Input) -> str:
    return "; ".join(f"{position} = {label}" for position, label in enumerate(entry.choices))


def numbers_and_crs(text: str) -> tuple[list[str], str | None]:
    """Split QGIS's notation, ``1,2 [EPSG:4326]``."""
    match = _WITH_CRS.fullmatch(text)
    if not match:
        return [], None
    return re.findall(r"[^\s,;]+", match[1]), match[2] or None


def _location(_: Input, value: Any) -> list[float]:
    if isinstance(value, str):
        numbers, crs = numbers_and_crs(value)
    else:
        numbers, crs = list(value) if isinstance(value, Iterable) else [], None
    point = [_finite(number) for number in numbers]
    if len(point) == 2 and crs and crs.upper() != "EPSG:4326":
        point = _to_degrees(point, crs)
    if len(point) != 2 or abs(point[0]) > 180 or abs(point[1]) > 90:
        raise InputError(
            tr(
                "{value} is not a place on Earth. Give longitude, then latitude, like 14.5,46.05."
            ).format(value=value)
        )
    return point


def _to_degrees(point: list[float], crs: str) -> list[float]:
    # Never reached inside QGIS, which converts points itself.
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        return list(Transformer.from_crs(crs, 4326, always_xy=True).transform(point[0], point[1]))
    except ProjError:
        raise unknown_crs(crs) from None


def unknown_crs(crs: str) -> InputError:
    return InputError(tr("{crs} is not a known CRS. Give a code like EPSG:25832.").format(crs=crs))


def _extent(entry: Input, value: Any) -> list[Any]:
    """Text has QGIS's order, x min, x max, y min, y max; a sequence has the job's."""
    if isinstance(value, str):
        numbers, crs = numbers_and_crs(value)
        numbers[1:3] = reversed(numbers[1:3])
    else:
        items = list(value) if isinstance(value, Iterable) else []
        numbers, crs = (items[:4], items[4]) if len(items) == 5 else (items, None)
    edges = [_finite(number) for number in numbers]
    if len(edges) != 4 or edges[0] >= edges[2] or edges[1] >= edges[3]:
        raise InputError(
            tr("{value} is not an extent. Write it as xmin,xmax,ymin,ymax [EPSG:code].").format(
                value=value
            )
        )
    return [*edges, _crs(entry, crs) if crs else None]


_READERS: dict[Kind, Callable[[Input, Any], Any]] = {
    Kind.POINTS: _points,
    Kind.FILE: _file,
    Kind.FOLDER: _folder,
    Kind.RASTER: _raster,
    Kind.POLYGONS: _vector,
    Kind.FEATURES: _vector,
    Kind.FIELD: _field,
    Kind.CRS: _crs,
    Kind.LOCATION: _location,
    Kind.EXTENT: _extent,
    Kind.NUMBER: _number,
    Kind.INTEGER: _integer,
    Kind.BOOLEAN: _boolean,
    Kind.CHOICE: _choice,
    Kind.TEXT: _text,
}
