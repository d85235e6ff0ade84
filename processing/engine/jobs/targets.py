"""The targets of `pointsky`: reading them, and placing their samples on the surface."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..arrays import Array
from ..errors import InputError
from ..feedback import Feedback
from ..files.vectors import read_features
from ..shade.rays import Rays
from ..shade.scene import Scene
from ..sky.bins import plane_normal
from ..surface.normals import cell_slopes
from ..surface.store import Surface
from ..surface.window import Window
from ..text import tr
from . import settings
from .job import Job
from .sky_stage import azimuth_or_equator

MOST_TARGETS = 100_000
#: A polygon is sampled at the centres of its cells, or of every n-th one beyond this many.
_MOST_SAMPLES = 1024
_POINT_TYPES = (shapely.GeometryType.POINT, shapely.GeometryType.MULTIPOINT)
_POLYGON_TYPES = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)
_RANGES = {"TILT": (0, 90), "AZIMUTH": (0, 360), "HEIGHT": (0, 1000)}


@dataclass(frozen=True)
class Targets:
    """Shapes in grid metres (None where one is missing), their fields and their planes.

    Tilt, azimuth and the height above the surface are NaN where they were not given.
    """

    shapes: Array
    columns: dict[str, Array]
    tilt_deg: Array
    azimuth_deg: Array
    height_m: Array

    @property
    def geometry_type(self) -> str:
        kinds = set(shapely.get_type_id(self.shapes).tolist()) - {-1}
        names = {0: "Point", 3: "Polygon", 4: "MultiPoint", 6: "MultiPolygon"}
        if kinds <= set(_POINT_TYPES) or kinds <= set(_POLYGON_TYPES):
            return names[max(kinds)]
        return "Unknown"


def read_targets(job: Job, surface: Surface, feedback: Feedback) -> Targets:
    features, name = read_features(job["TARGETS"]), settings.file_name(job["TARGETS"])
    shapes = shapely.force_2d(np.where(shapely.is_empty(features.shapes), None, features.shapes))
    kinds = shapely.get_type_id(shapes)
    if not np.isin(kinds, (-1, *_POINT_TYPES, *_POLYGON_TYPES)).all() or (kinds < 0).all():
        raise InputError(
            tr("{path} must hold points or polygons. Choose another layer.").format(path=name)
        )
    if len(shapes) > MOST_TARGETS:
        raise InputError(
            tr("{path} has more than {limit:,} features. Use “irradiation” for areas.").format(
                path=name, limit=MOST_TARGETS
            )
        )
    if features.crs_wkt is None:
        feedback.warn(tr("{path} has no CRS. That of the DSM is assumed.").format(path=name))
    shapes = surface.frame.shapes_from_crs(shapes, features.crs_wkt)
    shapes[~np.isfinite(shapely.bounds(shapes)).all(axis=1)] = None
    tilt_deg, azimuth_deg, height_m = (
        _numbers(job, key, features.columns, kinds, feedback) for key in _RANGES
    )
    return Targets(shapes, features.columns, tilt_deg, azimuth_deg, height_m)


def _numbers(
    job: Job, key: str, columns: dict[str, Array], kinds: Array, feedback: Feedback
) -> Array:
    """Each target's value: from the named field, else the option, else a field named like it."""
    values = np.full(len(kinds), job.get(key, np.nan), float)
    path, named = settings.file_name(job["TARGETS"]), job.get(f"{key}_FIELD")
    field = next((name for name in columns if name.lower() == (named or key).lower()), None)
    if named and field is None:
        raise InputError(
            tr("{path} has no field {field}. Choose one of: {fields}.").format(
                path=path, field=named, fields=", ".join(columns)
            )
        )
    # A polygon's "height" is usually a building's, and the DSM has that already.
    is_ambiguous = key == "HEIGHT" and np.isin(kinds, _POLYGON_TYPES).any()
    if field is None or (not named and (job.get(key) is not None or is_ambiguous)):
        return values
    feedback.info(tr("{key} is read from the field {field}.").format(key=key, field=field))
    least, most = _RANGES[key]
    for index, entry in enumerate(columns[field].tolist()):
        text = str(entry).strip().replace(",", ".")
        if text in ("", "None", "nan"):
            continue
        try:
            values[index] = float(text)
        except ValueError:
            values[index] = np.inf
        if not least <= values[index] <= most:
            raise InputError(
                tr(
                    "{path}, feature {number}: {field} is “{value}”. It must be a number from "
                    "{least} to {most}."
                ).format(
                    path=path, number=index + 1, field=field, value=entry, least=least, most=most
                )
            )
    return values


