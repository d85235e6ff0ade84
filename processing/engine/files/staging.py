"""Outputs are written in a hidden folder beside their places, and moved there when all is well."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from ..errors import OutputError
from ..text import tr
from . import geopackage
from .ogr_names import VECTOR_SUFFIXES, refuse_misread_name
from .scratch import scratch_folder

# Statistics, overviews and indexes of a file that is replaced would misdescribe the new one.
_STALE_ENDINGS = (".aux.xml", ".ovr", ".msk")
_STALE_SUFFIXES = {".shp": (".qix", ".sbn", ".sbx", ".prj", ".qpj", ".cpg"), ".gml": (".gfs",)}


@dataclass(frozen=True)
class StagedOutput:
    """An output under its own name at `path`. Files beside it there are its sidecars."""

    path: Path
    destination: Path

    def prepare(self) -> None:
        """Do the part of publishing that takes long or can fail."""
        if self._joins_layers():
            geopackage.add_other_layers(self.path, self.destination)

    def publish(self) -> None:
        if not self.path.exists():
            return
        self.destination.parent.mkdir(parents=True, exist_ok=True)
        if self.destination.is_file():
            self._remove_stale_sidecars()
        if self._joins_layers():
            geopackage.overwrite(self.path, self.destination)
            self.path.unlink()
        _move_contents(self.path.parent, self.destination.parent)

    def _joins_layers(self) -> bool:
        return self.path.is_file() and geopackage.is_geopackage(self.destination)

    def _remove_stale_sidecars(self) -> None:
        old = self.destination
        for ending in _STALE_ENDINGS:
            Path(f"{old}{ending}").unlink(missing_ok=True)
        for suffix in _STALE_SUFFIXES.get(old.suffix.lower(), ()):
            old.with_suffix(suffix).unlink(missing_ok=True)


@contextmanager
def staged_outputs(
    paths: Mapping[str, str], folders: Collection[str]
) -> Iterator[dict[str, StagedOutput]]:
    """Find a temporary place for each output, which proves that its folder can be written to."""
    with ExitStack() as stack:
        hidden: dict[Path, Path] = {}
        staged = {}
        for key, name in paths.items():
            destination = Path(os.path.realpath(name))
            if destination.suffix.lower() in VECTOR_SUFFIXES:
                refuse_misread_name(destination)  # before the long work
            try:
                _refuse_unwritable(destination, is_folder=key in folders)
                # Inside a folder that exists: it may be a mount point, or all that is ours.
                home = next(p for p in (destination, *destination.parents) if _holds_files(p, name))
                if home not in hidden:
                    hidden[home] = stack.enter_context(scratch_folder(home))
                path = hidden[home] / key / destination.name
                (path if key in folders else path.parent).mkdir(parents=True)
            except OSError as error:
                raise unwritable(name, error) from None
            staged[key] = StagedOutput(path, destination)
        yield staged


def unwritable(path: object, error: OSError) -> OutputError:
    return OutputError(
        tr(
            "{path} cannot be written ({cause}). Close it elsewhere or choose another place."
        ).format(path=path, cause=error.strerror or error)
    )


def _holds_files(place: Path, output: str) -> bool:
    if place.is_file() and place != Path(os.path.realpath(output)):
        raise OutputError(tr("{path} is a file. Name a folder.").format(path=place))
    return place.is_dir()


def _refuse_unwritable(destination: Path, *, is_folder: bool) -> None:
    if not destination.exists():
        return
    if is_folder:
        if not destination.is_dir():
            raise OutputError(tr("{path} is a file. Name a folder.").format(path=destination))
    elif not destination.is_file():
        raise OutputError(tr("{path} is not an ordinary file. Name one.").format(path=destination))
    elif geopackage.is_geopackage(destination):
        geopackage.check_writable(destination)
    else:
        destination.open("r+b").close()


def _move_contents(source: Path, target: Path) -> None:
    for entry in source.iterdir():
        if entry.is_dir():
            (target / entry.name).mkdir(exist_ok=True)
            _move_contents(entry, target / entry.name)
        else:
            os.replace(entry, target / entry.name)
