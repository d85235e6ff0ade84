"""What each release stored still opens. `scripts/store` adds this release's files."""

import json
import zipfile
from pathlib import Path

import pytest
import rasterio

import rooflux
from rooflux.processing.algorithms.definition.catalogue import declaration
from rooflux.processing.algorithms.definition.options import make_job
from rooflux.processing.engine.jobs.probe import Probe
from support.running import project_context
from support.scenes import SOUTH, WEST, write_dsm
from support.small_jobs import GREENSBORO

STORED = Path(__file__).with_name("stored")


@pytest.fixture(params=sorted(STORED.glob("*.zip")), ids=lambda path: path.stem)
def record(request, tmp_path):
    """Unpacks a release's files into `tmp_path`, and tells how they were made."""
    with zipfile.ZipFile(request.param) as archive:
        archive.extractall(tmp_path)
    return json.loads((tmp_path / "record.json").read_text())


def test_this_release_has_stored_its_files():
    assert (STORED / f"{rooflux.__version__}.zip").is_file(), "run scripts/store"


def test_a_sky_file_lights_open_ground_as_it_did(record, tmp_path):
    dsm, light = write_dsm(tmp_path / "dsm.tif"), tmp_path / "light.tif"
    rooflux.run("irradiation", dsm=dsm, sky=tmp_path / "sky.npz", irradiation=light, albedo=0)
    with rasterio.open(light) as raster:
        far_from_the_houses = raster.read(1)[-1, 0]
    assert far_from_the_houses == pytest.approx(record["sky_kwh_m2"], rel=0.01)


def test_a_work_folder_serves_the_map_tool_and_a_new_run(record, tmp_path):
    options = {"POINTS": tmp_path / "cloud.laz", "WORK_FOLDER": tmp_path / "work"}
    options |= record["options"]
    feedback = rooflux.Feedback()
    probe = Probe(make_job(declaration("roofsolar"), options), feedback)
    assert probe.is_kept
    assert probe.view(WEST + 13, SOUTH + 20).fisheye.tilt_deg == pytest.approx(35, abs=0.5)
    assert rooflux.run("roofsolar", feedback=feedback, **options) == pytest.approx(
        record["roofsolar"], rel=0.01
    )
    assert [note for note in feedback.notes if "already in the work folder" in note]
    assert [warning for warning in feedback.warnings if "afresh" in warning] == []


def test_a_saved_model_is_valid_and_runs(record, provider, tmp_path, monkeypatch):
    from qgis.core import QgsProcessingFeedback, QgsProcessingModelAlgorithm

    monkeypatch.setenv("ROOFLUX_PYTHON", "none")
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(tmp_path / "saved.model3"))
    assert model.validate() == (True, [])
    parameters = {"POINTS": [str(tmp_path / "cloud.laz")], "WEATHER": GREENSBORO}
    parameters |= dict.fromkeys(("irradiation:IRRADIATION", "roofs:ROOFS"), "TEMPORARY_OUTPUT")
    results, _ = model.run(parameters, project_context(), QgsProcessingFeedback(), {}, False)
    assert results["CHILD_RESULTS"]["roofs"]["PLANES"] == record["roofsolar"]["PLANES"]
