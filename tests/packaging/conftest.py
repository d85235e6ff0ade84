import subprocess

import pytest
from checkout import ROOT


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zip")
    return subprocess.check_output([ROOT / "scripts" / "package", folder], text=True).strip()
