"""Where each output goes.

The engine writes files itself. For anything else, such as a scratch layer or a database table, it
writes a GeoPackage whose features are poured into a Processing sink.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsFeatureSink,
    QgsFields,
    QgsProcessing,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ...engine.errors import OutputError
from ...engine.feedback import Feedback
from ...engine.text import tr
from ..definition.model import VECTOR_KINDS, Algorithm, Output, OutputKind
from ..definition.options import layer_extensions
from ..definition.values import is_empty
from .inputs import Invocation
from .metadata import layer_tags, tag_layer

_PROVIDER_PREFIX = re.compile(r"\w{3,}:")  # memory:, ogr:, postgres: and so on, but not C:
_FEATURES_PER_BATCH = 10_000


class Destinations:
    """The outputs that one run was asked for.

    Attributes
    ----------
    options
        The paths for the engine, by key.
    """

    def __init__(
        self, declaration: Algorithm, call: Invocation, scratch: Path, feedback: Feedback
    ) -> None:
        self._call, self._feedback = call, feedback
        self._asked = [output for output in declaration.outputs if self._target(output)]
        self._sink_keys = [output.key for output in self._asked if self._needs_sink(output)]
        self._sink_ids: dict[str, str] = {}
        self.options = {output.key: self._path(output, scratch) for output in self._asked}

    def fill_sinks(self, written: Mapping[str, str]) -> None:
        for key in self._sink_keys:
            if key in written:
                self._sink_ids[key] = self._fill_sink(key, written[key])

    def results(self, paths: Mapping[str, Any]) -> dict[str, str]:
        """What QGIS can open each output by. Call this when the engine has published them."""
        results = dict(self._sink_ids)
        to_load = self._call.context.layersToLoadOnCompletion()
        for output in self._asked:
            if output.key in self._sink_keys:
                continue
            details = to_load.pop(self.options[output.key], None)
            if output.key in paths:
                results[output.key] = _layer_source(output, paths[output.key])
                if details:
                    to_load[results[output.key]] = details
        self._call.context.setLayersToLoadOnCompletion(to_load)
        return results

    def _target(self, output: Output) -> str:
        value = None if output.kind is OutputKind.NUMBER else self._call.raw(output.key)
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = self._call.evaluated(value.sink)
        return "" if is_empty(value) else str(value)

    def _needs_sink(self, output: Output) -> bool:
        target, value = self._target(output), self._call.raw(output.key)
        appends = isinstance(value, QgsProcessingOutputLayerDefinition) and value.useRemapping()
        is_no_file = target == QgsProcessing.TEMPORARY_OUTPUT or _PROVIDER_PREFIX.match(target)
        return output.kind in VECTOR_KINDS and bool(appends or is_no_file)

    def _path(self, output: Output, scratch: Path) -> str:
        if output.key in self._sink_keys:
            return str(scratch / f"{output.key.lower()}.gpkg")
        if layer_extensions(output):
            return str(self._call.read("parameterAsOutputLayer", output.key))
        return str(self._call.read("parameterAsFileOutput", output.key))

    def _fill_sink(self, key: str, path: str) -> str:
        options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
        options.skipCrsValidation = True
        source = QgsVectorLayer(path, key, "ogr", options)
        fields = QgsFields(source.fields())
        fields.remove(0)  # the GeoPackage's own key
        sink, identifier = self._call.read(
            "parameterAsSink", key, fields, source.wkbType(), source.crs()
        )
        features = source.getFeatures(QgsFeatureRequest())
        while batch := list(islice(features, _FEATURES_PER_BATCH)):
            self._feedback.stop_if_cancelled()
            for feature in batch:
                feature.deleteAttribute(0)
                feature.setFields(fields, False)
            if not sink.addFeatures(batch, QgsFeatureSink.Flag.FastInsert):
                raise OutputError(
                    tr("{key} cannot be written ({cause}). Choose another place.").format(
                        key=key, cause=sink.lastError()
                    )
                )
        sink.flushBuffer()
        layer = QgsProcessingUtils.mapLayerFromString(identifier, self._call.context, False)
        if layer and layer.providerType() == "memory":
            tag_layer(layer, layer_tags(source))
            layer.dataProvider().createSpatialIndex()
        return str(identifier)


def _layer_source(output: Output, path: str) -> str:
    """The path, and the layer's name too where the file has others."""
    if output.kind in VECTOR_KINDS and path.lower().endswith((".gpkg", ".sqlite")):
        layers = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(path)
        if len({layer.name() for layer in layers} - {"layer_styles"}) > 1:
            return f"{path}|layername={Path(path).stem}"
    return path
