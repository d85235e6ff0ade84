"""The SKY file: a ZIP archive of a JSON header and NumPy arrays, described in docs/sky.md."""

from __future__ import annotations

import json
import math
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..files.atomic import open_atomically
from ..text import tr
from ..weather.period import Period
from ..weather.year import HOURS_PER_YEAR, Skies, WeatherYear
from .dome import ALTITUDE_BINS, AZIMUTH_BINS, ISOTROPIC, PEREZ, Sky

SKY_FORMAT = 1
_HEADER = "rooflux-sky.json"
_BINS = ("direct", "diffuse", "sun_hours")
_LIGHT = ("ghi", "dni", "dhi")
_AIR = ("temp_air", "wind_speed")
_SITE = ("latitude", "longitude", "elevation_m", "utc_offset_h", "centre_offset_h")
_MOST_HEADER_BYTES = 2**16
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, AttributeError,
    IndexError, RuntimeError, InputError,
)  # fmt: skip


def save_sky(path: Path, sky: Sky, *, compress: bool = False) -> None:
    """Write a sky with its weather. Compression takes a fifth of a second, and saves two thirds."""
    weather = sky.weather
    header = {
        "format": SKY_FORMAT,
        "latitude": float(sky.latitude),
        "longitude": float(sky.longitude),
        "start": sky.period.start,
        "end": sky.period.end,
        "model": int(sky.model),
        "weather": {
            **{name: float(getattr(weather, name)) for name in _SITE},
            "source": weather.source,
            "is_clear_sky": bool(weather.is_clear_sky),
            "has_terrain_shade": bool(weather.has_terrain_shade),
            "valid_days": weather.valid_days and [int(day) for day in weather.valid_days],
        },
    }
    arrays = {name: getattr(sky, name) for name in _BINS}
    arrays.update({name: getattr(weather, name) for name in (*_LIGHT, *_AIR)})
    if (skies := weather.skies) is not None:
        arrays["skies"] = np.stack([skies.share, skies.dni, skies.dhi])
    method = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
    with (
        open_atomically(path) as stream,
        zipfile.ZipFile(stream, "w", method, compresslevel=1) as archive,
    ):
        archive.writestr(_HEADER, json.dumps(header, indent=1))
        for name, values in arrays.items():
            if values is not None:
                with archive.open(f"{name}.npy", "w") as member:
                    stored = np.ascontiguousarray(values, "<f4" if name in _BINS else "<f8")
                    np.save(member, stored, allow_pickle=False)


def is_sky_file(path: Path) -> bool:
    """Whether a file begins as a SKY file does, even if it is cut short."""
    try:
        with path.open("rb") as stream:
            start = stream.read(64)
    except OSError:
        return False
    return start.startswith(b"PK") and _HEADER.encode() in start


def load_sky(path: Path) -> Sky:
    """Read a SKY file. Raises `InputError` for any other file, and for a damaged or newer one."""
    try:
        with zipfile.ZipFile(path) as archive:
            with archive.open(_HEADER) as member:
                header = json.loads(member.read(_MOST_HEADER_BYTES))
            if header["format"] <= SKY_FORMAT:
                return _read_sky(archive, header)
    except _DAMAGE as error:
        raise InputError(
            tr(
                "{path} is no SKY file, or it is damaged. Make one with “cumulativesky”, or give "
                "weather as WEATHER."
            ).format(path=path)
        ) from error
    except OSError as error:
        message = tr("{path} cannot be read ({cause}).")
        raise InputError(message.format(path=path, cause=error.strerror)) from error
    raise InputError(
        tr("{path} was made by a newer Rooflux. Update Rooflux, or make it again.").format(
            path=path
        )
    )


def _read_sky(archive: zipfile.ZipFile, header: dict[str, Any]) -> Sky:
    about, hours = header["weather"], (HOURS_PER_YEAR,)
    site = [float(about[name]) for name in _SITE]
    latitude, longitude, model = header["latitude"], header["longitude"], header["model"]
    ghi, dni, dhi = (_read_array(archive, name, hours) for name in _LIGHT)
    temp_air, wind_speed = (
        _read_array(archive, name, hours) if f"{name}.npy" in archive.namelist() else None
        for name in _AIR
    )
    skies = None
    if "skies.npy" in archive.namelist():
        skies = Skies(*_read_array(archive, "skies", (3, 3, *hours)))
    bins = [_read_array(archive, name, (12, AZIMUTH_BINS, ALTITUDE_BINS)) for name in _BINS]
    is_somewhere = abs(latitude) <= 90 and math.isfinite(longitude + site[1] + sum(site[3:]))
    is_light = all(values.min() >= 0 for values in (*bins, ghi, dni, dhi))
    if not (is_somewhere and is_light and model in (PEREZ, ISOTROPIC)):
        raise ValueError("impossible values")
    weather = WeatherYear(
        site[0], site[1], site[2], site[3], site[4], ghi, dni, dhi, temp_air, wind_speed,
        str(about["source"]), bool(about["is_clear_sky"]), skies, bool(about["has_terrain_shade"]),
        (int(days[0]), int(days[1])) if (days := about.get("valid_days")) else None,
    )  # fmt: skip
    period = Period.parse(header["start"], header["end"])
    return Sky(bins[0], bins[1], bins[2], latitude, longitude, weather, period, model)


def _read_array(archive: zipfile.ZipFile, name: str, shape: tuple[int, ...]) -> Array:
    """The shape is checked before anything is read, so that no file can exhaust the memory."""
    with archive.open(f"{name}.npy") as member:
        np.lib.format.read_magic(member)
        stored_shape, is_fortran, dtype = np.lib.format.read_array_header_1_0(member)
        if stored_shape != shape or is_fortran or dtype.kind != "f":
            raise ValueError(name)
        values = np.frombuffer(member.read(math.prod(shape) * dtype.itemsize), dtype)
    if not np.isfinite(values).all():
        raise ValueError(name)
    return values.reshape(shape).astype(np.float32 if name in _BINS else float)
