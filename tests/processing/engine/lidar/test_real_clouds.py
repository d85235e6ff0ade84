"""Public surveys. Their suppliers' classes and returns are the reference."""

import laspy
import numpy as np
import pytest
from scipy import ndimage

from rooflux.processing.engine.errors import InputError
from rooflux.processing.engine.lidar.roof_points import read_roof_points
from support.clouds import assert_same_surface, count_by_cell, grid_files, in_class
from support.data import shared


def files(pattern):
    return sorted(shared("lidar").glob(pattern))


@pytest.mark.parametrize("tile", ["ne", "nw", "se", "sw"])
def test_georgetown_gives_houses_not_crowns_or_bridges(tmp_path, tile):
    paths = files(f"us_georgetown_ftus_{tile}.laz")
    gridded = grid_files(tmp_path, *paths)
    is_roof = gridded.whole("classes") == 6
    ground, bridge, pierced = count_by_cell(
        gridded,
        paths,
        in_class(2),
        in_class(17),
        lambda las: np.array(las.return_number) < np.array(las.number_of_returns),
    )
    inner = ndimage.binary_erosion(is_roof)
    labels = ndimage.label(is_roof)[0]
    areas_m2 = np.bincount(labels.ravel())[1:] * 0.25
    # Pulses pass through a crown nearly everywhere, and past a roof only at its steps and eaves.
    open_cells, cells = (
        np.bincount(labels[mask], minlength=len(areas_m2) + 1)[1:]
        for mask in (inner & (ground + pierced > 0), inner)
    )
    assert areas_m2[open_cells > cells / 3].sum() < 0.01 * areas_m2.sum()
    assert not is_roof[ndimage.binary_dilation(bridge > 0, iterations=6)].any()
    assert np.sum(areas_m2 > 80) >= 20
    assert areas_m2[areas_m2 < 10].sum() < 0.01 * areas_m2.sum()
    heights_m = (gridded.whole("solid") - gridded.whole("ground"))[inner]
    assert 3 < np.nanmedian(heights_m) < 12


def test_labelled_roofs_keep_their_points(tmp_path):
    for path in sorted(shared("labelled_roofs").glob("*.laz")):
        surface = grid_files(tmp_path, path, CRS="EPSG:25832").surface
        kept = read_roof_points(surface.folder, surface.window.grown(2).bounds_m(surface.cell_m))[0]
        assert len(kept) >= 0.95 * len(laspy.read(path).points), path.name


def test_a_copc_copy_of_a_tile_changes_nothing(tmp_path):
    tiles, (copc,) = files("fr_montpellier_7*"), files("*.copc.laz")
    assert_same_surface(grid_files(tmp_path, *tiles), grid_files(tmp_path, copc, *tiles))
    assert_same_surface(grid_files(tmp_path, tiles[0]), grid_files(tmp_path, copc))


def test_the_house_that_bresse_misses_is_found(tmp_path):
    def houses(**options):
        classes = grid_files(tmp_path, *files("fr_bresse*"), **options).whole("classes")
        return np.sum(np.bincount(ndimage.label(classes == 6)[0].ravel())[1:] * 0.25 > 80)

    assert houses() == houses(CLASS_USE=1) + 1


@pytest.mark.parametrize(
    ("pattern", "options", "cell_m", "roofs_m2", "relief_m"),
    [
        ("de_nrw*", {"CRS": "EPSG:25832"}, 0.5, (2500, 6000), 20),
        ("de_nrw*", {"CRS": "EPSG:25832", "BUILDING_CLASSES": "20"}, 0.5, (2500, 8000), 20),
        ("de_stuttgart*", {}, 1.0, (40_000, 90_000), 90),
        ("fr_chateau*", {"CRS": "EPSG:2154"}, 0.5, (1400, 2500), 32),
        ("fr_town*", {}, 2.0, (120_000, 220_000), 66),
        ("us_nebraska*", {}, 0.5, (10, 60), 16),
    ],
)
def test_awkward_files_give_sound_surfaces(tmp_path, pattern, options, cell_m, roofs_m2, relief_m):
    gridded = grid_files(tmp_path, *files(pattern), **options)
    assert gridded.surface.cell_m == cell_m
    assert roofs_m2[0] < np.sum(gridded.whole("classes") == 6) * cell_m**2 < roofs_m2[1]
    tops = np.fmax(gridded.whole("solid"), gridded.whole("canopy"))
    assert np.nanmax(tops) - np.nanmin(tops) < relief_m


def test_files_without_a_crs_are_refused(tmp_path):
    for path in files("*nocrs*"):
        with pytest.raises(InputError, match="declares no usable CRS"):
            grid_files(tmp_path, path)
