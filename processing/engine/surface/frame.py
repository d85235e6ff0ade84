"""Where the grid lies on the Earth.

The engine works in *grid metres*: the input's coordinates, scaled to be about a metre a unit.
What remains (grid north, scale error, oblong cells) is in each `Site`'s ``to_true`` matrix.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pyproj
import shapely

from ..arrays import Array
from ..errors import InputError
from ..text import tr

_ELLIPSOID = pyproj.Geod(ellps="WGS84")
#: A grid whose scale is off by more than this, such as Web Mercator, is rescaled.
_SCALE_TOLERANCE = 0.01


@dataclass(frozen=True)
class Site:
    """A place, and the matrix that turns grid offsets (x, y) into true metres (east, north)."""

    latitude: float
    longitude: float
    to_true: Array

    @property
    def area_scale(self) -> float:
        """True square metres in a square grid metre."""
        return abs(float(np.linalg.det(self.to_true)))

    def grid_step(self, azimuth_deg: Array | float) -> Array:
        """The grid offset (x, y) of one true metre towards a true azimuth; shape (2, ...)."""
        azimuth = np.radians(azimuth_deg)
        true_step = np.array([np.sin(azimuth), np.cos(azimuth)])
        return np.tensordot(np.linalg.inv(self.to_true), true_step, 1)

    def normals(self, slope_x: Array, slope_y: Array) -> Array:
        """Unit normals (east, north, up) of slopes in rise per grid metre; shape (..., 3)."""
        (a, b), (c, d) = np.linalg.inv(self.to_true).tolist()
        east, north = -(a * slope_x + c * slope_y), -(b * slope_x + d * slope_y)
        up = 1 / np.sqrt(1 + east * east + north * north)
        return np.stack([east * up, north * up, up], axis=-1)

    def slopes(self, normals: Array) -> tuple[Array, Array]:
        """The slopes along x and y, in rise per grid metre, that have these normals."""
        (a, b), (c, d) = self.to_true.tolist()
        up = np.maximum(normals[..., 2], 1e-6)
        east, north = -normals[..., 0] / up, -normals[..., 1] / up
        return a * east + c * north, b * east + d * north


@dataclass(frozen=True)
class Frame:
    """The outputs' CRS, and the affine map (a, b, c, d, e, f) from grid metres into it."""

    crs_wkt: str
    to_crs_affine: tuple[float, ...]

    @classmethod
    def for_projected_crs(cls, crs: pyproj.CRS, x: float, y: float) -> Frame:
        """The frame for data near (x, y) in a horizontal, projected CRS."""
        units_per_m = 1 / crs.axis_info[0].unit_conversion_factor
        nominal = cls(crs.to_wkt(), (units_per_m, 0.0, 0.0, 0.0, units_per_m, 0.0))
        scale = math.sqrt(nominal.site(x / units_per_m, y / units_per_m).area_scale)
        if abs(scale - 1) <= _SCALE_TOLERANCE:
            return nominal
        units_per_m = round(units_per_m / scale, 2)
        return cls(nominal.crs_wkt, (units_per_m, 0.0, 0.0, 0.0, units_per_m, 0.0))

    def to_crs(self, x_m: Any, y_m: Any, crs: str | None = None) -> tuple[Any, Any]:
        """Coordinates in the frame's CRS, or in `crs`, of a place in grid metres."""
        a, b, c, d, e, f = self.to_crs_affine
        x, y = a * x_m + b * y_m + c, d * x_m + e * y_m + f
        if crs is not None and crs != self.crs_wkt:
            x, y = transformer(self.crs_wkt, crs).transform(x, y)
        return x, y

    def from_crs(self, x: Any, y: Any, crs: str | None = None) -> tuple[Any, Any]:
        """Grid metres of coordinates in the frame's CRS, or in `crs`."""
        if crs is not None and crs != self.crs_wkt:
            x, y = transformer(crs, self.crs_wkt).transform(x, y)
        a, b, c, d, e, f = self.to_crs_affine
        determinant = a * e - b * d
        return (e * (x - c) - b * (y - f)) / determinant, (a * (y - f) - d * (x - c)) / determinant

    def shapes_to_crs(self, shapes: Any) -> Any:
        """Geometries in grid metres, in the frame's CRS. Heights are left as they are."""
        return _move(shapes, self.to_crs)

    def shapes_from_crs(self, shapes: Any, crs: str | None = None) -> Any:
        return _move(shapes, lambda x, y: self.from_crs(x, y, crs))

    def site(self, x_m: float, y_m: float, *, probe_m: float = 50.0) -> Site:
        x, y = self.to_crs(x_m + np.array([0, probe_m, 0.0]), y_m + np.array([0, 0.0, probe_m]))
        longitude, latitude = transformer(self.crs_wkt, "EPSG:4326").transform(x, y)
        if not (np.isfinite(longitude).all() and (np.abs(latitude) <= 90).all()):
            raise InputError(
                tr(
                    "The coordinates {x:.0f}, {y:.0f} lie nowhere on Earth in the CRS {crs}. "
                    "Give the CRS that the data were made in."
                ).format(x=x[0], y=y[0], crs=pyproj.CRS(self.crs_wkt).name)
            )
        azimuth, _, distance_m = _ELLIPSOID.inv(
            longitude[[0, 0]], latitude[[0, 0]], longitude[1:], latitude[1:]
        )
        azimuth = np.radians(azimuth)
        to_true = np.array([np.sin(azimuth), np.cos(azimuth)]) * distance_m / probe_m
        return Site(float(latitude[0]), float(longitude[0]), to_true)


@lru_cache(maxsize=32)
def transformer(source: str, target: str) -> pyproj.Transformer:
    """A cached transformer between two CRSs, with x before y in both."""
    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            tr(
                "The CRS {crs} has no place on Earth, so the sun cannot be found. Give the CRS "
                "that the data were made in."
            ).format(crs=source[:60])
        ) from error


def _move(shapes: Any, move: Any) -> Any:
    def move_coordinates(coordinates: Array) -> Array:
        return np.column_stack([*move(coordinates[:, 0], coordinates[:, 1]), coordinates[:, 2:]])

    has_heights = bool(np.any(shapely.has_z(shapes)))
    return shapely.transform(shapes, move_coordinates, include_z=has_heights)
