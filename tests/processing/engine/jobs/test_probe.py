"""The map tool's engine gives what the result under the click holds."""

import base64
import shutil

import numpy as np
import pandas as pd
import pyproj
import pytest

from rooflux.processing.api import run
from rooflux.processing.engine.errors import InputError
from rooflux.processing.engine.feedback import Feedback
from rooflux.processing.engine.jobs import probe
from support import scenes, town
from support.climates import GREENSBORO_TMY3

SOUTH_SLOPE = {"x": scenes.WEST + 13.25, "y": scenes.SOUTH + 20.25}
JUNE = {"WEATHER": GREENSBORO_TMY3, "START": "06-01", "END": "06-30"}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("result")
    cloud = scenes.write_cloud(folder / "houses.laz")
    run("roofsolar", POINTS=cloud, **JUNE, IRRADIATION=folder / "i.tif")
    yield {"path": str(folder / "i.tif")}
    probe.close(None, Feedback())


def test_a_click_gives_the_cells_plane_and_light(result):
    assert probe.open_result(result, Feedback()) == {"from_work_folder": False}
    found = probe.look({**result, **SOUTH_SLOPE}, Feedback())
    assert (found["tilt"], found["azimuth"]) == pytest.approx((35, 180), abs=0.2)
    assert found["kwh_m2"] == pytest.approx(town.sample_raster(result["path"], **SOUTH_SLOPE), 5e-3)
    assert found["monthly"][5] == found["kwh_m2"]
    assert base64.b64decode(found["png"]).startswith(b"\x89PNG")


def test_a_click_may_come_in_any_crs(result):
    to_degrees = pyproj.Transformer.from_crs(scenes.CRS, 4326, always_xy=True)
    x, y = to_degrees.transform(*SOUTH_SLOPE.values())
    found = probe.look({**result, "x": x, "y": y, "crs": "EPSG:4326"}, Feedback())
    assert found == probe.look({**result, **SOUTH_SLOPE}, Feedback())


def test_a_click_beside_the_data_gives_nothing(result):
    assert probe.look({**result, "x": scenes.WEST - 900, "y": scenes.SOUTH}, Feedback()) is None


def test_a_place_is_exported(result, tmp_path):
    paths = {
        "horizon": tmp_path / "h.txt",
        "series": tmp_path / "s.csv",
        "picture": tmp_path / "p.svg",
    }
    probe.export({**result, **SOUTH_SLOPE, **{k: str(v) for k, v in paths.items()}}, Feedback())
    total = probe.look({**result, **SOUTH_SLOPE}, Feedback())["kwh_m2"]
    assert pd.read_csv(paths["series"]).global_w_m2.sum() / 1000 == pytest.approx(total, rel=1e-4)
    assert np.loadtxt(paths["horizon"])[[0, 180]] == pytest.approx([35, 0], abs=0.3)
    assert b"<svg" in paths["picture"].read_bytes()


def test_a_work_folder_saves_reading_the_cloud_again(result, tmp_path):
    cloud, kept = scenes.write_cloud(tmp_path / "houses.laz"), {"path": str(tmp_path / "i.tif")}
    run("roofsolar", POINTS=cloud, **JUNE, IRRADIATION=kept["path"], WORK_FOLDER=tmp_path / "work")
    assert probe.open_result(kept, Feedback()) == {"from_work_folder": True}
    found = probe.look({**kept, **SOUTH_SLOPE}, Feedback())
    assert found["kwh_m2"] == pytest.approx(town.sample_raster(kept["path"], **SOUTH_SLOPE), 5e-3)
    shutil.rmtree(tmp_path / "work")
    cloud.unlink()
    with pytest.raises(InputError, match=r"houses\.laz, which is no longer there"):
        probe.look({**kept, **SOUTH_SLOPE}, Feedback())


def test_another_raster_is_refused(tmp_path):
    with pytest.raises(InputError, match="no settings of a roof job"):
        probe.open_result({"path": str(scenes.write_dsm(tmp_path / "dsm.tif"))}, Feedback())
