"""An airborne survey of a made-up town."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import laspy
import numpy as np
import pyproj

from ..arrays import Array
from .shapes import House, Tree

PULSES_PER_M2 = 12
NOISE_M = 0.025
_GROUND, _HIGH_VEGETATION, _BUILDING = 2, 5, 6
#: The share of pulses on a crown that also return from below it, and how deep leaves answer.
_THROUGH_CROWNS, _LEAF_DEPTH_M = 0.4, 0.3


@dataclass(frozen=True)
class Returns:
    """Points, each the `number`-th of its pulse's `count`."""

    x: Array
    y: Array
    z: Array
    classes: Array
    number: Array
    count: Array


def scan(
    bounds_m: tuple[float, float, float, float],
    ground: Callable[[Array, Array], Array],
    houses: Sequence[House],
    trees: Sequence[Tree],
    rng: np.random.Generator,
) -> Returns:
    """Vertical pulses at random places within (x_min, y_min, x_max, y_max)."""
    left, bottom, right, top = bounds_m
    pulses = round((right - left) * (top - bottom) * PULSES_PER_M2)
    x, y = np.sort(rng.uniform(left, right, pulses)), rng.uniform(bottom, top, pulses)
    earth, roofs, crowns = ground(x, y), _highest(houses, x, y), _highest(trees, x, y)
    solid = np.maximum(earth, roofs) + rng.normal(0, NOISE_M, pulses)
    crowns -= rng.exponential(_LEAF_DEPTH_M, pulses)
    first = crowns > solid + 1
    last = ~first | (rng.random(pulses) < _THROUGH_CROWNS)
    count = 1 + (first & last)
    solid_classes = np.where(roofs > earth, _BUILDING, _GROUND)

    def both(in_crowns: Array | int, below: Array) -> Array:
        return np.concatenate([np.broadcast_to(in_crowns, pulses)[first], below[last]])

    classes = both(_HIGH_VEGETATION, solid_classes)
    return Returns(
        both(x, x), both(y, y), both(crowns, solid), classes, both(1, count), both(count, count)
    )


def _highest(shapes: Sequence[House | Tree], x: Array, y: Array) -> Array:
    """`x` is sorted."""
    heights = np.full(len(x), -np.inf)
    for shape in shapes:
        start, stop = np.searchsorted(x, [shape.x - shape.radius_m, shape.x + shape.radius_m])
        near = start + np.flatnonzero(abs(y[start:stop] - shape.y) <= shape.radius_m)
        heights[near] = np.maximum(heights[near], shape.heights(x[near], y[near]))
    return heights


def write_returns(path: Path, returns: Returns, crs: str) -> None:
    """Write a LAS or LAZ file of points whose coordinates are already in `crs`."""
    header = laspy.LasHeader(point_format=6, version="1.4")
    header.scales = np.full(3, 0.001)
    header.offsets = np.floor([returns.x.min(), returns.y.min(), 0])
    header.add_crs(pyproj.CRS(crs))
    cloud = laspy.LasData(header)
    cloud.x, cloud.y, cloud.z = returns.x, returns.y, returns.z
    cloud.classification = returns.classes.astype(np.uint8)
    cloud.return_number = returns.number.astype(np.uint8)
    cloud.number_of_returns = returns.count.astype(np.uint8)
    cloud.write(path)
