import numpy as np
import pandas as pd
import pvlib
import pytest
from matplotlib.image import imread

from rooflux.processing.api import run
from rooflux.processing.engine.errors import InputError
from rooflux.processing.engine.feedback import Feedback
from rooflux.processing.engine.sky.overhang import Overhang
from support.climates import GREENSBORO_TMY3, greensboro
from support.radiance import normal
from support.skies import sky_file


@pytest.fixture(scope="module")
def sky(tmp_path_factory):
    return sky_file(tmp_path_factory.mktemp("sky"))


@pytest.mark.parametrize("model", [0, 1])
def test_without_a_projection_it_is_the_open_wall(sky, model):
    window = run("overhang", SKY=sky, AZIMUTH=240, PROJECTION=0, MODEL=model)
    wall = run("cumulativesky", WEATHER=GREENSBORO_TMY3, TILT=90, AZIMUTH=240, SKY_MODEL=model)
    for key in ("GLOBAL", "DIRECT", "DIFFUSE", "REFLECTED"):
        assert window[key] == pytest.approx(wall[key], rel=1e-3)
    assert window["SOFFIT"] == pytest.approx(0, abs=1e-6)
    assert window["UNSHADED"] == window["GLOBAL"]


def test_the_jones_model_is_the_published_formula(sky):
    climate, ratio = greensboro(), 0.8 / 1.2
    hours, slant = climate.hours, np.hypot(1, ratio)
    sun = pvlib.solarposition.ephemeris(hours.index, climate.latitude, climate.longitude)
    shading_plane = 90 + np.degrees(np.arctan(ratio)), 180
    beam = pvlib.irradiance.beam_component(
        *shading_plane, sun.apparent_zenith, sun.azimuth, hours.dni
    )
    ours = run("overhang", SKY=sky, PROJECTION=0.8, WINDOW_HEIGHT=1.2, MODEL=1)
    soffit_view = (1 + ratio - slant) / 2
    assert ours["DIRECT"] == pytest.approx(slant * beam.sum() / 1000, rel=0.015)  # an hourly sun
    assert ours["DIFFUSE"] == pytest.approx((slant - ratio) * hours.dhi.sum() / 2000, rel=2e-3)
    reflected = 0.2 * hours.ghi.sum() * (1 + 0.5 * soffit_view) / 2000
    assert ours["REFLECTED"] == pytest.approx(reflected, rel=1e-3)


def test_the_lit_share_is_that_of_rays_from_the_window():
    rng = np.random.default_rng(1)
    for _ in range(30):
        azimuth, projection, height, gap, width, span = rng.uniform(0.1, (360, 2, 2, 0.5, 2, 4))
        offset, turn, altitude = rng.uniform((-1, -85, 1), (1, 85, 89))
        overhang = Overhang(azimuth, projection, height, gap, width, span, offset)
        along, depth = rng.uniform((-width / 2, gap), (width / 2, gap + height), (20_000, 2)).T
        right, out, up = normal(90 - altitude, turn)
        hits = (depth * out / up < projection) & (
            abs(offset + along + depth * right / up) < span / 2
        )
        ours = overhang.lit_share(normal(90 - altitude, azimuth + turn))
        assert ours == pytest.approx(1 - hits.mean(), abs=0.015)


def test_hours_months_and_totals_agree(sky, tmp_path):
    files = {
        "SERIES": tmp_path / "h.csv",
        "TABLE": tmp_path / "m.csv",
        "PICTURE": tmp_path / "p.png",
    }
    totals = run("overhang", SKY=sky, PROJECTION=1, GAP=0.3, OVERHANG_WIDTH=3, **files)
    hours, months = pd.read_csv(files["SERIES"]), pd.read_csv(files["TABLE"])
    assert (len(hours), hours.time[12]) == (8760, "2019-01-01T12:30:00-05:00")
    for part in ("global", "direct", "diffuse", "ground", "soffit", "unshaded"):
        assert hours[f"{part}_w_m2"].sum() / 1000 == pytest.approx(totals[part.upper()], rel=1e-4)
        column = months["kwh_m2" if part == "global" else part]
        assert column.sum() == pytest.approx(totals[part.upper()], abs=0.01)
    kept = months.kwh_m2 / months.unshaded
    assert kept[5] < 0.7 < 0.85 < kept[11]
    assert imread(files["PICTURE"]).std() > 0.1


def test_jones_says_that_it_ignores_a_width(sky):
    feedback = Feedback()
    narrow = run("overhang", SKY=sky, MODEL=1, OVERHANG_WIDTH=1, feedback=feedback)
    assert narrow == run("overhang", SKY=sky, MODEL=1)
    assert "OVERHANG_WIDTH" in feedback.warnings[0]


def test_a_point_below_the_sill_is_refused(sky):
    with pytest.raises(InputError, match="POINT_DEPTH"):
        run("overhang", SKY=sky, WINDOW_HEIGHT=1, POINT_DEPTH=1.2)
