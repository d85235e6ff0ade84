"""Run any algorithm from Python, without QGIS."""

from __future__ import annotations

from typing import Any

from .algorithms.definition.catalogue import declaration, declarations
from .algorithms.definition.model import Algorithm
from .algorithms.definition.options import make_job
from .engine.feedback import Feedback
from .engine.jobs.job import Results
from .engine.jobs.run import run_job


def algorithms() -> dict[str, Algorithm]:
    """Every algorithm by its id, with its ``name``, ``help``, ``inputs`` and ``outputs``."""
    return {algorithm.id: algorithm for algorithm in declarations()}


def run(algorithm: str, /, *, feedback: Feedback | None = None, **options: Any) -> Results:
    """Run an algorithm in this process.

    Parameters
    ----------
    algorithm
        An id, such as ``"roofsolar"``.
    feedback
        Receives progress and messages, and can cancel. Without it the run is silent.
    **options
        The algorithm's input and output keys, in upper or lower case.

    Returns
    -------
    dict
        The numbers, and the path of each output that was asked for, by key.

    Raises
    ------
    RoofluxError
        With a text that names the input, the cause and the remedy.
    """
    job = make_job(declaration(algorithm), {key.upper(): value for key, value in options.items()})
    return run_job(job, feedback or Feedback())
