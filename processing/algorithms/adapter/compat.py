"""Everything that differs between QGIS 3.22 and 4.

Elsewhere, enums have their old scoped spellings, which all of these versions accept.
"""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsField, QgsMapLayer
from qgis.PyQt.QtCore import QMetaType, QThreadPool, QVariant

_VERSION = Qgis.QGIS_VERSION_INT


def integer_field(name: str) -> QgsField:
    return QgsField(name, QMetaType.Type.LongLong if _VERSION >= 33800 else QVariant.LongLong)


def gdal_without_exceptions() -> AbstractContextManager[Any]:
    """From GDAL 3.7, its bindings want to be told how to fail."""
    from osgeo import gdal

    return (
        gdal.ExceptionMgr(useExceptions=False) if hasattr(gdal, "ExceptionMgr") else nullcontext()
    )


def is_null(value: Any) -> bool:
    """Under Qt 5, a null reaches Python as a QVariant."""
    return value is None or (isinstance(value, QVariant) and value.isNull())


def task_threads() -> QThreadPool:
    """Later releases give tasks a pool of their own."""
    manager = QgsApplication.taskManager()
    return manager.threadPool() if hasattr(manager, "threadPool") else QThreadPool.globalInstance()


def point_cloud_filter(layer: QgsMapLayer) -> str:
    """Point clouds have filters from QGIS 3.26."""
    return str(layer.subsetString()) if _VERSION >= 32600 else ""
