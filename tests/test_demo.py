"""`scripts/demo`, on a user's tile. The desktop's tests run the sample town."""

import os
import subprocess

import numpy as np
from checkout import ROOT
from PIL import Image, ImageColor
from qgis.core import QgsProject

from rooflux.processing.engine.palette import PANEL, RATING
from support.scenes import write_cloud


def test_it_leaves_layers_a_project_and_a_map_and_says_where(tmp_path):
    folder = tmp_path / "my demo"
    command = [ROOT / "scripts" / "demo", write_cloud(tmp_path / "my tile.laz").name]
    environment = {**os.environ, "ROOFLUX_DEMO": str(folder)}
    said = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    assert all(str(folder / name) in said for name in ("map.png", "rooflux.qgz", "report.html"))

    moved = folder.rename(tmp_path / "moved")
    project = QgsProject()
    assert project.read(str(moved / "rooflux.qgz"))
    assert [layer.isValid() for layer in project.mapLayers().values()] == 7 * [True]
    assert project.mapLayersByName("Roof planes (clear sky, upper bound)")[0].featureCount() == 4
    pixels = np.asarray(Image.open(moved / "map.png").convert("RGB"))
    for colour in (PANEL, RATING[0], RATING[-1]):  # more than the legend's patch
        assert (pixels == ImageColor.getrgb(colour)).all(axis=2).sum() > 5000
