"""What each patch of wall sees: its horizon, and the surfaces that reflect light onto it.

One walk away from a strip serves all its patches, since whatever a lower patch sees, the top one
sees too. Near a known wall the walk goes by that wall's exact line and not by the cells, whose
staircase would narrow a street and make a wall shade itself.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..arrays import Array
from ..parallel import kernel, leaf_kernel, map_on_cores, slices
from ..shade.horizons import SECTOR_AZIMUTHS_DEG, SECTORS, Horizons, level_of, to_levels
from ..shade.scene import LEVEL_REACH_CELLS, Scene
from .geometry import Patches, Strips, outwards

#: Rays in each sector in front of a wall. Each stands for an equal share of the sector's view.
RAYS_PER_SECTOR = 6
FRONT_SECTORS = SECTORS // 2
#: What a ray meets is a *source*: the sky, open land, or something upright that is no known wall,
#: one for each sector. The patches follow, and then the samples of the surface.
SKY, OPEN_LAND, FIRST_UPRIGHT = range(3)
FIRST_PATCH = FIRST_UPRIGHT + SECTORS

#: Cells whose centres lie this near to a wall, in cells, are read by its line.
_BAND_CELLS = 1.75
#: A line reaches this far past a corner, in cells, so that no ray slips between two walls.
_CORNER_CELLS = 0.1
#: A ray that passes this far below a cell's top, in cell sizes, has met its side.
_SIDE_CELLS = 3.0
#: Patches in one cube of this size share their rays to the far terrain.
_TERRAIN_CUBE_M = 24.0
_STRIPS_PER_BATCH = 256
#: Columns of the table of strips. Lengths across the ground are in cells. The strip's line stands
#: for the wall from `_START` to `_STOP`.
_X, _Y, _OUT_X, _OUT_Y, _HALF_WIDTH, _RIM, _FOOT, _TOP, _TOP_RISE, _START, _STOP = range(11)
#: Rows of a profile. What is seen is a cell's flat index, `_FAR`, or ``_WALL - strip``.
_DISTANCE, _HEIGHT, _SEEN = range(3)
_FAR, _WALL = -1, -2


@dataclass(frozen=True)
class Views:
    """``sources`` has the shape (patches, `FRONT_SECTORS`, `RAYS_PER_SECTOR`), and ``weights``,
    the share of the view that each ray stands for, (strips, `FRONT_SECTORS`)."""

    horizons: Horizons
    sources: Array
    weights: Array


def look_around(
    scene: Scene, strips: Strips, patches: Patches, azimuths_deg: Array, cell_sources: Array | None
) -> Views:
    """The views from walls that face true `azimuths_deg`, one for each strip.

    `cell_sources` holds the source that stands for each cell of the scene. Without it only the
    horizons are found.
    """
    table, z_m = _strip_table(scene, strips), patches.z_m
    starts = np.searchsorted(patches.strip, np.arange(len(table) + 1))
    nearest = np.full(scene.solid.shape, -1, np.int32)
    _mark_cells(table, nearest, np.full(nearest.shape, _BAND_CELLS, np.float32))
    first_sectors = np.rint((azimuths_deg - 90) * SECTORS / 360).astype(np.int64)
    sectors = (first_sectors[:, None] + np.arange(FRONT_SECTORS)) % SECTORS
    steps = np.ascontiguousarray(scene.site.grid_step(SECTOR_AZIMUTHS_DEG).T / scene.cell_m)
    rises = (np.nan_to_num(slopes) * scene.cell_m for slopes in (scene.slope_x, scene.slope_y))
    cells = np.stack([scene.solid, scene.canopy, *rises], axis=-1).astype(np.float32)
    coarse, layouts = _coarse_levels(scene)
    highest_m = float(np.nanmax(coarse, initial=np.nanmax(cells[..., :2])))
    solid, canopy = np.zeros((2, len(z_m), SECTORS), np.uint8)
    terrain = _terrain_levels(scene, strips.middles_m[patches.strip], z_m)
    land = solid.copy() if terrain is None else terrain
    rays = 0 if cell_sources is None else RAYS_PER_SECTOR
    sources = np.empty((len(z_m), FRONT_SECTORS, rays), np.int32)
    by_cell = np.empty(0, np.int32) if cell_sources is None else cell_sources.ravel()

    def look(part: slice) -> None:
        profiles = np.empty((2, 3, (len(layouts) + 2) * LEVEL_REACH_CELLS + 8))
        _look(
            part.start, part.stop, table, starts, z_m, sectors, steps, cells, nearest, coarse,
            layouts, highest_m, by_cell, _ray_tangents(), _SIDE_CELLS * scene.cell_m, land,
            profiles, solid, canopy, sources,
        )  # fmt: skip

    map_on_cores(look, slices(len(table), _STRIPS_PER_BATCH))
    weights = np.cos(np.radians(SECTOR_AZIMUTHS_DEG[sectors] - azimuths_deg[:, None])).clip(min=0)
    weights /= RAYS_PER_SECTOR * weights.sum(axis=1, keepdims=True)
    by_cause = solid.T, canopy.T if canopy.any() else None, None if terrain is None else land.T
    return Views(Horizons(*by_cause).take(slice(None)), sources, weights.astype(np.float32))


@cache
def _ray_tangents() -> Array:
    """Ascending tangents of altitude for each sector, staggered from one sector to the next."""
    altitudes = np.linspace(-np.pi / 2, np.pi / 2, 721)
    view_below = 0.5 + (altitudes + np.sin(2 * altitudes) / 2) / np.pi  # the integral of cos²
    golden_ratio = (5**0.5 - 1) / 2
    stagger = (0.5 + golden_ratio * np.arange(FRONT_SECTORS)) % 1
    shares = (np.arange(RAYS_PER_SECTOR) + stagger[:, None]) / RAYS_PER_SECTOR
    return np.asarray(np.tan(np.interp(shares, view_below, altitudes)))


def _strip_table(scene: Scene, strips: Strips) -> Array:
    widths = np.hypot(*strips.spans_m.T) / scene.cell_m
    goes_on = (strips.ends_m[1:, 0] == strips.ends_m[:-1, 1]).all(axis=1)
    goes_on &= np.diff(strips.edge) == 0
    overlaps = np.pad(goes_on * 2 * _BAND_CELLS, 1) + _CORNER_CELLS
    return np.column_stack(
        [
            strips.middles_m / scene.cell_m - scene.window[1::-1],
            outwards(strips.spans_m),
            widths / 2,
            strips.rim_m / scene.cell_m,
            strips.foot_m.mean(axis=1),
            strips.top_m.mean(axis=1),
            np.diff(strips.top_m)[:, 0] / widths,
            -widths / 2 - overlaps[:-1][: len(widths)],
            widths / 2 + overlaps[1:][: len(widths)],
        ]
    )


def _coarse_levels(scene: Scene) -> tuple[Array, Array]:
    """Solid and canopy of all levels' cells in one list, and for each level its factor, its first
    place in that list, its shape, and its origin in the fine level's cells."""
    cells, layouts = [np.empty((0, 2), np.float32)], []
    for level in scene.levels:
        origin = np.multiply(level.window[:2], level.factor) - scene.window[:2]
        layouts.append([level.factor, sum(map(len, cells)), *level.solid.shape, *origin])
        cells.append(np.column_stack([level.solid.ravel(), level.canopy.ravel()]))
    return np.concatenate(cells), np.array(layouts, np.int64).reshape(-1, 6)


