"""Any layer in and any destination out, through the real provider."""

import csv
import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import rasterio
import shapely
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsExpression,
    QgsExpressionContext,
    QgsFeature,
    QgsGeometry,
    QgsPointCloudLayer,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsProperty,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsRasterRange,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsVectorLayer,
)

from rooflux.processing.algorithms.adapter.inputs import Invocation, input_options, plain_option
from rooflux.processing.algorithms.adapter.metadata import layer_tags
from rooflux.processing.algorithms.adapter.points_widget import PointsField
from rooflux.processing.algorithms.definition.catalogue import declaration
from rooflux.processing.algorithms.definition.values import job_value
from rooflux.processing.engine.feedback import Feedback
from rooflux.processing.engine.files.vectors import read_features
from support.data import shared
from support.running import project_context, run_in_qgis
from support.scenes import CRS, SOUTH, WEST, house_wkt, write_cloud, write_dsm

NAMES = ("=1+1", "<script>alert('č')</script>")


@pytest.fixture(autouse=True)
def project(provider, monkeypatch):
    monkeypatch.setenv("ROOFLUX_PYTHON", "none")  # spares each test the child's start
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def dsm(tmp_path):
    return write_dsm(tmp_path / "dsm.tif")


@pytest.fixture
def footprints(project):
    layer = QgsVectorLayer(
        f"Polygon?crs={CRS}&field=fid:integer&field=name:string", "a/b", "memory"
    )
    for index, name in enumerate(NAMES):
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(house_wkt(index)))
        feature.setAttributes([7, name])
        layer.dataProvider().addFeature(feature)
    return project.addMapLayer(layer)


def options_for(provider, algorithm, **parameters):
    call = Invocation(provider.algorithm(algorithm), parameters, project_context())
    return input_options(declaration(algorithm), call, Feedback())


def find_roofs(dsm, footprints, roofs, context=None):
    parameters = {"DSM": dsm, "FOOTPRINTS": footprints, "ID_FIELD": "name", "ROOFS": roofs}
    return run_in_qgis("roofplanes", parameters, context)["ROOFS"]


def test_only_the_features_that_qgis_shows_are_used(provider, footprints):
    def names(value):
        path = options_for(provider, "roofplanes", FOOTPRINTS=value)["FOOTPRINTS"]
        features = read_features(path)
        return dict(zip(features.fids, features.columns["name"], strict=True))

    footprints.selectByIds([2])
    assert names(QgsProcessingFeatureSourceDefinition(footprints.id(), True)) == {2: NAMES[1]}
    footprints.setSubsetString("name LIKE '=%'")
    assert names(footprints.id()) == {1: NAMES[0]}
    footprints.setSubsetString("")
    footprints.startEditing()
    footprints.changeAttributeValue(1, 1, "unsaved")
    footprints.addFeature(footprints.getFeature(2))
    assert sorted(names(footprints).values()) == sorted(["unsaved", NAMES[1], NAMES[1]])
    footprints.rollBack()


def test_a_rasters_crs_and_nodata_are_those_set_in_qgis(provider, project, tmp_path):
    layer = project.addMapLayer(QgsRasterLayer(str(write_dsm(tmp_path / "d.tif", crs=None)), "d"))
    layer.setCrs(QgsCoordinateReferenceSystem(CRS))
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(100, 100)])
    with rasterio.open(options_for(provider, "skyview", DSM=layer.id())["DSM"]) as raster:
        assert raster.crs == CRS
        assert raster.read(1, masked=True).count() == 2 * 28 * 20  # the two roofs


def test_points_may_be_files_folders_and_model_inputs(provider, tmp_path):
    west, east = str(write_cloud(tmp_path / "w.laz", (0, 24))), str(tmp_path)
    given = [west, [QgsProperty.fromValue(east)]]
    assert options_for(provider, "roofplanes", POINTS=given)["POINTS"] == [west, east]


