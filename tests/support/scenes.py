"""The smallest inputs on which every algorithm has something to do."""

import laspy
import numpy as np
import pyproj
import rasterio

CRS = "EPSG:32632"
WEST, SOUTH = 500_000, 5_000_000
SIDE_M = 48
#: Two gabled houses, as (x min, y min, x max, y max) from the scene's corner.
HOUSES = ((6, 18, 20, 28), (28, 18, 42, 28))


def heights(x, y):
    z = np.full(np.shape(x), 100.0)
    for left, bottom, right, top in HOUSES:
        inside = (x >= left) & (x < right) & (y >= bottom) & (y < top)
        z = np.where(inside, 109 - 0.7 * abs(y - (bottom + top) / 2), z)
    return z


def write_dsm(path, repeats=1, crs=CRS):
    x, y = np.meshgrid(np.arange(0.25, SIDE_M, 0.5), np.arange(SIDE_M - 0.25, 0, -0.5))
    values = np.tile(heights(x, y), (repeats, repeats)).astype("float32")
    transform = rasterio.Affine(0.5, 0, WEST, 0, -0.5, SOUTH + SIDE_M * repeats)
    with rasterio.open(
        path, "w", "GTiff", *values.shape, 1, crs, transform, "float32", compress="deflate"
    ) as raster:
        raster.write(values, 1)
    return path


def write_cloud(path, x_range=(0, SIDE_M), crs=CRS):
    """Ten classified points a square metre, between the two x."""
    x, y = np.random.default_rng(1).uniform(0, SIDE_M, (2, 10 * SIDE_M**2))
    x, y = (axis[(x >= x_range[0]) & (x < x_range[1])] for axis in (x, y))
    header = laspy.LasHeader(point_format=6, version="1.4")
    header.scales, header.offsets = [0.001] * 3, [WEST, SOUTH, 0]
    header.add_crs(pyproj.CRS(crs))
    cloud = laspy.LasData(header)
    cloud.x, cloud.y, cloud.z = WEST + x, SOUTH + y, heights(x, y)
    cloud.classification = np.where(heights(x, y) > 100, 6, 2).astype("uint8")
    cloud.return_number = cloud.number_of_returns = np.ones(len(x), "uint8")
    cloud.write(path)
    return path


def house_wkt(index):
    left, bottom, right, top = np.add(HOUSES[index], (WEST, SOUTH, WEST, SOUTH))
    corners = ((left, bottom), (right, bottom), (right, top), (left, top), (left, bottom))
    return f"POLYGON(({', '.join(f'{x} {y}' for x, y in corners)}))"
