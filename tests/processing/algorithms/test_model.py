"""The shipped model: five stages with temporary outputs between them."""

import numpy as np
import pandas as pd
import pyogrio
import rasterio

from support.data import shared
from support.running import results_of_qgis_process


def test_it_is_in_the_toolbox_and_valid(provider, qgis_parent, monkeypatch):
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    model = provider.algorithm("stages").create()
    assert (model.id(), model.validate()) == ("rooflux:stages", (True, []))
    steps = {
        step.algorithmId().removeprefix("rooflux:") for step in model.childAlgorithms().values()
    }
    assert steps == {"gridlidar", "normals", "cumulativesky", "irradiation", "roofplanes"}
    monkeypatch.setattr("processing.gui.ParametersPanel.iface", None)
    dialog = AlgorithmDialog(model, parent=qgis_parent)
    dialog.setParameters({"POINTS": ["a.laz"]})
    assert dialog.mainWidget().wrappers["POINTS"].parameterValue() == ["a.laz"]
    dialog.close()


def test_inner_cells_of_the_town_are_within_2_percent_of_radiance(tmp_path):
    outputs = {"irradiation:IRRADIATION": tmp_path / "i.tif", "roofs:ROOFS": tmp_path / "r.gpkg"}
    results_of_qgis_process(
        "rooflux:stages",
        POINTS=shared("town/town.laz"),
        WEATHER=shared("weather/pvgis53_tmy_45N8E.csv"),
        ALBEDO=0,
        **outputs,
    )
    inner = pd.read_csv(shared("town/town_sensors.csv")).query("edge_m >= 1")
    with rasterio.open(tmp_path / "i.tif") as raster:
        found = raster.read(1)[rasterio.transform.rowcol(raster.transform, inner.x, inner.y)]
    error = np.mean(abs(found / inner.kwh_m2 - 1))
    print(f"mean error of {len(inner)} inner cells: {error:.2%}")
    assert error < 0.02
    _, _, _, (kwh_m2,) = pyogrio.raw.read(tmp_path / "r.gpkg", columns=["kwh_m2"])
    assert len(kwh_m2) >= 0.95 * len(pd.read_csv(shared("town/town_planes.csv")))
    assert (kwh_m2 > 0).all()
