"""Run any algorithm from Python, without QGIS."""

from __future__ import annotations

import os
from importlib import import_module
from typing import Any

from .engine.feedback import Feedback
from .engine.jobs.job import Job, Results
from .engine.jobs.run import run_job


def run(algorithm: str, /, *, feedback: Feedback | None = None, **options: Any) -> Results:
    """Run an algorithm; `options` are its keys, in either case."""
    declared = import_module(f"{__package__}.algorithms.{algorithm}").ALGORITHM
    given = {
        key.upper(): os.fspath(value) if isinstance(value, os.PathLike) else value
        for key, value in options.items()
    }
    inputs = {entry.key: given.pop(entry.key, entry.default) for entry in declared.inputs}
    if inputs.get("POINTS"):
        points = inputs["POINTS"]
        inputs["POINTS"] = [points] if isinstance(points, str) else [str(path) for path in points]
    return run_job(Job(algorithm, inputs, given), feedback or Feedback())
