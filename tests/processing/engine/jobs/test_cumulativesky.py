import numpy as np
import pvlib
import pytest
import rasterio
from matplotlib.image import imread

from rooflux.processing.api import run
from rooflux.processing.engine.errors import InputError
from rooflux.processing.engine.feedback import Feedback
from rooflux.processing.engine.jobs.job import Job
from rooflux.processing.engine.jobs.sky_stage import sky_for
from rooflux.processing.engine.sky.dome import ISOTROPIC
from support.climates import GREENSBORO_TMY3, greensboro
from support.skies import sky_of

JUNE = {"START": "06-01", "END": "06-30"}


@pytest.fixture(scope="module")
def june(tmp_path_factory):
    folder = tmp_path_factory.mktemp("june")
    outputs = {"SKY": folder / "a.npz", "FISHEYE": folder / "a.tif", "PICTURE": folder / "a.png"}
    return run("cumulativesky", WEATHER=GREENSBORO_TMY3, TILT=70, AZIMUTH=250, **JUNE, **outputs)


def stored(june, site=None, **inputs):
    feedback = Feedback()
    return sky_for(Job("any", {"SKY": june["SKY"], **inputs}, {}), feedback, site), feedback


def test_the_bands_sum_to_the_numbers(june):
    with rasterio.open(june["FISHEYE"]) as raster:
        bands = raster.read()
        assert raster.descriptions == ("global", "direct", "diffuse")
    assert bands.shape == (3, 250, 250)
    expected = [june["GLOBAL"] - june["REFLECTED"], june["DIRECT"], june["DIFFUSE"]]
    assert bands.sum(axis=(1, 2)) == pytest.approx(expected, rel=1e-5)
    assert imread(june["PICTURE"]).std() > 0.1


def test_reflection_is_pvlibs_ground_term(june):
    hours = greensboro().hours
    expected = pvlib.irradiance.get_ground_diffuse(70, hours.ghi[hours.index.month == 6], 0.2)
    assert june["REFLECTED"] == pytest.approx(expected.sum() / 1000, rel=1e-3)


def test_a_location_alone_gives_a_clear_sky_on_a_plane_that_faces_the_equator():
    day = {"LOCATION": [151.2, -33.9], "TILT": 50, "START": "06-21", "END": "06-21"}
    results = run("cumulativesky", **day)
    assert results["CLEAR_SKY"]
    assert results["GLOBAL"] == run("cumulativesky", **day, AZIMUTH=0)["GLOBAL"] > 5


def test_polar_night_gives_zeros_and_a_picture(tmp_path):
    outputs = {"FISHEYE": tmp_path / "a.tif", "PICTURE": tmp_path / "a.svg"}
    results = run("cumulativesky", LOCATION=[15, 85], START="12-21", END="12-21", **outputs)
    assert results["GLOBAL"] == 0
    assert b"<svg" in (tmp_path / "a.svg").read_bytes()


def test_a_picture_in_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"PICTURE.*\.png"):
        run("cumulativesky", WEATHER=GREENSBORO_TMY3, PICTURE=tmp_path / "a.docx")


def test_a_sky_file_keeps_its_period_unless_another_is_asked_for(june):
    assert stored(june, SKY_MODEL=0)[0].days.sum() == 30
    sky, _ = stored(june, START="12-30", END="01-02", SKY_MODEL=ISOTROPIC)
    expected = sky_of(model=ISOTROPIC, start="12-30", end="01-02")
    np.testing.assert_allclose(sky.diffuse + sky.direct, expected.diffuse + expected.direct)


def test_a_sky_file_from_elsewhere_is_rebuilt_with_a_warning(june):
    sky, feedback = stored(june, (46.1, -79.95))
    assert "1112 km" in feedback.warnings[0]
    expected = sky_of(start="06-01", end="06-30", place=(46.1, -79.95))
    np.testing.assert_allclose(sky.direct, expected.direct)


def test_a_sky_file_also_serves_as_weather(june):
    again = run("cumulativesky", WEATHER=june["SKY"], TILT=70, AZIMUTH=250)
    assert again["GLOBAL"] == june["GLOBAL"]
