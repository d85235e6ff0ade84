"""Options are checked and normalised in one place, for QGIS, the command and the API."""

import json
from datetime import datetime, timezone
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rooflux import InputError
from rooflux.processing.algorithms.definition.model import (
    Algorithm,
    Input,
    Kind,
    Output,
    OutputKind,
)
from rooflux.processing.algorithms.definition.options import make_job
from rooflux.processing.engine.jobs.job import Job

LIMITS = {"minimum": 0, "maximum": 10}
EVERY_KIND = Algorithm(
    "example",
    "Example",
    "roofs",
    "",
    inputs=tuple(
        Input(kind.name, kind, "", "", choices=("Perez", "Isotropic"), **LIMITS) for kind in Kind
    ),
    outputs=(
        Output("MAP", OutputKind.RASTER, "", ""),
        Output("ROOFS", OutputKind.POLYGONS, "", ""),
        Output("PANELS", OutputKind.POLYGONS, "", ""),
        Output("TOTAL", OutputKind.NUMBER, "", ""),
    ),
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.laz", "b.laz", "dsm.tif", "town.gpkg"):
        (tmp_path / name).touch()
    return tmp_path


@pytest.mark.parametrize(
    ("key", "given", "expected"),
    [
        ("NUMBER", " 2.5", 2.5),
        ("NUMBER", 0, 0.0),
        ("INTEGER", "3.0", 3),
        ("BOOLEAN", "No", False),
        ("BOOLEAN", True, True),
        ("CHOICE", "1", 1),
        ("CHOICE", "isotropic", 1),
        ("TEXT", [1, 2.5], "1 2.5"),
        ("TEXT", datetime(2024, 6, 21, 12, tzinfo=timezone.utc), "2024-06-21T12:00:00+00:00"),
        ("TEXT", "  ", None),
        ("CRS", 25832, "EPSG:25832"),
        ("LOCATION", "-70.6, -33.4", [-70.6, -33.4]),
        ("LOCATION", "8,45 [EPSG:4326]", [8, 45]),
        ("LOCATION", "500000,0 [EPSG:32632]", pytest.approx([9, 0])),
        ("EXTENT", "1,2,30,40 [EPSG:28992]", [1, 30, 2, 40, "EPSG:28992"]),
        ("EXTENT", (1, 30, 2, 40), [1, 30, 2, 40, None]),
        ("RASTER", "/vsizip/a.zip/dsm.tif", "/vsizip/a.zip/dsm.tif"),
    ],
)
def test_values_are_normalised(key, given, expected):
    assert make_job(EVERY_KIND, {key: given})[key] == expected


def test_paths_become_absolute_and_the_job_survives_json(folder):
    options = {"POINTS": ["a.laz", Path("b.laz")], "POLYGONS": "town.gpkg|layername=x", "MAP": "m"}
    job = make_job(EVERY_KIND, options)
    assert job["POINTS"] == [str(folder / "a.laz"), str(folder / "b.laz")]
    assert job["POLYGONS"] == f"{folder}/town.gpkg|layername=x"
    assert job.outputs == {"MAP": str(folder / "m.tif")}
    assert Job.from_json(job.to_json()) == job


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"NUMBER": "nan"}, "NUMBER: nan is not a number"),
        ({"NUMBER": float("inf")}, "not a number"),
        ({"NUMBER": "0,5"}, "like 12.5"),
        ({"NUMBER": -1}, "The least is 0"),
        ({"NUMBER": 11}, "The most is 10"),
        ({"INTEGER": 1.5}, "whole number"),
        ({"BOOLEAN": "maybe"}, "neither true nor false"),
        ({"CHOICE": 2}, "0 = Perez; 1 = Isotropic"),
        ({"LOCATION": "45,120"}, "longitude, then latitude"),
        ({"LOCATION": "1,2 [EPSG:0]"}, "not a known CRS"),
        ({"EXTENT": "2,1,3,4"}, "not an extent"),
        ({"POINTS": ["a.laz", "c.laz"]}, "c.laz does not exist"),
        ({"FILE": "."}, "is a folder"),
        ({"ROOF": "r.gpkg"}, "no option ROOF. It has: ROOFS"),
        ({"TOTAL": 1}, "no option TOTAL"),
        ({"MAP": "map.png"}, "Use: .tif"),
        ({"RASTER": "dsm.tif", "MAP": "./dsm.tif"}, "MAP would overwrite RASTER"),
        ({"POLYGONS": "town.gpkg|layername=x", "ROOFS": "town.gpkg"}, "overwrite POLYGONS"),
        ({"ROOFS": "new.gpkg", "PANELS": "sub/../new.gpkg"}, "PANELS would overwrite ROOFS"),
    ],
)
def test_bad_options_are_refused_with_the_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        make_job(EVERY_KIND, options)


def test_an_input_is_recognised_through_a_link(folder):
    (folder / "link.tif").symlink_to("dsm.tif")
    with pytest.raises(InputError, match="would overwrite"):
        make_job(EVERY_KIND, {"RASTER": "dsm.tif", "MAP": "link.tif"})


def test_defaults_fill_in_and_required_inputs_are_asked_for():
    inputs = (
        Input("A", Kind.NUMBER, "", "", 0.2),
        Input("B", Kind.TEXT, "Date", "", required=True),
    )
    algorithm = Algorithm("example", "", "", "", inputs, ())
    assert make_job(algorithm, {"A": "", "B": "x"}).inputs == {"A": 0.2, "B": "x"}
    with pytest.raises(InputError, match="B is required: Date"):
        make_job(algorithm, {})


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    st.sampled_from([*Kind.__members__, "MAP"]),
    st.one_of(st.text(), st.floats(), st.integers(), st.lists(st.floats(), max_size=5)),
)
def test_any_value_gives_a_job_or_a_message(key, value):
    try:
        job = make_job(EVERY_KIND, {key: value})
    except InputError as error:
        assert str(error)
    else:
        json.dumps(job.inputs, allow_nan=False)
