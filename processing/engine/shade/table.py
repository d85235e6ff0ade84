"""The sky as a table of sector and horizon, so that a cell needs one look-up a sector.

An entry is the light above that horizon in that sector, summed as a vector of energy times
direction (east, north, up). Its dot product with a normal is the irradiation from there.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from ..arrays import Array
from ..parallel import kernel, map_on_cores, slices
from ..sky.dome import ALTITUDE_BINS, AZIMUTH_BINS
from .horizons import LEVEL_ALTITUDES_DEG, SECTOR_AZIMUTHS_DEG, SECTORS, level_of
from .lanes import WIDTH, aligned_empty, load, spread, store

_BINS_PER_SECTOR = AZIMUTH_BINS // SECTORS
_ALTITUDE_EDGES = np.linspace(0, np.pi / 2, ALTITUDE_BINS + 1)
_SECTOR_STEPS = np.column_stack(
    [np.sin(np.radians(SECTOR_AZIMUTHS_DEG)), np.cos(np.radians(SECTOR_AZIMUTHS_DEG))]
).astype(np.float32)
_BATCH = 512


@cache
def bin_solid_angles_sr() -> Array:
    """The solid angle of each bin of a sky; shape (360, 180)."""
    bands_sr = np.diff(np.sin(_ALTITUDE_EDGES)) * 2 * np.pi / AZIMUTH_BINS
    return np.tile(bands_sr.astype(np.float32), (AZIMUTH_BINS, 1))


def vector_table(bins: Array) -> Array:
    """Sum skies of shape (count, 360, 180) into a table of shape (sectors, 256, count, 3)."""
    azimuths = np.radians(np.arange(AZIMUTH_BINS) + 0.5).reshape(SECTORS, 1, _BINS_PER_SECTOR)
    across = np.concatenate([np.sin(azimuths), np.cos(azimuths), np.ones_like(azimuths)], axis=1)
    altitudes = (_ALTITUDE_EDGES[1:] + _ALTITUDE_EDGES[:-1]) / 2
    upwards = np.array([np.cos(altitudes), np.cos(altitudes), np.sin(altitudes)], np.float32)
    by_sector = bins.reshape(len(bins), SECTORS, _BINS_PER_SECTOR, ALTITUDE_BINS)
    return _above_each_level((across.astype(np.float32) @ by_sector) * upwards)


def scalar_table(bins: Array) -> Array:
    """The same for a quantity without a cosine law, which is kept as the upward component."""
    sums = np.zeros((len(bins), SECTORS, 3, ALTITUDE_BINS), np.float32)
    sums[:, :, 2] = bins.reshape(len(bins), SECTORS, _BINS_PER_SECTOR, ALTITUDE_BINS).sum(axis=2)
    return _above_each_level(sums)


def _above_each_level(sums: Array) -> Array:
    level_bins = LEVEL_ALTITUDES_DEG * ALTITUDE_BINS / 90
    share_above = np.clip(np.arange(1, ALTITUDE_BINS + 1)[:, None] - level_bins, 0, 1)
    above = sums.reshape(-1, ALTITUDE_BINS) @ share_above.astype(np.float32)
    return np.ascontiguousarray(above.reshape(*sums.shape[:3], -1).transpose(1, 3, 0, 2))


class Table:
    """A table of shape (sectors, 256, count, 3), laid out for look-ups."""

    def __init__(self, vectors: Array, *, is_scalar: bool = False) -> None:
        self._count, self._is_scalar = vectors.shape[2], is_scalar
        width = -(-3 * self._count // WIDTH) * WIDTH
        self._rows = aligned_empty(SECTORS * 256 * width).reshape(SECTORS, 256, width)
        self._rows[:, :, 3 * self._count :] = 0
        self._rows[:, :, : 3 * self._count] = vectors.reshape(*vectors.shape[:2], -1)

    def seen(self, normals: Array, horizons: Sequence[Array | None] = ()) -> Array:
        """What cells get from above their own plane and all `horizons`; shape (count, cells)."""
        normals = np.ascontiguousarray(normals, np.float32)
        given = [np.ascontiguousarray(levels) for levels in horizons if levels is not None]
        padded = tuple((given + [np.empty((0, 0), np.uint8)] * 3)[:3])
        sums = np.empty((self._count, len(normals)), np.float32)

        def look_up(part: slice) -> None:
            _look_up(self._rows, normals, padded, self._is_scalar, part.start, part.stop, sums)

        map_on_cores(look_up, slices(len(normals), 64 * _BATCH))
        return sums


@kernel
def _look_up(
    rows: Array,
    normals: Array,
    horizons: tuple[Array, Array, Array],
    is_scalar: bool,
    start: int,
    stop: int,
    sums: Array,
) -> None:
    width = rows.shape[2]
    rise_east, rise_north = np.empty(_BATCH, np.float32), np.empty(_BATCH, np.float32)
    levels, vectors = np.empty((SECTORS, _BATCH + 64), np.uint8), np.empty(width, np.float32)
    for first in range(start, stop, _BATCH):
        count = min(_BATCH, stop - first)
        for cell in range(count):
            up = max(normals[first + cell, 2], np.float32(1e-6))
            rise_east[cell] = -normals[first + cell, 0] / up
            rise_north[cell] = -normals[first + cell, 1] / up
        for sector in range(SECTORS):
            east, north, highest = (
                _SECTOR_STEPS[sector, 0],
                _SECTOR_STEPS[sector, 1],
                levels[sector],
            )
            for cell in range(count):
                highest[cell] = level_of(rise_east[cell] * east + rise_north[cell] * north)
            for horizon in horizons:
                if len(horizon):
                    other = horizon[sector, first:]
                    for cell in range(count):
                        highest[cell] = max(highest[cell], other[cell])
        for cell in range(count):
            # On an open site, a cell gets what its neighbour on the same plane gets.
            same = cell > 0 and len(horizons[0]) == 0 and rise_east[cell] == rise_east[cell - 1]
            is_repeat = same and rise_north[cell] == rise_north[cell - 1]
            for lane in range(0, 0 if is_repeat else width, WIDTH):
                even = odd = spread(0)
                for sector in range(0, SECTORS, 2):
                    entry, following = sector * 256 + levels[sector, cell], levels[sector + 1, cell]
                    even = even + load(rows, entry * width + lane)
                    odd = odd + load(rows, ((sector + 1) * 256 + following) * width + lane)
                store(vectors, lane, even + odd)
            for quantity in range(len(sums)):
                total = vectors[3 * quantity + 2]
                if not is_scalar:
                    total *= normals[first + cell, 2]
                    total += normals[first + cell, 0] * vectors[3 * quantity]
                    total += normals[first + cell, 1] * vectors[3 * quantity + 1]
                sums[quantity, first + cell] = max(total, np.float32(0))
