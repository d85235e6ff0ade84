"""How dense a cloud is, and the sizes that follow from that."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..surface.window import Window
from .cloud import Cloud, load_cloud
from .kinds import PIERCED
from .noise import drop_overlap
from .rasters import squares
from .spill import BUCKET_M, SQUARE_M, runs_in

#: With fewer pulses a cell, most heights would be made up from the neighbours.
_LEAST_PULSES_A_CELL = 0.5
#: Squares are enlarged until the typical one holds enough pulses to count on.
_LEAST_PULSES_A_SQUARE = 12
_PULSES_A_BIN = 2.2
_POOLED_BINS, _MOST_SPARSER = 16, 40
_BIN_SIZES_M = (0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 16.0)


def sample_density(folder: Path, task: dict[str, Any]) -> float:
    """The task that measures pulses a square metre in the fullest bucket of one square.

    It takes the median over the places that have points, so that water, the cloud's outline
    and repeated tiles have no bearing.
    """
    buckets = Window.of_block(task["square"], SQUARE_M // BUCKET_M)
    runs = np.concatenate([runs_in(folder, name, buckets) for name in task["files"]])
    places, which = np.unique(runs[:, :2], axis=0, return_inverse=True)
    fullest = places[np.bincount(which.ravel(), runs[:, 3]).argmax()].tolist()
    left, bottom, right, top = Window.of_block(fullest, 1).bounds_m(BUCKET_M)
    files = dict.fromkeys(task["files"], 0)
    loaded = load_cloud(folder, files, (left, bottom, right - 0.5, top - 0.5), 1.0)
    if loaded is None:
        return 0.0
    cloud = loaded[0]
    drop_overlap(cloud)
    is_last = (cloud.kind > 0) & (cloud.kind & PIERCED == 0)
    is_counted = is_last if is_last.any() else cloud.kind > 0
    return _typical_density(cloud.x[is_counted], cloud.y[is_counted])


def _typical_density(x_m: Array, y_m: Array) -> float:
    for side_m in (2, 4, 8, 16, 32, 64):
        counts = np.bincount((y_m / side_m).astype(int) * BUCKET_M + (x_m / side_m).astype(int))
        typical = float(np.median(counts[counts > 0]))
        if typical >= _LEAST_PULSES_A_SQUARE:
            break
    return typical / side_m**2


def local_density(cloud: Cloud, density: float) -> float:
    """`density`, or that of this part of the cloud where it comes from a much sparser survey."""
    counts = np.diff(cloud.start).reshape(cloud.rows, cloud.cols)
    pooled = np.nansum(squares(counts, _POOLED_BINS), axis=2)
    fuller = float(np.percentile(pooled[pooled > 0], 80)) / (_POOLED_BINS * cloud.bin_m) ** 2
    # Sparser still are strays, which must not pass for a survey.
    return fuller if density / _MOST_SPARSER < fuller < density / 2 else density


def cell_size_m(asked_m: float, density: float) -> float:
    """The size asked for, doubled until the cloud can fill it."""
    while density * asked_m**2 < _LEAST_PULSES_A_CELL:
        asked_m *= 2
    return asked_m


def bin_size_m(density: float) -> float:
    """The side of the bins in which points are classified, whatever the size of the cells."""
    return next((m for m in _BIN_SIZES_M if density * m * m >= _PULSES_A_BIN), _BIN_SIZES_M[-1])
