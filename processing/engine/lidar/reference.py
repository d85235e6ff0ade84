"""The CRS and the units of a point file."""

from __future__ import annotations

import math
import struct
import warnings
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import pyproj
from pyproj.exceptions import CRSError

from ..errors import InputError
from ..surface.frame import Frame, transformer
from ..text import tr

_WKT, _KEYS, _DOUBLES, _TEXTS = 2112, 34735, 34736, 34737
# GeoTIFF 1.1 (OGC 19-008r4) keys, and EPSG's units of length.
_MODEL, _GEOGRAPHIC, _PROJECTED, _UNIT, _VERTICAL, _VERTICAL_UNIT = (
    1024,
    2048,
    3072,
    3076,
    4096,
    4099,
)
_MODEL_PROJECTED, _USER_DEFINED = 1, 32767
_UNITS_M = {9001: 1.0, 9002: 0.3048, 9003: 1200 / 3937}


@dataclass(frozen=True)
class Reference:
    """A horizontal CRS, and the metres in a unit of height.

    ``is_z_assumed`` is true where nothing declares that unit, so that it follows the CRS.
    """

    crs: pyproj.CRS
    z_unit_m: float
    is_z_assumed: bool


def reference_of(
    path: Path, header: Any, given_crs: str | None = None, given_z_unit_m: float | None = None
) -> Reference:
    """What the user gives, else the file's WKT, else its GeoTIFF keys, else a .prj beside it."""
    records = {
        record.record_id: bytes(record.record_data_bytes())
        for record in [*header.vlrs, *(header.evlrs or [])]
        if record.user_id == "LASF_Projection"
        or (record.user_id, record.record_id) == ("liblas", _WKT)
    }
    keys = _short_keys(records.get(_KEYS, b""))
    crs, z_unit_m = _parse(_as_text(records.get(_WKT, b"")))
    crs = crs or _crs_of_keys(keys, *(records.get(tag, b"") for tag in (_KEYS, _DOUBLES, _TEXTS)))
    z_unit_m = z_unit_m or _z_unit_of_keys(keys)
    if crs is None and path.with_suffix(".prj").is_file():
        crs, sidecar_unit_m = _parse(_as_text(path.with_suffix(".prj").read_bytes()))
        z_unit_m = z_unit_m or sidecar_unit_m
    if given_crs:
        declared, (crs, unit_m) = crs, _parse(given_crs)
        if crs is None:
            raise InputError(
                tr("The CRS {crs} is unknown, or not a horizontal one. Choose another.").format(
                    crs=given_crs[:80]
                )
            )
        # A file that is wrong about its horizontal unit is not believed about the vertical one.
        if declared is not None and not math.isclose(unit_of(declared), unit_of(crs), rel_tol=1e-4):
            z_unit_m = None
        z_unit_m = unit_m or z_unit_m
    if crs is None:
        raise InputError(
            tr(
                "{path} declares no usable CRS. Set CRS to the one that its supplier names, "
                "for example EPSG:25832."
            ).format(path=path)
        )
    z_unit_m = given_z_unit_m or z_unit_m
    return Reference(crs, z_unit_m or unit_of(crs), z_unit_m is None)


def unit_of(crs: pyproj.CRS) -> float:
    """Metres in a horizontal unit; 1 for degrees, where heights are metres by custom."""
    return 1.0 if crs.is_geographic else float(crs.axis_info[0].unit_conversion_factor)


