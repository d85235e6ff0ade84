"""However the work is divided, interrupted or distributed, the answer is the same."""

import errno
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import shapely

from rooflux.processing.engine.errors import InputError, OutputError
from rooflux.processing.engine.feedback import Feedback
from rooflux.processing.engine.jobs import rehearsal, roof_light_stage
from support.districts import CORNER, HALL, PLACE, Result, outputs_in, solve, write_district
from support.running import COMMAND, install_wheel


@pytest.fixture(scope="module")
def points(tmp_path_factory):
    return write_district(tmp_path_factory.mktemp("district"))


@pytest.fixture(scope="module")
def untiled(points, tmp_path_factory):
    return solve(tmp_path_factory.mktemp("untiled"), POINTS=points, TILE_SIZE=1e6)


def receipts(work_folder, stage="*"):
    return {path: path.stat().st_mtime_ns for path in work_folder.glob(f"*/done/{stage}/*.json")}


def wait_until(condition, process):
    deadline = time.monotonic() + 180
    while not condition():
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.005)


def start_command(folder, **inputs):
    flags = [f"--{key}={value}" for key, value in {**inputs, **outputs_in(folder)}.items()]
    return subprocess.Popen([*COMMAND, "roofsolar", "--quiet", *flags], start_new_session=True)


@pytest.mark.parametrize("tile_size_m", [70, 512])
def test_tiles_do_not_change_the_answer(points, untiled, tmp_path, tile_size_m):
    solve(tmp_path, POINTS=points, TILE_SIZE=tile_size_m).assert_equals(untiled)


def test_a_roof_on_a_seam_is_whole_and_the_towers_shadow_reaches_it(untiled):
    middle = shapely.Point(PLACE.to_crs(*CORNER))
    hall = untiled.roofs[shapely.distance(untiled.roofs["shape"], middle) < 1]
    half_m2 = HALL.length_m * HALL.width_m / 2 / np.cos(np.radians(HALL.pitch_deg))
    np.testing.assert_allclose(hall.area_m2, [half_m2] * 2, rtol=0.02)
    assert hall.building.nunique() == 1
    # From the hall, the tower is 12° wide and 40° high: 1.4 % of an even sky, and the noon sun.
    assert hall.loss_build.min() > 1.4


def test_extent_limits_the_results_while_the_tower_outside_it_shades(points, untiled, tmp_path):
    x, y = PLACE.to_crs(*CORNER)
    cut = solve(tmp_path, POINTS=points, EXTENT=f"{x - 10},{x + 10},{y - 10},{y + 10}")
    hall = untiled.roofs[shapely.distance(untiled.roofs["shape"], shapely.Point(x, y)) < 1]
    np.testing.assert_allclose(sorted(cut.roofs.kwh_m2), sorted(hall.kwh_m2), rtol=1e-3)
    assert cut.irradiation.shape == (40, 40)


@pytest.mark.parametrize("stage", ["*", "light"])
def test_a_killed_run_resumes_without_redoing_finished_tiles(points, untiled, tmp_path, stage):
    inputs = {"POINTS": points, "TILE_SIZE": 30, "WORK_FOLDER": tmp_path / "work"}
    process = start_command(tmp_path / "out", **inputs)
    wait_until(lambda: receipts(tmp_path / "work", stage), process)
    engine = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    for pid in (*map(int, engine), process.pid):
        os.kill(pid, signal.SIGKILL)
    process.wait()
    finished = receipts(tmp_path / "work")
    assert not (tmp_path / "out" / "light.tif").exists()

    assert start_command(tmp_path / "out", **inputs).wait() == 0
    Result.read(tmp_path / "out").assert_equals(untiled)
    assert finished.items() < receipts(tmp_path / "work").items()


