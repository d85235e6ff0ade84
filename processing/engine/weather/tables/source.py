"""A file as text or as a workbook, whatever its packing and encoding."""

from __future__ import annotations

import codecs
import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ...errors import InputError
from ...text import tr

#: Unpacked. Thirty years of minute data are about 16 million rows and 1 GB.
MAX_BYTES = 4 * 10**9
MAX_ROWS = 50_000_000
#: JSON and workbooks are parsed far more slowly, and JSON as a whole.
MAX_JSON_BYTES = 200 * 10**6

_HEAD_BYTES = 2**18
_ZIP, _GZIP, _OLD_EXCEL = b"PK", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
#: Which member of an archive is the weather, best first. EPW archives hold reports as well.
_MEMBER_SUFFIXES = ((".epw",), (".csv", ".tsv", ".xlsx", ".json"), (".txt", ".dat"))


@dataclass(frozen=True)
class Source:
    """An open file: `text` and the `head` of it, or else a `workbook`. `size` is in bytes."""

    name: str
    size: int
    head: str = ""
    text: IO[str] | None = None
    workbook: IO[bytes] | None = None


def file_error(name: str, cause: str, line: int | None = None) -> InputError:
    if line is None:
        return InputError(f"{name}: {cause}")
    return InputError(tr("{file}, line {line}: {cause}").format(file=name, line=line, cause=cause))


def too_large(name: str) -> InputError:
    cause = tr("The limit is {size} GB and {rows} million rows. Average the rows to hours first.")
    return file_error(name, cause.format(size=MAX_BYTES // 10**9, rows=MAX_ROWS // 10**6))


def damaged(name: str, error: Exception) -> InputError:
    cause = tr("The file is damaged or protected ({reason}). Download or save it again.")
    return file_error(name, cause.format(reason=error))


@contextmanager
def open_source(path: Path) -> Iterator[Source]:
    """Open a file, and turn what goes wrong while it is read into an `InputError`."""
    try:
        with ExitStack() as stack:
            yield _source(*_unpacked(path, stack), path.name)
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise damaged(path.name, error) from None
    except OSError as error:
        cause = tr("The file cannot be read ({reason}).").format(reason=error.strerror or error)
        raise file_error(str(path), cause) from None


def _unpacked(path: Path, stack: ExitStack) -> tuple[Any, int]:
    size = path.stat().st_size
    if size > MAX_BYTES:
        raise too_large(path.name)
    stream = stack.enter_context(path.open("rb"))
    magic = stream.peek(4)[:4]
    if magic.startswith(_GZIP):
        unpacked = stack.enter_context(gzip.GzipFile(fileobj=stream))
        # A gzip file states its size only modulo 4 GiB.
        if (size := unpacked.seek(MAX_BYTES + 1)) > MAX_BYTES:
            raise too_large(path.name)
        unpacked.seek(0)
        return unpacked, size
    if magic not in (_ZIP + b"\x03\x04", _ZIP + b"\x05\x06"):
        return stream, size
    archive = stack.enter_context(zipfile.ZipFile(stream))
    if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
        raise too_large(path.name)
    if "[Content_Types].xml" in archive.namelist():
        stream.seek(0)
        return stream, size
    if "mimetype" in archive.namelist():
        raise _not_a_table(path.name)
    member = _weather_member(archive, path.name)
    try:
        return stack.enter_context(archive.open(member)), member.file_size
    except (RuntimeError, NotImplementedError) as error:
        raise damaged(path.name, error) from None


def _weather_member(archive: zipfile.ZipFile, name: str) -> zipfile.ZipInfo:
    files = [
        member
        for member in archive.infolist()
        if not member.is_dir()
        and not PurePosixPath(member.filename)
        .name.lower()
        .startswith((".", "readme", "licen", "meta"))
    ]
    by_kind = (
        [member for member in files if member.filename.lower().endswith(suffixes)]
        for suffixes in _MEMBER_SUFFIXES
    )
    found = next(filter(None, by_kind), files)
    if len(found) != 1:
        cause = tr("The archive holds {count} tables. Unpack it and choose one. {names}")
        names = ", ".join(member.filename for member in found[:5])
        raise file_error(name, cause.format(count=len(found), names=names))
    return found[0]


def _source(stream: IO[bytes], size: int, name: str) -> Source:
    start = stream.read(_HEAD_BYTES)
    stream.seek(0)
    if start.startswith(_ZIP + b"\x03\x04"):
        return Source(name, size, workbook=stream)
    encoding = _encoding(start)
    head = start.decode(encoding, errors="replace").replace("\r\n", "\n").replace("\r", "\n")
    if not head.strip():
        raise file_error(name, tr("The file is empty."))
    if start.startswith(_OLD_EXCEL) or "\0" in head[:4096] or head.lstrip().startswith("<"):
        raise _not_a_table(name)
    return Source(name, size, head, io.TextIOWrapper(stream, encoding, errors="replace"))


def _encoding(start: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    even_zeros, odd_zeros = start[0::2].count(0), start[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(start) / 4:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        # Digits and separators are the same in every code page; only names may look odd.
        return "cp1252"
    return "utf-8"


def _not_a_table(name: str) -> InputError:
    return file_error(name, tr("This is not a table that can be read. Save it as CSV or XLSX."))