def _terrain_levels(scene: Scene, places_m: Array, z_m: Array) -> Array | None:
    if scene.terrain is None:
        return None
    cubes = np.floor(np.column_stack([places_m, z_m]) / _TERRAIN_CUBE_M)
    cubes, cube = np.unique(cubes, axis=0, return_inverse=True)
    node_x, node_y, node_z = (cubes.T + 0.5) * _TERRAIN_CUBE_M
    tangents, nearness = scene.terrain.skyline(node_x, node_y, node_z, SECTOR_AZIMUTHS_DEG)
    cube = cube.ravel()
    lower_m = (node_z[cube] - z_m).astype(np.float32)
    return to_levels(tangents[cube] + nearness[cube] * lower_m[:, None])


@kernel
def _mark_cells(table: Array, nearest: Array, distances: Array) -> None:
    """Give each cell beside a wall the strip that is nearest to it."""
    for strip in range(len(table)):
        x, y, half_width = table[strip, _X], table[strip, _Y], table[strip, _HALF_WIDTH]
        out_x, out_y, reach = table[strip, _OUT_X], table[strip, _OUT_Y], half_width + _BAND_CELLS
        for row in range(max(int(y - reach), 0), min(int(y + reach) + 1, nearest.shape[0])):
            for col in range(max(int(x - reach), 0), min(int(x + reach) + 1, nearest.shape[1])):
                east, north = col + 0.5 - x, row + 0.5 - y
                beyond = max(abs(north * out_x - east * out_y) - half_width, 0.0)
                distance = ((east * out_x + north * out_y) ** 2 + beyond**2) ** 0.5
                if distance < distances[row, col]:
                    nearest[row, col], distances[row, col] = strip, distance


