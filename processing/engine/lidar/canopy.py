"""Tell crowns from birds, wires and cranes among what is neither ground nor building.

A crown is wide: around one of its points, most of the plan is filled to nearly that height.
Whatever hangs on to such a place within a few metres is part of the tree; the rest is thin.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..parallel import leaf_kernel
from .cloud import Cloud, row_points
from .kinds import ANY_ROLE, DECK, HIDDEN, LOOSE, PLANT, ROOF
from .rasters import around

#: Lower things, such as cars and hedges, shade no roof and are left out of the surface.
LOWEST_OBJECT_M = 2.0
#: The square that a crown must half fill is over twice as wide as the jib of a tower crane.
_CROWN_SQUARE_M = 4.5
_LEAST_FILL = 0.5
_CROWN_DEPTH_M = 4.0
#: A tree is followed this far from its wide part, upwards by `_TWIG_M` a bin.
_FRINGE_M = 3.0
_TWIG_M = 1.5
#: No tree has this much empty air under its crown.
_LONGEST_TRUNK_M = 25.0
_TRUNK_SEARCH_M = 3.0


def find_crowns(cloud: Cloud, ground: Array) -> None:
    """Make crowns PLANT, drop thin things, and leave only low clutter LOOSE.

    What is thin and no more than a chimney's height over the roofs next to it is HIDDEN.
    """
    roof = around(np.fmax, cloud.top(ROOF | DECK))
    low = cloud.low(ANY_ROLE)
    top = cloud.top(PLANT | LOOSE)
    floor = np.where(np.isnan(ground), -np.inf, ground)
    top[~(top > floor + LOWEST_OBJECT_M)] = -np.inf
    top[np.isnan(low)] = np.nan
    crown = np.full(top.shape, -np.inf, np.float32)
    radius = max(round((_CROWN_SQUARE_M / cloud.bin_m - 1) / 2), 1)
    _mark_wide(cloud, top, np.fmax(np.where(np.isnan(ground), low, ground), roof), radius, crown)
    # Ducts, railings and panels hug a roof. A low bough is reached again from the rest of its tree.
    crown[crown < roof + LOWEST_OBJECT_M] = -np.inf
    for _ in range(max(round(_FRINGE_M / cloud.bin_m), 1)):
        _climb(cloud, around(np.fmax, crown), crown)
    _label(cloud, crown.ravel(), floor.ravel(), roof.ravel())


@leaf_kernel
def _mark_wide(cloud: Cloud, top: Array, solid: Array, radius: int, crown: Array) -> None:
    _, _, z, kind, _, start, rows, cols, bin_m = cloud
    search = int(_TRUNK_SEARCH_M / bin_m) + 1
    for row in range(rows):
        for col in range(cols):
            if not top[row, col] > -np.inf:
                continue
            level = top[row, col] - np.float32(_CROWN_DEPTH_M)
            high = scanned = 0
            for r in range(max(row - radius, 0), min(row + radius + 1, rows)):
                for c in range(max(col - radius, 0), min(col + radius + 1, cols)):
                    high += top[r, c] >= level
                    scanned += top[r, c] == top[r, c]
            if high < _LEAST_FILL * max(scanned, (2 * radius + 1) ** 2 // 2):
                continue
            held_m = solid[row, col] + _LONGEST_TRUNK_M
            if top[row, col] > held_m:
                # A giant tree has points at middle heights; a flock or a cloud has none.
                left, right = max(col - search, 0), min(col + search + 1, cols)
                last_m = -np.inf
                while last_m < held_m < top[row, col]:
                    last_m = held_m
                    for r in range(max(row - search, 0), min(row + search + 1, rows)):
                        for j in row_points(start, r * cols, left, right):
                            if kind[j] and z[j] <= held_m:
                                held_m = max(held_m, z[j] + _LONGEST_TRUNK_M)
            if top[row, col] <= held_m:
                crown[row, col] = top[row, col]


@leaf_kernel
def _climb(cloud: Cloud, nearby: Array, crown: Array) -> None:
    _, _, z, kind, _, start, rows, cols, _ = cloud
    for row in range(rows):
        for col in range(cols):
            if nearby[row, col] > -np.inf:
                for i in range(start[row * cols + col + 1] - 1, start[row * cols + col] - 1, -1):
                    if kind[i] & (PLANT | LOOSE) and z[i] <= nearby[row, col] + _TWIG_M:
                        crown[row, col] = max(crown[row, col], z[i])
                        break


@leaf_kernel
def _label(cloud: Cloud, crown: Array, floor: Array, roof: Array) -> None:
    z, kind, place = cloud.z, cloud.kind, cloud.place
    for i in range(len(z)):
        if not kind[i] & (PLANT | LOOSE):
            continue
        if z[i] <= floor[place[i]] + LOWEST_OBJECT_M:
            kind[i] = LOOSE
        elif z[i] <= crown[place[i]]:
            kind[i] = PLANT
        elif z[i] <= roof[place[i]] + LOWEST_OBJECT_M:
            kind[i] = LOOSE | HIDDEN
        else:
            kind[i] = 0
