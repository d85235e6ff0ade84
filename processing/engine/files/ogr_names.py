"""File names that pyogrio would take for other ones.

It parses every path as an address, and so drops what stands before a "!" in the path or after a
";" in the name. Paths that start with a Windows drive letter, or with /vsi, are spared.
"""

from __future__ import annotations

from pathlib import Path

from ..errors import InputError
from ..text import tr

VECTOR_SUFFIXES = (".gpkg", ".shp", ".geojson", ".fgb", ".gml", ".kml", ".sqlite", ".xlsx", ".ods")


def refuse_misread_name(path: Path) -> None:
    is_spared = path.drive.endswith(":") or path.as_posix().startswith("/vsi")
    if not is_spared and ("!" in str(path) or ";" in path.name):
        raise InputError(
            tr(
                "{path}: a vector layer cannot have “!” in its path or “;” in its name. Rename the "
                "file or the folder."
            ).format(path=path)
        )
