"""The light on every roof cell of a tile."""

from __future__ import annotations

from dataclasses import dataclass

from ..arrays import Array
from ..shade.horizons import Horizons
from ..shade.irradiate import Lighting


@dataclass(frozen=True)
class RoofLight:
    """Arrays in the order of `RoofCells`; irradiation is in kWh/m2 over the period.

    Attributes
    ----------
    normals
        True (east, north, up); shape (cells, 3).
    monthly
        Shape (cells, 12).
    unshaded, after_terrain, after_buildings, total
        On an open site, then with the DEM, then with buildings too, then with trees too.
    """

    lighting: Lighting
    horizons: Horizons
    normals: Array
    monthly: Array
    unshaded: Array
    after_terrain: Array
    after_buildings: Array
    total: Array
