"""The models that come with the plugin."""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import QgsProcessingModelAlgorithm


def shipped_models() -> Iterator[QgsProcessingModelAlgorithm]:
    yield from ()
