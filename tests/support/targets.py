"""Layers of points and polygons for `pointsky`."""

import json

import shapely

from .surfaces import CRS, EAST, NORTH


def write_targets(path, shapes, *, crs=CRS, at=(EAST, NORTH), **fields):
    """A GeoJSON file. `shapes` are shapely's or pairs of x and y, counted from `at`, or None."""
    features = []
    for index, shape in enumerate(shapes):
        if shape is not None:
            shape = shape if isinstance(shape, shapely.Geometry) else shapely.Point(shape)
            shape = json.loads(shapely.to_geojson(shapely.transform(shape, lambda xy: xy + at)))
        properties = {name: values[index] for name, values in fields.items()}
        features.append({"type": "Feature", "properties": properties, "geometry": shape})
    named = {"type": "name", "properties": {"name": crs}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": named, "features": features}))
    return path