def sample_places(shape: shapely.Geometry, surface: Surface) -> Array:
    """The points themselves, or points spread evenly over a polygon; shape (samples, 2)."""
    if shapely.get_type_id(shape) in _POINT_TYPES:
        return np.asarray(shapely.get_coordinates(shape))
    cell_m = surface.cell_m
    shape = shapely.make_valid(shape) & shapely.box(*surface.window.bounds_m(cell_m))
    if shape.is_empty:
        return np.empty((0, 2))
    window = Window.covering(shape.bounds, cell_m)
    cells = max(shape.area / cell_m**2, math.prod(window.shape) / _MOST_SAMPLES)
    stride = max(math.ceil(math.sqrt(cells / _MOST_SAMPLES)), 1)
    x_m, y_m = np.meshgrid(
        (np.arange(window.col_start + stride // 2, window.col_stop, stride) + 0.5) * cell_m,
        (np.arange(window.row_start + stride // 2, window.row_stop, stride) + 0.5) * cell_m,
    )
    is_inside = shapely.contains_xy(shape, x_m, y_m)
    if not is_inside.any():
        return np.asarray(shapely.get_coordinates(shape.representative_point()))
    return np.column_stack([x_m[is_inside], y_m[is_inside]])


def with_slopes(scene: Scene, method: int) -> Scene:
    """The scene with the slopes of a plain surface model wherever it has none."""
    slope_x, slope_y = cell_slopes(scene.solid, scene.cell_m, method)
    is_known = np.isfinite(scene.slope_x)
    return replace(
        scene,
        slope_x=np.where(is_known, scene.slope_x, slope_x),
        slope_y=np.where(is_known, scene.slope_y, slope_y),
    )


def stand_on_surface(
    scene: Scene,
    rays: Rays,
    places_m: Array,
    plane: tuple[float, float, float] = (math.nan, math.nan, math.nan),
) -> tuple[Array, Array]:
    """Those of `places_m` that have a surface, with their heights (samples, 3), and their normals.

    `plane` is the tilt, the azimuth and the height above the surface, each NaN if not given.
    Without a tilt, a target on the surface follows it, and one above it is horizontal.
    """
    tilt_deg, azimuth_deg, height_m = plane
    surface_m = rays.surface_m(places_m[:, 0], places_m[:, 1])
    places_m = np.column_stack([places_m, surface_m + np.nan_to_num(height_m)])
    places_m = places_m[np.isfinite(surface_m)]
    if math.isnan(tilt_deg) and not height_m > 0:
        cols, rows = np.floor(places_m[:, :2] / scene.cell_m).astype(int).T
        cells = rows - scene.window.row_start, cols - scene.window.col_start
        slopes = np.nan_to_num([scene.slope_x[cells], scene.slope_y[cells]]).astype(float)
        return places_m, scene.site.normals(slopes[0], slopes[1])
    given_deg = None if math.isnan(azimuth_deg) else azimuth_deg
    facing_deg = azimuth_or_equator(given_deg, scene.site.latitude)
    return places_m, np.tile(plane_normal(np.nan_to_num(tilt_deg), facing_deg), (len(places_m), 1))
