"""Write the sample town's point cloud, terrain model and weather."""

from __future__ import annotations

import shutil
from dataclasses import replace
from importlib import metadata
from pathlib import Path

import numpy as np
import rasterio

from ..sample import plan
from ..sample.scan import scan, write_returns

#: The town's middle, beside the weather station of Greensboro, North Carolina.
_CRS, _EAST, _NORTH = "EPSG:32617", 594_500.0, 3_995_600.0
_GREENSBORO_TMY3 = "pvlib/data/723170TYA.CSV"
_DEM_CELL_M, _DEM_CELLS = 20.0, 300
_SEED = 3

#: The file that holds each input of `roofsolar`.
FILES = {"POINTS": "town.laz", "DEM": "terrain.tif", "WEATHER": "greensboro_tmy3.csv"}


def write_sample(folder: Path) -> dict[str, str]:
    """Write the files into `folder`, and return them as inputs of `roofsolar`."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(_SEED)
    town = plan.lay_out(random)
    returns = scan(plan.BOUNDS_M, plan.ground, town.houses, town.trees, random)
    placed = replace(returns, x=returns.x + _EAST, y=returns.y + _NORTH)
    write_returns(folder / FILES["POINTS"], placed, _CRS)
    _write_dem(folder / FILES["DEM"])
    # Importing pvlib would take longer than all the rest.
    weather = str(metadata.distribution("pvlib").locate_file(_GREENSBORO_TMY3))
    shutil.copyfile(weather, folder / FILES["WEATHER"])
    return {key: str(folder / name) for key, name in FILES.items()}


def _write_dem(path: Path) -> None:
    half_m = _DEM_CELLS * _DEM_CELL_M / 2
    offsets_m = (np.arange(_DEM_CELLS) + 0.5) * _DEM_CELL_M - half_m
    heights_m = plan.terrain(*np.meshgrid(offsets_m, -offsets_m)).astype(np.float32)
    transform = rasterio.Affine(_DEM_CELL_M, 0, _EAST - half_m, 0, -_DEM_CELL_M, _NORTH + half_m)
    with rasterio.open(
        path,
        "w",
        "GTiff",
        _DEM_CELLS,
        _DEM_CELLS,
        1,
        _CRS,
        transform,
        "float32",
        compress="deflate",
    ) as raster:
        raster.write(heights_m, 1)
