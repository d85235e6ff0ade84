"""A work folder that outlives its run, and whether it still fits the job."""

from __future__ import annotations

import hashlib
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..feedback import Feedback
from ..files.atomic import read_json, write_json
from ..pv.prices import Prices
from ..pv.system import System
from ..text import tr
from .job import Job

WORK_FORMAT = 1
#: Inputs that say how a job runs, and have no bearing on its result.
HOW_TO_RUN = ("WORK_FOLDER", "SCHEDULER")
#: Inputs that are applied only when the outputs are written, so that no stored work holds them.
AFTER_THE_WORK = (*map(str.upper, vars(Prices())), "SHEET_BUILDINGS", "REPORT_TITLE")
#: A changed PV system redoes only the tasks that have it among their arguments.
_NOT_FINGERPRINTED = (*HOW_TO_RUN, *AFTER_THE_WORK, *map(str.upper, vars(System())))
_MANIFEST = "work.json"
#: Inputs up to this size are known by their content; larger ones by their size and time.
_MOST_HASHED_BYTES = 2**30
_CLOUD_SUFFIXES = (".las", ".laz")
_SIDECAR_SUFFIXES = (".shx", ".dbf", ".prj", ".cpg", ".tfw", ".hdr")


def kept_folder(job: Job) -> Path:
    """Our own subfolder of WORK_FOLDER: the only one that is ever emptied."""
    return Path(job["WORK_FOLDER"]) / f"rooflux-{job.algorithm}"


def is_kept_for(job: Job) -> bool:
    """Whether the job's WORK_FOLDER holds work done with just these inputs."""
    if not job.get("WORK_FOLDER") or not (kept_folder(job) / _MANIFEST).is_file():
        return False
    return _stored_fingerprint(kept_folder(job)) == _fingerprint(job)


@contextmanager
def open_kept_folder(job: Job, feedback: Feedback) -> Iterator[Path]:
    """Lock the job's work folder, and empty it if the inputs or the settings have changed."""
    folder = kept_folder(job)
    folder.mkdir(parents=True, exist_ok=True)
    with _locked(folder.with_suffix(".lock")):
        fingerprint, stored = _fingerprint(job), _stored_fingerprint(folder)
        if stored != fingerprint:
            if stored is not None:
                changed = {*fingerprint, *stored}
                changed = {key for key in changed if stored.get(key) != fingerprint.get(key)}
                feedback.warn(
                    tr(
                        "The work in {path} is started afresh, because these have changed: {keys}."
                    ).format(path=folder, keys=", ".join(sorted(changed)))
                )
            _empty(folder)
            write_json(folder / _MANIFEST, {"format": WORK_FORMAT, "inputs": fingerprint})
        yield folder


def _stored_fingerprint(folder: Path) -> dict[str, Any] | None:
    try:
        manifest = read_json(folder / _MANIFEST)
        version, inputs = manifest["format"], dict(manifest["inputs"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        if any(not entry.name.endswith(".part") for entry in folder.iterdir()):
            raise InputError(
                tr(
                    "{path} holds files but is no work folder of Rooflux. Remove it, or choose "
                    "another WORK_FOLDER."
                ).format(path=folder)
            ) from None
        return None
    if version != WORK_FORMAT:
        raise InputError(
            tr(
                "{path} was made by a newer Rooflux. Update Rooflux, or choose another WORK_FOLDER."
            ).format(path=folder)
        )
    return inputs


def _empty(folder: Path) -> None:
    """Receipts go first and the manifest stays, so that a kill half-way leaves a sound folder."""
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name != "done"):
        if entry.is_dir():
            shutil.rmtree(entry)
        elif entry.name != _MANIFEST:
            entry.unlink()


def _fingerprint(job: Job) -> dict[str, Any]:
    """Each setting as it is, and each input file as a digest of what it holds."""
    given = {
        key: value
        for key, value in job.inputs.items()
        if value is not None and key not in _NOT_FINGERPRINTED
    }
    files = {key: _files_of(value) for key, value in given.items()}
    size = sum(path.stat().st_size for paths in files.values() for path in paths)
    for key, paths in files.items():
        if paths:
            layer = given[key].partition("|")[2] if isinstance(given[key], str) else ""
            given[key] = _digest_of(paths, by_content=size <= _MOST_HASHED_BYTES) + layer
    return given


def _files_of(value: Any) -> list[Path]:
    if isinstance(value, list):
        return [path for entry in value for path in _files_of(entry)]
    if not isinstance(value, str) or not (path := Path(value.partition("|")[0])).is_absolute():
        return []
    if path.is_dir():
        return sorted(file for file in path.rglob("*") if file.suffix.lower() in _CLOUD_SUFFIXES)
    if not path.is_file():
        return []
    beside = [path.with_suffix(suffix) for suffix in _SIDECAR_SUFFIXES]
    beside.append(path.with_name(path.name + "-wal"))
    return [path, *_referred_to(path), *(file for file in beside if _has_content(file))]


def _has_content(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def _referred_to(path: Path) -> list[Path]:
    """The files behind a virtual raster or a virtual point cloud."""
    if path.suffix.lower() == ".vrt":
        from ..surface.raster_input import open_raster

        with open_raster(str(path)) as dataset:
            return [Path(name) for name in dataset.files if Path(name).is_file()]
    if path.suffix.lower() == ".vpc":
        from ..lidar.sources import find_clouds

        return list(find_clouds([str(path)]))
    return []


def _digest_of(paths: list[Path], *, by_content: bool) -> str:
    digest = hashlib.sha256()
    for path in paths:
        status = path.stat()
        digest.update(f"{status.st_size};{0 if by_content else status.st_mtime_ns};".encode())
        if by_content:
            with path.open("rb") as stream:
                while chunk := stream.read(2**22):
                    digest.update(chunk)
    return digest.hexdigest()


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Hold a lock that the system releases however this process ends."""
    with path.open("ab") as stream:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError) as error:
            raise InputError(
                tr(
                    "Another run is using {path}. Wait for it to end, or choose another "
                    "WORK_FOLDER."
                ).format(path=path.parent)
            ) from error
        except OSError:
            pass  # Some network file systems have no locks.
        yield
