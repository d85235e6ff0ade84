"""Decode a file once, into compact points that are grouped by where they lie.

Points go into square buckets of the global grid. A file's spill is a row of runs, each the
points of one chunk in one bucket, and an index of those runs.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from ..arrays import Array
from ..files.atomic import open_atomically
from ..parallel import leaf_kernel
from ..surface.frame import Frame
from ..surface.window import Window
from .kinds import OVERLAP, PIERCED
from .las_file import DamagedFileError, absurd_extent, read_chunks
from .reference import misplaced

BUCKET_M = 64
STEPS_PER_M = 1024
#: Files tell which squares of this size they touch; buckets would be too many for a country.
SQUARE_M = 256
RECORD = np.dtype([("x", "<u2"), ("y", "<u2"), ("z", "<f4"), ("kind", "u1")])

_SLOTS = 2**16
#: A chunk that is scattered over more buckets than this is no survey, but a wrong scale factor.
_MOST_BUCKETS = _SLOTS // 2
_FARTHEST_M = 1e8
_FIRST_EXTENDED_FORMAT = 6
#: Withheld points are counted after the 256 classes.
_WITHHELD = 256


def spill_file(folder: Path, task: dict[str, Any]) -> dict[str, Any]:
    """The task that decodes one file. Returns its counts by class and by square."""
    try:
        return _spill(folder, task)
    except DamagedFileError as error:
        if not task["skip_damaged"]:
            raise
        return {"damage": str(error)}


def read_runs(folder: Path, name: str, runs: Array) -> Iterator[tuple[int, int, Array]]:
    """Row, column and records of each of the `runs` of a spilled file."""
    with (folder / "spill" / f"{name}.points").open("rb") as stream:
        for row, col, start, count in runs.tolist():
            stream.seek(start * RECORD.itemsize)
            records = np.empty(count, RECORD)
            stream.readinto(records.view(np.uint8).data)
            yield row, col, records


def runs_in(folder: Path, name: str, buckets: Window) -> Array:
    """The runs in `buckets`, as rows of (bucket row, bucket column, start, count)."""
    runs = np.frombuffer((folder / "spill" / f"{name}.runs").read_bytes(), "<i8").reshape(-1, 4)
    inside = (runs[:, :2] >= buckets[:2]) & (runs[:, :2] < buckets[2:])
    return np.asarray(runs[inside.all(axis=1)])


def _spill(folder: Path, task: dict[str, Any]) -> dict[str, Any]:
    path, written = Path(task["path"]), 0
    frame = Frame(task["frame"]["crs_wkt"], tuple(task["frame"]["to_crs_affine"]))
    index, class_counts = [np.empty((0, 4), np.int64)], np.zeros(_WITHHELD + 1, np.int64)
    with open_atomically(folder / "spill" / f"{task['name']}.points") as stream:
        for points in read_chunks(path):
            (x, y, z_m), kinds = _fields(points, task, class_counts)
            x_m, y_m = _grid_metres(x, y, path, frame, task["crs_wkt"])
            records, runs = _group(x_m, y_m, z_m, kinds, path)
            stream.write(records.view(np.uint8).data)
            runs[:, 2] += written
            written += len(records)
            index.append(runs)
    runs = np.concatenate(index)
    with open_atomically(folder / "spill" / f"{task['name']}.runs") as stream:
        stream.write(runs.astype("<i8").tobytes())
    squares, which = np.unique(runs[:, :2] // (SQUARE_M // BUCKET_M), axis=0, return_inverse=True)
    counts = np.bincount(which.ravel(), runs[:, 3], len(squares)).astype(np.int64)
    *by_class, withheld = class_counts.tolist()
    return {
        "classes": [[code, count] for code, count in enumerate(by_class) if count],
        "withheld": withheld,
        "squares": np.column_stack([squares, counts]).tolist(),
    }


def _fields(points: Any, task: dict[str, Any], class_counts: Array) -> tuple[Array, Array]:
    """Rows of x and y in the file's units and z in metres, and each point's kind.

    laspy would go through the wide records once for every field and flag.
    """
    records = points.array.view(np.uint8).reshape(len(points), -1)
    scaling = np.array([points.scales, points.offsets]) * (1, 1, task["z_unit_m"])
    places, kinds = np.empty((3, len(points))), np.empty(len(points), np.uint8)
    is_extended = points.point_format.id >= _FIRST_EXTENDED_FORMAT
    kinds_of_classes = np.array([*task["kinds"], 0], np.uint8)
    _split(records, scaling, is_extended, kinds_of_classes, places, kinds, class_counts)
    return places, kinds


@leaf_kernel
def _split(
    records: Array,
    scaling: Array,
    is_extended: bool,
    kinds_of_classes: Array,
    places: Array,
    kinds: Array,
    class_counts: Array,
) -> None:
    """The bytes are laid out as in the ASPRS LAS 1.4 specification, point formats 0 and 6."""
    for i in range(len(records)):
        for axis in range(3):
            value = 0
            for byte in range(4):
                value |= np.int64(records[i, 4 * axis + byte]) << 8 * byte
            places[axis, i] = np.int32(value) * scaling[0, axis] + scaling[1, axis]
        returns, flags = np.int64(records[i, 14]), np.int64(records[i, 15])
        if is_extended:
            number, last, overlap = returns & 15, returns >> 4, flags >> 3 & 1
            code = _WITHHELD if flags & 4 else np.int64(records[i, 16])
        else:
            number, last, overlap = returns & 7, returns >> 3 & 7, 0
            code = _WITHHELD if flags & 128 else flags & 31
        class_counts[code] += 1
        marks = ((number > 0) & (number < last)) * PIERCED | overlap * OVERLAP
        kinds[i] = (kinds_of_classes[code] | marks) * (kinds_of_classes[code] > 0)


def _grid_metres(
    x: Array, y: Array, path: Path, frame: Frame, crs_wkt: str | None
) -> tuple[Array, Array]:
    if crs_wkt is not None:
        x, y = frame.from_crs(x, y, crs_wkt)
        if np.isfinite(x).mean() < 0.5:
            raise misplaced(path, pyproj.CRS(crs_wkt).name)
    elif (units_per_m := frame.to_crs_affine[0]) != 1:
        x, y = x / units_per_m, y / units_per_m
    return x, y


def _group(x_m: Array, y_m: Array, z_m: Array, kinds: Array, path: Path) -> tuple[Array, Array]:
    table, slots = np.zeros((_SLOTS, 4), np.int64), np.empty(len(kinds), np.int32)
    records = np.empty(len(kinds), RECORD)
    count = _fill_buckets(x_m, y_m, z_m, kinds, table, slots, records)
    if count < np.count_nonzero(kinds) / 2:
        raise absurd_extent(path)
    return records[:count], table[table[:, 3] > 0]


@leaf_kernel
def _fill_buckets(
    x_m: Array, y_m: Array, z_m: Array, kinds: Array, table: Array, slots: Array, records: Array
) -> int:
    """A counting sort by bucket, through a hash `table` whose rows become the runs."""
    bucket_count = 0
    for i in range(len(kinds)):
        slots[i] = -1
        if kinds[i] == 0 or not abs(x_m[i]) + abs(y_m[i]) + abs(z_m[i]) < _FARTHEST_M:
            continue
        row = int(np.rint(y_m[i] * STEPS_PER_M)) >> 16
        col = int(np.rint(x_m[i] * STEPS_PER_M)) >> 16
        slot = (row * 40503 + col * 7) & (_SLOTS - 1)
        while table[slot, 3] > 0 and (table[slot, 0] != row or table[slot, 1] != col):
            slot = (slot + 1) & (_SLOTS - 1)
        if table[slot, 3] == 0:
            bucket_count += 1
            if bucket_count > _MOST_BUCKETS:
                return -1
            table[slot, 0] = row
            table[slot, 1] = col
        table[slot, 3] += 1
        slots[i] = slot
    total = 0
    for slot in range(_SLOTS):
        total += table[slot, 3]
        table[slot, 2] = total
    for i in range(len(kinds)):
        if slots[i] >= 0:
            table[slots[i], 2] -= 1
            record = records[table[slots[i], 2]]
            record["x"] = int(np.rint(x_m[i] * STEPS_PER_M)) & 0xFFFF
            record["y"] = int(np.rint(y_m[i] * STEPS_PER_M)) & 0xFFFF
            record["z"] = z_m[i]
            record["kind"] = kinds[i]
    return total
