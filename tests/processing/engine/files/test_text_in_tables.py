"""Users' text never becomes a formula in the layers that spreadsheets open."""

import csv
import zipfile
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
import shapely

from rooflux.processing.engine.errors import InputError
from rooflux.processing.engine.files.staging import staged_outputs
from rooflux.processing.engine.files.vectors import VectorWriter, read_features

FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(1)", " =1+1", "\t=1+1"]
OTHERS = ["of:=1+1", "<script>", "../x", "007", 'a"b,c;=2', "č"]
IDS = FORMULAS + OTHERS


def written(path):
    schema = {"building": object, "npv": float}
    with VectorWriter(path, "Polygon", "EPSG:32632", schema=schema) as writer:
        shapes = np.full(len(IDS), shapely.box(0, 0, 1, 1))
        writer.write(shapes, {"building": IDS, "npv": np.full(len(IDS), -2.5)})
    assert list(path.parent.iterdir()) == [path]
    return path


def test_csv_marks_formulas_as_text_and_leaves_negative_numbers(tmp_path):
    with written(tmp_path / "buildings.csv").open(encoding="utf-8", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["building"] for row in rows] == [f"'{text}" for text in FORMULAS] + OTHERS
    assert {row["npv"] for row in rows} == {"-2.5"}


def test_xlsx_cells_are_typed_as_text(tmp_path):
    _, *cells = openpyxl.load_workbook(written(tmp_path / "buildings.xlsx")).active["A"]
    assert [(cell.data_type, cell.value) for cell in cells] == [("s", text) for text in IDS]


def test_ods_cells_hold_no_formula(tmp_path):
    with zipfile.ZipFile(written(tmp_path / "buildings.ods")) as book:
        content = book.read("content.xml")
    assert b"table:formula" not in content
    _, *rows = ElementTree.fromstring(content).iterfind(".//{*}table-row")
    assert [row[0].findtext("{*}p") for row in rows] == [t.replace("of:", "'of:") for t in IDS]


@pytest.mark.parametrize("name", ["<script>", "=1+1", "a#b", "a?b", "a%20b", "č &", "gpkg_1"])
def test_odd_file_names_are_kept(tmp_path, name):
    assert list(read_features(str(written(tmp_path / f"{name}.gpkg"))).columns["building"]) == IDS


@pytest.mark.parametrize("name", ["a;b.gpkg", "a!b.gpkg"])
def test_names_that_would_lead_to_another_file_are_refused(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / name
    with pytest.raises(InputError, match="Rename"), staged_outputs({"ROOFS": str(path)}, ()):
        pass
    with pytest.raises(InputError, match="Rename"):
        written(path)
    written(tmp_path / "b.gpkg").rename(path)
    with pytest.raises(InputError, match="Rename"):
        read_features(str(path))
