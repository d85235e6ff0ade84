"""A map of the roofs in pixels: which plane and which building lies where."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..lidar.rasters import ranges
from ..surface.window import Window
from . import pixels
from .bins import Bins
from .nearest import CLUTTER, OPEN, PIXELS_PER_BIN, Nearest
from .segmentation import LEAST_AREA_M2

#: Smaller clutter, such as a chimney, is an obstacle on its plane rather than a hole in it.
_LEAST_CLUTTER_M2 = 2.5
#: A narrower piece of a plane in the next footprint comes from a shift between the two layers.
_LEAST_PIECE_WIDTH_M = 1.6
#: A plane with less than this share inside footprints belongs to a neighbour that has none.
_LEAST_SHARE_INSIDE = 0.2


@dataclass(frozen=True)
class Faces:
    """Connected regions of one plane and one building, on pixels from the bins' origin.

    Attributes
    ----------
    image
        Each pixel's face.
    plane
        For each face, a plane's number, `OPEN` or `CLUTTER`.
    footprint
        For each face, the index of its footprint; None without footprints.
    """

    image: Array
    pixel_m: float
    plane: Array
    footprint: Array | None
    area_m2: Array

    @property
    def is_roof(self) -> Array:
        return np.asarray(self.plane != OPEN)


def map_faces(
    bins: Bins,
    nearest: Nearest,
    is_building: Array,
    window: Window,
    cell_m: float,
    footprints: Array | None,
) -> Faces:
    """Map the planes over the cells of `window` that `is_building` marks."""
    pixel_m = bins.size_m / PIXELS_PER_BIN
    shape = (bins.shape[0] * PIXELS_PER_BIN, bins.shape[1] * PIXELS_PER_BIN)
    rows = _cells_under(bins.origin_m[1], pixel_m, shape[0], cell_m) - window.row_start
    cols = _cells_under(bins.origin_m[0], pixel_m, shape[1], cell_m) - window.col_start
    is_roof = is_building.take(rows, 0, mode="clip").take(cols, 1, mode="clip")
    image = nearest.planes(is_roof)
    pixels.spread(image, np.flatnonzero(image == pixels.UNKNOWN))
    pixels.vote(image, np.flatnonzero(pixels.borders(image)))
    _absorb_specks(image, pixel_m)
    if footprints is None:
        numbers, sizes, first = pixels.regions(image)
        footprint = None
    else:
        owners = _share_out(image, footprints, bins.origin_m[:2], pixel_m)
        numbers, sizes, first = pixels.regions(_pairs(image, owners))
        footprint = owners.ravel()[first]
    return Faces(numbers, pixel_m, image.ravel()[first], footprint, sizes * pixel_m**2)


def _cells_under(origin_m: float, pixel_m: float, count: int, cell_m: float) -> Array:
    return np.floor((origin_m + (np.arange(count) + 0.5) * pixel_m) / cell_m).astype(np.int64)


def _pairs(image: Array, owners: Array) -> Array:
    """One value for each combination of a plane and a building."""
    return np.asarray(image + ((owners.astype(np.int64) + 1) << 32) * (image != OPEN))


def _absorb_specks(image: Array, pixel_m: float) -> None:
    starts, region, sizes, first = pixels.regions_of_runs(image)
    least_m2 = np.where(image.ravel()[first] == CLUTTER, _LEAST_CLUTTER_M2, LEAST_AREA_M2)
    is_speck = sizes * pixel_m**2 < least_m2
    is_speck[0] = False  # the surroundings
    runs = np.flatnonzero(is_speck[region])
    pixels.spread(image, ranges(starts[runs], starts[runs + 1]))


def _share_out(
    image: Array, footprints: Array, origin_m: tuple[float, float], pixel_m: float
) -> Array:
    """Each roof pixel's footprint. Roof that belongs to none becomes `OPEN` in `image`."""
    painted = pixels.paint_smallest_last(footprints, origin_m, pixel_m, image.shape)
    roof = np.flatnonzero(image != OPEN)
    owners = np.full(image.shape, pixels.UNKNOWN, np.int32)
    owners.ravel()[roof] = painted.ravel()[roof]
    is_inside = owners.ravel()[roof] != pixels.UNKNOWN
    pixels.spread(owners, roof[~is_inside])
    _return_slivers(image, owners, roof, pixel_m)
    numbers, sizes, _ = pixels.regions(image)
    region = numbers.ravel()[roof]
    share = np.bincount(region, is_inside, len(sizes)) / sizes
    is_lost = (share[region] < _LEAST_SHARE_INSIDE) | (owners.ravel()[roof] == pixels.UNKNOWN)
    image.ravel()[roof[is_lost]] = OPEN
    return owners


def _return_slivers(image: Array, owners: Array, roof: Array, pixel_m: float) -> None:
    """Give each narrow piece of a plane to the owner of the nearest wide piece."""
    numbers, sizes, first = pixels.regions(_pairs(image, owners))
    piece = numbers.ravel()[roof]
    row, col = np.divmod(roof, image.shape[1])
    y, x, yy, xx, xy = (
        np.bincount(piece, values, len(sizes)) / sizes
        for values in (row, col, row * row, col * col, row * col)
    )
    xx, yy, xy = xx - x * x, yy - y * y, xy - x * y
    narrowest = (xx + yy - np.hypot(xx - yy, 2 * xy)) / 2
    is_wide = 12 * narrowest * pixel_m**2 > _LEAST_PIECE_WIDTH_M**2
    whole = pixels.regions(image)[0].ravel()[first]
    owner = owners.ravel()[first]
    is_cut = (np.bincount(whole)[whole] > 1) & (owner != pixels.UNKNOWN)
    for sliver in np.flatnonzero(is_cut & ~is_wide):
        kin = np.flatnonzero(whole == whole[sliver])
        hosts = kin[is_wide[kin] | (sizes[kin] > 0.5 * sizes[kin].max()) & ~is_wide[kin].any()]
        owner[sliver] = owner[
            hosts[np.argmin(np.hypot(x[hosts] - x[sliver], y[hosts] - y[sliver]))]
        ]
    owners.ravel()[roof] = owner[piece]
