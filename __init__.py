"""Rooflux: roof solar potential from airborne LiDAR.

Importing this is cheap: the names below load when they are first used.

>>> import rooflux
>>> rooflux.run("roofsolar", points="tile.laz", weather="year.epw", roofs="roofs.gpkg")
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .processing.api import algorithms, run
    from .processing.engine.errors import CancelledError, InputError, OutputError, RoofluxError
    from .processing.engine.feedback import Feedback

__version__ = "0.1.0"
__all__ = [
    "CancelledError",
    "Feedback",
    "InputError",
    "OutputError",
    "RoofluxError",
    "algorithms",
    "run",
]

_HOMES = {"algorithms": "api", "run": "api", "Feedback": "engine.feedback"}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(
        import_module(f".processing.{_HOMES.get(name, 'engine.errors')}", __name__), name
    )


def classFactory(iface: Any) -> Any:
    """The entry point that QGIS calls. `iface` is None under qgis_process."""
    from .plugin.locale import follow_qgis_locale

    follow_qgis_locale()  # before any label is imported
    from .plugin.entry import RoofluxPlugin

    return RoofluxPlugin(iface)
