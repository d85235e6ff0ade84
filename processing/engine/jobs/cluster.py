"""Run a job's tasks on a dask.distributed cluster that shares the work folder."""

from __future__ import annotations

import json
import pkgutil
import queue
import socket
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .... import __version__
from ..errors import InputError, RoofluxError
from ..feedback import Feedback
from ..files.atomic import write_json
from ..text import tr
from .job import Job
from .work import Task, run_task

CONNECT_TIMEOUT_S = 10.0
#: How long to wait for a first worker, and for a new one after the last has gone.
WORKER_TIMEOUT_S = 60.0
_POLL_S = 0.2


@dataclass(frozen=True)
class Cluster:
    client: Any
    address: str

    def run(
        self, folder: Path, stage: str, task: Task, arguments: Mapping[str, Any], feedback: Feedback
    ) -> Iterator[tuple[str, Any]]:
        """Yield each task's name and result as it finishes. Dask reruns those of a lost worker."""
        task_name, call = f"{task.__module__}:{task.__qualname__}", _remote_call()
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        running = {}
        for name, argument in arguments.items():
            key = f"rooflux-{stage}-{uuid.uuid4().hex}"
            request = (__version__, str(folder), stage, name, task_name, argument)
            future = self.client.submit(call, json.dumps(request), key=key)
            future.add_done_callback(finished.put)
            running[key] = name, future
        try:
            while running:
                future = self._next(finished, feedback)
                yield running.pop(future.key)[0], self._result(future)
        finally:
            if running and self.client.status == "running":
                self.client.cancel([future for _, future in running.values()])

    def _next(self, finished: queue.SimpleQueue[Any], feedback: Feedback) -> Any:
        while True:
            try:
                return finished.get(timeout=5 * _POLL_S)
            except queue.Empty:
                self.wait_for_a_worker(feedback)

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker

        if future.status in ("cancelled", "lost"):
            raise self._lost()
        try:
            return future.result()
        except KilledWorker as error:
            raise RoofluxError(
                tr(
                    "Several Dask workers died on the same tile. Give each worker more memory or "
                    "fewer threads, and run again with the same WORK_FOLDER."
                )
            ) from error
        except ImportError as error:  # on a worker that joined after the first check
            raise _mismatch("?", str(error)) from error

    def wait_for_a_worker(self, feedback: Feedback) -> None:
        deadline = time.monotonic() + WORKER_TIMEOUT_S
        while not self._has_workers():
            feedback.stop_if_cancelled()
            if time.monotonic() > deadline:
                raise InputError(
                    tr(
                        "The Dask scheduler at {address} has no workers. Start some with "
                        "“dask worker {address}”."
                    ).format(address=self.address)
                )
            time.sleep(_POLL_S)
        feedback.stop_if_cancelled()

    def _has_workers(self) -> bool:
        if self.client.status != "running":
            raise self._lost()
        try:
            return bool(self.client.nthreads())
        except OSError as error:
            raise self._lost() from error

    def _lost(self) -> RoofluxError:
        return RoofluxError(
            tr(
                "The Dask scheduler at {address} went away. Start it again, and run again with "
                "the same WORK_FOLDER."
            ).format(address=self.address)
        )


@contextmanager
def connect(job: Job, folder: Path, feedback: Feedback) -> Iterator[Cluster]:
    """Connect to the job's SCHEDULER, and check that its workers can do our tasks."""
    address = job["SCHEDULER"].strip()
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            tr("SCHEDULER needs the library dask.distributed. Install “dask[distributed]”.")
        ) from error
    try:
        client = Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except Exception as error:  # Dask has no root exception: OSError, ValueError, TypeError...
        raise InputError(
            tr(
                "The Dask scheduler at {address} cannot be reached ({cause}). Check that it runs, "
                "and its address and TLS settings."
            ).format(address=address, cause=error)
        ) from error
    with client:
        cluster = Cluster(client, address)
        cluster.wait_for_a_worker(feedback)
        _check_dask_versions(client)
        worker_count = _check_workers(client, folder)
        feedback.info(
            tr("Tiles go to the Dask scheduler at {address}. Workers: {count}.").format(
                address=address, count=worker_count
            )
        )
        yield cluster


def _check_dask_versions(client: Any) -> None:
    """Dask's messages and pickled functions do not carry across its own or Python's releases."""

    def essentials(found: Mapping[str, Any]) -> str:
        python = ".".join(str(found["packages"]["python"]).split(".")[:2])
        return f"Python {python}, distributed {found['packages']['distributed']}"

    versions = client.get_versions()
    ours = essentials(versions["client"])
    for name, found in {
        client.scheduler.address: versions["scheduler"],
        **versions["workers"],
    }.items():
        if essentials(found) != ours:
            raise _mismatch(name, essentials(found), ours)


def _check_workers(client: Any, folder: Path) -> int:
    marker = folder / f"cluster-{uuid.uuid4().hex}.json"
    write_json(marker, {})

    def inspect(path: str) -> tuple[str, bool]:  # local, so that it travels by value
        from importlib import import_module
        from pathlib import Path

        try:
            return import_module("rooflux").__version__, Path(path).exists()
        except ImportError:
            return "", Path(path).exists()

    try:
        workers = client.run(inspect, str(marker))
    finally:
        marker.unlink()
    for name, (version, sees_folder) in workers.items():
        if version != __version__:
            raise _mismatch(name, f"Rooflux {version}" if version else tr("no Rooflux"))
        if not sees_folder:
            raise InputError(
                tr(
                    "The Dask worker {worker} cannot see {path}. Set WORK_FOLDER to a folder that "
                    "all workers share under the same path."
                ).format(worker=name, path=folder)
            )
    return len(workers)


def _mismatch(name: str, found: str, ours: str = f"Rooflux {__version__}") -> InputError:
    return InputError(
        tr(
            "Version mismatch: the Dask process {worker} has {found}, and this machine has {ours}. "
            "Install the same versions everywhere."
        ).format(worker=name, found=found, ours=ours)
    )


def _remote_call() -> Any:
    def call(request: str) -> Any:  # local, so that the scheduler needs no Rooflux to relay it
        from importlib import import_module

        return import_module("rooflux.processing.engine.jobs.cluster").serve(request)

    return call


def serve(request: str) -> Any:
    """Run one task on a worker."""
    version, folder, stage, name, task_name, argument = json.loads(request)
    if version != __version__:
        raise _mismatch(socket.gethostname(), f"Rooflux {__version__}", f"Rooflux {version}")
    return run_task(Path(folder), stage, name, pkgutil.resolve_name(task_name), argument)
