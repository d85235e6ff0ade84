"""The manual that comes with the plugin, readable without a connection."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QImage
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QTextBrowser, QVBoxLayout, QWidget

from ..processing.engine.folders import ROOT
from ..processing.engine.text import tr

FIRST_PAGE = ROOT / "docs" / "tutorial.md"
_WIDEST_PICTURE_PX = 840


class _Pages(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl) -> Any:
        """Qt shows a picture at its full size, however narrow the window is."""
        picture = QImage(self.source().resolved(name).toLocalFile())
        if picture.width() > _WIDEST_PICTURE_PX:
            smoothly = Qt.TransformationMode.SmoothTransformation
            return picture.scaledToWidth(_WIDEST_PICTURE_PX, smoothly)
        return super().loadResource(kind, name)


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(tr("Rooflux help"))
        self.resize(940, 700)
        self.pages = _Pages()
        self.pages.document().setDocumentMargin(20)
        self.pages.setOpenLinks(False)
        self.pages.anchorClicked.connect(self._follow)
        self.pages.setSource(QUrl.fromLocalFile(str(FIRST_PAGE)))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.close)
        back = buttons.addButton(tr("Back"), QDialogButtonBox.ButtonRole.ResetRole)
        back.setEnabled(False)
        back.clicked.connect(self.pages.backward)
        self.pages.backwardAvailable.connect(back.setEnabled)
        column = QVBoxLayout(self)
        column.addWidget(self.pages)
        column.addWidget(buttons)

    def _follow(self, link: QUrl) -> None:
        url = self.pages.source().resolved(link)
        if url.isLocalFile() and url.path().endswith(".md"):
            self.pages.setSource(url)
        else:
            QDesktopServices.openUrl(url)
