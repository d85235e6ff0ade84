"""Arrays and geometries in the work folder, without pickles."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import pairwise
from pathlib import Path

import numpy as np
import shapely

from ..arrays import Array
from ..files.atomic import open_atomically

_ENDS = ".ends"


def save_arrays(path: Path, arrays: Mapping[str, Array]) -> None:
    """Write named arrays. Those of objects hold geometries, which are stored as WKB."""
    plain = {}
    for name, values in arrays.items():
        plain[name] = values
        if values.dtype == object:
            wkb = shapely.to_wkb(values).tolist()
            plain[name] = np.frombuffer(b"".join(wkb), np.uint8)
            plain[name + _ENDS] = np.cumsum([0, *map(len, wkb)])
    with open_atomically(path) as stream:
        np.savez(stream, **plain)  # type: ignore[arg-type, unused-ignore]


def load_arrays(path: Path, names: Iterable[str] | None = None) -> dict[str, Array]:
    """Read the named arrays, or all of them."""
    arrays = {}
    with np.load(path) as stored:
        for name in names or [name for name in stored.files if not name.endswith(_ENDS)]:
            arrays[name] = stored[name]
            if name + _ENDS in stored.files:
                data, ends = arrays[name].tobytes(), stored[name + _ENDS].tolist()
                wkb = np.array([data[start:stop] for start, stop in pairwise(ends)], object)
                arrays[name] = shapely.from_wkb(wkb)
    return arrays
