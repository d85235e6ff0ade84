"""The plan of the sample town: a high street, a square and a crescent, below a hill."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Array
from .shapes import House, Tree

BOUNDS_M = (-120.0, -80.0, 120.0, 80.0)
_STREET_WIDTH_M, _KERB_M = 7.0, 0.2
_CRESCENT_CENTRE, _CRESCENT_RADIUS_M = (-56.0, -4.0), 46.0
_CROSS_STREET_X = 34.0
#: Each hill's x, y, height and radius. The town lies on the foot of the first.
_HILLS = ((-330, 190, 60, 260), (-900, -350, 210, 520), (1500, -700, 120, 600))


@dataclass(frozen=True)
class Plan:
    houses: list[House]
    trees: list[Tree]


def terrain(x: Any, y: Any) -> Any:
    """The height of the land, in and far around the town."""
    hills = (
        height_m * np.exp(-((x - east) ** 2 + (y - north) ** 2) / radius_m**2)
        for east, north, height_m, radius_m in _HILLS
    )
    return 255 + sum(hills) + 4 * np.sin(x / 310 + 1) * np.cos(y / 270)


def ground(x: Array, y: Array) -> Array:
    """The land with its streets, which lie a kerb lower."""
    return np.asarray(terrain(x, y) - _KERB_M * (_from_streets_m(x, y) < _STREET_WIDTH_M / 2))


def lay_out(rng: np.random.Generator) -> Plan:
    houses = [*_terraces(rng), *_villas(rng), *_church(), *_flat_blocks()]
    return Plan(houses, _trees(houses, rng))


def _high_street_y(x: Any) -> Any:
    return -14 + 0.06 * x + 7 * np.sin(x / 48)


def _high_street_turn_deg(x: float) -> float:
    return math.degrees(math.atan(_high_street_y(x + 0.5) - _high_street_y(x - 0.5)))


def _cross_street_x(y: Any) -> Any:
    return _CROSS_STREET_X - 0.14 * y


def _from_streets_m(x: Any, y: Any) -> Any:
    north_m = y - _high_street_y(x)
    around = abs(np.hypot(x - _CRESCENT_CENTRE[0], y - _CRESCENT_CENTRE[1]) - _CRESCENT_RADIUS_M)
    straight = np.minimum(abs(north_m), abs(x - _cross_street_x(y)))
    return np.minimum(straight, np.where(north_m > 0, around, np.inf))


def _standing(x: float, y: float, size_m: tuple[float, float, float], turn_deg: float) -> House:
    """A flat block of this length, width and height on the land."""
    return House(x, y, size_m[0], size_m[1], turn_deg, float(terrain(x, y)) + size_m[2])


def _on_high_street(x: float, north_m: float, size_m: tuple[float, float, float]) -> House:
    middle = House(x, _high_street_y(x), 0, 0, _high_street_turn_deg(x), 0)
    return _standing(*middle.place(0, north_m), size_m, middle.turn_deg)


def _terraces(rng: np.random.Generator) -> Iterator[House]:
    """Rows of three houses of unequal height, wall to wall."""
    for x, side in ((-98, -1), (-63, -1), (-28, -1), (8, -1), (61, -1), (97, -1), (-56, 1)):
        row = _on_high_street(x, 12.0 * side, (10.0, 10.0, 6.0))
        for along_m, taller_m in zip((-10, 0, 10), rng.permutation([0, 1.3, 2.6]), strict=True):
            pitch_deg = rng.uniform(33, 44)
            house = row.annex(
                along_m, 0, eave_m=row.eave_m + taller_m, roof="gable", pitch_deg=pitch_deg
            )
            yield from (house, _chimney(house, 3.4))
            if rng.random() < 0.5:
                yield _dormer(house, -0.8, -1)
            if side < 0 and rng.random() < 0.4:
                yield house.annex(
                    2, -7.4, length_m=5, width_m=5, eave_m=row.eave_m - 3, roof="flat"
                )


def _villas(rng: np.random.Generator) -> Iterator[House]:
    plots = []
    for radius_m, angles_deg in ((60, range(34, 160, 20)), (32, (52, 90, 128))):
        for angle_deg in angles_deg:
            angle = math.radians(angle_deg)
            x, y = _CRESCENT_CENTRE + radius_m * np.array([math.cos(angle), math.sin(angle)])
            if x > BOUNDS_M[0] + 11:
                plots.append((x, y, angle_deg - 90.0))
    plots += [(x, -63 + 0.05 * x + 4 * math.sin(x / 48), 4.0) for x in range(-102, 10, 21)]
    plots += [(_cross_street_x(y) - 14, y, -82.0) for y in (-58, 44, 65)]
    for index, (x, y, turn_deg) in enumerate(plots):
        size_m = rng.uniform(12.5, 15), rng.uniform(8.5, 10), rng.uniform(3.8, 6)
        house = replace(
            _standing(x, y, size_m, turn_deg),
            roof="hip" if index % 2 else "gable",
            pitch_deg=rng.uniform(28, 40),
        )
        yield from (house, _chimney(house, -1.5))
        if index % 4 == 0:
            yield from (_dormer(house, along_m, -1) for along_m in (-3, 3))
        elif index % 4 != 1:
            yield house.annex(2.5, 3.8, 90, length_m=7.6, width_m=6, roof="gable")


def _church() -> Iterator[House]:
    nave = replace(_on_high_street(68, 20, (30, 13, 9)), roof="gable", pitch_deg=45)
    yield nave
    yield nave.annex(6, 0, 90, length_m=23, width_m=9)
    tower_m = nave.eave_m + 15
    yield nave.annex(-18, 0, length_m=7, width_m=7, eave_m=tower_m, roof="hip", pitch_deg=55)


def _flat_blocks() -> Iterator[House]:
    school = _standing(62, 62, (44, 15, 7.5), 8)
    yield school
    yield school.annex(-15, -13, length_m=14, width_m=12, eave_m=school.eave_m - 3.3)
    flats = _standing(104, 46, (32, 14, 19), 98)
    yield flats
    yield flats.annex(4, 0, length_m=5, width_m=4, eave_m=flats.eave_m + 2.6)
    market = _standing(84, -52, (46, 22, 6.5), 3)
    yield market
    for block, offsets_m in ((school, (-12, 3, 14)), (market, (-14, 0, 14))):
        for along_m in offsets_m:
            yield block.annex(along_m, 3, length_m=2, width_m=1.5, eave_m=block.eave_m + 1.2)
    yield replace(_on_high_street(12, 14, (20, 12, 9)), roof="hip", pitch_deg=32)


def _chimney(house: House, along_m: float) -> House:
    top_m = house.ridge_m + 0.7
    return house.annex(along_m, 1, length_m=0.9, width_m=0.7, eave_m=top_m, roof="flat")


def _dormer(house: House, along_m: float, side: int) -> House:
    depth_m = house.width_m / 2 - 0.9
    return house.annex(
        along_m,
        side * depth_m / 2,
        90,
        length_m=depth_m,
        width_m=3.2,
        eave_m=house.ridge_m - 1.2,
        roof="gable",
        pitch_deg=30,
    )


def _trees(houses: list[House], rng: np.random.Generator) -> list[Tree]:
    """Trees wherever there is room. A crown may hang a little over a roof."""
    x, y = rng.uniform(BOUNDS_M[:2], BOUNDS_M[2:], (420, 2)).T
    radii_m = rng.uniform(2.6, 6.0, len(x))
    clear_m = np.min([-np.minimum(*house.inside_m(x, y)) for house in houses], axis=0)
    has_room = (clear_m > 0.9 * radii_m) & (_from_streets_m(x, y) > _STREET_WIDTH_M / 2 + 2)
    trees: list[Tree] = []
    for east, north, radius_m in zip(x[has_room], y[has_room], radii_m[has_room], strict=True):
        gaps_m = (math.hypot(east - tree.x, north - tree.y) - tree.radius_m for tree in trees)
        if min(gaps_m, default=math.inf) > 0.6 * radius_m:
            top_m = terrain(east, north) + radius_m * rng.uniform(2.3, 3.1)
            trees.append(Tree(east, north, radius_m, top_m, 1.3 * radius_m))
    return trees
