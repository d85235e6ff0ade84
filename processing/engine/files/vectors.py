"""Vector files, in any format that OGR knows."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..errors import InputError, OutputError
from ..text import tr
from .ogr_names import refuse_misread_name

_LAYER_MARK = "|layername="
_APPENDABLE_DRIVERS = {"GPKG", "ESRI Shapefile", "SQLite"}
_SPREADSHEET_DRIVERS = {"XLSX", "ODS"}
_DRIVERS_BY_SUFFIX = {".csv": "CSV", ".json": "GeoJSON", ".kml": "KML", ".gpkg": "GPKG"}
_FEATURES_PER_WRITE = 50_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class Features:
    """Shapely geometries (None where one is missing), their fields and their feature ids."""

    shapes: Array
    columns: dict[str, Array]
    crs_wkt: str | None
    fids: Array


def read_features(source: str, fields: Sequence[str] | None = None) -> Features:
    """Read `source`, a path with an optional ``|layername=NAME``; all fields by default."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    path, _, layer = source.partition(_LAYER_MARK)
    if not Path(path).exists() and not path.startswith("/vsi"):
        raise InputError(tr("{path} does not exist. Check its name.").format(path=path))
    refuse_misread_name(Path(path))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about measures, open rings and the like
            layer = layer or _only_layer(path, pyogrio.list_layers(path))
            fid_name = pyogrio.read_info(path, layer=layer)["fid_column"]
            meta, fids, wkb, values = pyogrio.raw.read(path, layer=layer, return_fids=True)
    except (DataSourceError, DataLayerError, UnicodeError) as error:
        raise InputError(
            tr(
                "{path} cannot be read as a vector layer ({cause}). Save it again as a GeoPackage."
            ).format(path=path, cause=error)
        ) from error
    columns = dict(zip(meta["fields"], values, strict=True))
    if fields is not None:
        columns = _chosen(path, {**({fid_name: fids} if fid_name else {}), **columns}, fields)
    if wkb is None:
        wkb = np.full(len(fids), None)
    return Features(shapely.from_wkb(wkb, on_invalid="ignore"), columns, meta["crs"], fids)


def _only_layer(path: str, layers: Array) -> str:
    """The one layer with geometry. Choosing among several would be a guess."""
    names = [name for name, geometry_type in layers if geometry_type] or list(layers[:, 0])
    if len(names) != 1:
        raise InputError(
            tr(
                "{path} holds {count} layers ({names}). Name one by adding |layername=NAME to "
                "the path."
            ).format(path=path, count=len(names), names=", ".join(names))
        )
    return str(names[0])


def _chosen(path: str, columns: dict[str, Array], fields: Sequence[str]) -> dict[str, Array]:
    by_name = {**{name.lower(): values for name, values in columns.items()}, **columns}
    chosen = {}
    for name in fields:
        values = by_name.get(name, by_name.get(name.lower()))
        if values is None:
            raise InputError(
                tr("{path} has no field {field}. Choose one of: {fields}.").format(
                    path=path, field=name, fields=", ".join(columns)
                )
            )
        chosen[name] = values
    return chosen


