"""The parts of an algorithm's declaration."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any


class Kind(Enum):
    """What an input is, and so what value stands for it in a job."""

    POINTS = auto()  # list of paths
    FILE = auto()  # path
    FOLDER = auto()  # path
    RASTER = auto()  # path, or anything else that GDAL opens
    POLYGONS = auto()  # path, optionally followed by |layername=NAME
    FEATURES = auto()  # the same, of points or polygons
    FIELD = auto()  # name of a field of the input `parent`
    CRS = auto()  # authority code or WKT
    LOCATION = auto()  # [longitude, latitude] in WGS 84
    EXTENT = auto()  # [x_min, y_min, x_max, y_max, CRS or None for the data's own]
    NUMBER = auto()
    INTEGER = auto()
    BOOLEAN = auto()
    CHOICE = auto()  # position in `choices`
    TEXT = auto()


class OutputKind(Enum):
    RASTER = auto()
    POLYGONS = auto()
    FEATURES = auto()  # points or polygons, as the input has them
    TABLE = auto()  # a layer without geometry
    FILE = auto()
    HTML = auto()
    FOLDER = auto()
    NUMBER = auto()


VECTOR_KINDS = (OutputKind.POLYGONS, OutputKind.FEATURES, OutputKind.TABLE)


@dataclass(frozen=True)
class Input:
    """An input. It is None in the job when it is not `required` and has no default."""

    key: str
    kind: Kind
    label: str
    help: str
    default: Any = None
    required: bool = False
    advanced: bool = False
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    parent: str = ""


def optional(entry: Input) -> Input:
    """A shared input, for an algorithm that can do without it."""
    return replace(entry, required=False)


def required(entry: Input) -> Input:
    """A shared input, for an algorithm that cannot do without it."""
    return replace(entry, required=True, advanced=False)


def advanced(entry: Input) -> Input:
    """A shared input, for an algorithm where only experts need it."""
    return replace(entry, required=False, advanced=True)


@dataclass(frozen=True)
class Output:
    """An output. Files are optional; a dialog offers those marked `by_default`.

    ``style`` names the style that a layer gets in the desktop; ``extension`` is a FILE's.
    """

    key: str
    kind: OutputKind
    label: str
    help: str
    by_default: bool = False
    style: str = ""
    extension: str = ""


@dataclass(frozen=True)
class Algorithm:
    """An algorithm. The engine's ``jobs.<id>.run`` does its work."""

    id: str
    name: str
    group: str
    help: str
    inputs: tuple[Input, ...]
    outputs: tuple[Output, ...]
