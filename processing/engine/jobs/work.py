"""The work folder, and the tasks that fill it."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..feedback import Feedback
from ..files.atomic import read_json, write_json
from ..files.scratch import scratch_folder
from ..parallel import thread_count
from ..text import tr
from .job import Job
from .kept_work import open_kept_folder

if TYPE_CHECKING:
    from .cluster import Cluster

Task = Callable[[Path, Any], Any]
#: Each task in progress holds a tile in memory, so their number does not follow the cores for ever.
_MOST_AT_ONCE = 8
_CANCEL_POLL_S = 0.2


@dataclass
class Work:
    """A folder that holds a job's intermediate results, and a way to run tasks on it."""

    folder: Path
    cluster: Cluster | None = None

    def run(
        self,
        stage: str,
        task: Task,
        arguments: Mapping[str, Any],
        feedback: Feedback,
        *,
        at_once: int = _MOST_AT_ONCE,
    ) -> dict[str, Any]:
        """Call ``task(folder, argument)`` for each named argument, and return each result.

        Tasks run side by side, here or on a cluster, and finished ones are not run again. So a
        task is a module-level function, its argument and its small result are JSON values, and
        it writes its files atomically, inside the folder. A task that uses all cores by itself
        sets `at_once` low.
        """
        results, waiting = {}, {}
        for name, argument in arguments.items():
            receipt = _receipt_path(self.folder, stage, name)
            stored = read_json(receipt) if receipt.exists() else {}
            if stored.get("argument") == _digest(argument):
                results[name] = stored["result"]
            else:
                waiting[name] = argument
        if results:
            feedback.info(
                tr("{stage}: {done} of {count} parts were already in the work folder.").format(
                    stage=feedback.stage_name or stage, done=len(results), count=len(arguments)
                )
            )
        if self.cluster is not None:
            finished = self.cluster.run(self.folder, stage, task, waiting, feedback)
        else:
            finished = _run_here(self.folder, stage, task, waiting, feedback, at_once)
        for name, result in finished:
            results[name] = result
            feedback.progress(len(results) / len(arguments))
        return {name: results[name] for name in arguments}


def run_task(folder: Path, stage: str, name: str, task: Task, argument: Any) -> Any:
    """Run one task, and only then write the receipt that marks it as finished."""
    receipt = _receipt_path(folder, stage, name)
    receipt.unlink(missing_ok=True)
    # Through JSON both ways, so that a task sees the same here, on a cluster and after a resume.
    result = json.loads(json.dumps(task(folder, json.loads(json.dumps(argument)))))
    write_json(receipt, {"argument": _digest(argument), "result": result})
    return result


def _run_here(
    folder: Path,
    stage: str,
    task: Task,
    arguments: Mapping[str, Any],
    feedback: Feedback,
    at_once: int,
) -> Iterator[tuple[str, Any]]:
    threads = min(at_once, thread_count())
    names = iter(arguments)
    running: dict[Future[Any], str] = {}
    with ThreadPoolExecutor(threads, thread_name_prefix="rooflux-task") as pool:
        while True:
            while len(running) < threads and (name := next(names, None)) is not None:
                running[pool.submit(run_task, folder, stage, name, task, arguments[name])] = name
            if not running:
                return
            done, _ = wait(running, _CANCEL_POLL_S, FIRST_COMPLETED)
            feedback.stop_if_cancelled()
            for future in done:
                yield running.pop(future), future.result()


def _receipt_path(folder: Path, stage: str, name: str) -> Path:
    is_plain = name.isascii() and name.replace("_", "").replace("-", "").isalnum()
    return folder / "done" / stage / f"{name if is_plain else _digest(name)}.json"


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]


@contextmanager
def open_work(job: Job, feedback: Feedback) -> Iterator[Work]:
    """The job's WORK_FOLDER, or a temporary one that is removed afterwards."""
    with ExitStack() as stack:
        if job.get("WORK_FOLDER"):
            folder = stack.enter_context(open_kept_folder(job, feedback))
        else:
            folder = stack.enter_context(scratch_folder())
        cluster = None
        if job.get("SCHEDULER"):
            from .cluster import connect

            cluster = stack.enter_context(connect(job, folder, feedback))
        yield Work(folder, cluster)
