"""One place in the message bar."""

from __future__ import annotations

import html
from typing import Any

from qgis.gui import QgsMessageBarItem
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QWidget

from .background import TITLE


class Notice:
    """Stays until the next one replaces it, or until it is dismissed."""

    def __init__(self, iface: Any) -> None:
        self._bar = iface.messageBar()
        self._item: QgsMessageBarItem | None = None

    def show(self, text: str, level: Any, *widgets: QWidget) -> None:
        self.dismiss()
        self._item = self._bar.createMessage(TITLE, html.escape(text))
        for widget in widgets:
            self._item.layout().addWidget(widget)
        self._bar.pushWidget(self._item, level, 0)

    def dismiss(self) -> None:
        item, self._item = self._item, None
        if item and not sip.isdeleted(item):
            self._bar.popWidget(item)
