"""The user's building footprints, repaired and in grid metres."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pyproj
import shapely

from ..arrays import Array
from ..errors import InputError
from ..feedback import Feedback
from ..files.vectors import read_features
from ..surface.frame import Frame
from ..text import tr

#: Whole numbers beyond this lose digits as floats, and in a Shapefile.
_LARGEST_EXACT_ID = 2**53


@dataclass(frozen=True)
class Footprints:
    """One entry a feature, in the file's order.

    Attributes
    ----------
    id
        int64, or text as objects.
    shapes
        Valid flat polygons or multipolygons in grid metres; empty where a feature has no area.
    """

    id: Array
    shapes: Array


def read_footprints(
    source: str, frame: Frame, id_field: str | None = None, feedback: Feedback | None = None
) -> Footprints:
    """Read a polygon layer in any CRS. Without `id_field`, the ids are the feature ids."""
    feedback = feedback or Feedback()
    features = read_features(source, [id_field] if id_field else [])
    shapes = polygons_of(shapely.force_2d(features.shapes))
    if shapely.is_empty(shapes).all():
        raise InputError(
            tr("{path} holds no polygons. Choose a layer of building outlines.").format(path=source)
        )
    try:
        if _is_undefined(features.crs_wkt):
            raise pyproj.exceptions.CRSError("undefined")
        with np.errstate(invalid="ignore"):  # places that the CRS cannot hold become infinite
            shapes = frame.shapes_from_crs(shapes, features.crs_wkt)
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            tr("{path} has no usable CRS. Assign its CRS and save it again.").format(path=source)
        ) from error
    except shapely.errors.GEOSException as error:
        raise footprints_miss_data(source) from error
    shapes[~np.isfinite(shapely.area(shapes))] = shapely.Polygon()
    ids = features.fids.astype(np.int64)
    if id_field:
        ids = _ids(features.columns[id_field], ids, id_field, feedback)
    return Footprints(ids, polygons_of(shapes))


def footprints_miss_data(source: str) -> InputError:
    return InputError(
        tr(
            "No footprint in {path} lies on the height data. Check that both cover the same "
            "place, and that the CRS of each is right."
        ).format(path=source)
    )


def polygons_of(shapes: Array) -> Array:
    """Valid polygons or multipolygons for any geometries; empty where there is no area."""
    shapes = shapes.copy()
    shapes[shapely.is_missing(shapes) | ~np.isfinite(shapely.area(shapes))] = shapely.Polygon()
    kinds = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)
    is_sound = np.isin(shapely.get_type_id(shapes), kinds) & shapely.is_valid(shapes)
    for index in np.flatnonzero(~is_sound):
        # Parts are repaired one by one: taken together, their overlaps would become holes.
        parts = shapely.make_valid(shapely.get_parts(shapely.get_parts(shapes[index])))
        parts = shapely.get_parts(shapely.get_parts(parts))
        parts = parts[shapely.area(parts) > 0]
        shapes[index] = shapely.union_all(parts) if len(parts) else shapely.Polygon()
    return shapes


def _is_undefined(crs_wkt: str | None) -> bool:
    """A GeoPackage without a CRS names one of its two undefined ones."""
    return not crs_wkt or pyproj.CRS(crs_wkt).name.lower().startswith("undefined")


def _ids(values: Array, fids: Array, field: str, feedback: Feedback) -> Array:
    """Whole numbers where all values are such, else text."""
    kind = values.dtype.kind
    if kind in "iu" or (kind == "f" and all(map(_is_whole, values.tolist()))):
        ids = values.astype(np.int64)
    else:
        ids = np.array([_as_text(value) for value in values.tolist()], object)
        missing = ids == ""
        ids[missing] = [f"fid {fid}" for fid in fids[missing]]
        if missing.any():
            feedback.warn(
                tr("Footprints without a value in {field}, named by feature id: {count}.").format(
                    field=field, count=int(missing.sum())
                )
            )
    repeated = len(ids) - len(set(ids.tolist()))
    if repeated:
        feedback.warn(
            tr("Footprints that repeat another's value in {field}: {count}.").format(
                field=field, count=repeated
            )
        )
    return ids


def _is_whole(value: float) -> bool:
    return value.is_integer() and abs(value) < _LARGEST_EXACT_ID


def _as_text(value: object) -> str:
    if value is None or value != value:
        return ""
    return str(int(value) if isinstance(value, float) and _is_whole(value) else value)
