"""From the ZIP to a result, in a clean profile of the real QGIS and without a network."""

import json
import subprocess
import sys
import zipfile
from importlib import metadata

import pytest

import rooflux
from support.profiles import OFFLINE, CleanProfile
from support.scenes import write_dsm

VERSIONS_OF_QGIS = (
    "from importlib import metadata as m\n"
    "print(sorted((d.name, d.version) for d in m.distributions() if d.name))"
)
# Spared from the copy: the run below needs none of them, and they are most of the bytes.
BULK = ("/tests/", "pvlib/data/", ".pyc", ".dist-info/RECORD", "h5py.libs/")


@pytest.fixture(scope="module")
def wheels(tmp_path_factory):
    """The libraries of this test environment, packed into wheels again."""
    folder = tmp_path_factory.mktemp("wheels")
    for library in metadata.distributions(path=[p for p in sys.path if p.startswith(sys.prefix)]):
        if not (description := library.read_text("WHEEL")):
            continue
        tag = description.partition("Tag: ")[2].split()[0].replace("py2", "py3")
        record = next(str(file) for file in library.files if file.name == "RECORD")
        name = record.removesuffix(".dist-info/RECORD")
        with zipfile.ZipFile(folder / f"{name}-{tag}.whl", "w") as wheel:
            for file in library.files:
                if file.parts[0] != ".." and not any(part in str(file) for part in BULK):
                    wheel.write(file.locate(), str(file))
            wheel.writestr(record, "")
    return folder


def test_from_a_clean_profile_to_a_result(plugin_zip, wheels, tmp_path):
    profile = CleanProfile(tmp_path / "QGIS č 1", plugin_zip)
    system = ["/usr/bin/python3", "-I", "-c", VERSIONS_OF_QGIS]
    before = subprocess.check_output(system)
    listed = profile.qgis_process("list").stdout
    assert [name for name in rooflux.algorithms() if f"rooflux:{name}\t" not in listed] == []

    job = ("run", "rooflux:normals", "--json", f"--DSM={write_dsm(tmp_path / 'dsm.tif')}")
    job += (f"--SLOPE={tmp_path / 'slope.tif'}",)
    refused = profile.qgis_process(*job)
    if refused.returncode == 0:
        pytest.skip("this machine's QGIS has all the libraries")
    assert "rooflux:installlibraries" in refused.stderr

    offline = profile.qgis_process("run", "rooflux:installlibraries", **OFFLINE)
    assert offline.returncode != 0
    assert "python -m pip install" in offline.stderr
    assert '"laspy>=2.5"' in offline.stderr
    assert "Traceback" not in refused.stderr + offline.stderr
    assert list((profile.folder / "rooflux" / "libraries").iterdir()) == []

    source = {**OFFLINE, "PIP_FIND_LINKS": str(wheels), "PIP_COMPILE": "0"}
    installed = profile.qgis_process("run", "rooflux:installlibraries", "--json", **source)
    assert installed.returncode == 0, installed.stderr
    results = json.loads(installed.stdout)["results"]
    assert results["FOLDER"].startswith(str(profile.folder))
    assert "laspy==" in results["INSTALLED"]
    assert "numpy==" not in results["INSTALLED"]
    assert subprocess.check_output(system) == before

    finished = profile.qgis_process(*job)
    assert finished.returncode == 0, finished.stderr
    assert (tmp_path / "slope.tif").stat().st_size > 1000
