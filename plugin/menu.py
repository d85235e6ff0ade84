"""The menu and the toolbar buttons, and everything that they open."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.PyQt import sip
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QDialog
from qgis.utils import isPluginLoaded

from ..processing.algorithms.adapter.base import ICON
from ..processing.engine.text import tr
from .background import TITLE
from .help_window import HelpWindow
from .inspector.tool import RoofInspector
from .library_setup import LibrarySetup
from .sample import Sample


class Menu:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._libraries = LibrarySetup(iface)
        self._sample = Sample(iface, self._inspect)
        self._windows: list[QDialog] = []
        self._actions: list[QAction] = []
        self.inspector: RoofInspector | None = None

        self._add("Run", tr("Roof solar potential") + "…", self._open_dialog, ICON.name)
        self._inspect_action = self._add(
            "Inspect", tr("Inspect a roof"), self._inspect, "inspect.svg"
        )
        self._inspect_action.setCheckable(True)
        self._add("Sample", tr("Try the sample"), lambda: self._when_ready(self._sample.start))
        self._add("Libraries", tr("Check the libraries"), self._check_libraries)
        self._add("Help", tr("Help"), lambda: self._show(HelpWindow(iface.mainWindow())))
        self._libraries.check()

    def close(self) -> None:
        for part in (self._libraries, self._sample, self.inspector):
            if part is not None:
                part.close()
        for window in self._windows:
            if not sip.isdeleted(window):
                window.close()
        for action in self._actions:
            self._iface.removePluginMenu(TITLE, action)
            self._iface.removeToolBarIcon(action)
            sip.delete(action)

    def _add(self, name: str, text: str, respond: Callable[[], None], icon: str = "") -> QAction:
        """An entry of the menu; one with an icon is on the toolbar too."""
        action = QAction(text, self._iface.mainWindow())
        action.setObjectName(f"Rooflux{name}")
        action.triggered.connect(lambda: respond())
        self._iface.addPluginToMenu(TITLE, action)
        if icon:
            action.setIcon(QIcon(str(ICON.with_name(icon))))
            self._iface.addToolBarIcon(action)
        self._actions.append(action)
        return action

    def _when_ready(self, proceed: Callable[[], None]) -> None:
        if self._libraries.is_ready:
            proceed()
        else:
            self._libraries.check(proceed)

    def _open_dialog(self) -> None:
        if not isPluginLoaded("processing"):
            advice = tr("Switch on the Processing plugin in the plugin manager first.")
            self._iface.messageBar().pushWarning(TITLE, advice)
            return
        from qgis.processing import createAlgorithmDialog

        self._show(createAlgorithmDialog("rooflux:roofsolar"))

    def _inspect(self) -> None:
        if self.inspector is None:
            self.inspector = RoofInspector(self._iface, self._inspect_action)
        self.inspector.activate()
        self._inspect_action.setChecked(True)  # a second click has just unchecked it

    def _check_libraries(self) -> None:
        bar = self._iface.messageBar()
        self._libraries.check(lambda: bar.pushSuccess(TITLE, tr("The libraries are installed.")))

    def _show(self, window: QDialog) -> None:
        self._windows = [*(other for other in self._windows if not sip.isdeleted(other)), window]
        window.show()
