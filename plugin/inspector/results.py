"""The results of `roofsolar` among a project's layers, and their roof at a place."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsExpression,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsLayerTreeLayer,
    QgsMapLayer,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
    QgsUnitTypes,
    QgsVectorLayer,
)

from ...processing.algorithms.adapter.compat import is_null
from ...processing.algorithms.adapter.loading import STYLE_PROPERTY
from ...processing.algorithms.adapter.metadata import layer_tags
from ...processing.engine.errors import InputError
from ...processing.engine.text import tr

#: A click on an eave is moved this far in, or it could fall in a cell of the ground below.
_INSET_M = 0.5
#: Each kind of vector result has fields that the ones after it lack.
_TELLING_FIELDS = {
    "roofs": {"building", "plane", "area_m2"},
    "buildings": {"building", "status"},
    "panels": {"building", "plane"},
}


@dataclass
class Result:
    """The layers of one run, by kind. `job` is the JSON of its settings."""

    name: str
    job: str
    layers: dict[str, QgsMapLayer] = field(default_factory=dict)


@dataclass(frozen=True)
class Roof:
    """A place on a roof, with what the layers say of it: nothing, where one is not loaded."""

    result_name: str
    job: str
    crs: QgsCoordinateReferenceSystem
    place: QgsPointXY
    outline: QgsGeometry
    plane: dict[str, Any]
    building: dict[str, Any]


class ResultFinder:
    def __init__(self, project: QgsProject) -> None:
        self._project = project
        self._jobs: dict[tuple[str, str], str] = {}  # reading tags can mean opening a file

    def results(self) -> list[Result]:
        """From the top of the layer tree down, those that are switched on first.

        Raises
        ------
        InputError
            If there is none.
        """
        nodes = [node for node in self._project.layerTreeRoot().findLayers() if node.layer()]
        by_job: dict[str, Result] = {}
        has_lost_layers = False
        for node in sorted(nodes, key=lambda node: not node.isVisible()):
            layer = node.layer()
            if _is_lost(layer):
                has_lost_layers = has_lost_layers or bool(self._own_job(layer))
            elif (kind := _kind(layer)) and (job := self._job(node)):
                result = by_job.setdefault(job, Result(node.parent().name() or layer.name(), job))
                result.layers.setdefault(kind, layer)
        if by_job:
            return list(by_job.values())
        if has_lost_layers:
            raise InputError(
                tr(
                    "The result's layers are empty or missing: they were temporary, or their files "
                    "have moved. Repair them, or run the job again and save to files."
                )
            )
        raise InputError(
            tr(
                "This project has no roof result. Run “Roof solar potential”, or add a GeoPackage "
                "or GeoTIFF that it made."
            )
        )

    def roof_at(self, point: QgsPointXY, crs: QgsCoordinateReferenceSystem) -> Roof:
        for result in self.results():
            for kind in ("roofs", "raster", "buildings", "panels"):
                layer = result.layers.get(kind)
                place = None if layer is None else self._in_crs_of(layer, point, crs)
                if place is not None and (roof := self._roof(result, kind, place)):
                    return roof
        raise InputError(tr("There is no roof here. Click on one of the result's roofs."))

    def _roof(self, result: Result, kind: str, place: QgsPointXY) -> Roof | None:
        layer, outline, plane = result.layers[kind], QgsGeometry(), {}
        if kind == "raster":
            if not layer.dataProvider().sample(place, 1)[1]:
                return None
        elif feature := _feature_at(layer, place):
            outline = feature.geometry()
            place = _well_inside(outline, place, layer.crs())
            plane = _values(feature) if kind == "roofs" else {}
        else:
            return None
        building = {}
        if (buildings := result.layers.get("buildings")) is not None:
            if plane.get("building") is not None:
                same = QgsExpression.createFieldEqualityExpression("building", plane["building"])
                request = QgsFeatureRequest().setFilterExpression(same).setLimit(1)
                building = _values(next(buildings.getFeatures(request), None))
            elif (there := self._in_crs_of(buildings, place, layer.crs())) is not None:
                building = _values(_feature_at(buildings, there))
        return Roof(result.name, result.job, layer.crs(), place, outline, plane, building)

    def _in_crs_of(
        self, layer: QgsMapLayer, point: QgsPointXY, crs: QgsCoordinateReferenceSystem
    ) -> QgsPointXY | None:
        try:
            return QgsCoordinateTransform(crs, layer.crs(), self._project).transform(point)
        except QgsCsException:
            return None

    def _job(self, node: QgsLayerTreeLayer) -> str:
        """A Shapefile holds no settings, but a layer that arrived with it may."""
        layers = [node.layer()]
        if node.layer().customProperty(STYLE_PROPERTY) and not layer_tags(node.layer()):
            layers += [other.layer() for other in node.parent().findLayers() if other.layer()]
        return next(filter(None, map(self._own_job, layers)), "")

    def _own_job(self, layer: QgsMapLayer) -> str:
        key = layer.id(), layer.source()
        if key not in self._jobs:
            tags = layer_tags(layer)
            is_ours = tags.get("ROOFLUX_ALGORITHM") == "roofsolar"
            self._jobs[key] = tags.get("ROOFLUX_JOB", "") if is_ours else ""
        return self._jobs[key]


def _is_lost(layer: QgsMapLayer) -> bool:
    """A scratch layer comes back empty from a saved project."""
    return not layer.isValid() or (layer.providerType() == "memory" and not layer.featureCount())


def _kind(layer: QgsMapLayer) -> str:
    if isinstance(layer, QgsRasterLayer):
        return "raster" if layer.providerType() == "gdal" else ""
    if not isinstance(layer, QgsVectorLayer) or not layer.isSpatial():
        return ""
    names = set(layer.fields().names())
    return next((kind for kind, telling in _TELLING_FIELDS.items() if telling <= names), "")


def _feature_at(layer: QgsVectorLayer, place: QgsPointXY) -> QgsFeature | None:
    dot = QgsGeometry.fromPointXY(place)
    nearby = layer.getFeatures(QgsFeatureRequest(QgsRectangle(place, place).buffered(1e-6)))
    return next((feature for feature in nearby if feature.geometry().intersects(dot)), None)


def _well_inside(
    outline: QgsGeometry, place: QgsPointXY, crs: QgsCoordinateReferenceSystem
) -> QgsPointXY:
    metres = QgsUnitTypes.DistanceUnit.DistanceMeters
    core = outline.buffer(-_INSET_M * QgsUnitTypes.fromUnitToUnitFactor(metres, crs.mapUnits()), 2)
    if core.isEmpty():
        return outline.pointOnSurface().asPoint()
    return core.nearestPoint(QgsGeometry.fromPointXY(place)).asPoint()


def _values(feature: QgsFeature | None) -> dict[str, Any]:
    if feature is None:
        return {}
    pairs = zip(feature.fields().names(), feature.attributes(), strict=True)
    return {name: value for name, value in pairs if not is_null(value)}
