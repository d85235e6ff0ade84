"""The roofs of one tile, as parallel arrays. Geometries are in grid metres."""

from __future__ import annotations

from dataclasses import dataclass

from ..arrays import Array


@dataclass(frozen=True)
class Buildings:
    """``id`` is the public `building` value; ``status`` is "ok" or why there is no result."""

    id: Array
    outline: Array
    status: Array


@dataclass(frozen=True)
class Planes:
    """Planes ``z = z_m + slope_x (x - x_m) + slope_y (y - y_m)``, sorted by building.

    ``id`` is the public `plane` value and ``building`` an index into `Buildings`. Tilt, azimuth
    and the sloped area are true ones.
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

    ``plane`` is an index into `Planes`, or -1 on chimneys and whatever else lies on no plane.
    """

    row: Array
    col: Array
    building: Array
    plane: Array
    z_m: Array
    slope_x: Array
    slope_y: Array


@dataclass(frozen=True)
class Roofs:
    buildings: Buildings
    planes: Planes
    cells: RoofCells
