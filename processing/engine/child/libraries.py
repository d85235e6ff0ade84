"""Which of the engine's libraries this process lacks. Nothing is imported to find out."""

from __future__ import annotations

import re
from importlib import metadata

from ..errors import RoofluxError
from ..feedback import Feedback
from ..folders import RESOURCES
from ..text import tr


class MissingLibrariesError(RoofluxError):
    """The engine cannot run until libraries are installed."""


def requirements() -> dict[str, str]:
    """The least version of each library, by name."""
    text = (RESOURCES / "requirements.txt").read_text(encoding="utf-8")
    return dict(re.findall(r"^([\w-]+)>=([\d.]+)", text, re.MULTILINE))


def usable_versions() -> dict[str, str]:
    """The version of each library that is present and new enough."""
    versions = {}
    for name, least in requirements().items():
        try:
            version = metadata.version(name)
        except metadata.PackageNotFoundError:
            continue
        if _numbers(version or "") >= _numbers(least):
            versions[name] = version
    return versions


def missing_libraries() -> list[str]:
    usable = usable_versions()
    return [f"{name}>={least}" for name, least in requirements().items() if name not in usable]


def require_libraries() -> None:
    if missing := missing_libraries():
        raise MissingLibrariesError(
            tr(
                "Rooflux needs these Python libraries: {libraries}. Run its algorithm "
                "“Install libraries” (rooflux:installlibraries) once."
            ).format(libraries=", ".join(missing))
        )


def report_missing(_: None, feedback: Feedback) -> list[str]:
    return missing_libraries()


def report_usable(_: None, feedback: Feedback) -> dict[str, str]:
    return usable_versions()


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)[:3]]
