"""Install the missing libraries into a folder of ours, which only the child process reads."""

from __future__ import annotations

import json
import os
import shutil
import sys
import sysconfig
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from subprocess import DEVNULL, PIPE, STDOUT  # nosec B404 # constants
from typing import IO, cast

from ..errors import RoofluxError
from ..feedback import Feedback
from ..files.scratch import scratch_folder
from ..files.staging import unwritable
from ..folders import RESOURCES
from ..text import tr
from .client import Engine
from .interpreter import find_interpreter, start_python
from .libraries import requirements

# The rest of QGIS's libraries are compiled against these two, and the child uses those too.
_KEPT = ("numpy", "scipy")
# Wheels only: users have no compiler, and a wheel runs no code while it is installed.
_PIP_INSTALL = ("install", "--only-binary=:all:", "--disable-pip-version-check", "--no-input")
_PIP_PATIENCE = ("--progress-bar=off", "--retries=2", "--timeout=20")
_USUAL_LINES_OF_PIP = 80
_CANCEL_CHECK_S = 0.1


def install_libraries(
    folder: Path, feedback: Feedback, pip_environment: Mapping[str, str] | None = None
) -> list[str]:
    """Fill `folder` with what QGIS's Python lacks, and return the releases that were installed.

    The folder is replaced whole, or not at all.
    """
    with Engine([folder]) as engine:
        missing = engine.missing_libraries(feedback)
    if not missing:
        feedback.info(tr("All libraries are present. Nothing was installed."))
        return []
    with Engine() as engine:
        present = engine.call("child.libraries.report_usable", None, feedback)
    wanted = [f"{name}>={least}" for name, least in requirements().items() if name not in present]
    feedback.info(tr("Missing or too old: {libraries}").format(libraries=", ".join(missing)))
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with scratch_folder(folder.parent) as scratch:
            environment = {"TMPDIR": str(scratch), **(pip_environment or {})}
            pip = _find_pip(environment, feedback)
            choosing = feedback.stage(tr("Choosing and downloading libraries"), 0.0, 0.6)
            releases = _choose_releases(pip, wanted, present, scratch, choosing)
            installing = feedback.stage(tr("Installing libraries"), 0.6, 1.0)
            pip.install(["--no-deps", "--target", str(scratch / "new"), *releases], installing)
            if folder.exists():
                folder.rename(scratch / "old")
            (scratch / "new").rename(folder)
    except _PipError as error:
        raise RoofluxError(_do_it_by_hand(str(error), wanted, present, folder)) from None
    except OSError as error:
        raise unwritable(folder, error) from None
    feedback.info(
        tr("Installed into {path}: {libraries}").format(path=folder, libraries=", ".join(releases))
    )
    return releases


class _PipError(Exception):
    pass


@dataclass(frozen=True)
class _Pip:
    interpreter: Path
    arguments: Sequence[str]
    environment: Mapping[str, str]

    def install(self, arguments: Sequence[str], feedback: Feedback) -> None:
        self.run([*_PIP_INSTALL, *_PIP_PATIENCE, *arguments], feedback, feedback.on_info)

    def run(
        self, arguments: Sequence[str], feedback: Feedback, show: Callable[[str], None]
    ) -> None:
        lines: list[str] = []
        command = [*self.arguments, *arguments]
        streams = {"stdin": DEVNULL, "stdout": PIPE, "stderr": STDOUT}
        with start_python(self.interpreter, command, self.environment, **streams) as process:

            def read() -> None:
                for line in cast(IO[bytes], process.stdout):
                    lines.append(line.decode(errors="replace").strip())

            reader = threading.Thread(target=read, daemon=True)
            reader.start()
            shown = 0
            try:
                while reader.is_alive():
                    reader.join(_CANCEL_CHECK_S)
                    for line in lines[shown:]:
                        shown += 1
                        if line.startswith(("Collecting", "Installing")):
                            show(line)
                    feedback.progress(shown / (shown + _USUAL_LINES_OF_PIP))
            except BaseException:
                process.kill()
                reader.join(1.0)
                raise
        if process.returncode:
            errors = [line for line in lines if line.startswith("ERROR")]
            cause = (errors or lines or ["pip"])[-1]
            # This is also how pip puts it when it has no connection.
            if "ResolutionImpossible" in cause or "No matching distribution" in cause:
                cause = tr("pip found nothing suitable to download")
            raise _PipError(cause)


def _find_pip(environment: Mapping[str, str], feedback: Feedback) -> _Pip:
    """QGIS's own pip, or else one that its Python can run from a wheel."""
    interpreter = find_interpreter()
    if interpreter is None:
        raise _PipError(tr("no Python can be started"))
    wheel_folders = (
        Path(os.__file__).with_name("ensurepip") / "_bundled",
        "/usr/share/python-wheels",
    )
    wheels = [wheel for place in wheel_folders for wheel in Path(place).glob("pip-*.whl")]
    candidates = [_Pip(interpreter, ("-m", "pip"), environment)]
    candidates += [_Pip(interpreter, (str(wheel / "pip"),), environment) for wheel in wheels]
    if other := shutil.which("pip3"):
        candidates.append(_Pip(Path(other), ("--python", str(interpreter)), environment))
    for pip in candidates:
        try:
            pip.run(["--version"], feedback.stage("", 0.0, 0.0), lambda line: None)
        except (_PipError, OSError):
            continue
        return pip
    raise _PipError(tr("this Python has no pip; on Debian and Ubuntu it is in python3-pip"))


def _choose_releases(
    pip: _Pip, wanted: Sequence[str], present: Mapping[str, str], scratch: Path, feedback: Feedback
) -> list[str]:
    """Ask pip what it would add. With ``--target`` it would ignore all that QGIS has."""
    arguments = ["--dry-run", "--report", str(scratch / "report.json"), *wanted]
    arguments += ["--constraint", (RESOURCES / "constraints.txt").as_uri(), *_kept(present)]
    if "numpy" not in present:
        # What was compiled against a numpy that is too old must be replaced with it.
        arguments += ["--ignore-installed", *present]
    pip.install(arguments, feedback)
    report = json.loads((scratch / "report.json").read_bytes())
    return ["{name}=={version}".format_map(item["metadata"]) for item in report["install"]]


def _kept(present: Mapping[str, str]) -> list[str]:
    return [f"{name}=={present[name]}" for name in _KEPT if name in present and "numpy" in present]


def _do_it_by_hand(
    cause: str, wanted: Sequence[str], present: Mapping[str, str], folder: Path
) -> str:
    names = " ".join(f'"{name}"' for name in (*wanted, *_kept(present)))
    return tr(
        "The libraries could not be installed ({cause}). Check the connection and try again. Or "
        "run this on a connected computer with Python {python} for {system}:\n{command}\n"
        "Then copy the contents of its folder “libraries” into {path}."
    ).format(
        cause=cause,
        python="{}.{}".format(*sys.version_info),
        system=sysconfig.get_platform(),
        command=f"python -m pip install --only-binary=:all: --target libraries {names}",
        path=folder,
    )