def test_a_point_cloud_layer_gives_its_file_and_the_crs_set_on_it(provider, project):
    path = str(shared("lidar/fr_montpellier.copc.laz"))
    layer = QgsPointCloudLayer(path, "tile", "copc")
    if not layer.isValid():
        pytest.skip("this QGIS cannot load COPC")
    project.addMapLayer(layer)
    assert options_for(provider, "gridlidar", POINTS=[layer.id()]) == {"POINTS": [path]}
    layer.setCrs(QgsCoordinateReferenceSystem(CRS))
    assert options_for(provider, "gridlidar", POINTS=layer) == {"POINTS": [path], "CRS": CRS}


def test_a_virtual_point_cloud_is_chosen_in_the_points_field(project, tmp_path):
    if "vpc" not in QgsProviderRegistry.instance().providerList():
        pytest.skip("this QGIS cannot load virtual point clouds")
    tiles = []
    for name, (west, east) in {"w.laz": (0, 24), "e.laz": (24, 48)}.items():
        write_cloud(tmp_path / name, (west, east))
        box = [WEST + west, SOUTH, 100, WEST + east, SOUTH + 48, 110]
        about = {"pc:count": 11_000, "proj:epsg": 32632, "proj:bbox": box}
        stac = {"type": "Feature", "stac_version": "1.0.0", "properties": about}
        stac["geometry"] = shapely.geometry.mapping(shapely.box(9, 45.1534, 9.0007, 45.154))
        tiles.append({**stac, "assets": {"data": {"href": f"./{name}"}}})
    path = tmp_path / "all.vpc"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": tiles}))
    layer = project.addMapLayer(QgsPointCloudLayer(str(path), "town", "vpc"))
    assert layer.isValid()
    field = PointsField()
    field.fill_menu()
    next(action for action in field.menu.actions() if action.text() == "town").trigger()
    for points in (field.paths(), [layer.id()]):
        assert run_in_qgis("roofplanes", {"POINTS": points})["PLANES"] == 4


@pytest.mark.parametrize(
    ("key", "value", "expected"),
    [
        ("LOCATION", "8,45", [8, 45]),
        ("LOCATION", "500000,0 [EPSG:32632]", pytest.approx([9, 0])),
        ("EXTENT", "1,2,3,4", [1, 3, 2, 4, None]),
        ("EXTENT", "1,2,3,4 [EPSG:28992]", [1, 3, 2, 4, "EPSG:28992"]),
        ("EXTENT", QgsRectangle(1, 3, 2, 4), [1, 3, 2, 4, None]),
        ("EXTENT", "referenced", [1, 3, 2, 4, CRS]),
        ("CRS", "EPSG:28992+5709", "EPSG:28992+5709"),
        ("CRS", "ProjectCrs", "EPSG:3857"),
        ("ALBEDO", QgsProperty.fromExpression("1 / 4"), 0.25),
        ("SHADE_DIFFUSE", "no", False),
    ],
)
def test_values_mean_the_same_whatever_the_project(provider, project, key, value, expected):
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    if value == "referenced":
        value = QgsReferencedRectangle(QgsRectangle(1, 3, 2, 4), QgsCoordinateReferenceSystem(CRS))
    name = "downloadweather" if key == "LOCATION" else "roofsolar"
    (entry,) = (entry for entry in declaration(name).inputs if entry.key == key)
    call = Invocation(provider.algorithm(name), {key: value}, project_context())
    assert job_value(entry, plain_option(entry, call)) == expected


def test_a_scratch_layer_gets_the_features_and_the_settings(dsm, footprints):
    context = project_context()
    layer = context.getMapLayer(find_roofs(dsm, footprints, "TEMPORARY_OUTPUT", context))
    assert (layer.providerType(), layer.crs().authid()) == ("memory", CRS)
    assert layer.fields().names()[:2] == ["building", "plane"]
    assert sorted(feature["building"] for feature in layer.getFeatures()) == sorted(2 * NAMES)
    tilts = [feature["tilt"] for feature in layer.getFeatures()]
    assert tilts == pytest.approx(4 * [np.degrees(np.arctan(0.7))], abs=0.5)
    assert layer_tags(layer)["ROOFLUX_ALGORITHM"] == "roofplanes"


