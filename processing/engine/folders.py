"""Where Rooflux finds its own files, and keeps what it can make or fetch again."""

from __future__ import annotations

import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RESOURCES = ROOT / "resources"


def cache_folder() -> Path:
    """ROOFLUX_CACHE, or our folder among the user's caches. It may not exist yet."""
    if chosen := os.environ.get("ROOFLUX_CACHE"):
        return Path(chosen)
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home()) / "rooflux" / "cache"
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Caches" / "rooflux"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "rooflux"
