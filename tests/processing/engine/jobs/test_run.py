"""Outputs appear whole or not at all. The jobs here do nothing but write and fail."""

import errno
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pyogrio
import pytest
import rasterio
import shapely

from rooflux import CancelledError, Feedback, InputError, OutputError, RoofluxError
from rooflux.processing.engine.files import scratch
from rooflux.processing.engine.files.vectors import VectorWriter
from rooflux.processing.engine.jobs.job import Job
from rooflux.processing.engine.jobs.run import run_job


@pytest.fixture
def run(monkeypatch):
    def run_function(function, feedback=None, folders=(), **outputs):
        module = SimpleNamespace(run=lambda job, _: function(job) or {})
        monkeypatch.setitem(sys.modules, "rooflux.processing.engine.jobs.example", module)
        paths = {key: str(path) for key, path in outputs.items()}
        return run_job(Job("example", {}, paths, folders), feedback or Feedback())

    return run_function


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def write_squares(path, count):
    schema = {"name": object, "panels": np.int32}
    with VectorWriter(path, "Polygon", "EPSG:28992", schema=schema, metadata={"A": "b"}) as writer:
        squares = shapely.box(np.arange(count), 0, np.arange(count) + 1, 1)
        writer.write(squares, {"name": ["x"] * count, "panels": range(count)})


def test_outputs_appear_with_their_sidecars_and_stale_ones_go(run, tmp_path):
    for name in ("r.shp", "r.qix", "r.shp.aux.xml", "r.qml"):
        (tmp_path / name).write_text("old")

    def write(job):
        assert (tmp_path / "r.shp").read_text() == "old"
        assert job.destination("A") == tmp_path / "r.shp"
        for path in (job.output("A"), job.output("A").with_suffix(".dbf"), job.output("B")):
            path.write_text("new")
        return {"TOTAL": np.float32(1.5)}

    results = run(write, A=tmp_path / "r.shp", B=tmp_path / "new" / "b.txt", C=tmp_path / "unused")
    assert results == {"TOTAL": 1.5, "A": f"{tmp_path}/r.shp", "B": f"{tmp_path}/new/b.txt"}
    assert type(results["TOTAL"]) is float
    expected = {"r.shp": "new", "r.dbf": "new", "new/b.txt": "new", "r.qml": "old"}
    assert contents(tmp_path) == expected


def test_a_folder_output_keeps_the_files_that_were_in_it(run, tmp_path):
    (tmp_path / "mine.txt").write_text("old")

    def write(job):
        (job.output("A") / "1.png").write_text("new")

    run(write, folders=("A",), A=tmp_path)
    assert contents(tmp_path) == {"mine.txt": "old", "1.png": "new"}
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    ("error", "expected", "text"),
    [
        (InputError("bad"), InputError, "bad"),
        (MemoryError(), RoofluxError, "ran out of memory"),
        (OSError(errno.ENOSPC, "No space", "/data/x"), OutputError, "/data/x is full"),
        (OSError(errno.EACCES, "Denied", "/data/x"), RoofluxError, r"/data/x .*\(Denied\)"),
        (ZeroDivisionError("bug"), ZeroDivisionError, "bug"),
    ],
)
def test_a_failure_changes_nothing(run, tmp_path, error, expected, text):
    (tmp_path / "a.txt").write_text("old")

    def fail(job):
        job.output("A").write_text("half")
        job.output("B").write_text("half")
        raise error

    with pytest.raises(expected, match=text):
        run(fail, A=tmp_path / "a.txt", B=tmp_path / "new" / "b.txt")
    assert os.listdir(tmp_path) == ["a.txt"]  # noqa: PTH208
    assert contents(tmp_path) == {"a.txt": "old"}


def test_a_late_cancel_publishes_nothing(run, tmp_path):
    def write(job):
        job.output("A").touch()

    with pytest.raises(CancelledError):
        run(write, Feedback(is_cancelled=lambda: True), A=tmp_path / "a")
    assert not list(tmp_path.iterdir())


def test_a_file_that_was_closed_on_a_full_disk_is_not_published(run, tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(total=2**30, free=0))
    with pytest.raises(OutputError, match=f"{tmp_path}/ is full"):
        run(lambda job: job.output("A").touch(), A=tmp_path / "a")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["folder", "file/below", "pipe", "x" * 300])
def test_an_unwritable_output_is_refused_before_the_work(run, tmp_path, name):
    (tmp_path / "folder").mkdir()
    (tmp_path / "file").touch()
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(OutputError, match=str(tmp_path)):
        run(lambda job: pytest.fail("the work began"), A=tmp_path / name)


@pytest.mark.parametrize("count", [0, 3])
def test_a_geopackage_keeps_its_other_layers_while_it_is_open(run, tmp_path, count):
    path = tmp_path / "town.gpkg"
    write_squares(tmp_path / "parcels.gpkg", 5)
    (tmp_path / "parcels.gpkg").rename(path)
    with closing(sqlite3.connect(path)) as as_in_qgis:
        as_in_qgis.execute("PRAGMA journal_mode=WAL")

        def write(job):
            write_squares(job.output("A"), count)
            as_in_qgis.execute("CREATE TABLE IF NOT EXISTS edited_meanwhile (x)")

        run(write, A=path)
        run(write, A=path)
        assert as_in_qgis.execute("SELECT count(*) FROM town").fetchone() == (count,)
        assert as_in_qgis.execute("SELECT count(*) FROM edited_meanwhile").fetchone() == (0,)
    assert pyogrio.read_info(path, layer="parcels")["features"] == 5
    town = pyogrio.read_info(path, layer="town")
    assert (town["layer_metadata"]["A"], list(town["dtypes"])) == ("b", ["object", "int32"])


def test_a_geopackage_keeps_its_raster(run, tmp_path):
    path = tmp_path / "town.gpkg"
    grid = {"width": 4, "height": 4, "count": 1, "transform": rasterio.Affine(1, 0, 5, 0, -1, 9)}
    table = {"RASTER_TABLE": "dsm", "crs": "EPSG:28992", "dtype": "float32"}
    with rasterio.open(path, "w", driver="GPKG", **grid, **table) as raster:
        raster.write(np.full((1, 4, 4), 7, "float32"))
    run(lambda job: write_squares(job.output("A"), 2), A=path)
    with rasterio.open(path) as raster:
        assert raster.read(1).mean() == 7
    assert pyogrio.read_info(path, layer="town")["features"] == 2


def test_a_scratch_folder_goes_when_its_process_group_is_killed(tmp_path):
    program = (
        "import os, pathlib, runpy, signal, sys\n"
        "with runpy.run_path(sys.argv[1])['scratch_folder'](pathlib.Path(sys.argv[2])) as folder:\n"
        "    (folder / 'half').touch()\n"
        "    print(folder, flush=True)\n"
        "    os.killpg(0, signal.SIGKILL)\n"
    )
    command = [sys.executable, "-c", program, scratch.__file__, tmp_path]
    killed = subprocess.run(command, capture_output=True, text=True, start_new_session=True)
    assert (killed.returncode, Path(killed.stdout.strip()).parent) == (-9, tmp_path)
    assert not list(tmp_path.iterdir())
