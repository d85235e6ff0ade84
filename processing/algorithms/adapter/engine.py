"""The engine as QGIS reaches it: in a child process that sees the profile's libraries."""

from __future__ import annotations

import sys
import sysconfig
from pathlib import Path
from weakref import WeakSet

from qgis.core import QgsApplication

from ...engine.child.client import Engine
from ...engine.child.installer import install_libraries
from ...engine.feedback import Feedback
from .network import proxy_variables

_engines: WeakSet[Engine] = WeakSet()


def library_folder() -> Path:
    """In the profile, so that it outlasts upgrades of the plugin; one for each Python."""
    python = f"{sys.implementation.cache_tag}-{sysconfig.get_platform()}"
    return Path(QgsApplication.qgisSettingsDirPath()).absolute() / "rooflux" / "libraries" / python


def new_engine() -> Engine:
    engine = Engine([library_folder()])
    _engines.add(engine)
    return engine


def close_engines() -> None:
    for engine in list(_engines):
        engine.close()


def install_into_profile(feedback: Feedback) -> list[str]:
    return install_libraries(library_folder(), feedback, proxy_variables())
