"""A visit to the real desktop: the menu, the sample, the map tool, and unloading."""

import sys

import numpy as np
import pandas as pd
import pytest

from support.desktop import Desktop
from support.profiles import CleanProfile
from support.scenes import CRS, write_cloud

SAMPLE_CRS = "EPSG:32617"
ENTRIES = [
    "Roof solar potential…",
    "Inspect a roof",
    "Try the sample",
    "Check the libraries",
    "Help",
]


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    return CleanProfile(tmp_path_factory.mktemp("desktop") / "QGIS č 1")


@pytest.fixture(scope="module")
def user(profile):
    with Desktop(profile, ROOFLUX_PYTHON=sys.executable) as desktop:
        desktop.wait()
        yield desktop


@pytest.fixture(scope="module")
def sample(user):
    """What "Try the sample" shows, and the roof with panels that trees shade most."""
    user.choose("Try the sample")
    assert user.is_working()
    print(f"the sample took {user.wait():.0f} s")
    shown = {"messages": user.messages(), "tree": user.layer_tree(), "map": user.map_extent()}
    roofs = pd.DataFrame(user.features("Roof planes"))
    shaded = roofs.query("panels > 6").nlargest(1, "loss_trees").iloc[0]
    return {**shown, "roofs": roofs, "roof": shaded}


@pytest.fixture
def click(user, sample, profile):
    """Clicks with the map tool, in a project that has the sample's roofs."""
    if "Sample town" not in user.layer_tree():
        user.new_project()
        user.add_layer(profile.folder / "rooflux" / "sample" / "roofs.gpkg")
    user.set_map_crs(SAMPLE_CRS)
    user.choose("Inspect a roof")
    user.wait()

    def click(x=sample["roof"].x, y=sample["roof"].y):
        user.click_map(x, y, SAMPLE_CRS)
        print(f"a click took {user.wait():.2f} s")
        return user.dock()

    return click


def test_the_menu_opens_the_dialog_and_the_manual(user):
    assert user.menu() == ENTRIES
    user.choose("Roof solar potential…")
    assert "airborne LiDAR" in user.read_and_close_dialog()[1]
    user.choose("Help")
    assert "Try the sample" in user.read_and_close_dialog()[1]


def test_the_sample_is_a_finished_map(user, sample, profile):
    assert "The sample town is ready." in sample["messages"]
    shown = [name for name, is_on in sample["tree"]["Sample town"] if is_on]
    assert shown == ["Panels", "Roof planes", "Trees", "Relief"]
    crs, (left, bottom, right, top) = sample["map"]
    roofs = sample["roofs"]
    assert crs == SAMPLE_CRS
    assert (roofs.x.between(left, right) & roofs.y.between(bottom, top)).all()
    assert right - left < 1000
    assert set(roofs.rating) == {1, 2, 3, 4, 5}
    assert "<html" in (profile.folder / "rooflux" / "sample" / "report.html").read_text()
    assert user.heavy_libraries() == []


@pytest.mark.parametrize("map_crs", [SAMPLE_CRS, "EPSG:3857"])
def test_a_click_shows_the_roof_and_its_sky(user, sample, click, map_crs):
    user.set_map_crs(map_crs)
    dock, roof = click(), sample["roof"]
    assert dock["message"] == ""
    assert dock["heading"] == f"Building {roof.building:.0f}, plane {roof.plane:.0f}"
    point, plane = dock["figures"]["point"], dock["figures"]["plane"]
    assert plane == pytest.approx({name: roof[name] for name in plane}, abs=0.51)
    assert {"tilt", "azimuth", "panels", "pv_kwh", "loss_trees"} <= set(plane)
    assert (point["tilt"], point["azimuth"]) == pytest.approx((roof.tilt, roof.azimuth), abs=1)
    assert point["loss_trees"] > 1
    assert sum(dock["months"]) == pytest.approx(point["kwh_m2"], abs=0.51)
    assert dock["sky_width"] > 250


def test_a_click_returns_before_the_engine_answers_and_the_last_one_counts(user, sample, click):
    first, last = (row for _, row in sample["roofs"].nlargest(2, "area_m2").iterrows())
    user.click_map(first.x, first.y, SAMPLE_CRS)
    assert user.dock()["figures"]["plane"]["area_m2"] == round(first.area_m2)
    assert click(last.x, last.y)["heading"].endswith(f"plane {last.plane:.0f}")


def test_a_click_beside_the_roofs_says_so(click):
    dock = click(594_500, 3_995_586)  # on the high street
    assert "no roof here" in dock["message"]
    assert (dock["figures"], dock["sky_width"]) == ({}, 0)


def test_the_horizon_the_series_and_the_picture_are_exported(user, click, tmp_path):
    kwh_m2 = click()["figures"]["point"]["kwh_m2"]
    user.export("Horizon…", tmp_path / "horizon.txt")
    user.export("Hourly series…", tmp_path / "hourly.csv")
    user.export("Picture…", tmp_path / "sky.png")
    heights = np.loadtxt(tmp_path / "horizon.txt")
    assert 360 % len(heights) == 0
    assert 0 <= heights.min() < 10 < heights.max() <= 90
    hourly = pd.read_csv(tmp_path / "hourly.csv")
    assert len(hourly) == 8760
    assert hourly.global_w_m2.sum() / 1000 == pytest.approx(kwh_m2, rel=0.005)
    assert (tmp_path / "sky.png").read_bytes().startswith(b"\x89PNG")
    user.export("Horizon…", tmp_path / "sky.png" / "horizon.txt")
    assert "sky.png is a file" in user.dock()["message"]


def test_an_empty_project_says_what_the_tool_needs(user):
    user.new_project()
    user.choose("Inspect a roof")
    assert "no roof result" in user.dock()["message"]


def test_the_main_dialog_gives_a_group_that_the_tool_can_inspect(user, tmp_path):
    user.new_project()
    log = user.run_main_dialog({"POINTS": [write_cloud(tmp_path / "a.laz")]})
    assert "upper bound" in log
    ((group, layers),) = user.layer_tree().items()
    assert group == "Roof solar potential"
    names = [name.removesuffix(" (clear sky, upper bound)") for name, _ in layers]
    assert names == ["Panels", "Roof planes", "Roof irradiation (kWh/m²)", "Buildings"]
    roof = max(user.features(layers[1][0]), key=lambda roof: roof["kwh_m2"])
    user.choose("Inspect a roof")
    user.click_map(roof["x"], roof["y"], CRS)
    user.wait()
    dock = user.dock()
    assert "upper bound" in dock["message"]
    assert dock["figures"]["point"]["kwh_m2"] == pytest.approx(roof["kwh_m2"], rel=0.01)


def test_unloading_leaves_nothing_and_reloading_works(user, click):
    click()
    user.choose("Help")
    assert all(user.traces()[part] for part in ("dock", "marks", "processes", "dialogs"))
    user.unload()
    assert {part: trace for part, trace in user.traces().items() if trace} == {}
    user.load()
    assert (user.menu(), user.traces()["provider"]) == (ENTRIES, True)


def test_the_sample_can_be_cancelled(user):
    user.new_project()
    user.choose("Try the sample")
    user.press("Cancel")
    print(f"Cancel took {user.wait():.2f} s")
    assert (user.messages(), user.layer_tree(), user.traces()["processes"]) == ([], {}, 0)
