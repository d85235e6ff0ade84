"""The object that QGIS loads and unloads."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication

from ..processing.algorithms.adapter.engine import close_engines
from ..processing.provider import RoofluxProvider

if TYPE_CHECKING:
    from .menu import Menu


class RoofluxPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: RoofluxProvider | None = None
        self._menu: Menu | None = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = RoofluxProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        from .menu import Menu  # qgis_process needs no widgets

        self.initProcessing()
        self._menu = Menu(self._iface)

    def unload(self) -> None:
        if self._menu:
            self._menu.close()
        close_engines()
        if self._provider:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider = self._menu = None
        _forget_modules()


def _forget_modules() -> None:
    """QGIS forgets only what an import statement loaded, so an upgrade would mix two versions."""
    prefix = __name__.removesuffix("plugin.entry")
    for name in [name for name in sys.modules if name.startswith(prefix)]:
        del sys.modules[name]
