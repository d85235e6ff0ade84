"""What a made-up town is built from. Lengths are metres, x is east and y is north."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ..arrays import Array


@dataclass(frozen=True)
class House:
    """A rectangular block around (x, y) whose eaves are at the height `eave_m`.

    Its length, and so its ridge, is turned `turn_deg` anticlockwise from east.
    """

    x: float
    y: float
    length_m: float
    width_m: float
    turn_deg: float
    eave_m: float
    roof: Literal["flat", "gable", "hip"] = "flat"
    pitch_deg: float = 0.0

    @property
    def radius_m(self) -> float:
        return math.hypot(self.length_m, self.width_m) / 2

    @property
    def slope(self) -> float:
        return 0.0 if self.roof == "flat" else math.tan(math.radians(self.pitch_deg))

    @property
    def ridge_m(self) -> float:
        return self.eave_m + self.slope * self.width_m / 2

    def place(self, along_m: Any, across_m: Any) -> tuple[Any, Any]:
        """x and y of an offset from the middle: along the ridge, and to its left."""
        cos, sin = math.cos(math.radians(self.turn_deg)), math.sin(math.radians(self.turn_deg))
        return self.x + cos * along_m - sin * across_m, self.y + sin * along_m + cos * across_m

    def annex(self, along_m: float, across_m: float, turn_deg: float = 0, **changes: Any) -> House:
        """Another block, placed and turned relative to this one."""
        x, y = self.place(along_m, across_m)
        return replace(self, x=x, y=y, turn_deg=self.turn_deg + turn_deg, **changes)

    def inside_m(self, x: Any, y: Any) -> tuple[Any, Any]:
        """How far places lie inside the end walls and the side walls; negative outside."""
        cos, sin = math.cos(math.radians(self.turn_deg)), math.sin(math.radians(self.turn_deg))
        along, across = (
            cos * (x - self.x) + sin * (y - self.y),
            cos * (y - self.y) - sin * (x - self.x),
        )
        return self.length_m / 2 - abs(along), self.width_m / 2 - abs(across)

    def heights(self, x: Array, y: Array) -> Array:
        """The roof's height over places; -inf beside it."""
        from_end, from_side = self.inside_m(x, y)
        from_edge = np.minimum(from_end, from_side)
        rise = self.slope * (from_edge if self.roof == "hip" else from_side)
        return np.where(from_edge >= 0, self.eave_m + rise, -np.inf)


@dataclass(frozen=True)
class Tree:
    """A tree at (x, y) with a crown like half an ellipsoid, `depth_m` deep."""

    x: float
    y: float
    radius_m: float
    top_m: float
    depth_m: float

    def heights(self, x: Array, y: Array) -> Array:
        """The crown's height over places; -inf beside it."""
        east, north = x - self.x, y - self.y
        angle = np.arctan2(north, east)
        lobes = 0.92 + 0.04 * np.sin(3 * angle + self.x) + 0.04 * np.sin(7 * angle + self.y)
        within = 1 - (east**2 + north**2) / (self.radius_m * lobes) ** 2
        return np.where(within > 0, self.top_m - self.depth_m * (1 - np.sqrt(abs(within))), -np.inf)
