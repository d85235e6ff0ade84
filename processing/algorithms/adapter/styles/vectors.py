"""Vector styles."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise

from qgis.core import (
    NULL,
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsMarkerSymbol,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ....engine.palette import NO_RESULT, PANEL, RATING, SUN, rating_names
from ....engine.text import tr
from ..compat import is_null
from . import colours
from .fields import add_map_tip

_MOST_CLASSES = 8
_SAMPLE_FEATURES = 20_000
#: Roofs range from a shed to a factory, so each class of yield is about twice the one before.
_YIELD_STEPS_KWH = (0, 2_000, 5_000, 10_000, 20_000, 50_000)
_FAR_BEYOND = 1e12
#: From further away a module is smaller than a pixel.
_PANELS_FROM_SCALE = 5000
_PV_FIELDS = ("rating", "panels", "kwp", "pv_kwh")


def _fill(colour: QColor, edge: str = "40,36,60,150", edge_m: float = 0.08) -> QgsSymbol:
    """Edges are in metres, so that they thin out and leave the colours when one zooms out."""
    return QgsFillSymbol.createSimple(
        {
            "color": colour.name(),
            "outline_color": edge,
            "outline_width": str(edge_m),
            "outline_width_unit": "RenderMetersInMapUnits",
            "joinstyle": "round",
        }
    )


def _sample(layer: QgsVectorLayer, name: str) -> list[float]:
    if name not in layer.fields().names():
        return []
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    request.setSubsetOfAttributes([name], layer.fields()).setLimit(_SAMPLE_FEATURES)
    values = (feature[name] for feature in layer.getFeatures(request))
    return sorted(value for value in values if not is_null(value))


def _graduate(
    layer: QgsVectorLayer,
    name: str,
    edges: Sequence[float],
    unit: str,
    symbol: Callable[[QColor], QgsSymbol],
) -> None:
    """A class from each edge to the next; the first and the last are open-ended."""
    labels = [f"{low:g} – {high:g}{unit}" for low, high in pairwise(edges)]
    if len(labels) > 1:
        labels[0], labels[-1] = f"< {edges[1]:g}{unit}", f"> {edges[-2]:g}{unit}"
    bounds = pairwise([0.0, *edges[1:-1], _FAR_BEYOND])
    shades = colours.spread(SUN, len(labels))
    ranges = [
        QgsRendererRange(low, high, symbol(shade), label)
        for (low, high), shade, label in zip(bounds, shades, labels, strict=True)
    ][::-1]
    attribute = name
    if NULL in layer.uniqueValues(layer.fields().indexOf(name), _SAMPLE_FEATURES):
        attribute = f"coalesce({QgsExpression.quotedColumnRef(name)}, -1)"
        ranges.append(QgsRendererRange(-1, -1, symbol(QColor(NO_RESULT)), tr("No result")))
    layer.setRenderer(QgsGraduatedSymbolRenderer(attribute, ranges))


def _by_irradiation(layer: QgsVectorLayer, symbol: Callable[[QColor], QgsSymbol]) -> bool:
    if values := _sample(layer, "kwh_m2"):
        edges = colours.round_steps(values[0], values[-1], _MOST_CLASSES)
        _graduate(layer, "kwh_m2", edges, " kWh/m²", symbol)
    return bool(values)


def _by_rating(layer: QgsVectorLayer) -> None:
    categories = [
        QgsRendererCategory(rating, _fill(QColor(shade)), f"{rating} {name}")
        for rating, (shade, name) in enumerate(zip(RATING, rating_names(), strict=True), start=1)
    ][::-1]
    if NULL in layer.uniqueValues(layer.fields().indexOf("rating")):
        categories.append(QgsRendererCategory("", _fill(QColor(NO_RESULT)), tr("No result")))
    layer.setRenderer(QgsCategorizedSymbolRenderer("rating", categories))


def _roofs(layer: QgsVectorLayer) -> None:
    """By the most telling field that is filled: a stage on its own gives only some."""
    if _sample(layer, "rating"):
        _by_rating(layer)
    elif not _by_irradiation(layer, _fill):
        _graduate(layer, "tilt", (0, 10, 25, 40, 55, 90), "°", _fill)
    measures = ("tilt", "azimuth", "area_m2", "kwh_m2", "shade_pct")
    add_map_tip(layer, ("building", *measures, *_PV_FIELDS))


def _buildings(layer: QgsVectorLayer) -> None:
    if _sample(layer, "pv_kwh"):
        _graduate(layer, "pv_kwh", (*_YIELD_STEPS_KWH, _FAR_BEYOND), " kWh", _fill)
    else:
        _by_irradiation(layer, _fill)
    add_map_tip(layer, ("building", "status", "area_m2", "kwh_m2", *_PV_FIELDS, "payback"))


def _panels(layer: QgsVectorLayer) -> None:
    module = _fill(QColor(PANEL), edge="214,226,245,255", edge_m=0.04)
    layer.setRenderer(QgsSingleSymbolRenderer(module))
    layer.setScaleBasedVisibility(True)
    layer.setMinimumScale(_PANELS_FROM_SCALE)
    add_map_tip(layer, ("building", "tilt", "azimuth", "kwh_m2", "pv_kwh"))


def _walls(layer: QgsVectorLayer) -> None:
    """From above a wall is a line, so its outline carries the colour; high patches lie on top."""

    def line(colour: QColor) -> QgsSymbol:
        return _fill(colour, edge=colour.name(), edge_m=0.7)

    if _by_irradiation(layer, line):
        layer.renderer().setOrderBy(
            QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause("z_max($geometry)")])
        )
        layer.renderer().setOrderByEnabled(True)
    add_map_tip(layer, ("building", "azimuth", "height_m", "area_m2", "kwh_m2"))


def _targets(layer: QgsVectorLayer) -> None:
    def dot(colour: QColor) -> QgsSymbol:
        look = {"size": "3.6", "outline_color": "white", "outline_width": "0.4"}
        return QgsMarkerSymbol.createSimple({"color": colour.name(), **look})

    is_point = layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
    _by_irradiation(layer, dot if is_point else _fill)
    add_map_tip(layer, ("target", "tilt", "azimuth", "kwh_m2", "shade_pct", "pv_kwh"))


VECTOR_STYLES: dict[str, Callable[[QgsVectorLayer], None]] = {
    "roofs": _roofs,
    "buildings": _buildings,
    "panels": _panels,
    "walls": _walls,
    "targets": _targets,
}