@kernel
def _look(
    first_strip: int,
    last_strip: int,
    table: Array,
    starts: Array,
    z_m: Array,
    sectors: Array,
    steps: Array,
    cells: Array,
    nearest: Array,
    coarse: Array,
    layouts: Array,
    highest_m: float,
    cell_sources: Array,
    ray_tangents: Array,
    side_m: float,
    land: Array,
    profiles: Array,
    solid: Array,
    canopy: Array,
    sources: Array,
) -> None:
    hard, leafy = profiles[0], profiles[1]
    for strip in range(first_strip, last_strip):
        for turn in range(FRONT_SECTORS):
            sector = sectors[strip, turn]
            hard_count, leafy_count = _walk(
                strip, table, z_m[starts[strip + 1] - 1], steps[sector, 0], steps[sector, 1],
                cells, nearest, coarse, layouts, highest_m, hard, leafy,
            )  # fmt: skip
            for patch in range(starts[strip], starts[strip + 1]):
                eye_m = z_m[patch]
                solid[patch, sector] = level_of(_steepest(hard, hard_count, eye_m))
                canopy[patch, sector] = level_of(_steepest(leafy, leafy_count, eye_m))
                met = 0
                for ray in range(sources.shape[2]):
                    tangent = ray_tangents[turn, ray]
                    while met < hard_count and (
                        hard[_HEIGHT, met] < eye_m + tangent * hard[_DISTANCE, met]
                    ):
                        met += 1
                    source, level = FIRST_UPRIGHT + sector, level_of(np.float32(tangent))
                    if met == hard_count:
                        if level >= canopy[patch, sector] or tangent < 0:
                            is_land = tangent < 0 or level < land[patch, sector]
                            source = OPEN_LAND if is_land else SKY
                    else:
                        seen, hit_m = int(hard[_SEEN, met]), eye_m + tangent * hard[_DISTANCE, met]
                        if seen <= _WALL:
                            source = FIRST_PATCH + _patch_at(table, starts, _WALL - seen, hit_m)
                        elif seen != _FAR and (hard[_HEIGHT, met] - hit_m < side_m or tangent < -1):
                            source = cell_sources[seen]
                    sources[patch, turn, ray] = source


@leaf_kernel
def _steepest(profile: Array, count: int, eye_m: float) -> float:
    tangent = 0.0
    for sample in range(count):
        tangent = max(tangent, (profile[_HEIGHT, sample] - eye_m) / profile[_DISTANCE, sample])
    return np.float32(tangent)


@leaf_kernel
def _patch_at(table: Array, starts: Array, strip: int, z_m: float) -> int:
    rows = starts[strip + 1] - starts[strip]
    share = (z_m - table[strip, _FOOT]) / (table[strip, _TOP] - table[strip, _FOOT])
    return starts[strip] + int(min(max(share * rows, 0.0), rows - 1.0))


@leaf_kernel
def _note(profile: Array, count: int, distance_m: float, height_m: float, seen: int) -> int:
    profile[_DISTANCE, count], profile[_HEIGHT, count] = distance_m, height_m
    profile[_SEEN, count] = seen
    return count + 1


