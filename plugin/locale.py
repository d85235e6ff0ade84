"""Speak the language that QGIS speaks."""

from qgis.core import QgsApplication, QgsSettings
from qgis.PyQt.QtCore import QLocale

from ..processing.engine.text import set_locale


def follow_qgis_locale() -> None:
    settings = QgsSettings()
    is_overridden = settings.value("locale/overrideFlag", False, type=bool)
    chosen = settings.value("locale/userLocale", "", type=str) if is_overridden else ""
    # The translation that is loaded also covers `qgis --lang`.
    loaded = getattr(QgsApplication.instance(), "translation", str)()
    set_locale(loaded or chosen or QLocale.system().name())
