"""The ZIP meets the rules of the QGIS plugin repository."""

import configparser
import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import rooflux
from rooflux.processing.engine.child.libraries import requirements


@pytest.fixture(scope="module")
def unpacked(plugin_zip, tmp_path_factory):
    folder = tmp_path_factory.mktemp("unpacked")
    with zipfile.ZipFile(plugin_zip) as archive:
        archive.extractall(folder)
    assert [path.name for path in folder.iterdir()] == ["rooflux"]
    return folder / "rooflux"


def test_it_is_small_and_holds_only_text_and_pictures(plugin_zip, unpacked):
    assert Path(plugin_zip).stat().st_size < 25e6
    assert "GNU GENERAL PUBLIC LICENSE" in (unpacked / "LICENSE").read_text()
    assert (unpacked / "docs" / "tutorial.md").is_file()  # which the Help entry opens
    for path in filter(Path.is_file, unpacked.rglob("*")):
        assert path.suffix in (".png", ".jpg") or "\0" not in path.read_text(encoding="utf-8")
        assert not re.search(r"(^|/)(\.|tests?[/_]|__pycache__)", str(path.relative_to(unpacked)))


def test_the_metadata_is_complete(unpacked):
    parser = configparser.ConfigParser()
    parser.read(unpacked / "metadata.txt", encoding="utf-8")
    general = parser["general"]
    assert general["version"] == rooflux.__version__
    assert (general["qgisMinimumVersion"], general["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert (general["author"], general["hasProcessingProvider"]) == ("Rooflux contributors", "yes")
    assert all(general[key] for key in ("name", "description", "tags"))
    assert all("example.org" in general[k] for k in ("email", "homepage", "repository", "tracker"))
    assert [name for name in requirements() if name not in general["about"]] == []
    assert (unpacked / general["icon"]).is_file()


def test_bandit_finds_nothing_without_a_stated_reason(unpacked):
    command = [sys.executable, "-m", "bandit", "--quiet", "--format", "json", "-r", unpacked]
    report = json.loads(subprocess.run(command, capture_output=True, text=True).stdout)
    assert report["metrics"]["_totals"]["loc"] > 1000
    found = [f"{r['filename']}:{r['line_number']} {r['test_id']}" for r in report["results"]]
    assert found == []
    lines = (line for path in unpacked.rglob("*.py") for line in path.read_text().splitlines())
    excused = [line for line in lines if "# nosec" in line]
    assert [line for line in excused if not re.search(r"# nosec B\d+.* [a-z]{3,}", line)] == []