def spreadsheet_text(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return "'" + value
    return value


def _ods_text(value: Any) -> Any:
    """Cells of this format have types, but GDAL stores text with one prefix as a formula."""
    return "'" + value if isinstance(value, str) and value.startswith("of:=") else value


_TEXT_GUARDS = {"CSV": spreadsheet_text, "ODS": _ods_text}


class VectorWriter:
    """Write a layer in batches; the path's suffix picks the format.

    Parameters
    ----------
    geometry_type
        Such as "Polygon" or "Polygon Z"; None for a table.
    schema
        The numpy dtype of each field: ``object`` for text. NaN and None become null.
    """

    def __init__(
        self,
        path: Path,
        geometry_type: str | None,
        crs_wkt: str | None,
        *,
        schema: Mapping[str, Any],
        metadata: Mapping[str, str] | None = None,
    ) -> None:
        refuse_misread_name(path)
        self._path, self._geometry_type, self._crs_wkt = path, geometry_type, crs_wkt
        self._schema = {name: object if kind is str else kind for name, kind in schema.items()}
        self._metadata = dict(metadata or {})
        self._driver = _driver_for(path)
        if self._driver in _SPREADSHEET_DRIVERS:
            self._geometry_type = None
        self._batches: list[tuple[Array, list[Array]]] = []
        self._has_written = False

    def __enter__(self) -> VectorWriter:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        if error_type is None and (self._batches or not self._has_written):
            self._flush()

    def write(self, shapes: Array | None, columns: Mapping[str, Any]) -> None:
        """Add features whose `shapes` are in the layer's CRS."""
        values = [_with_nulls(columns[name], kind) for name, kind in self._schema.items()]
        wkb = np.full(len(values[0]), None) if shapes is None else shapely.to_wkb(shapes)
        self._batches.append((wkb, values))
        waiting = sum(len(wkb) for wkb, _ in self._batches)
        if waiting >= _FEATURES_PER_WRITE and self._driver in _APPENDABLE_DRIVERS:
            self._flush()

    def _flush(self) -> None:
        import pyogrio
        from pyogrio.errors import DataLayerError, DataSourceError

        wkb = np.concatenate([np.empty(0, object), *(wkb for wkb, _ in self._batches)])
        fields = [
            np.ma.concatenate([np.empty(0, kind), *(values[index] for _, values in self._batches)])
            for index, kind in enumerate(self._schema.values())
        ]
        nulls = [field.mask if field.mask.any() else None for field in fields]
        fields = [field.data for field in fields]
        if self._driver in _TEXT_GUARDS:
            guard = np.frompyfunc(_TEXT_GUARDS[self._driver], 1, 1)
            fields = [guard(field) if field.dtype == object else field for field in fields]
        try:
            pyogrio.raw.write(
                str(self._path),
                wkb if self._geometry_type else None,
                fields,
                list(self._schema),
                field_mask=nulls,
                layer=_geopackage_layer(self._path) if self._driver == "GPKG" else None,
                driver=self._driver,
                geometry_type=self._geometry_type,
                crs=self._crs_wkt if self._geometry_type else None,
                promote_to_multi=(self._geometry_type or "").startswith("Multi"),
                encoding="UTF-8",
                append=self._has_written,
                **({} if self._has_written else self._creation_options()),
            )
        except (DataSourceError, DataLayerError) as error:
            raise OutputError(
                tr("{path} cannot be written ({cause}). Check the free disk space.").format(
                    path=self._path.name, cause=error
                )
            ) from error
        self._batches, self._has_written = [], True

    def _creation_options(self) -> dict[str, Any]:
        if self._driver == "CSV" and self._geometry_type:
            return {"layer_options": {"GEOMETRY": "AS_WKT"}}
        if self._driver != "GPKG":
            return {}
        # The GDAL of older QGIS releases warns about GeoPackage 1.4.
        return {"dataset_options": {"VERSION": "1.2"}, "layer_metadata": self._metadata or None}


def _geopackage_layer(path: Path) -> str:
    """The file's name, which the format refuses if it starts with punctuation or "gpkg"."""
    return re.sub(r"^(?=\W|gpkg)", "_", path.stem)


def _with_nulls(column: Any, kind: Any) -> Array:
    """Whole numbers have no NaN, so a mask carries theirs."""
    if np.dtype(kind).kind == "i" and np.asarray(column).dtype.kind == "f":
        return np.ma.array(np.nan_to_num(column).astype(kind), mask=np.isnan(column))
    return np.asarray(column, dtype=kind)


def _driver_for(path: Path) -> str:
    import pyogrio

    try:
        known = _DRIVERS_BY_SUFFIX.get(path.suffix.lower())
        return known or str(pyogrio.detect_write_driver(path.name.lower()))
    except ValueError as error:
        raise OutputError(
            tr("{path} names no vector format. End the name in .gpkg.").format(path=path.name)
        ) from error
