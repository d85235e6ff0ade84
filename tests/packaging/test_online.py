"""Each way to install, from scratch and with downloads, up to the main job. Takes minutes."""

import json
import os
import subprocess

import pyogrio
import pytest
from checkout import ROOT

from support.desktop import Desktop
from support.profiles import CleanProfile
from support.scenes import write_cloud

pytestmark = pytest.mark.skipif(
    not os.environ.get("ROOFLUX_ONLINE"), reason="downloads libraries; set ROOFLUX_ONLINE=1"
)


def test_the_zip_in_a_clean_profile(plugin_zip, tmp_path):
    profile = CleanProfile(tmp_path / "qgis", plugin_zip)
    installed = profile.qgis_process("run", "rooflux:installlibraries")
    assert installed.returncode == 0, installed.stderr
    options = [f"--POINTS={write_cloud(tmp_path / 'a.laz')}", f"--ROOFS={tmp_path / 'roofs.gpkg'}"]
    finished = profile.qgis_process("run", "rooflux:roofsolar", *options, "--REPORT=report.html")
    assert finished.returncode == 0, finished.stderr
    assert pyogrio.read_info(tmp_path / "roofs.gpkg")["features"] == 4


def test_one_click_in_the_desktop_and_then_the_sample(plugin_zip, tmp_path):
    with Desktop(CleanProfile(tmp_path / "qgis", plugin_zip)) as user:
        user.wait()
        user.choose("Try the sample")
        user.wait()
        user.press("Install libraries")
        user.wait()
        assert "The sample town is ready." in user.messages()


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_in_a_clean_environment(source, tmp_path):
    def call(program, *words):
        command = [tmp_path / "env" / "bin" / program, *words]
        return subprocess.check_output(command, cwd=tmp_path, text=True)

    subprocess.run(["/usr/bin/python3", "-m", "venv", tmp_path / "env"], check=True)
    if source == "wheel":
        call("pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
    call("pip", "install", next(tmp_path.glob("*.whl"), f"git+{ROOT.as_uri()}"))
    options = ["--points", write_cloud(tmp_path / "a.laz"), "--roofs", "roofs.gpkg"]
    results = json.loads(call("rooflux", "roofsolar", *options, "--report", "r.html", "--json"))
    assert pyogrio.read_info(results["ROOFS"])["features"] == 4
    program = "import rooflux; print(rooflux.run('roofsolar', points='a.laz')['CLEAR_SKY'])"
    assert call("python", "-c", program).strip() == "True"