def test_a_geopackage_gains_a_layer_either_way(dsm, footprints, tmp_path):
    path = tmp_path / "town.gpkg"
    first = find_roofs(dsm, footprints, f"ogr:dbname='{path}' table=\"first\" (geom)")
    second = find_roofs(dsm, footprints, path)
    assert (first, second) == (f"{path}|layername=first", f"{path}|layername=town")
    assert [QgsVectorLayer(source).featureCount() for source in (first, second)] == [4, 4]


def test_text_stays_text_in_spreadsheets(dsm, footprints, tmp_path):
    with Path(find_roofs(dsm, footprints, tmp_path / "r.csv")).open(encoding="utf-8-sig") as stream:
        assert {row["building"] for row in csv.DictReader(stream)} == {"'=1+1", NAMES[1]}
    cells = openpyxl.load_workbook(find_roofs(dsm, footprints, tmp_path / "r.xlsx")).active["A"]
    assert {(cell.value, cell.data_type) for cell in cells[1:]} == {(name, "s") for name in NAMES}


def test_results_load_styled_in_one_group_and_say_clear_sky(project, footprints, tmp_path):
    from processing.gui.Postprocessing import handleAlgorithmResults

    parameters = {"POINTS": [str(write_cloud(tmp_path / "a.laz"))], "FOOTPRINTS": footprints.id()}
    parameters |= {"ID_FIELD": "name"}
    targets = dict.fromkeys(("MONTHLY", "BUILDINGS", "ROOFS", "PANELS"), "TEMPORARY_OUTPUT")
    for key, target in {**targets, "IRRADIATION": str(tmp_path / "i.tif")}.items():
        parameters[key] = QgsProcessingOutputLayerDefinition(target, project)
    context = project_context()
    assert run_in_qgis("roofsolar", parameters, context)["CLEAR_SKY"] is True
    algorithm = QgsApplication.processingRegistry().algorithmById("rooflux:roofsolar")
    assert handleAlgorithmResults(algorithm, context, QgsProcessingFeedback())

    group, _ = project.layerTreeRoot().children()
    layers = {
        node.layer().customProperty("rooflux/style"): node.layer() for node in group.children()
    }
    assert list(layers) == ["panels", "roofs", "irradiation", "buildings", "monthly"]
    assert all(layer.name().count("clear sky, upper bound") == 1 for layer in layers.values())
    legend = layers["irradiation"].renderer().legendSymbologyItems()
    assert all("kWh/m²" in text for text, _ in legend)
    roofs = layers["roofs"]
    assert roofs.renderer().classAttribute() == "rating"
    for layer in (roofs, layers["buildings"], layers["panels"]):
        assert [f.name() for f in layer.fields() if not f.alias()] == []
        scope = QgsExpressionContext()
        scope.setFeature(next(layer.getFeatures("building LIKE '<%'")))
        tip = QgsExpression.replaceExpressionText(layer.mapTipTemplate(), scope)
        assert "&lt;script&gt;alert(&#39;č&#39;)" in tip
        assert "<script" not in tip
        assert "[%" not in tip
    assert {path.name for path in tmp_path.iterdir()} == {"a.laz", "i.tif"}


def test_a_cancelled_run_fails_and_leaves_nothing(dsm, tmp_path):
    feedback = QgsProcessingFeedback()
    feedback.progressChanged.connect(feedback.cancel)
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run_in_qgis("skyview", {"DSM": dsm, "SKY_VIEW": tmp_path / "v.tif"}, feedback=feedback)
    assert not (tmp_path / "v.tif").exists()
