"""The roofs of one tile, as parallel arrays. Geometries are in grid metres."""

from __future__ import annotations

from dataclasses import dataclass

from ..arrays import Array

#: The values of `Buildings.status`. They are data, for filters, and so are never translated.
OK = "ok"
OUTSIDE = "outside the cloud"
TOO_FEW_POINTS = "too few points"
NOT_BUILT = "not yet built"
COVERED = "covered by another footprint"
NO_GEOMETRY = "no geometry"


@dataclass(frozen=True)
class Buildings:
    """``id`` is the public `building` value; ``status`` is "ok" or why there is no result.

    Ids are int64, or text as objects. An outline is a polygon or a multipolygon: the footprint
    where there is one, and so empty for `NO_GEOMETRY`.
    """

    id: Array
    outline: Array
    status: Array


@dataclass(frozen=True)
class Planes:
    """Planes ``z = z_m + slope_x (x - x_m) + slope_y (y - y_m)``, sorted by building.

    ``id`` is the public `plane` value and ``building`` an index into `Buildings`. Tilt, azimuth
    and the sloped area are true ones. An outline is one valid polygon, which may have holes.
    """

    id: Array
    building: Array
    outline: Array
    x_m: Array
    y_m: Array
    z_m: Array
    slope_x: Array
    slope_y: Array
    tilt_deg: Array
    azimuth_deg: Array
    area_m2: Array
    fit_m: Array


@dataclass(frozen=True)
class RoofCells:
    """Every roof cell once, on the global grid, with the height and slopes at its centre.

    ``plane`` is the index into `Planes` of the outline that holds the cell's centre, or -1 on
    whatever lies on no plane. Every plane has a cell. ``obstacle`` marks chimneys, vents and
    other things that stand on a plane or break it; such cells have the height of what is there.
    """

    row: Array
    col: Array
    building: Array
    plane: Array
    z_m: Array
    slope_x: Array
    slope_y: Array
    obstacle: Array


@dataclass(frozen=True)
class Roofs:
    buildings: Buildings
    planes: Planes
    cells: RoofCells
