"""Every algorithm opens in its dialog, in batch mode and in the model designer."""

import pytest
from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterDefinition,
    QgsProject,
)
from qgis.PyQt.QtCore import QEventLoop
from qgis.PyQt.QtTest import QTest

from rooflux.processing.algorithms.adapter.compat import task_threads
from rooflux.processing.algorithms.adapter.inputs import Invocation, plain_option
from rooflux.processing.algorithms.adapter.points_widget import PointsField
from rooflux.processing.algorithms.definition.catalogue import algorithm_ids, declaration
from rooflux.processing.algorithms.definition.options import input_value
from support.running import project_context
from support.scenes import write_cloud


@pytest.fixture(autouse=True)
def empty_project(provider, monkeypatch):
    # As without a main window: pytest-qgis's stand-in for one has no browser.
    monkeypatch.setattr("processing.gui.ParametersPanel.iface", None)
    yield
    QgsProject.instance().clear()


@pytest.mark.parametrize("name", algorithm_ids())
def test_an_untouched_dialog_gives_the_declared_defaults(provider, name, qgis_parent):
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    algorithm = provider.algorithm(name).create()
    assert len(algorithm.shortHelpString()) > 80
    assert [p.name() for p in algorithm.parameterDefinitions() if not p.help()] == []
    dialog = AlgorithmDialog(algorithm, parent=qgis_parent)
    shown = {key: wrapper.parameterValue() for key, wrapper in dialog.mainWidget().wrappers.items()}
    call = Invocation(algorithm, shown, project_context())
    for entry in declaration(name).inputs:
        if not entry.required:
            assert input_value(entry, plain_option(entry, call)) == input_value(entry, None)
    dialog.close()


@pytest.mark.parametrize("name", algorithm_ids())
def test_the_batch_and_model_dialogs_open(provider, name, qgis_parent):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    keys = {entry.key for entry in declaration(name).inputs}
    batch = BatchAlgorithmDialog(provider.algorithm(name).create(), qgis_parent)
    assert keys <= {w.parameterDefinition().name() for w in batch.mainWidget().wrappers[0] if w}
    batch.close()
    model = QgsProcessingModelAlgorithm()
    step = ModelerParametersDialog(provider.algorithm(name).create(), model)
    assert keys <= set(step.widget.widget.wrappers)
    step.close()


def test_a_batch_runs_each_row(provider, qgis_parent, tmp_path, monkeypatch):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    monkeypatch.setenv("ROOFLUX_PYTHON", "none")
    dialog = BatchAlgorithmDialog(provider.algorithm("gridlidar").create(), qgis_parent)
    panel = dialog.mainWidget()
    panel.addRow()
    for row, x_range in enumerate([(0, 24), (24, 48)]):
        tile = str(write_cloud(tmp_path / f"{row}.laz", x_range))
        panel.wrappers[row][panel.parameter_to_column["POINTS"]].setParameterValue(
            [tile], project_context()
        )
        cell = panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["DSM"])
        cell.setValue(str(tmp_path / f"{row}.tif"))
    dialog.show()
    dialog.runAlgorithm()
    while not dialog.runButton().isEnabled():  # later releases run it in the background
        QTest.qWait(50)
    dialog.close()
    assert (tmp_path / "0.tif").read_bytes() != (tmp_path / "1.tif").read_bytes()


def test_the_main_dialog_asks_for_little(provider):
    flags = QgsProcessingParameterDefinition.Flag
    parameters = provider.algorithm("roofsolar").parameterDefinitions()
    shown = [p for p in parameters if not (p.isDestination() or p.flags() & flags.FlagAdvanced)]
    assert {p.name() for p in shown} == {"POINTS", "WEATHER", "FOOTPRINTS", "DEM"}
    assert [p.name() for p in shown if not p.flags() & flags.FlagOptional] == ["POINTS"]


@pytest.mark.parametrize(
    ("typed", "paths"),
    [
        ('"C:\\my tiles\\a.laz" ; b.laz;', ["C:\\my tiles\\a.laz", "b.laz"]),
        ("file:///data/%C4%8D.laz file:///data/b.laz", ["/data/č.laz", "/data/b.laz"]),
    ],
)
def test_the_points_field_takes_pasted_and_dropped_paths(typed, paths):
    field = PointsField()
    field.line.setText(typed)
    assert field.paths() == paths


def test_the_points_field_keeps_any_number_of_any_names():
    field, paths = PointsField(), [f"/data/tiles; new/{index}.laz" for index in range(5000)]
    field.set_paths(paths)
    assert field.paths() == paths


def test_a_result_keeps_its_crs_after_the_task_has_been_idle(provider, qgis_parent, tmp_path):
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    task_threads().setExpiryTimeout(50)  # in place of QGIS's 30 seconds
    project, loop = QgsProject.instance(), QEventLoop()
    dialog = AlgorithmDialog(provider.algorithm("roofplanes").create(), parent=qgis_parent)
    cloud = write_cloud(tmp_path / "a.laz", crs="EPSG:32641")  # which no other test has used
    roofs = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)
    dialog.setParameters({"POINTS": [str(cloud)], "ROOFS": roofs})
    dialog.algorithmFinished.connect(loop.quit)
    dialog.runAlgorithm()
    loop.exec()
    dialog.close()
    QTest.qWait(300)
    (layer,) = project.mapLayers().values()
    assert "UTM zone 41N" in layer.crs().toWkt()
