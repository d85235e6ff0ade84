"""From the values that QGIS passes to the options that `make_job` takes."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProperty,
    QgsRectangle,
    QgsReferencedGeometry,
    QgsReferencedPointXY,
    QgsReferencedRectangle,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt

from ...engine.feedback import Feedback
from ..definition.model import Algorithm, Input, Kind
from ..definition.values import is_empty, numbers_and_crs, unknown_crs
from . import layer_sources
from .compat import is_null

_AUTHORITY_CODE = re.compile(r"(EPSG|ESRI|IGNF):", re.IGNORECASE)


@dataclass(frozen=True)
class Invocation:
    """One run's parameter values, with what QGIS needs to interpret them."""

    algorithm: QgsProcessingAlgorithm
    parameters: Mapping[str, Any]
    context: QgsProcessingContext

    def raw(self, key: str) -> Any:
        """A value as it was passed: QGIS's own readers turn a typing error into the default."""
        return self.evaluated(self.parameters.get(key))

    def evaluated(self, value: Any) -> Any:
        if isinstance(value, QgsProperty):
            value = value.value(self.context.expressionContext())[0]
        if isinstance(value, list):
            return [self.evaluated(item) for item in value]
        if isinstance(value, QDate | QDateTime):
            return value.toString(Qt.DateFormat.ISODate)
        return None if is_null(value) else value

    def read(self, reader: str, key: str, *more: Any) -> Any:
        """Call one of the algorithm's ``parameterAs...`` methods."""
        return getattr(self.algorithm, reader)(dict(self.parameters), key, self.context, *more)


def input_options(declaration: Algorithm, call: Invocation, feedback: Feedback) -> dict[str, Any]:
    """Layers that are no plain files are copied to files."""
    options: dict[str, Any] = {}
    for entry in declaration.inputs:
        if is_empty(value := call.raw(entry.key)):
            continue
        if entry.kind is Kind.POINTS:
            value, assigned_crs = layer_sources.point_cloud_files(value, call.context, feedback)
            if assigned_crs and "CRS" in {other.key for other in declaration.inputs}:
                options.setdefault("CRS", crs_text(assigned_crs))
        elif entry.kind is Kind.RASTER:
            value = layer_sources.raster_file(value, call.context)
        elif entry.kind in (Kind.POLYGONS, Kind.FEATURES):
            value = _vector_file(entry.key, value, call, feedback)
        else:
            value = plain_option(entry, call)
        options[entry.key] = value
    return options


def _vector_file(key: str, value: Any, call: Invocation, feedback: Feedback) -> Any:
    if path := layer_sources.plain_vector_file(value, call.context):
        return path
    source = call.read("parameterAsSource", key)
    return layer_sources.export_features(source, value, call.context, feedback)


def plain_option(entry: Input, call: Invocation) -> Any:
    """The option for an input that is no layer."""
    value = call.raw(entry.key)
    if is_empty(value):
        return None
    reader = {Kind.CRS: _crs, Kind.LOCATION: _location, Kind.EXTENT: _extent}.get(entry.kind)
    return reader(entry.key, value, call) if reader else value


def crs_text(crs: QgsCoordinateReferenceSystem) -> str | None:
    if _AUTHORITY_CODE.match(crs.authid()):
        return str(crs.authid())
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED) or None


def _crs(key: str, value: Any, call: Invocation) -> Any:
    if isinstance(value, QgsCoordinateReferenceSystem):
        return crs_text(value)
    # The engine reads these itself, with the vertical part that QGIS may drop.
    if isinstance(value, str) and (_AUTHORITY_CODE.match(value) or "[" in value or value.isdigit()):
        return value
    return crs_text(call.read("parameterAsCrs", key)) or value


def _location(key: str, value: Any, call: Invocation) -> Any:
    """A point without a CRS is longitude and latitude, whatever the project's CRS."""
    if isinstance(value, str):
        numbers, crs = numbers_and_crs(value)
        if not crs or crs.upper() == "EPSG:4326":
            return value
        if not QgsCoordinateReferenceSystem(crs).isValid():
            raise unknown_crs(crs)
        if not re.fullmatch(r"[-+.\deE]+,[-+.\deE]+", ",".join(numbers)):
            return ",".join(numbers)  # for the message
    elif not isinstance(value, QgsReferencedPointXY | QgsReferencedGeometry):
        point = value.centroid().asPoint() if isinstance(value, QgsGeometry) else value
        return [point.x(), point.y()] if isinstance(point, QgsPointXY) else point
    point = call.read("parameterAsPoint", key, QgsCoordinateReferenceSystem("EPSG:4326"))
    return [point.x(), point.y()]


def _extent(key: str, value: Any, call: Invocation) -> Any:
    """An extent without a CRS is in the data's own."""
    if isinstance(value, list):
        return value
    if isinstance(value, str) and len((parts := numbers_and_crs(value))[0]) == 4:
        crs = crs_text(QgsCoordinateReferenceSystem(parts[1] or "")) or parts[1]
        return ",".join(parts[0]) + f" [{crs or ''}]"
    box = call.read("parameterAsExtent", key)
    if box.isNull():
        return str(value)
    is_bare = isinstance(value, QgsRectangle) and not isinstance(value, QgsReferencedRectangle)
    crs = None if is_bare else crs_text(call.read("parameterAsExtentCrs", key))
    return [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum(), crs]
