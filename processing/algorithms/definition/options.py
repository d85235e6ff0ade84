"""From options to a checked job, the same for QGIS, the command and the Python API."""

from __future__ import annotations

import difflib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ...engine.errors import InputError
from ...engine.jobs.job import Job
from ...engine.text import tr
from .model import Algorithm, Input, Kind, Output, OutputKind
from .values import absolute_path, is_empty, job_value

#: The formats of layers, by their file names' endings. The first is the default.
RASTER_EXTENSIONS = ("tif", "tiff")
_SPATIAL_EXTENSIONS = ("gpkg", "shp", "geojson", "json", "fgb", "gml", "kml", "sqlite")
VECTOR_EXTENSIONS = (*_SPATIAL_EXTENSIONS, "csv", "xlsx", "ods")
TABLE_EXTENSIONS = ("csv", "gpkg", "xlsx", "ods", "geojson", "sqlite")

_LAYER_EXTENSIONS = {
    OutputKind.RASTER: RASTER_EXTENSIONS,
    OutputKind.POLYGONS: VECTOR_EXTENSIONS,
    OutputKind.FEATURES: VECTOR_EXTENSIONS,
    OutputKind.TABLE: TABLE_EXTENSIONS,
}
_PATH_KINDS = (Kind.POINTS, Kind.FILE, Kind.FOLDER, Kind.RASTER, Kind.POLYGONS, Kind.FEATURES)


def make_job(algorithm: Algorithm, options: Mapping[str, Any]) -> Job:
    """Check `options`, which are by key, and fill in the defaults.

    Raises
    ------
    InputError
        For the first option that cannot be used.
    """
    files = [output for output in algorithm.outputs if output.kind is not OutputKind.NUMBER]
    _refuse_unknown(
        algorithm.id, options, [e.key for e in algorithm.inputs] + [o.key for o in files]
    )
    inputs = {entry.key: input_value(entry, options.get(entry.key)) for entry in algorithm.inputs}
    asked = [output for output in files if not is_empty(options.get(output.key))]
    outputs = {output.key: _destination(output, options[output.key]) for output in asked}
    _refuse_overwriting(dict(_input_paths(algorithm, inputs)), outputs)
    return Job(
        algorithm.id,
        inputs,
        {key: str(path) for key, path in outputs.items()},
        folders=tuple(output.key for output in asked if output.kind is OutputKind.FOLDER),
    )


def layer_extensions(output: Output) -> tuple[str, ...]:
    """The formats in which a layer can be written; none for other outputs."""
    return _LAYER_EXTENSIONS.get(output.kind, ())


def _refuse_unknown(algorithm_id: str, options: Mapping[str, Any], keys: list[str]) -> None:
    for key in options:
        if key not in keys:
            similar = difflib.get_close_matches(key, keys) or keys
            raise InputError(
                tr("{algorithm} has no option {key}. It has: {keys}.").format(
                    algorithm=algorithm_id, key=key, keys=", ".join(similar)
                )
            )


def input_value(entry: Input, value: Any) -> Any:
    if is_empty(value):
        value = entry.default
    if not is_empty(value):
        return job_value(entry, value)
    if entry.required:
        raise InputError(tr("{key} is required: {label}.").format(key=entry.key, label=entry.label))
    return None


def _destination(output: Output, value: Any) -> Path:
    path = absolute_path(value)
    extensions = layer_extensions(output)
    if extensions and not path.suffix and not path.is_dir():
        path = path.with_name(f"{path.name}.{extensions[0]}")
    if extensions and path.suffix.lower()[1:] not in extensions:
        raise InputError(
            tr("{key}: {path} is not in a format that can be written. Use: {formats}.").format(
                key=output.key, path=path, formats=", ".join(f".{name}" for name in extensions)
            )
        )
    return path


def _input_paths(algorithm: Algorithm, inputs: Mapping[str, Any]) -> Iterator[tuple[Any, str]]:
    for entry in algorithm.inputs:
        value = inputs[entry.key]
        if value and entry.kind in _PATH_KINDS:
            for source in value if isinstance(value, list) else [value]:
                yield _identity(source.partition("|layername=")[0]), entry.key


def _identity(path: str | Path) -> Any:
    """Equal for two names of one file, through links too."""
    try:
        status = Path(path).stat()
        if status.st_ino:
            return status.st_dev, status.st_ino
    except OSError:
        pass
    return os.path.normcase(os.path.realpath(path))


def _refuse_overwriting(keys_by_file: dict[Any, str], outputs: Mapping[str, Path]) -> None:
    for key, path in outputs.items():
        other = keys_by_file.setdefault(_identity(path), key)
        if other != key:
            raise InputError(
                tr("{key} would overwrite {other}: both are {path}. Choose another name.").format(
                    key=key, other=other, path=path
                )
            )
