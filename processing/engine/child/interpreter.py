"""Find the Python that runs this process. Inside QGIS, ``sys.executable`` need not be it."""

from __future__ import annotations

import os
import subprocess  # nosec B404 # starts QGIS's own Python only
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..text import language


def find_interpreter() -> Path | None:
    """ROOFLUX_PYTHON where that is set ("none" for no child process), or else our own Python."""
    if chosen := os.environ.get("ROOFLUX_PYTHON"):
        return None if chosen == "none" else Path(chosen)
    name = "python{}.{}".format(*sys.version_info)
    executable = Path(sys.executable or "")
    # The standard library that is loaded tells the truth where PATH has misled sys.prefix.
    home = Path(os.__file__).parents[1 if sys.platform == "win32" else 2]
    prefixes = [Path(sys.prefix)] if sys.prefix != sys.base_prefix else []
    if sys.platform == "win32":
        candidates = [p / "Scripts" / "python.exe" for p in prefixes] + [home / "python.exe"]
        candidates += [executable.with_name("python3.exe")] if executable.name else []
    else:
        # On macOS the bundle's "python" is a wrapper that sets PYTHONHOME.
        bundled = [executable.parent / "python", executable.parent / "bin" / name]
        candidates = [prefix / "bin" / name for prefix in (*prefixes, home)]
        candidates += bundled if sys.platform == "darwin" else []
    return next((path for path in candidates if path.is_file() and os.access(path, os.X_OK)), None)


def start_python(
    interpreter: Path,
    arguments: Sequence[str],
    variables: Mapping[str, str] | None = None,
    **streams: Any,
) -> subprocess.Popen[bytes]:
    ours = {"ROOFLUX_LANGUAGE": language(), "PYTHONIOENCODING": "utf-8", "PYTHONUNBUFFERED": "1"}
    return subprocess.Popen(  # nosec B603 # no shell, and no user's text among the arguments
        [str(interpreter), *arguments],
        env={**os.environ, **ours, **(variables or {})},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        **streams,
    )