def frame_for(path: Path, crs: pyproj.CRS, x: float, y: float) -> Frame:
    """The frame for a cloud near (x, y): its own CRS, or the UTM zone for one in degrees."""
    if crs.is_geographic:
        longitude, latitude = transformer(crs.to_wkt(), "EPSG:4326").transform(x, y)
        if not (abs(longitude) <= 360 and abs(latitude) <= 90):
            raise misplaced(path, crs.name)
        zone = int((longitude + 180) // 6) % 60 + 1
        crs = pyproj.CRS.from_epsg((32600 if latitude >= 0 else 32700) + zone)
        x, y = transformer("EPSG:4326", crs.to_wkt()).transform(longitude, latitude)
    try:
        return Frame.for_projected_crs(crs, x, y)
    except (InputError, pyproj.exceptions.ProjError) as error:
        raise misplaced(path, crs.name) from error


def misplaced(path: Path, crs_name: str) -> InputError:
    return InputError(
        tr(
            "The coordinates in {path} do not fit the CRS {crs}. Give the CRS that the data "
            "were made in."
        ).format(path=path, crs=crs_name)
    )


def _as_text(data: bytes) -> str:
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data.decode("utf-16", "replace").strip()
    return data.partition(b"\0")[0].decode("utf-8-sig", "replace").strip()


@lru_cache(maxsize=64)
def _parse(text: str) -> tuple[pyproj.CRS | None, float | None]:
    """The horizontal CRS and the unit of heights in a definition, as far as it has them."""
    try:
        crs = pyproj.CRS(text)
    except CRSError:
        return None, None
    units = [axis.unit_conversion_factor for axis in crs.axis_info if axis.direction == "up"]
    crs = crs.source_crs if crs.is_bound and crs.source_crs and units else crs
    crs = crs.sub_crs_list[0] if crs.sub_crs_list else crs
    if not (crs.is_projected or crs.is_geographic):
        return None, None
    if len(crs.axis_info) > 2:
        crs = crs.to_2d() if hasattr(crs, "to_2d") else crs
    return crs, units[0] if units else None


def _key_entries(directory: bytes) -> list[tuple[int, ...]]:
    """Id, location, count and value of each key, without the empty ones that pad some files."""
    entries = struct.iter_unpack("<4H", directory[8 : len(directory) // 8 * 8])
    return sorted(entry for entry in entries if entry[0])


def _short_keys(directory: bytes) -> dict[int, int]:
    return {key: value for key, location, _, value in _key_entries(directory) if location == 0}


def _crs_of_keys(keys: dict[int, int], *records: bytes) -> pyproj.CRS | None:
    is_projected = _PROJECTED in keys or keys.get(_MODEL) == _MODEL_PROJECTED
    code = keys.get(_PROJECTED if is_projected else _GEOGRAPHIC, 0)
    crs = _parse(f"EPSG:{code}")[0] if 0 < code < _USER_DEFINED else None
    if crs is not None:
        unit_m = _UNITS_M.get(keys.get(_UNIT, 0), unit_of(crs))
        if crs.is_geographic or math.isclose(unit_m, unit_of(crs), rel_tol=1e-7):
            return crs
    crs = _crs_by_gdal(*records) if keys else None
    # Keys that name no projection must not turn metres into degrees.
    return crs if crs is not None and crs.is_projected == is_projected else None


def _z_unit_of_keys(keys: dict[int, int]) -> float | None:
    if keys.get(_VERTICAL_UNIT) in _UNITS_M:
        return _UNITS_M[keys[_VERTICAL_UNIT]]
    try:
        crs = pyproj.CRS.from_epsg(keys[_VERTICAL])
    except (KeyError, CRSError):
        return None
    return float(crs.axis_info[0].unit_conversion_factor) if crs.is_vertical else None


@lru_cache(maxsize=64)
def _crs_by_gdal(directory: bytes, doubles: bytes, texts: bytes) -> pyproj.CRS | None:
    """Have GDAL read user-defined keys, from a TIFF of one pixel that carries them."""
    import rasterio

    entries = _key_entries(directory)
    directory = b"".join(struct.pack("<4H", *key) for key in [(1, 1, 0, len(entries)), *entries])
    # Width, height, bits, photometric, strip offset and strip length, each one SHORT.
    plain = {256: 1, 257: 1, 258: 8, 262: 1, 273: 8, 279: 1}
    tags = [struct.pack("<HHII", tag, 3, 1, value) for tag, value in plain.items()]
    body = b"\0\0"
    texts = texts.replace(b"\0", b"|").ljust(7, b"|") + b"\0"
    for tag, kind, width, data in (
        (_KEYS, 3, 2, directory),
        (_DOUBLES, 12, 8, doubles),
        (_TEXTS, 2, 1, texts),
    ):
        if len(data) >= 8:
            tags.append(struct.pack("<HHII", tag, kind, len(data) // width, 8 + len(body)))
            body += data + b"\0" * (len(data) % 2)
    tiff = struct.pack("<2sHI", b"II", 42, 8 + len(body)) + body
    tiff += struct.pack("<H", len(tags)) + b"".join(tags) + bytes(4)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        try:
            with rasterio.MemoryFile(tiff) as memory, memory.open() as dataset:
                return _parse(dataset.crs.to_wkt())[0] if dataset.crs else None
        except (rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError):
            return None
