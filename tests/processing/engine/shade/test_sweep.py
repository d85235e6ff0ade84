"""The sweep against geometry, and against walking every ray cell by cell."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rooflux.processing.engine.shade.horizons import (
    LEVEL_ALTITUDES_DEG,
    SECTOR_AZIMUTHS_DEG,
    find_horizons,
)
from rooflux.processing.engine.shade.scene import load_scene
from rooflux.processing.engine.shade.sweep import sweep_scene
from rooflux.processing.engine.surface.frame import Frame
from rooflux.processing.engine.surface.store import BLOCK_CELLS, SOLID, Surface, write_block
from rooflux.processing.engine.surface.window import Window
from support.surfaces import CRS, EAST, NORTH, scene_of

CELL_M = 0.5
#: Half the widest step between two levels, and the 2 mm by which eyes are lifted.
ROUNDING_DEG = 0.25
seeded = settings(max_examples=25, deadline=None, derandomize=True, database=None)


def blocks(seed, shape):
    """Flat-topped blocks, two or more cells wide and whole storeys high, and some holes."""
    random = np.random.default_rng(seed)
    storeys = random.integers(0, 8, (shape[0] // 2, shape[1] // 2)) * 3.0
    storeys[random.random(storeys.shape) < 0.7] = 0
    heights = np.kron(storeys, np.ones((2, 2)))
    heights[np.kron(random.random(storeys.shape) < 0.1, np.ones((2, 2), bool))] = np.nan
    return heights


def brute_force_deg(obstacles, eyes, azimuth_deg):
    """Walk from every cell towards the light, and look at the near edge of each cell passed."""
    east, north = np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))
    if abs(east) > abs(north):
        return brute_force_deg(obstacles.T, eyes.T, 90 - azimuth_deg).T
    if north > 0:
        return brute_force_deg(obstacles[::-1], eyes[::-1], 180 - azimuth_deg)[::-1]
    rows, cols = np.indices(eyes.shape)
    drift, tangents = east / north, np.zeros(eyes.shape)
    lines = cols - np.floor(drift * rows + 0.5).astype(int)
    for back in range(1, len(eyes)):
        row = rows - back
        col = lines + np.floor(drift * row + 0.5).astype(int)
        inside = (row >= 0) & (col >= 0) & (col < eyes.shape[1])
        seen = np.where(inside, obstacles[row.clip(0), col.clip(0, eyes.shape[1] - 1)], np.nan)
        tangents = np.fmax(tangents, (seen - eyes) / ((back - 0.5) * CELL_M / abs(north)))
    return np.degrees(np.arctan(tangents))


@seeded
@given(st.integers(0, 2**32), st.integers(1, 20), st.integers(1, 20), st.integers(0, 51))
def test_any_cells_get_the_horizon_of_brute_force(seed, half_rows, half_cols, step):
    heights, azimuth_deg = blocks(seed, (2 * half_rows, 2 * half_cols)), 0.37 + 7.03 * step
    chosen = np.random.default_rng(seed).random(heights.shape) < 0.4
    rows, cols = np.nonzero(np.isfinite(heights) & chosen)
    levels, _ = sweep_scene(scene_of(heights), rows, cols, np.array([azimuth_deg]))
    expected = brute_force_deg(heights, heights, azimuth_deg)[rows, cols]
    np.testing.assert_allclose(LEVEL_ALTITUDES_DEG[levels[0]], expected, atol=ROUNDING_DEG)


@seeded
@given(st.integers(0, 2**32), st.integers(0, 51))
def test_trees_get_their_own_horizon(seed, step):
    solid, azimuth_deg = np.nan_to_num(blocks(seed, (30, 24))), 0.37 + 7.03 * step
    canopy = blocks(seed + 1, solid.shape)
    canopy[~(canopy > solid)] = np.nan
    rows, cols = np.nonzero(np.isnan(canopy))
    _, levels = sweep_scene(scene_of(solid, canopy=canopy), rows, cols, np.array([azimuth_deg]))
    expected = brute_force_deg(canopy, solid, azimuth_deg)[rows, cols]
    np.testing.assert_allclose(LEVEL_ALTITUDES_DEG[levels[0]], expected, atol=ROUNDING_DEG)


@seeded
@given(st.floats(0, 60), st.floats(0, 360), st.sampled_from([-6, 0, 3000]), st.booleans())
def test_a_roof_never_rises_above_its_own_planes(tilt_deg, azimuth_deg, base_m, is_gabled):
    y, x = (np.indices((60, 60)) - 29.7) * CELL_M
    east, north = np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))
    across, along, slope = x * east + y * north, x * north - y * east, np.tan(np.radians(tilt_deg))
    on_roof = (np.abs(across) < 5) & (np.abs(along) < 8) & (is_gabled | (across > 0))
    heights = base_m + np.where(on_roof, 6 + (5 - np.abs(across)) * slope, 0)
    falls = np.sign(across) * slope * on_roof
    rows, cols = np.nonzero(on_roof)
    scene = scene_of(heights, slopes=(-falls * east, -falls * north))
    found_deg = LEVEL_ALTITUDES_DEG[find_horizons(scene, rows, cols).solid]
    turn = np.radians(SECTOR_AZIMUTHS_DEG - azimuth_deg)[:, None]
    own_deg = np.degrees(np.arctan(np.maximum(-falls[rows, cols] * np.cos(turn), 0)))
    excess_deg = np.maximum(found_deg - own_deg - ROUNDING_DEG, 0)
    assert is_gabled or excess_deg.max() == 0
    # Beside the ridge a facet may stand a little proud; the sky that this hides is negligible.
    assert np.mean(np.sin(np.radians(excess_deg)) ** 2) < 1e-3


@pytest.mark.parametrize("base_m", [-6, 3000])
def test_the_datum_changes_no_shadow(base_m):
    heights = blocks(5, (40, 40))
    rows, cols = np.nonzero(np.isfinite(heights))
    level, moved = (find_horizons(scene_of(heights + z), rows, cols).solid for z in (0, base_m))
    assert np.abs(moved.astype(int) - level).max() <= 1
    assert np.mean(moved != level) < 0.01


@pytest.mark.parametrize("distance_m", [40, 150, 600, 2500])
def test_a_ring_wall_is_seen_on_whichever_level_it_falls(tmp_path, distance_m):
    """A wall 20 degrees high. A coarse cell can bring it a few percent nearer, never lose it."""
    row, col = int(NORTH / CELL_M), int(EAST / CELL_M)
    eye = Window(row, col, row + 1, col + 1)
    window, stored = eye.grown(int(1.1 * distance_m / CELL_M)), []
    for block in window.blocks(BLOCK_CELLS):
        whole = Window.of_block(block, BLOCK_CELLS)
        rows, cols = np.ogrid[whole.row_start : whole.row_stop, whole.col_start : whole.col_stop]
        away_m = np.hypot(np.float32(rows - row), np.float32(cols - col)) * CELL_M
        is_wall = np.abs(away_m / distance_m - 1.02) < 0.02
        if is_wall.any() or away_m.min() == 0:
            heights = is_wall * np.float32(distance_m * np.tan(np.radians(20)))
            write_block(tmp_path, block, {SOLID: heights})
            stored.append(block)
    frame = Frame(CRS, (1, 0, 0, 0, 1, 0))
    scene = load_scene(Surface.create(tmp_path, frame, CELL_M, window, stored), eye)
    levels = find_horizons(scene, np.array([row]), np.array([col])).solid
    np.testing.assert_allclose(LEVEL_ALTITUDES_DEG[levels], 20, atol=0.8)
