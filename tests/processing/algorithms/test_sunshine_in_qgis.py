"""The sunshine, download and comparison algorithms, through the real QGIS."""

import pytest
from qgis.core import QgsProcessingUtils

from support.climates import greensboro
from support.pvgis import PLACE, typical_year
from support.running import project_context, run_in_qgis
from support.stations import LAW, saved, station
from support.web import serving

SOFIA = "23.3,42.7 [EPSG:4326]"


def test_from_a_fit_to_a_year_to_a_comparison(provider, tmp_path):
    records, context = saved(station(), tmp_path / "days.csv"), project_context()
    place = {"RECORDS": records, "LOCATION": SOFIA}
    fit = run_in_qgis("fitsunshine", {**place, "TABLE": "TEMPORARY_OUTPUT"}, context)
    assert (fit["B"], fit["A1"]) == pytest.approx(LAW, abs=0.001)
    table = QgsProcessingUtils.mapLayerFromString(fit["TABLE"], context)
    assert table.fields().names()[:8] == [
        "model",
        "term",
        "value",
        "std_error",
        "t",
        "r2",
        "f",
        "p",
    ]
    assert table.featureCount() == 22
    own = {"COEFFICIENTS": f"{fit['B']} {fit['A1']}", "OUTPUT": tmp_path / "year.csv"}
    year = run_in_qgis("sunshineweather", {**place, **own})["OUTPUT"]
    figures = run_in_qgis("validate", {"MODELLED": year, "MEASURED": records, "MEASURED_UNIT": 7})
    assert figures["PAIRS"] == 365 and figures["RMSE_PCT"] < 0.1


def test_the_download_takes_a_point_in_any_crs(provider, tmp_path, monkeypatch):
    monkeypatch.setenv("ROOFLUX_CACHE", str(tmp_path))
    with serving({"/tmy": typical_year()}) as (address, asked):
        options = {"LOCATION": "594516,3995550 [EPSG:32617]", "SERVICE_URL": address}
        results = run_in_qgis("downloadweather", options)
    assert f"lat={PLACE[1]:.3f}&lon={PLACE[0]:.3f}" in asked[0]
    assert results["GLOBAL"] == pytest.approx(greensboro().hours.ghi.sum() / 1000, rel=1e-3)