@leaf_kernel
def _walk(
    strip: int,
    table: Array,
    eye_m: float,
    step_x: float,
    step_y: float,
    cells: Array,
    nearest: Array,
    coarse: Array,
    layouts: Array,
    highest_m: float,
    hard: Array,
    leafy: Array,
) -> tuple[int, int]:
    """Fill the profiles of the solids and the crowns that the eye sees; return their lengths."""
    cell_m = (step_x**2 + step_y**2) ** -0.5
    way_x, way_y, x, y = step_x * cell_m, step_y * cell_m, table[strip, _X], table[strip, _Y]
    away = way_x * table[strip, _OUT_X] + way_y * table[strip, _OUT_Y]
    hard_count = leafy_count = 0
    hard_tangent = leafy_tangent = -1e9
    for step in range(LEVEL_REACH_CELLS):
        distance = step + 0.5
        at_x, at_y, distance_m = x + way_x * distance, y + way_y * distance, distance * cell_m
        if not (0 <= at_x < cells.shape[1] and 0 <= at_y < cells.shape[0]):
            break
        row, col = int(at_y), int(at_x)
        seen, off_x, off_y = row * cells.shape[1] + col, at_x - col - 0.5, at_y - row - 0.5
        height_m = cells[row, col, 0] + off_x * cells[row, col, 2] + off_y * cells[row, col, 3]
        wall, is_in_rim = nearest[row, col], distance * away < table[strip, _RIM]
        if wall >= 0:
            out_x, out_y = table[wall, _OUT_X], table[wall, _OUT_Y]
            from_x, from_y = at_x - table[wall, _X], at_y - table[wall, _Y]
            outside, facing = from_x * out_x + from_y * out_y, way_x * out_x + way_y * out_y
            back = outside / facing if facing < 0 and outside <= 0 else 0.0
            along = (from_y - back * way_y) * out_x - (from_x - back * way_x) * out_y
            if outside > 0 or not table[wall, _START] <= along <= table[wall, _STOP]:
                if outside > 0 or is_in_rim:
                    height_m = table[wall, _FOOT]
            elif 0 < back < min(distance - 0.1, 2.0):
                top_m = table[wall, _TOP] + along * table[wall, _TOP_RISE]
                wall_m = (distance - back) * cell_m
                if top_m - eye_m > hard_tangent * wall_m:
                    hard_tangent = (top_m - eye_m) / wall_m
                    hard_count = _note(hard, hard_count, wall_m, top_m, _WALL - wall)
            elif is_in_rim:
                height_m = min(height_m, table[strip, _FOOT])
        elif is_in_rim:
            height_m = min(height_m, table[strip, _FOOT])
        if height_m - eye_m > hard_tangent * distance_m:
            hard_tangent = (height_m - eye_m) / distance_m
            hard_count = _note(hard, hard_count, distance_m, height_m, seen)
        crown_m = cells[row, col, 1]
        if crown_m - eye_m > leafy_tangent * distance_m and not is_in_rim:
            leafy_tangent = (crown_m - eye_m) / distance_m
            leafy_count = _note(leafy, leafy_count, distance_m, crown_m, seen)

    reached = LEVEL_REACH_CELLS
    for level in range(len(layouts)):
        factor, rows, cols = layouts[level, 0], layouts[level, 2], layouts[level, 3]
        from_x, from_y = (x - layouts[level, 5]) / factor, (y - layouts[level, 4]) / factor
        for step in range(reached // factor, LEVEL_REACH_CELLS):
            at_x, at_y = from_x + way_x * (step + 0.5), from_y + way_y * (step + 0.5)
            distance_m = (step + 0.5) * factor * cell_m
            is_over = hard_tangent > 0 and eye_m + hard_tangent * distance_m > highest_m
            if is_over or not (0 <= at_x < cols and 0 <= at_y < rows):
                return hard_count, leafy_count
            cell = layouts[level, 1] + int(at_y) * cols + int(at_x)
            if coarse[cell, 0] - eye_m > hard_tangent * distance_m:
                hard_tangent = (coarse[cell, 0] - eye_m) / distance_m
                hard_count = _note(hard, hard_count, distance_m, coarse[cell, 0], _FAR)
            if coarse[cell, 1] - eye_m > leafy_tangent * distance_m:
                leafy_tangent = (coarse[cell, 1] - eye_m) / distance_m
                leafy_count = _note(leafy, leafy_count, distance_m, coarse[cell, 1], _FAR)
        reached = LEVEL_REACH_CELLS * factor
    return hard_count, leafy_count
