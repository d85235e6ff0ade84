"""The cleaned points on roofs, kept in the work folder for finding planes."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..arrays import Array
from ..files.atomic import open_atomically, read_json, write_json
from ..surface.window import Block, Window, block_name

_FOLDER = "roof_points"


def describe_roof_points(folder: Path, patch_m: float, density: float) -> None:
    write_json(folder / _FOLDER / "layout.json", {"patch_m": patch_m, "density": density})


def point_density(folder: Path) -> float:
    """The cloud's typical number of pulses a square metre."""
    return float(read_json(folder / _FOLDER / "layout.json")["density"])


def write_roof_points(folder: Path, patch: Block, points: Array) -> None:
    """Store rows of x, y and z, with x and y counted from the patch's south-west corner."""
    with open_atomically(folder / _FOLDER / f"{block_name(patch)}.npy") as stream:
        np.save(stream, points.astype(np.float32))


def read_roof_points(folder: Path, bounds_m: tuple[float, ...]) -> tuple[Array, Array, Array]:
    """The roof points in (x_min, y_min, x_max, y_max), upper edges excluded, in grid metres.

    They are free of duplicates, noise, walls and crowns, and their order is fixed.
    """
    patch_m = read_json(folder / _FOLDER / "layout.json")["patch_m"]
    left, bottom, right, top = bounds_m
    parts = [np.empty((3, 0))]
    for row, col in Window.covering((left, bottom, right - 1e-6, top - 1e-6), patch_m).blocks(1):
        path = folder / _FOLDER / f"{block_name((row, col))}.npy"
        if path.exists():
            points = np.load(path) + np.array([[col * patch_m], [row * patch_m], [0.0]])
            x_m, y_m, _ = points
            is_inside = (x_m >= left) & (x_m < right) & (y_m >= bottom) & (y_m < top)
            parts.append(points if is_inside.all() else points.compress(is_inside, axis=1))
    x_m, y_m, z_m = parts[1] if len(parts) == 2 else np.concatenate(parts, axis=1)
    return x_m, y_m, z_m
