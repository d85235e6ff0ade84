"""Results arrive in the project styled, in one group, in a sensible order."""

from __future__ import annotations

import sys
import time
from collections.abc import Mapping
from typing import Any

from qgis.core import (
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsRasterLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QIcon

from ...engine.text import tr
from ..definition.model import Algorithm, Output
from .metadata import layer_tags, tag_layer
from .styles import apply_style

#: From the top of the group down. Other styles follow, in the order of their declarations.
_ORDER = ("targets", "panels", "walls", "roofs", "irradiation", "buildings")
#: Small shapes, which leave what is below them in sight.
_SMALL = ("targets", "panels", "walls")
_RANK = "rooflux/rank"
STYLE_PROPERTY = "rooflux/style"

# QGIS does not keep the Python half of a post-processor alive.
_waiting: set[_Presenter] = set()


def present_on_completion(
    declaration: Algorithm, results: Mapping[str, Any], context: QgsProcessingContext
) -> None:
    """Arrange for the layers that QGIS is going to load to be presented."""
    _waiting.difference_update([presenter for presenter in _waiting if sip.isdeleted(presenter)])
    title = context.expressionContext().variable("model_name") or declaration.name
    for output in declaration.outputs:
        source = results.get(output.key)
        if isinstance(source, str) and context.willLoadLayerOnCompletion(source):
            details = context.layerToLoadOnCompletionDetails(source)
            is_clear_sky = bool(results.get("CLEAR_SKY"))
            # A model names a layer by its key.
            name = output.label if details.name == output.key else details.name
            details.name = _name(name, is_clear_sky)
            presenter = _Presenter(title, declaration, output, is_clear_sky, details.project)
            _waiting.add(presenter)
            details.setPostProcessor(presenter)


def list_pictures(declaration: Algorithm, results: Mapping[str, Any], icon: QIcon) -> None:
    """Processing lists only pages in its Results Viewer, and a picture would go unseen."""
    if viewer := sys.modules.get("processing.core.ProcessingResults"):
        for output in declaration.outputs:
            if output.extension.endswith("png") and (path := results.get(output.key)):
                viewer.resultsList.addResult(icon, output.label, time.localtime(), path)


class _Presenter(QgsProcessingLayerPostProcessorInterface):
    def __init__(
        self,
        title: str,
        declaration: Algorithm,
        output: Output,
        is_clear_sky: bool,
        project: QgsProject | None,
    ) -> None:
        super().__init__()
        self._title, self._declaration, self._output = title, declaration, output
        self._is_clear_sky, self._project = is_clear_sky, project
        self.group: QgsLayerTreeGroup | None = None

    def postProcessLayer(self, layer: QgsMapLayer, context: QgsProcessingContext, _: Any) -> None:
        _waiting.discard(self)
        if self.group is None or sip.isdeleted(self.group):
            project = self._project or QgsProject.instance()
            self.group = new_group(project, self._title)
            # Also those of the other steps, where this is one step of a model.
            for details in context.layersToLoadOnCompletion().values():
                if isinstance(sibling := details.postProcessor(), _Presenter):
                    sibling.group = self.group
        present(layer, self._declaration, self._output, self.group, self._is_clear_sky)


def new_group(project: QgsProject, name: str) -> QgsLayerTreeGroup:
    """A group at the top of the layer tree, numbered if its name is taken."""
    root, unused, count = project.layerTreeRoot(), name, 1
    while root.findGroup(unused):
        count += 1
        unused = f"{name} ({count})"
    return root.insertGroup(0, unused)


def present(
    layer: QgsMapLayer,
    declaration: Algorithm,
    output: Output,
    group: QgsLayerTreeGroup,
    is_clear_sky: bool,
) -> None:
    """Name and style a layer of the project, and move it to its place in `group`."""
    layer.setName(_name(layer.name(), is_clear_sky))
    layer.setCustomProperty(STYLE_PROPERTY, output.style)
    tag_layer(layer, layer_tags(layer))
    apply_style(layer, output.style)

    style_rank = _ORDER.index(output.style) if output.style in _ORDER else len(_ORDER)
    rank = 100 * style_rank + declaration.outputs.index(output)
    root = group
    while root.parent():
        root = root.parent()
    old_node, node = root.findLayer(layer.id()), QgsLayerTreeLayer(layer)
    node.setCustomProperty(_RANK, rank)
    above = [other for other in group.children() if int(other.customProperty(_RANK, 0)) <= rank]
    group.insertChildNode(len(above), node)
    if old_node:  # after the new one is in, or the project would drop the layer
        old_node.parent().removeChildNode(old_node)
    _show_the_top(group)
    group.setExpanded(False)  # the view took no notice of this while the group was empty
    group.setExpanded(True)


def _show_the_top(group: QgsLayerTreeGroup) -> None:
    """Switch on the first layer that fills areas: one below would only show round its edges."""
    has_fill = has_scale = False
    for node in group.findLayers():
        style = node.layer().customProperty(STYLE_PROPERTY)
        is_shown = style in _SMALL or not has_fill
        has_fill = has_fill or (style not in _SMALL and node.layer().isSpatial())
        node.setItemVisibilityChecked(is_shown)
        node.setExpanded(is_shown or not has_scale)  # one legend in kWh/m² is enough
        has_scale = has_scale or isinstance(node.layer(), QgsRasterLayer)


def _name(name: str, is_clear_sky: bool) -> str:
    mark = tr("clear sky, upper bound")
    return f"{name} ({mark})" if is_clear_sky and mark not in name else name
