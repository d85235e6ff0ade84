"""Put a layer into a GeoPackage that exists, keeping the layers that it has."""

from __future__ import annotations

import os
import sqlite3
import warnings
from contextlib import closing
from pathlib import Path

from ..errors import OutputError
from ..text import tr

_SQLITE_SIGNATURE = b"SQLite format 3\0"
_WAIT_FOR_LOCK_S = 5.0
_FEATURES_PER_COPY = 100_000


def is_geopackage(path: Path) -> bool:
    if path.suffix.lower() not in (".gpkg", ".sqlite") or not path.is_file():
        return False
    with path.open("rb") as stream:
        return stream.read(len(_SQLITE_SIGNATURE)) == _SQLITE_SIGNATURE


def check_writable(path: Path) -> None:
    try:
        with closing(sqlite3.connect(path, timeout=_WAIT_FOR_LOCK_S)) as database:
            database.execute("BEGIN IMMEDIATE")
            database.rollback()
    except sqlite3.Error as error:
        raise OSError(str(error)) from None
    if not os.access(path, os.W_OK):
        raise PermissionError(tr("it is read-only"))


def add_other_layers(new: Path, existing: Path) -> None:
    """Make `new` a copy of `existing` in which only the layers of `new` are replaced."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    joined = new.with_name(f"joined-{new.name}")
    overwrite(existing, joined)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for layer, _ in pyogrio.list_layers(new):
                _copy_layer(new, joined, layer)
    except (DataSourceError, DataLayerError) as error:
        raise OutputError(
            tr("No layer can be added to {path} ({cause}). Choose another name.").format(
                path=existing, cause=error
            )
        ) from None
    os.replace(joined, new)


def _copy_layer(source: Path, target: Path, layer: str) -> None:
    import pyogrio

    info = pyogrio.read_info(source, layer=layer, force_feature_count=True)
    # GDAL would replace a whole file that has no vector layer yet, unless told to append to it.
    is_new = not _has_table(target, layer)
    for start in range(0, max(info["features"], 1), _FEATURES_PER_COPY):
        meta, _, shapes, columns = pyogrio.raw.read(
            source, layer=layer, skip_features=start, max_features=_FEATURES_PER_COPY
        )
        # Whole numbers arrive as floats where some are null.
        nulls = [column != column if column.dtype.kind == "f" else None for column in columns]
        for index, kind in enumerate(meta["dtypes"]):
            if kind.startswith(("int", "bool")) and nulls[index] is not None:
                columns[index][nulls[index]] = 0
                columns[index] = columns[index].astype(kind)
        pyogrio.raw.write(
            str(target),
            shapes,
            columns,
            meta["fields"],
            field_mask=nulls,
            layer=layer,
            driver=info["driver"],
            geometry_type=meta["geometry_type"],
            crs=meta["crs"],
            append=is_new or start > 0,
            layer_metadata=info["layer_metadata"] if start == 0 else None,
        )


def _has_table(path: Path, name: str) -> bool:
    with closing(sqlite3.connect(path)) as database:
        query = "SELECT 1 FROM sqlite_master WHERE name = ? COLLATE NOCASE"
        return database.execute(query, (name,)).fetchone() is not None


def overwrite(source: Path, target: Path) -> None:
    """Copy a database in one transaction, which is safe while QGIS has either of them open."""

    def give_up_if_locked(status: int, *_: int) -> None:
        if status in (5, 6):  # SQLITE_BUSY and SQLITE_LOCKED, which `backup` would retry for ever
            raise sqlite3.OperationalError("database is locked")

    try:
        with (
            closing(sqlite3.connect(source, timeout=_WAIT_FOR_LOCK_S)) as reader,
            closing(sqlite3.connect(target, timeout=_WAIT_FOR_LOCK_S)) as writer,
        ):
            reader.backup(writer, progress=give_up_if_locked)
    except sqlite3.Error as error:
        raise OSError(str(error)) from None
