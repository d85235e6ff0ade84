"""Temporary folders that go away even when this process is killed."""

from __future__ import annotations

import shutil
import subprocess  # nosec B404 # starts this same interpreter only
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# Its standard input closes when this process ends, however that happens.
_JANITOR = "import sys; sys.stdin.buffer.read(); import shutil; shutil.rmtree(sys.argv[1], True)"


@contextmanager
def scratch_folder(parent: Path | None = None) -> Iterator[Path]:
    """A new folder, hidden in `parent` or among the system's temporary files."""
    folder = Path(tempfile.mkdtemp(prefix=".rooflux-" if parent else "rooflux-", dir=parent))
    janitor = _start_janitor(folder)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        if janitor:
            with janitor:
                janitor.kill()


def _start_janitor(folder: Path) -> subprocess.Popen[bytes] | None:
    # Inside QGIS on Windows and macOS, sys.executable is QGIS itself.
    if not Path(sys.executable or "").name.lower().startswith("python"):
        return None
    try:
        # It keeps our standard error, so whoever reads that to its end has waited for it too.
        return subprocess.Popen(  # nosec B603 # a fixed program, and no shell
            [sys.executable, "-I", "-S", "-c", _JANITOR, str(folder)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError:
        return None
