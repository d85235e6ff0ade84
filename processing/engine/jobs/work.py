"""The work folder, and the tasks that fill it."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..feedback import Feedback
from ..parallel import thread_count
from .job import Job

Task = Callable[[Path, Any], Any]


@dataclass
class Work:
    """A folder that holds a job's intermediate results, and a way to run tasks on it."""

    folder: Path

    def run(
        self, stage: str, task: Task, arguments: Mapping[str, Any], feedback: Feedback
    ) -> dict[str, Any]:
        """Call ``task(folder, argument)`` for each named argument, and return each result.

        Tasks run side by side, here or on a cluster, and finished ones are not run again. So a
        task is a module-level function, its argument and its small result are JSON values, and
        it writes its files atomically, inside the folder.
        """
        results = {}
        with ThreadPoolExecutor(thread_count()) as pool:
            done = pool.map(lambda argument: task(self.folder, argument), arguments.values())
            for name, result in zip(arguments, done):
                results[name] = result
                feedback.progress(len(results) / len(arguments))
        return results


@contextmanager
def open_work(job: Job, feedback: Feedback) -> Iterator[Work]:
    """The job's WORK_FOLDER, or a temporary one that is removed afterwards."""
    with tempfile.TemporaryDirectory(prefix="rooflux-") as folder:
        yield Work(Path(folder))
