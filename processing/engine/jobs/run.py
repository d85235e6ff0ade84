"""Run a job in this process."""

from __future__ import annotations

import errno
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from ..compilation import announcing_compilation
from ..errors import CancelledError, InputError, OutputError, RoofluxError
from ..feedback import Feedback
from ..files.staging import StagedOutput, staged_outputs, unwritable
from ..text import tr
from .job import Job, Results

_FULL_BELOW_BYTES = 2**16
#: All that numpy says when the disk fills under an array.
_SHORT_WRITE = re.compile(r"\d+ requested and \d+ written|[Nn]ot enough free space")


def run_job(
    job: Job,
    feedback: Feedback,
    before_publishing: Callable[[dict[str, str]], object] | None = None,
) -> Results:
    """Run `job`, and return its numbers and the paths of its outputs.

    The outputs appear only when all of them are complete. `before_publishing` gets their
    temporary paths just before that, and can still stop the job by raising.
    """
    with staged_outputs(job.outputs, job.folders) as staged, _explained_failures(job, staged):
        paths = {key: str(output.path) for key, output in staged.items()}
        with announcing_compilation(feedback):
            run = import_module(f"{__package__}.{job.algorithm}").run
            numbers = run(replace(job, outputs=paths, destinations=job.outputs), feedback)
        # GDAL can close a file that the disk had no room for without raising.
        _refuse_full_disk(output.path.parent for output in staged.values())
        written = {key: path for key, path in paths.items() if Path(path).exists()}
        feedback.stop_if_cancelled()
        if before_publishing:
            before_publishing(written)
        _publish(staged.values())
    feedback.on_progress(1.0, "")
    plain = {key: getattr(value, "tolist", lambda v=value: v)() for key, value in numbers.items()}
    return {**plain, **{key: job.outputs[key] for key in written}}


def _publish(outputs: Iterable[StagedOutput]) -> None:
    for step in (StagedOutput.prepare, StagedOutput.publish):
        for output in outputs:
            try:
                step(output)
            except OSError as error:
                raise unwritable(output.destination, error) from None


@contextmanager
def _explained_failures(job: Job, staged: Mapping[str, StagedOutput]) -> Iterator[None]:
    """Turn the failures that are no fault of ours into errors that say what to do."""
    try:
        yield
    except CancelledError:
        raise
    except MemoryError:
        raise out_of_memory() from None
    except Exception as error:
        if not isinstance(error, InputError):
            _refuse_full_disk(_folders_written(job, staged))
        if isinstance(error, RoofluxError):
            error.args = (_with_final_paths(str(error), staged),)
        elif isinstance(error, OSError) and _is_disk_full(error):
            folders = _folders_written(job, staged)
            fullest = min(folders, key=lambda folder: shutil.disk_usage(folder).free)
            raise _disk_full(error.filename or fullest) from error
        elif isinstance(error, OSError) and error.errno:
            raise _explain(error, _with_final_paths(str(error.filename or ""), staged)) from error
        raise


def _folders_written(job: Job, staged: Mapping[str, StagedOutput]) -> list[Path]:
    work = Path(job.get("WORK_FOLDER", ""))
    work = work if job.get("WORK_FOLDER") and work.is_dir() else Path(tempfile.gettempdir())
    return [*(output.path.parent for output in staged.values()), work]


def _is_disk_full(error: OSError) -> bool:
    codes = errno.ENOSPC, errno.EDQUOT, errno.EFBIG
    return error.errno in codes or bool(_SHORT_WRITE.search(str(error)))


def _explain(error: OSError, path: str) -> RoofluxError:
    if error.errno == errno.ENOMEM:
        return out_of_memory()
    return RoofluxError(
        tr("{path} cannot be used ({cause}). Check the file and your rights to it.").format(
            path=path or tr("A file"), cause=error.strerror
        )
    )


def _with_final_paths(text: str, staged: Mapping[str, StagedOutput]) -> str:
    for output in staged.values():
        text = text.replace(str(output.path.parent), str(output.destination.parent))
    return text


def _refuse_full_disk(folders: Iterable[Path]) -> None:
    for folder in filter(Path.is_dir, folders):
        usage = shutil.disk_usage(folder)
        if usage.total and usage.free < _FULL_BELOW_BYTES:
            raise _disk_full(folder) from None


def _disk_full(place: Path | str) -> OutputError:
    return OutputError(
        tr("The disk that holds {path} is full. Free some space or choose another disk.").format(
            path=str(place).partition(".rooflux-")[0]
        )
    )


def out_of_memory() -> RoofluxError:
    return RoofluxError(
        tr(
            "The computer ran out of memory. Close other programs, or choose a smaller "
            "TILE_SIZE or a larger CELL_SIZE."
        )
    )
