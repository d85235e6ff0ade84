"""The QGIS algorithm for a declaration."""

from __future__ import annotations

import html
from functools import partial
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingOutputBoolean, QgsProcessingOutputNumber

from ...engine.errors import InputError
from ...engine.files.scratch import scratch_folder
from ...engine.text import tr
from ..definition import groups
from ..definition.model import Algorithm, Kind, OutputKind
from ..definition.options import input_value, make_job
from ..definition.values import is_empty
from .base import RoofluxAlgorithm, reporting_to
from .engine import new_engine
from .inputs import Invocation, input_options, plain_option
from .loading import list_pictures, present_on_completion
from .network import fetch_with_qgis
from .outputs import Destinations
from .parameters import input_parameter, output_parameter

_LAYER_KINDS = (Kind.POINTS, Kind.RASTER, Kind.POLYGONS, Kind.FEATURES)


class DeclaredAlgorithm(RoofluxAlgorithm):
    def __init__(self, declaration: Algorithm) -> None:
        super().__init__()
        self._declaration = declaration
        self._results: dict[str, Any] = {}

    def createInstance(self) -> DeclaredAlgorithm:
        return DeclaredAlgorithm(self._declaration)

    def name(self) -> str:
        return self._declaration.id

    def displayName(self) -> str:
        return self._declaration.name

    def groupId(self) -> str:
        return self._declaration.group

    def group(self) -> str:
        return groups.NAMES[self._declaration.group]

    def tags(self) -> list[str]:
        words = tr("solar,sun,irradiation,radiation,photovoltaic,shade,lidar").split(",")
        return [self._declaration.id, *words]  # messages and the manual name algorithms by id

    def shortHelpString(self) -> str:
        return html.escape(self._declaration.help, quote=False)

    def initAlgorithm(self, config: Any = None) -> None:
        for entry in self._declaration.inputs:
            self.addParameter(input_parameter(entry))
        for output in self._declaration.outputs:
            if output.kind is OutputKind.NUMBER:
                self.addOutput(QgsProcessingOutputNumber(output.key, output.label))
            else:
                self.addParameter(output_parameter(output))
        if any(entry.key == "WEATHER" and not entry.required for entry in self._declaration.inputs):
            self.addOutput(QgsProcessingOutputBoolean("CLEAR_SKY", tr("A clear sky was assumed")))

    def validateInputCrs(self, parameters: Any, context: Any) -> bool:
        return True  # every input is reprojected

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """Our messages name the cause, where QGIS's say only that a value is incorrect."""
        call = Invocation(self, parameters, context)
        try:
            for entry in self._declaration.inputs:
                if entry.kind not in _LAYER_KINDS or is_empty(call.raw(entry.key)):
                    input_value(entry, plain_option(entry, call))
        except InputError as error:
            return False, str(error)
        return True, ""

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Any
    ) -> dict[str, Any]:
        call = Invocation(self, parameters, context)
        with (
            reporting_to(feedback) as reporter,
            scratch_folder() as scratch,
            new_engine() as engine,
        ):
            inputs = input_options(self._declaration, call, reporter)
            destinations = Destinations(self._declaration, call, scratch, reporter)
            results = engine.run(
                make_job(self._declaration, {**inputs, **destinations.options}),
                reporter,
                transport=partial(fetch_with_qgis, reporter),
                before_publishing=destinations.fill_sinks,
            )
            results.update(destinations.results(results))
        if self.outputDefinition("CLEAR_SKY"):
            results.setdefault("CLEAR_SKY", False)
        present_on_completion(self._declaration, results, context)
        self._results = results
        return results

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: Any) -> dict[str, Any]:
        """In the desktop's own thread."""
        list_pictures(self._declaration, self._results, self.icon())
        return self._results
