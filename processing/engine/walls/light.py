"""Light on walls: from the sky, and once reflected by the ground, roofs and walls that they see."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..parallel import kernel, map_on_cores, slices
from ..shade.horizons import SECTOR_AZIMUTHS_DEG, Horizons, find_horizons
from ..shade.irradiate import Lighting
from ..shade.scene import Scene
from .geometry import Patches, Strips, outwards
from .views import FIRST_PATCH, OPEN_LAND, look_around

#: The light on the ground and the roofs is found twice in each square of this many cells: on its
#: upper and on its lower level.
_SQUARE_CELLS = 4
#: Heights in a square that differ by less than this many cell sizes are one level.
_ONE_LEVEL_CELLS = 4.0
#: Trees and distant buildings are taken to be this well lit, against an open wall. An assumption:
#: what shows above nearer things is the upper, brighter part.
_UPRIGHT_LIT_SHARE = 0.75
_MONTHS = 12


@dataclass(frozen=True)
class WallLight:
    """Irradiation of patches in kWh/m2: ``monthly`` totals (patches, 12), the ``reflected`` part
    of their sum, and that sum as it would be on an open site."""

    monthly: Array
    reflected: Array
    unshaded: Array


def true_spans_m(scene: Scene, strips: Strips) -> Array:
    return np.asarray(strips.spans_m @ scene.site.to_true.T)


def true_azimuths_deg(scene: Scene, strips: Strips) -> Array:
    mirror = np.sign(np.linalg.det(scene.site.to_true))
    return np.asarray(
        np.degrees(np.arctan2(*outwards(mirror * true_spans_m(scene, strips)).T)) % 360
    )


def light_walls(
    scene: Scene, strips: Strips, patches: Patches, sky_light: Lighting, albedo: float
) -> WallLight:
    """`sky_light` has no albedo of its own. Every surface reflects `albedo`, diffusely."""
    azimuths_deg = true_azimuths_deg(scene, strips)
    normals = _upright_normals(azimuths_deg)[patches.strip]
    cell_sources = None
    if albedo > 0 and sky_light.shade_diffuse:
        rows, cols, cell_sources = _sample_surface(scene, FIRST_PATCH + len(normals))
    views = look_around(scene, strips, patches, azimuths_deg, cell_sources)
    annual = sky_light.annual(views.horizons, normals)
    from_sky = sky_light.monthly(views.horizons, normals, annual)
    open_land = sky_light.monthly_ghi_kwh_m2
    seen = np.tile(np.float32(open_land / 2), (len(normals), 1))
    if cell_sources is not None:
        upright = sky_light.monthly(
            Horizons.open_sky(len(SECTOR_AZIMUTHS_DEG)), _upright_normals(SECTOR_AZIMUTHS_DEG + 180)
        )
        surface = _surface_light(scene, rows, cols, sky_light)
        parts = [np.zeros(_MONTHS), open_land, _UPRIGHT_LIT_SHARE * upright, from_sky, surface]
        lit = np.ascontiguousarray(np.vstack(parts), np.float32)

        def gather(part: slice) -> None:
            _gather(lit, views.sources[part], views.weights, patches.strip[part], seen[part])

        map_on_cores(gather, slices(len(seen), 2048))
    unshaded = annual.unshaded + albedo * open_land.sum() / 2
    return WallLight(from_sky + albedo * seen, albedo * seen.sum(axis=1), unshaded)


def _upright_normals(azimuths_deg: Array) -> Array:
    azimuths = np.radians(azimuths_deg)
    return np.column_stack([np.sin(azimuths), np.cos(azimuths), 0 * azimuths]).astype(np.float32)


def _sample_surface(scene: Scene, first_source: int) -> tuple[Array, Array, Array]:
    """The cells whose light is found, and the source that stands for each cell of the scene."""
    chosen = np.empty(2 * scene.solid.size // _SQUARE_CELLS**2, np.int64)
    sources = np.full(scene.solid.shape, OPEN_LAND, np.int32)
    level_m = _ONE_LEVEL_CELLS * scene.cell_m
    count = _choose_samples(scene.solid, level_m, first_source, chosen, sources)
    return *np.divmod(chosen[:count], scene.solid.shape[1]), sources


def _surface_light(scene: Scene, rows: Array, cols: Array, sky_light: Lighting) -> Array:
    horizons = find_horizons(scene, rows + scene.window.row_start, cols + scene.window.col_start)
    slopes = (np.nan_to_num(slope[rows, cols]) for slope in (scene.slope_x, scene.slope_y))
    return sky_light.monthly(horizons, scene.site.normals(*slopes))


@kernel
def _choose_samples(
    solid: Array, level_m: float, first_source: int, chosen: Array, sources: Array
) -> int:
    """Take the most central cell of each level of each square."""
    count, size = 0, _SQUARE_CELLS
    for bottom in range(0, solid.shape[0] - size + 1, size):
        for left in range(0, solid.shape[1] - size + 1, size):
            lowest_m = np.inf
            for cell in range(size * size):
                if solid[bottom + cell // size, left + cell % size] < lowest_m:
                    lowest_m = solid[bottom + cell // size, left + cell % size]
            for level in range(2):
                best = np.inf
                for cell in range(size * size):
                    row, col = bottom + cell // size, left + cell % size
                    above_m = solid[row, col] - lowest_m
                    if above_m >= level_m if level else above_m < level_m:
                        sources[row, col] = first_source + count
                        # Ties go each way in turn, so that the samples lean to no side.
                        middle = (size - 1) / 2 + 0.1 - 0.2 * ((bottom + left) // size % 2)
                        offset = (cell // size - middle) ** 2 + (cell % size - middle) ** 2
                        if offset < best:
                            best, chosen[count] = offset, row * solid.shape[1] + col
                count += best < np.inf
    return count


@kernel
def _gather(lit: Array, sources: Array, weights: Array, strips: Array, seen: Array) -> None:
    """The mean irradiation, by month, of what each patch sees."""
    for patch in range(len(seen)):
        for month in range(_MONTHS):
            seen[patch, month] = 0
        for turn in range(sources.shape[1]):
            weight = weights[strips[patch], turn]
            for ray in range(sources.shape[2]):
                source = sources[patch, turn, ray]
                for month in range(_MONTHS if source else 0):
                    seen[patch, month] += weight * lit[source, month]
