"""The wheel holds the engine, and nothing that needs QGIS."""

import os
import subprocess

import rooflux
from support.running import install_wheel
from support.scenes import write_dsm


def test_the_wheel_gives_the_command(tmp_path):
    target = install_wheel(tmp_path / "site")
    names = {path.name for path in (target / "rooflux").iterdir()}
    assert names == {"__init__.py", "processing", "resources", "i18n"}
    assert not [path for path in target.rglob("*.py") if "from qgis" in path.read_text()]
    description = (target / f"rooflux-{rooflux.__version__}.dist-info" / "METADATA").read_text()
    assert "Requires-Dist: laspy>=" in description

    def command(*words, language="en"):
        environment = {**os.environ, "PYTHONPATH": str(target), "ROOFLUX_LANGUAGE": language}
        program = [target / "bin" / "rooflux", *words]
        return subprocess.check_output(program, text=True, cwd=tmp_path, env=environment)

    assert command("--version").split() == ["rooflux", rooflux.__version__]
    assert command("--help", language="de") != command("--help")
    command("normals", "--dsm", write_dsm(tmp_path / "dsm.tif"), "--slope", "slope.tif")
    assert (tmp_path / "slope.tif").stat().st_size > 1000
