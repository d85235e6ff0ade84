"""Run a job in this process."""

from __future__ import annotations

from importlib import import_module

from ..feedback import Feedback
from .job import Job, Results


def run_job(job: Job, feedback: Feedback) -> Results:
    """Run `job`, and return its numbers and the paths of its outputs."""
    numbers = import_module(f"{__package__}.{job.algorithm}").run(job, feedback)
    return {**numbers, **job.outputs}
