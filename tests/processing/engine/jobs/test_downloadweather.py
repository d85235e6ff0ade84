from urllib.parse import parse_qsl, urlsplit

import pytest

from rooflux import CancelledError, Feedback, RoofluxError
from rooflux.processing.api import algorithms, run
from rooflux.processing.engine.jobs import download_stage
from support.climates import greensboro
from support.data import shared
from support.pvgis import PLACE, typical_year
from support.scenes import write_cloud
from support.web import serving

TOTAL = greensboro().hours.ghi.sum() / 1000


class Answers(list):
    """Given one after another; the last one stays."""

    def get(self, _):
        return self.pop(0) if len(self) > 1 else self[0]


@pytest.fixture
def service(tmp_path, monkeypatch):
    """The answers to come, and the paths asked for."""
    answers = Answers([typical_year()])
    with serving(answers) as (address, asked):
        monkeypatch.setenv("ROOFLUX_PVGIS_URL", f"{address}/api")
        monkeypatch.setenv("ROOFLUX_CACHE", str(tmp_path / "cache"))
        monkeypatch.setattr(download_stage, "PAUSES_S", (0, 0, 0))
        yield answers, asked


def test_a_year_is_asked_for_without_horizon_and_reads_back(service, tmp_path):
    made = run("downloadweather", location=PLACE, output=tmp_path / "year.csv")
    (address,) = map(urlsplit, service[1])
    query = {"lat": "36.100", "lon": "-79.950", "outputformat": "json", "usehorizon": "0"}
    assert (address.path, dict(parse_qsl(address.query))) == ("/api/tmy", query)
    assert run("prepareweather", weather=made["OUTPUT"])["GLOBAL"] == pytest.approx(TOTAL, 1e-3)


def test_a_real_answer_gives_its_stated_total(service):
    service[0][:] = [(200, {}, shared("weather/pvgis53_tmy_45N8E.json").read_bytes())]
    assert run("downloadweather", location=(8, 45))["GLOBAL"] == pytest.approx(1436, rel=0.005)


def test_a_place_is_fetched_again_only_on_request_or_after_damage(service, tmp_path):
    answers, asked = service
    for options, requests in (({}, 1), ({}, 1), ({"refresh": True}, 2)):
        run("downloadweather", location=PLACE, **options)
        assert len(asked) == requests
    (kept,) = (tmp_path / "cache").rglob("*.json")
    kept.write_bytes(kept.read_bytes()[:5000])
    run("downloadweather", location=PLACE)
    assert len(asked) == 3
    answers[:] = [(500, {}, b"")]
    with pytest.raises(RoofluxError):
        run("downloadweather", location=PLACE, refresh=True)
    assert kept.read_bytes() == typical_year()[2]


def test_other_algorithms_download_only_when_asked_and_without_a_file(service):
    asked = service[1]
    assert run("cumulativesky", location=PLACE, end="01-01")["CLEAR_SKY"]
    run("cumulativesky", weather=greensboro().path, download_weather=True, end="01-01")
    assert not asked
    results = run("cumulativesky", location=PLACE, download_weather=True)
    assert results["GLOBAL"] == pytest.approx(TOTAL, rel=0.002)
    assert len(asked) == 1 and not results["CLEAR_SKY"]


def test_roofsolar_asks_for_the_place_of_its_cloud(service, tmp_path):
    cloud, week = write_cloud(tmp_path / "cloud.laz"), {"start": "06-01", "end": "06-07"}
    feedback = Feedback()
    results = run("roofsolar", points=cloud, download_weather=True, feedback=feedback, **week)
    (query,) = (dict(parse_qsl(urlsplit(path).query)) for path in service[1])
    assert (float(query["lon"]), float(query["lat"])) == pytest.approx((9, 45.15), abs=0.05)
    assert not results["CLEAR_SKY"]
    assert any("km away" in warning for warning in feedback.warnings)  # the answer is Greensboro's


def test_every_algorithm_with_optional_weather_offers_it_switched_off():
    for algorithm in algorithms().values():
        if any(entry.key == "WEATHER" and not entry.required for entry in algorithm.inputs):
            offers = [
                entry.default for entry in algorithm.inputs if entry.key == "DOWNLOAD_WEATHER"
            ]
            assert offers == [False], algorithm.id


def test_a_busy_service_is_asked_again(service):
    answers, asked = service
    answers[:0] = [(429, {"Retry-After": 0}, b""), (529, {}, b"")]
    assert run("downloadweather", location=PLACE)["GLOBAL"] == pytest.approx(TOTAL, rel=1e-3)
    assert len(asked) == 3


@pytest.mark.parametrize(
    ("answer", "requests", "message"),
    [
        ((400, {}, b'{"message": "Location over the sea."}'), 1, "36.100, -79.950.*over the sea"),
        ((400, {}, b"\xff no JSON"), 1, "no JSON"),
        ((429, {}, b""), 4, "too many requests"),
        ((429, {"Retry-After": 3600}, b""), 1, "too many requests"),
        ((529, {}, b""), 4, "overloaded .HTTP 529"),
        ((404, {}, b""), 1, "HTTP 404"),
        ((200, {}, b"<html>Log in</html>"), 1, "not a PVGIS typical year"),
        ((200, {}, b'{"outputs": {"tmy_hourly": []}}'), 1, "not a PVGIS typical year"),
        (None, 1, "did not answer within 1 s"),
    ],
)
def test_a_failure_is_explained_and_leaves_nothing(answer, requests, message, service, tmp_path):
    service[0][:] = [answer]
    with pytest.raises(RoofluxError, match=message):
        run("downloadweather", location=PLACE, timeout=1, output=tmp_path / "year.csv")
    assert len(service[1]) == requests
    assert not list(tmp_path.iterdir())


def test_cancel_ends_a_pause(service):
    answers, asked = service
    answers[:] = [(529, {"Retry-After": 30}, b"")]
    with pytest.raises(CancelledError):
        run("downloadweather", location=PLACE, feedback=Feedback(is_cancelled=lambda: bool(asked)))
    assert len(asked) == 1


def test_the_option_names_another_service(service):
    with serving({"/mirror/tmy": typical_year()}) as (address, asked):
        run("downloadweather", location=PLACE, service_url=f"{address}/mirror/")
    assert (len(asked), len(service[1])) == (1, 0)
