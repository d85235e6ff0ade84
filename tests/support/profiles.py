"""A clean QGIS profile with the plugin's ZIP or this checkout in it, and none of our libraries."""

import os
import shutil
import subprocess
import zipfile

from checkout import ROOT

#: Leaves pip nowhere to look.
OFFLINE = {"PIP_NO_INDEX": "1", "PIP_CONFIG_FILE": "/dev/null", "PIP_FIND_LINKS": ""}


class CleanProfile:
    def __init__(self, folder, plugin_zip=None):
        self.root, self.folder = folder, folder / "profiles" / "default"
        plugins = self.folder / "python" / "plugins"
        if plugin_zip:
            with zipfile.ZipFile(plugin_zip) as archive:
                archive.extractall(plugins)
        else:  # the checkout itself, which has its kernels compiled
            plugins.mkdir(parents=True)
            (plugins / "rooflux").symlink_to(ROOT)
        (self.folder / "QGIS").mkdir()
        enabled = "[PythonPlugins]\nprocessing=true\nrooflux=true\n"
        (self.folder / "QGIS" / "QGIS3.ini").write_text(enabled)

    def environment(self, **variables):
        ours = ("ROOFLUX_PYTHON", "PYTHONPATH", "VIRTUAL_ENV", "PROJ_", "GDAL_", "ROOFLUX_LANGUAGE")
        kept = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        fixed = {"PATH": "/usr/bin:/bin", "QT_QPA_PLATFORM": "offscreen", "LC_ALL": "C.UTF-8"}
        fixed |= {"QGIS_CUSTOM_CONFIG_PATH": str(self.root), "PYTHONNOUSERSITE": "1"}
        return {**kept, **fixed, **variables}

    def qgis_process(self, *arguments, **variables):
        command = [shutil.which("qgis_process.bin") or "qgis_process", *map(str, arguments)]
        environment = self.environment(**variables)
        return subprocess.run(
            command, capture_output=True, text=True, cwd=self.root, env=environment
        )
