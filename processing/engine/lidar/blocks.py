"""The task that cleans, classifies and grids one block of the store.

A block is worked in patches of the global grid, each with a fixed margin. So the result is the
same however the files were cut or ordered, and memory depends on neither area nor cell size.
"""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..surface import store
from ..surface.store import BLOCK_CELLS, CellClass, write_block
from ..surface.window import Block, Window
from .buildings import InFootprint, find_buildings
from .canopy import find_crowns
from .cloud import Cloud, load_cloud
from .density import bin_size_m, local_density
from .evidence import in_footprints
from .gridding import WIDEST_GAP_M, HeightMethod, grid_layers
from .ground import find_ground
from .hidden import hide_walls
from .kinds import GROUND, HIDDEN, ROOF, UNGROUNDED
from .noise import drop_outliers, drop_overlap
from .rasters import filled
from .roof_points import write_roof_points

_WIDEST_PATCH_M = 512.0
_MOST_PATCH_POINTS = 2_000_000
#: How far beyond a patch one must see to clean it, to find buildings, and to find the ground.
_MARGIN_M, _BUILDING_MARGIN_M, _GROUND_MARGIN_M = 12.0, 32.0, 56.0
_LEAST_MARGIN_BINS = 8


@dataclass(frozen=True)
class Plan:
    """How all blocks of a job are made. ``density`` is in pulses a square metre."""

    cell_m: float
    density: float
    method: int
    has_buildings: bool
    has_ground: bool
    completes_classes: bool

    @property
    def spacing_m(self) -> float:
        return 1 / math.sqrt(self.density)

    @property
    def margin_m(self) -> float:
        margin_m = _MARGIN_M if self.has_buildings else _BUILDING_MARGIN_M
        margin_m = margin_m if self.has_ground else _GROUND_MARGIN_M
        return max(margin_m, _LEAST_MARGIN_BINS * bin_size_m(self.density), 2 * self.cell_m)

    @property
    def patch_cells(self) -> int:
        widest_m = min(_WIDEST_PATCH_M, math.sqrt(_MOST_PATCH_POINTS / self.density))
        return min(2 ** int(math.log2(widest_m / self.cell_m)), BLOCK_CELLS)


def grid_block(folder: Path, task: dict[str, Any]) -> dict[str, Any]:
    """Store one block. Returns the window of its cells that hold data, and counts."""
    plan, block = Plan(**task["plan"]), (task["block"][0], task["block"][1])
    whole = Window.of_block(block, BLOCK_CELLS)
    layers = {
        name: np.full(whole.shape, np.nan, np.float32)
        for name in (store.SOLID, store.GROUND, store.CANOPY)
    }
    layers[store.CLASSES] = np.zeros(whole.shape, np.uint8)
    counts: Counter[str] = Counter()
    for patch in whole.blocks(plan.patch_cells):
        if gridded := _grid_patch(folder, plan, patch, task, counts):
            window, parts = gridded
            for name, values in parts.items():
                layers[name][window.within(whole)] = values
    rows, cols = (np.flatnonzero(layers[store.CLASSES].any(axis)).tolist() for axis in (1, 0))
    if not rows:
        return {"window": None, "counts": counts}
    write_block(folder, block, layers)
    counts["roof_cells"] = int(np.count_nonzero(layers[store.CLASSES] == CellClass.BUILDING))
    bottom, left, _, _ = whole
    window = Window(bottom + rows[0], left + cols[0], bottom + rows[-1] + 1, left + cols[-1] + 1)
    return {"window": window, "counts": counts}


def _grid_patch(
    folder: Path, plan: Plan, patch: Block, task: dict[str, Any], counts: Counter[str]
) -> tuple[Window, dict[str, Array]] | None:
    core = Window.of_block(patch, plan.patch_cells)
    left, bottom, right, top = core.bounds_m(plan.cell_m)
    margin_m = plan.margin_m
    bounds_m = (left - margin_m, bottom - margin_m, right + margin_m, top + margin_m)
    loaded = load_cloud(folder, task["files"], bounds_m, bin_size_m(plan.density))
    if loaded and (density := local_density(loaded[0], plan.density)) < plan.density:
        plan = replace(plan, density=density)
        loaded = load_cloud(folder, task["files"], bounds_m, bin_size_m(density))
    if loaded is None:
        return None
    cloud, bins = loaded
    x0_m, y0_m, _, _ = bins.bounds_m(cloud.bin_m)
    is_own = (cloud.x >= left - x0_m) & (cloud.x < right - x0_m)
    is_own &= (cloud.y >= bottom - y0_m) & (cloud.y < top - y0_m)
    if not is_own.any():
        return None

    def in_footprint(mask: Array) -> Array:
        rows, cols = np.nonzero(mask)
        x_m, y_m = x0_m + (cols + 0.5) * cloud.bin_m, y0_m + (rows + 0.5) * cloud.bin_m
        is_inside = np.zeros_like(mask)
        is_inside[rows, cols] = in_footprints(folder, task["block"], x_m, y_m)
        return is_inside

    _classify(cloud, plan, in_footprint if task["has_footprints"] else None, is_own, counts)

    held = Window.covering(bins.bounds_m(cloud.bin_m), plan.cell_m)
    window = core.grown(math.ceil(max(_MARGIN_M, WIDEST_GAP_M) / plan.cell_m)).clipped(held)
    corner_m = (window.col_start * plan.cell_m - x0_m, window.row_start * plan.cell_m - y0_m)
    method = HeightMethod(plan.method)
    layers = grid_layers(cloud, corner_m, window.shape, plan.cell_m, plan.spacing_m, method)
    on_roofs = np.flatnonzero(is_own & (cloud.kind & (ROOF | HIDDEN) == ROOF))
    if len(on_roofs):
        x_m, y_m = cloud.x[on_roofs] + (x0_m - left), cloud.y[on_roofs] + (y0_m - bottom)
        write_roof_points(folder, patch, np.array([x_m, y_m, cloud.z[on_roofs]]))
    kept = core.clipped(window)
    return kept, {name: values[kept.within(window)] for name, values in layers.items()}


def _classify(
    cloud: Cloud, plan: Plan, in_footprint: InFootprint | None, is_own: Array, counts: Counter[str]
) -> None:
    def number(roles: int = 0xFF) -> int:
        return int(np.count_nonzero(cloud.kind * is_own & roles))

    distinct = number()
    drop_overlap(cloud)
    regular = number()
    drop_outliers(cloud)
    sound = number()
    if (cloud.kind & UNGROUNDED).any():
        find_ground(cloud)
    ground = filled(cloud.top(GROUND))
    if plan.completes_classes:
        was_open = is_own & (cloud.kind & ROOF == 0)
        find_buildings(
            cloud, ground, plan.spacing_m, has_class=plan.has_buildings, in_footprint=in_footprint
        )
        counts["recovered"] += int(np.count_nonzero(cloud.kind * was_open & ROOF))
    find_crowns(cloud, ground)
    hide_walls(cloud, plan.spacing_m)
    counts.update(
        distinct=distinct,
        overlap=distinct - regular,
        outliers=regular - sound,
        thin=sound - number(),
    )