def test_changed_inputs_and_settings_are_noticed(points, untiled, tmp_path):
    own = shutil.copytree(points, tmp_path / "points")
    inputs = {"POINTS": own, "WORK_FOLDER": tmp_path / "work"}
    (tmp_path / "work").mkdir()
    (tmp_path / "work" / "notes.txt").write_text("mine")
    solve(tmp_path / "a", **inputs, ALBEDO=0.8)
    solve(tmp_path / "b", **inputs, feedback=(first := Feedback())).assert_equals(untiled)
    (own / "north.laz").unlink()
    half = solve(tmp_path / "c", **inputs, feedback=(second := Feedback()))
    assert any(warning.endswith("changed: ALBEDO.") for warning in first.warnings)
    assert any(warning.endswith("changed: POINTS.") for warning in second.warnings)
    assert len(half.roofs) < len(untiled.roofs)
    assert (tmp_path / "work" / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize(
    "failure",
    [OSError(errno.ENOSPC, "No space left"), OSError("262144 requested and 180192 written")],
    ids=["python", "numpy"],
)
def test_a_full_disk_is_explained_and_keeps_the_finished_tiles(
    points, untiled, tmp_path, monkeypatch, failure
):
    inputs = {"POINTS": points, "TILE_SIZE": 70, "WORK_FOLDER": tmp_path / "work"}
    save = roof_light_stage.save_arrays

    def save_until_full(path, arrays):
        if receipts(tmp_path / "work", "light"):
            raise failure
        save(path, arrays)

    with monkeypatch.context() as patch, pytest.raises(OutputError, match=r"disk .* is full"):
        patch.setattr(roof_light_stage, "save_arrays", save_until_full)
        solve(tmp_path / "out", **inputs)
    finished = receipts(tmp_path / "work")
    solve(tmp_path / "out", **inputs).assert_equals(untiled)
    assert finished.items() < receipts(tmp_path / "work").items()


def test_bad_weather_stops_a_large_run_before_any_point_is_decoded(points, tmp_path, monkeypatch):
    monkeypatch.setattr(rehearsal, "LONG_READ_BYTES", 0)
    (tmp_path / "site.epw").write_text("<html>Not found</html>")
    with pytest.raises(InputError, match=r"site\.epw"):
        solve(tmp_path, POINTS=points, WEATHER=tmp_path / "site.epw", WORK_FOLDER=tmp_path / "work")
    assert not receipts(tmp_path / "work")


class Cluster:
    """A real scheduler and workers on loopback. Only the workers can import Rooflux."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.start("scheduler", "--port=0", "--dashboard-address=127.0.0.1:0", "--no-jupyter")
        wait_until(self._address, self.processes[0])
        self.address = self._address()[0]

    def _address(self):
        path = self.folder / "scheduler.json"
        return re.search(r"tcp://[\d.:]+(?=\")", path.read_text() if path.exists() else "")

    def start(self, role, *flags, packages=""):
        shared = [f"--scheduler-file={self.folder / 'scheduler.json'}", "--host=127.0.0.1"]
        command = [sys.executable, "-m", "dask", role, *shared, "--no-dashboard", *flags]
        environment = {**os.environ, "PYTHONPATH": str(packages), "ROOFLUX_THREADS": "1"}
        self.processes.append(subprocess.Popen(command, cwd=self.folder, env=environment))
        return self.processes[-1]

    def add_workers(self, count, packages):
        from distributed import Client

        flags = "--nthreads=1", "--no-nanny", "--dashboard-address=127.0.0.1:0"
        workers = [self.start("worker", *flags, packages=packages) for _ in range(count)]
        with Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=120)
        return workers


@pytest.fixture
def cluster(tmp_path):
    (tmp_path / "packages").mkdir()
    started = Cluster(tmp_path)
    yield started
    for process in started.processes:
        process.kill()
        process.wait()


def test_a_cluster_gives_the_local_result_though_a_worker_is_killed(points, untiled, cluster):
    folder = cluster.folder
    workers = cluster.add_workers(2, install_wheel(folder / "packages"))
    inputs = {"POINTS": points, "TILE_SIZE": 30, "WORK_FOLDER": folder / "work"}
    process = start_command(folder / "out", SCHEDULER=cluster.address, **inputs)
    wait_until(lambda: receipts(folder / "work", "light"), process)
    workers[0].kill()
    before_the_kill = len(receipts(folder / "work", "light"))
    assert process.wait() == 0
    assert len(receipts(folder / "work", "light")) > before_the_kill
    Result.read(folder / "out").assert_equals(untiled)


def test_another_version_and_a_dead_scheduler_are_clear_errors(points, cluster):
    (cluster.folder / "packages" / "rooflux.py").write_text("__version__ = '0.0.1'")
    cluster.add_workers(1, cluster.folder / "packages")
    with pytest.raises(InputError, match=r"mismatch.*Rooflux 0\.0\.1"):
        solve(cluster.folder / "out", POINTS=points, SCHEDULER=cluster.address)
    cluster.processes[0].kill()
    with pytest.raises(InputError, match="cannot be reached"):
        solve(cluster.folder / "out", POINTS=points, SCHEDULER=cluster.address)
    assert not list((cluster.folder / "out").iterdir())
