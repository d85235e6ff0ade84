"""Each algorithm runs in its dialog, in batch mode, and in a model under qgis_process."""

import json
from pathlib import Path

import pytest
import reference
from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop

from rooflux.processing.algorithms.adapter.inputs import Invocation, input_options
from rooflux.processing.algorithms.definition.catalogue import algorithm_ids, declaration
from rooflux.processing.algorithms.definition.model import OutputKind
from rooflux.processing.algorithms.definition.options import layer_extensions, make_job
from rooflux.processing.engine.feedback import Feedback
from support.running import project_context, qgis_process
from support.small_jobs import small_jobs


@pytest.fixture(scope="module")
def jobs(tmp_path_factory):
    with small_jobs(tmp_path_factory.mktemp("inputs")) as jobs:
        yield jobs


@pytest.fixture(autouse=True)
def project(provider, monkeypatch, tmp_path):
    monkeypatch.setenv("ROOFLUX_PYTHON", "none")  # spares each run the child's start
    monkeypatch.setenv("ROOFLUX_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr("processing.gui.ParametersPanel.iface", None)
    yield QgsProject.instance()
    QgsProject.instance().clear()


def file_outputs(name):
    return [output for output in declaration(name).outputs if output.kind is not OutputKind.NUMBER]


def holds_something(path):
    return any(Path(path).iterdir()) if Path(path).is_dir() else Path(path).stat().st_size > 50


@pytest.mark.parametrize("name", algorithm_ids())
def test_its_dialog_gives_every_output_and_styles_the_layers(
    provider, project, jobs, name, qgis_parent
):
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    layers = [output for output in file_outputs(name) if layer_extensions(output)]
    asked = {output.key: "TEMPORARY_OUTPUT" for output in file_outputs(name)}
    for output in layers:
        asked[output.key] = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)
    dialog, loop = (
        AlgorithmDialog(provider.algorithm(name).create(), parent=qgis_parent),
        QEventLoop(),
    )
    dialog.setParameters({**jobs[name], **asked})
    dialog.algorithmFinished.connect(loop.quit)
    dialog.runAlgorithm()
    assert not dialog.runButton().isEnabled(), dialog.messageBar().currentItem().text()
    loop.exec()
    results = dialog.results()
    assert {output.key for output in declaration(name).outputs} <= set(results)
    dialog.close()

    assert all(holds_something(results[o.key]) for o in file_outputs(name) if o not in layers)
    groups = project.layerTreeRoot().findGroups()
    loaded = [node.layer() for group in groups for node in group.findLayers()]
    assert (len(groups), len(loaded)) == (bool(layers), len(layers))
    for layer in loaded:
        if isinstance(layer, QgsRasterLayer):
            assert layer.renderer().type() != "singlebandgray"
        elif isinstance(layer, QgsVectorLayer) and layer.isSpatial():
            assert layer.featureCount() > 0
            assert layer.mapTipTemplate()
            assert [field.name() for field in layer.fields() if not field.alias()] == []
    for algorithm, kind, key, *field in map(str.split, reference.pinned_names()):
        if (algorithm, kind) == (name, "field"):
            assert field[0] in project.mapLayer(results[key]).fields().names()


@pytest.mark.parametrize("name", algorithm_ids())
def test_a_batch_row_gives_the_job_that_the_api_would_run(provider, jobs, name, qgis_parent):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    algorithm, context = provider.algorithm(name).create(), project_context()
    dialog = BatchAlgorithmDialog(algorithm, qgis_parent)
    panel = dialog.mainWidget()
    for key, value in jobs[name].items():
        panel.wrappers[0][panel.parameter_to_column[key]].setParameterValue(value, context)
    row, is_accepted = panel.parametersForRow(0, **batch_context(panel, context))
    dialog.close()
    assert is_accepted
    options = input_options(declaration(name), Invocation(algorithm, row, context), Feedback())
    assert make_job(declaration(name), options) == make_job(declaration(name), jobs[name])


def batch_context(panel, context):
    """Later releases of QGIS want it passed."""
    return {"context": context} if "context" in panel.parametersForRow.__code__.co_varnames else {}


def test_a_model_of_them_all_runs_under_qgis_process_with_temporary_outputs(jobs, tmp_path):
    source = QgsProcessingModelChildParameterSource
    model, keys = QgsProcessingModelAlgorithm("all"), []
    #: Inputs that take an earlier step's temporary output, in place of a file.
    links = {"DSM": ("gridlidar", "DSM"), "ROOFS": ("roofplanes", "ROOFS")}
    links["MODELLED"] = ("prepareweather", "OUTPUT")
    for name in algorithm_ids():
        step = QgsProcessingModelChildAlgorithm(f"rooflux:{name}")
        step.setChildId(name)
        for key, value in jobs[name].items():
            given = source.fromChildOutput(*links[key]) if key in links else None
            step.addParameterSources(key, [given or source.fromStaticValue(value)])
        first = file_outputs(name)[0].key
        if (name, first) not in links.values():
            output = QgsProcessingModelOutput(first)
            output.setChildId(name)
            output.setChildOutputName(first)
            step.setModelOutputs({first: output})
            keys.append(f"{name}:{first}")
        model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    assert model.toFile(str(tmp_path / "all.model3"))

    words = (
        "run",
        tmp_path / "all.model3",
        "--json",
        *(f"--{key}=TEMPORARY_OUTPUT" for key in keys),
    )
    finished = qgis_process(*words, ROOFLUX_PYTHON="")
    assert finished.returncode == 0, finished.stderr
    results = json.loads(finished.stdout)["results"]
    assert [key for key in keys if not results.get(key)] == []
