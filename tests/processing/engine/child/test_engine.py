"""The child process, and the thread that stands in for it, on a real job."""

import os
import signal
import subprocess

import psutil
import pytest

from rooflux import CancelledError, Feedback, InputError, RoofluxError
from rooflux.processing.algorithms.definition.catalogue import declaration
from rooflux.processing.algorithms.definition.options import make_job
from rooflux.processing.engine.child.client import Engine
from rooflux.processing.engine.child.libraries import MissingLibrariesError
from support.running import COMMAND
from support.scenes import write_dsm


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Holds the old output and the temporary files, so that whatever a run leaves is seen."""
    (tmp_path / "run").mkdir()
    (tmp_path / "run" / "view.tif").write_text("old")
    monkeypatch.setenv("TMPDIR", str(tmp_path / "run"))
    return tmp_path / "run"


def job_for(folder, repeats=1):
    dsm = write_dsm(folder.parent / "dsm.tif", repeats)
    return make_job(declaration("skyview"), {"DSM": dsm, "SKY_VIEW": folder / "view.tif"})


def is_untouched(folder):
    return [path.read_bytes() for path in folder.iterdir()] == [b"old"]


def child_of(engine):
    return engine._channel._process


def while_shading(action):
    return lambda _, stage: stage == "Shading" and action()


def test_one_child_answers_several_calls_and_survives_bad_input(folder, monkeypatch):
    # As QGIS sets them on Windows, for a PROJ and a GDAL that are not those of the wheels.
    (folder.parent / "proj.db").write_text("an older database")
    for name in ("PROJ_LIB", "PROJ_DATA", "GDAL_DATA"):
        monkeypatch.setenv(name, str(folder.parent))
    progress = []
    feedback = Feedback(lambda done, stage: progress.append((done, stage)))
    with monkeypatch.context() as clean:
        for name in ("PROJ_LIB", "PROJ_DATA", "GDAL_DATA"):
            clean.delenv(name)
        job = job_for(folder)
    bad = make_job(declaration("skyview"), {"DSM": folder.parent / "proj.db"})
    with Engine() as engine:
        with pytest.raises(InputError, match=r"proj\.db"):
            engine.run(bad, Feedback())
        child = child_of(engine)
        results = engine.run(job, feedback)
        assert child_of(engine) is child
    assert child.poll() is not None
    assert 0.8 < results["MEAN"] < 1
    assert [str(path) for path in folder.iterdir()] == [results["SKY_VIEW"]]
    assert "Shading" in dict(progress).values()
    assert progress[-1][0] == 1
    assert feedback.notes


def test_cancel_ends_the_child_and_leaves_nothing(folder):
    engine, shading = Engine(), []
    notice = while_shading(lambda: shading.append(child_of(engine)))
    with pytest.raises(CancelledError):
        engine.run(job_for(folder, 10), Feedback(notice, is_cancelled=lambda: bool(shading)))
    assert shading[0].poll() is not None
    assert is_untouched(folder)


@pytest.mark.parametrize(
    ("number", "text"),
    [(signal.SIGKILL, "out of memory"), (signal.SIGSEGV, "crashed with code -11")],
)
def test_the_death_of_the_child_is_explained_and_leaves_nothing(folder, number, text):
    engine = Engine()
    feedback = Feedback(while_shading(lambda: child_of(engine).send_signal(number)))
    with pytest.raises(RoofluxError, match=text):
        engine.run(job_for(folder, 10), feedback)
    assert is_untouched(folder)


@pytest.mark.parametrize(("number", "code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_the_child_ends_with_its_parent(folder, number, code):
    job = job_for(folder, 10)
    arguments = ["skyview", "--dsm", job["DSM"], "--sky-view", job.outputs["SKY_VIEW"]]
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, text=True) as parent:
        assert any("Shading" in line for line in parent.stderr)
        family = psutil.Process(parent.pid).children(recursive=True)
        os.kill(parent.pid, number)
        assert parent.wait() == code
        assert "Traceback" not in parent.stderr.read()
    _, alive = psutil.wait_procs(family, timeout=20)
    assert len(family) > 1
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in alive)
    assert is_untouched(folder)


@pytest.mark.parametrize("interpreter", ["none", "/bin/false", "/no/such/python"])
def test_without_an_interpreter_the_job_runs_in_a_thread(folder, monkeypatch, interpreter):
    monkeypatch.setenv("ROOFLUX_PYTHON", interpreter)
    log = []
    with Engine() as engine:
        assert 0.8 < engine.run(job_for(folder), Feedback(on_info=log.append))["MEAN"] < 1
    assert "runs inside QGIS" in log[0]


def test_the_parent_can_stop_a_finished_job_from_being_published(folder, monkeypatch):
    def refuse(paths):
        assert os.path.getsize(paths["SKY_VIEW"]) > 1000  # noqa: PTH202
        raise InputError("no sink")

    monkeypatch.setenv("ROOFLUX_PYTHON", "none")
    with pytest.raises(InputError, match="no sink"):
        Engine().run(job_for(folder), Feedback(), before_publishing=refuse)
    assert (folder / "view.tif").read_bytes() == b"old"


def test_the_library_folder_comes_first_and_old_libraries_are_named(folder):
    record = folder.parent / "libraries" / "shapely-1.8.5.dist-info"
    record.mkdir(parents=True)
    (record / "METADATA").write_text("Name: shapely\nVersion: 1.8.5\n")
    with Engine([record.parent]) as engine:
        assert engine.missing_libraries(Feedback()) == ["shapely>=2.0"]
        with pytest.raises(MissingLibrariesError, match=r"shapely>=2\.0.*installlibraries"):
            engine.run(job_for(folder), Feedback())


def test_an_unexpected_error_has_a_traceback_only_on_request(monkeypatch):
    log = []
    with Engine() as engine:
        for debug in ("", "1"):
            monkeypatch.setenv("ROOFLUX_DEBUG", debug)
            with pytest.raises(RoofluxError, match=r"unexpectedly \(TypeError"):
                engine.call("text.tr", "takes no feedback", Feedback(on_info=log.append))
            assert ("Traceback" in "".join(log)) == bool(debug)
