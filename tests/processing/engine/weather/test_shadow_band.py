import pandas as pd
import pytest

from rooflux.processing.api import run
from rooflux.processing.engine.feedback import Feedback
from support.climates import greensboro


@pytest.mark.parametrize("reading", [1, 0.92, 0.85])
def test_a_diffuse_sensor_that_reads_low_is_corrected(tmp_path, reading):
    climate, feedback = greensboro(), Feedback()
    hours = climate.hours[["ghi", "dhi"]] * [1, reading]
    hours.index = pd.date_range("2019-01-01 00:30-05:00", periods=8760, freq="60min")
    hours.to_csv(tmp_path / "station.csv", index_label="time")
    place = [climate.longitude, climate.latitude]
    found = run(
        "prepareweather", WEATHER=tmp_path / "station.csv", LOCATION=place, feedback=feedback
    )
    assert found["DIFFUSE"] == pytest.approx(climate.hours.dhi.sum() / 1000, rel=2e-3)
    assert found["GLOBAL"] == pytest.approx(climate.hours.ghi.sum() / 1000, rel=1e-3)
    assert any("shadow band" in warning for warning in feedback.warnings) == (reading < 1)
