"""Small synthetic rasters and scenes for the shading tests."""

import numpy as np
import rasterio
from rasterio.transform import Affine

from rooflux.processing.engine.shade.scene import Scene
from rooflux.processing.engine.surface.frame import Site
from rooflux.processing.engine.surface.window import Window

#: 45 N on the central meridian of UTM zone 32, where grid north is true north.
CRS, EAST, NORTH = "EPSG:32632", 500_000.0, 4_983_000.0


def centres(size, cell_m):
    """x and y of the cells of a north-up square, in metres from its middle."""
    offsets = (np.arange(size) + 0.5 - size / 2) * cell_m
    return np.meshgrid(offsets, -offsets)


def write_centred(path, values, cell, *, crs=CRS, at=(EAST, NORTH), nodata=None, dtype="float32"):
    """Write north-up `values` ([bands,] rows, columns) with their middle at `at`."""
    values = np.asarray(values).reshape(-1, *np.shape(values)[-2:])
    count, height, width = values.shape
    transform = Affine(cell, 0, at[0] - width * cell / 2, 0, -cell, at[1] + height * cell / 2)
    profile = {"count": count, "height": height, "width": width, "dtype": dtype, "nodata": nodata}
    with rasterio.open(path, "w", driver="GTiff", crs=crs, transform=transform, **profile) as file:
        file.write(values.astype(dtype))
    return path


def read_bands(path):
    """All bands as floats, with NaN for nodata."""
    with rasterio.open(path) as file:
        return file.read(masked=True).astype(float).filled(np.nan)


def scene_of(solid, cell_m=0.5, *, canopy=None, slopes=None):
    """A scene of arrays whose rows run northwards, on a grid aligned with true north."""
    missing = np.full(solid.shape, np.nan, np.float32)
    slope_x, slope_y = (missing, missing) if slopes is None else np.float32(slopes)
    canopy = missing if canopy is None else np.float32(canopy)
    site = Site(45.0, 9.0, np.eye(2))
    return Scene(
        Window(0, 0, *solid.shape), cell_m, site, np.float32(solid), canopy, slope_x, slope_y
    )
