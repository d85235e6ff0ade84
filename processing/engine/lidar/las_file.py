"""Open and decode LAS, LAZ and COPC files, refusing those that are damaged."""

from __future__ import annotations

import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import laspy
import lazrs
import numpy as np

from ..errors import InputError, RoofluxError
from ..text import tr

CHUNK_POINTS = 1_000_000
_SHORTEST_HEADER, _LAS_14_HEADER, _VLR_HEADER, _EVLR_HEADER = 227, 375, 54, 60
_FIELDS = (
    laspy.DecompressionSelection.XY_RETURNS_CHANNEL
    | laspy.DecompressionSelection.Z
    | laspy.DecompressionSelection.CLASSIFICATION
    | laspy.DecompressionSelection.FLAGS
)


class DamagedFileError(InputError):
    """A point file cannot be read. Unlike a missing CRS, the user may choose to skip it."""


def read_header(path: Path) -> Any:
    """A file's laspy header, once its counts are known to fit the file's size."""
    with _explained(path), path.open("rb") as stream:
        size = os.fstat(stream.fileno()).st_size
        _check_layout(path, stream.read(_LAS_14_HEADER), size)
        stream.seek(0)
        header = laspy.LasHeader.read_from(stream)
        if not (np.isfinite([header.scales, header.offsets]).all() and header.scales.all()):
            raise absurd_extent(path)
        if header.are_points_compressed:
            _check_chunks(path, stream, header, size)
        else:
            _check_records(path, header, size)
        _check_extended_records(path, stream, header, size)
        header.read_evlrs(stream)
        return header


def read_chunks(path: Path, chunk_points: int = CHUNK_POINTS) -> Iterator[Any]:
    """All points of a file whose header has passed `read_header`, as laspy records."""
    # The parallel decoder works on whole LAZ chunks, which is wasted on a first glance.
    backend = laspy.LazBackend.LazrsParallel if chunk_points > 10_000 else laspy.LazBackend.Lazrs
    options = {"laz_backend": backend, "decompression_selection": _FIELDS, "read_evlrs": False}
    with _explained(path), laspy.open(path, **options) as reader:
        left = reader.header.point_count
        while left:
            points = reader.read_points(min(left, chunk_points))
            if len(points) < min(left, chunk_points):
                raise _cut_short(path)
            left -= len(points)
            yield points


def absurd_extent(path: Path) -> DamagedFileError:
    return DamagedFileError(
        tr("{path} has an impossible extent. Download or export it again.").format(path=path)
    )


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (RoofluxError, MemoryError):
        raise
    except OSError as error:
        raise DamagedFileError(
            tr("{path} cannot be read ({cause}). Check the path and its permissions.").format(
                path=path, cause=error.strerror or error
            )
        ) from error
    except BaseException as error:
        # A panic in the decoder's Rust code is no Exception, and its class cannot be imported.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise DamagedFileError(
            tr("{path} is damaged ({cause}). Download or export it again.").format(
                path=path, cause=str(error)[:200] or type(error).__name__
            )
        ) from error


def _check_layout(path: Path, start: bytes, size: int) -> None:
    """Refuse what would make laspy loop or allocate on a header's word alone."""
    if not start:
        raise _cut_short(path)
    if not start.startswith(b"LASF"):
        if start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
            text = tr("{path} is a web page, not a point cloud. Download the file again.")
        elif start.startswith((b"PK\x03\x04", b"\x1f\x8b", b"7z\xbc\xaf")):
            text = tr("{path} is an archive, not a point cloud. Unpack it first.")
        else:
            text = tr("{path} is not a LAS or LAZ file. Convert it to one of those first.")
        raise DamagedFileError(text.format(path=path))
    if len(start) < _SHORTEST_HEADER:
        raise _cut_short(path)
    points_offset, record_count = struct.unpack_from("<II", start, 96)
    if points_offset > size:
        raise _cut_short(path)
    if record_count * _VLR_HEADER > points_offset:
        raise ValueError(f"{record_count} VLRs")


def _check_records(path: Path, header: Any, size: int) -> None:
    ends = (header.start_of_first_evlr, header.start_of_waveform_data_packet_record)
    end = min([size, *(end for end in ends if end >= header.offset_to_point_data)])
    held = (end - header.offset_to_point_data) // header.point_format.size
    # Some writers pad a file with a few bytes.
    if not header.point_count <= held <= header.point_count * 1.01 + 1:
        raise _wrong_count(path, header)


def _check_chunks(path: Path, stream: BinaryIO, header: Any, size: int) -> None:
    """Compare the count of points with the table of chunks that ends a LAZ file."""
    start = header.offset_to_point_data
    if header.point_count == 0 and size - start <= 16:
        return
    table = _number_at(path, stream, start, "<q")
    if table == -1:  # written to a stream: the table's place comes last
        table = _number_at(path, stream, size - 8, "<q")
    if not start < table <= size - 8:
        raise _cut_short(path)
    chunk_count = _number_at(path, stream, table + 4, "<I")
    if chunk_count > table - start:
        raise ValueError(f"{chunk_count} chunks")
    layout = lazrs.LazVlr(header.vlrs.get("LasZipVlr")[0].record_data)
    stream.seek(start)
    chunks = lazrs.read_chunk_table(stream, layout)
    if sum(length for _, length in chunks) > table - start:
        raise _cut_short(path)
    most = sum(count for count, _ in chunks)
    least = most if layout.uses_variable_size_chunks() else most - layout.chunk_size()
    if not least <= header.point_count <= most:
        raise _wrong_count(path, header)


def _check_extended_records(path: Path, stream: BinaryIO, header: Any, size: int) -> None:
    place = header.start_of_first_evlr
    for _ in range(header.number_of_evlrs):
        place += _EVLR_HEADER + _number_at(path, stream, min(place, size) + 20, "<Q")
        if place > size:
            raise _cut_short(path)


def _number_at(path: Path, stream: BinaryIO, place: int, code: str) -> int:
    stream.seek(place)
    try:
        return int(struct.unpack(code, stream.read(struct.calcsize(code)))[0])
    except struct.error:
        raise _cut_short(path) from None


def _cut_short(path: Path) -> DamagedFileError:
    return DamagedFileError(tr("{path} is truncated. Download it again.").format(path=path))


def _wrong_count(path: Path, header: Any) -> DamagedFileError:
    return DamagedFileError(
        tr(
            "{path} does not hold the {count:,} points that its header claims: it is truncated "
            "or damaged. Download it again."
        ).format(path=path, count=header.point_count)
    )
