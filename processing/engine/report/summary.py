"""What the report says of all roofs, gathered tile by tile in bounded memory."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np
import shapely

from ..arrays import Array
from ..pv.economics import MONEY_FIELDS
from ..pv.reference import BestPlane
from ..pv.tables import YIELD_MONTHS, Tables

#: Roofs in the first step count as flat.
TILT_EDGES_DEG = (0, 10, 25, 40, 55, 90)
AZIMUTH_SECTORS = 16
RATED_FIELDS = ("area_m2", "panels", "pv_kwh")
#: The table's rows. More would slow the page, and the BUILDINGS layer has them all.
LISTED_BUILDINGS = 500
_SUMMED = ("area_m2", "usable_m2", "panels", "kwp", "pv_kwh", *YIELD_MONTHS, *MONEY_FIELDS)

#: A building's public fields, or their totals.
Row = dict[str, Any]
Entry = TypeVar("Entry")


class HighestYields(Generic[Entry]):
    """Keeps an entry for each of the `count` buildings with the highest yield."""

    def __init__(self, count: int, describe: Callable[[Tables, int], Entry]) -> None:
        self._count, self._describe = count, describe
        self._kept: list[tuple[tuple[float, Any], Entry]] = []

    @property
    def entries(self) -> list[Entry]:
        return [entry for _, entry in self._kept]

    def add(self, tables: Tables) -> None:
        kwh, ids = tables.buildings["pv_kwh"], tables.buildings["building"]
        # Ids settle ties, so that the order does not depend on the tiles.
        keys = {
            index: (-float(kwh[index]), ids[index])
            for index in np.flatnonzero(tables.buildings["panels"] > 0).tolist()
        }
        leading = sorted([*(key for key, _ in self._kept), *keys.values()])[: self._count]
        new = [(key, self._describe(tables, at)) for at, key in keys.items() if key <= leading[-1]]
        self._kept = sorted(self._kept + new, key=lambda pair: pair[0])[: self._count]


def building_row(tables: Tables, index: int) -> Row:
    """With "place_m", the middle of the building in grid metres; NaN if it has no outline."""
    bounds_m = shapely.bounds(tables.roofs.buildings.outline[index])
    row = {name: values[index] for name, values in tables.buildings.items()}
    return {**row, "place_m": (bounds_m[:2] + bounds_m[2:]) / 2}


class Summary:
    """Call `add` with each tile.

    Attributes
    ----------
    gain_without_dem
        The light on all roofs without the DEM, over that with it.
    by_rating
        For the ratings 0 (none) to 5, the number of planes and then their `RATED_FIELDS`.
    by_orientation
        Roof area by step of tilt and sector of azimuth; the first sector is centred on north.
    best_plane
        That of the tile with the most roofs. It varies only over tens of kilometres.
    """

    def __init__(self, gain_without_dem: float) -> None:
        self.gain_without_dem = gain_without_dem
        self.statuses: Counter[str] = Counter()
        self.buildings_with_panels = 0
        self.by_rating = np.zeros((6, 1 + len(RATED_FIELDS)))
        self.by_orientation = np.zeros((len(TILT_EDGES_DEG) - 1, AZIMUTH_SECTORS))
        self.best_plane: BestPlane | None = None
        self.listed = HighestYields(LISTED_BUILDINGS, building_row)
        self._sums = dict.fromkeys(_SUMMED, 0.0)
        self._known: set[str] = set()
        self._stages_kwh, self._monthly_kwh = np.zeros(4), np.zeros(12)
        self._most_planes = 0

    def add(self, tables: Tables) -> None:
        buildings, planes = tables.buildings, tables.planes
        self.statuses.update(buildings["status"].tolist())
        self.buildings_with_panels += int(np.count_nonzero(buildings["panels"]))
        self.listed.add(tables)
        for name in _SUMMED:
            self._sums[name] += float(np.nansum(buildings[name]))
            if np.isfinite(buildings[name]).any():
                self._known.add(name)
        area_m2 = planes["area_m2"]
        if len(area_m2) > self._most_planes:
            self._most_planes, self.best_plane = len(area_m2), tables.assessment.best
        self._stages_kwh += area_m2 @ np.nan_to_num(tables.assessment.plane_stages)
        self._monthly_kwh += area_m2 @ np.nan_to_num(tables.assessment.plane_monthly)
        measures = np.column_stack([np.ones(len(area_m2)), *(planes[f] for f in RATED_FIELDS)])
        np.add.at(self.by_rating, rating_steps(planes["rating"]), measures)
        ring = np.searchsorted(TILT_EDGES_DEG[1:-1], planes["tilt"], side="right")
        sector = np.rint(planes["azimuth"] * AZIMUTH_SECTORS / 360).astype(int) % AZIMUTH_SECTORS
        np.add.at(self.by_orientation, (ring, sector), area_m2)

    @property
    def plane_count(self) -> int:
        return int(self.by_rating[:, 0].sum())

    @property
    def totals(self) -> Row:
        """The fields of a building, for all of them as one; NaN where none has a value."""
        unknown = set(MONEY_FIELDS) - self._known
        sums = {**self._sums, **dict.fromkeys(unknown, np.nan)}
        return {
            **sums,
            "kwh_kwp": sums["pv_kwh"] / sums["kwp"] if sums["kwp"] else np.nan,
            "payback": sums["cost"] / sums["saving"] if sums["saving"] > 0 else np.nan,
        }

    @property
    def stages_kwh_m2(self) -> Array:
        """The roofs' mean irradiation: open, with terrain, with buildings too, with trees too."""
        return self._stages_kwh / (self._sums["area_m2"] or 1)

    @property
    def monthly_kwh_m2(self) -> Array:
        return self._monthly_kwh / (self._sums["area_m2"] or 1)


def rating_steps(rating: Array) -> Array:
    """Ratings as whole numbers, with 0 for none."""
    return np.nan_to_num(rating).astype(np.uint8)
