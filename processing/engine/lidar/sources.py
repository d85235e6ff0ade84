"""The point files behind the paths that a user gives."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import unquote, urlsplit

from ..errors import InputError
from ..text import tr

_SUFFIXES = (".las", ".laz")


def find_clouds(sources: Iterable[str]) -> list[Path]:
    """The files in `sources`, in their folders and in their virtual point clouds, each once."""
    found: dict[Path, Path] = {}
    for source in map(Path, sources):
        if source.is_dir():
            paths = _in_folder(source)
        elif source.suffix.lower() == ".vpc":
            paths = _in_virtual_cloud(source)
        else:
            paths = [source]
        for path in paths:
            found.setdefault(path.resolve(), path)
    return list(found.values())


def _in_folder(folder: Path) -> list[Path]:
    # Archives made on macOS hold a "._" file of attributes beside each real one.
    paths = sorted(
        path
        for path in folder.rglob("*")
        if path.suffix.lower() in _SUFFIXES and not path.name.startswith("._") and not path.is_dir()
    )
    if not paths:
        raise InputError(
            tr("{path} holds no LAS or LAZ files. Unpack any archives in it first.").format(
                path=folder
            )
        )
    return paths


def _in_virtual_cloud(path: Path) -> list[Path]:
    """The files of a QGIS virtual point cloud, which is a STAC item collection."""
    try:
        assets = [item["assets"] for item in json.loads(path.read_bytes())["features"]]
        links = [(asset.get("data") or next(iter(asset.values())))["href"] for asset in assets]
        paths = [_local_file(link, path) for link in links]
    except (ValueError, LookupError, TypeError, AttributeError, StopIteration, RecursionError):
        paths = []
    if not paths:
        raise InputError(
            tr("{path} is no virtual point cloud, or lists no files. Build it again.").format(
                path=path
            )
        )
    return paths


def _local_file(link: str, virtual_cloud: Path) -> Path:
    if link.startswith("file:"):
        link = unquote(urlsplit(link).path)
        link = link.lstrip("/") if os.name == "nt" else link
    elif "://" in link or link.startswith("/vsi"):
        raise InputError(
            tr("{path} lists the remote file {link}. Download the files first.").format(
                path=virtual_cloud, link=link
            )
        )
    return virtual_cloud.parent / link.replace("\\", "/")
