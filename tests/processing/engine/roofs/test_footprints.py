"""Footprints as they come: what each one is given, or why it is given nothing."""

import warnings
from dataclasses import replace

import numpy as np
import pyproj
import pytest
import shapely
from shapely.affinity import translate

from rooflux.processing.api import run
from rooflux.processing.engine.errors import InputError
from rooflux.processing.engine.feedback import Feedback
from rooflux.processing.engine.roofs.footprints import read_footprints
from rooflux.processing.engine.sample.shapes import House, Tree
from rooflux.processing.engine.surface.frame import Frame
from support.data import shared
from support.roofs import CRS, ORIGIN, Found, footprint, write_footprints, write_scan
from support.town import read_layer

TERRACE = House(0, 18, 24, 10, 12, 6, "gable", 35)
HOMES = [TERRACE.annex(along_m, 0, length_m=8) for along_m in (-8, 0, 8)]
VILLA, GARAGE = House(-18, -5, 14, 10, 40, 5, "hip", 30), House(20, -22, 6, 5, 0, 3)
UNLISTED, PLOT = House(16, -2, 12, 9, 70, 7), House(-5, -24, 10, 8, 0, 0)
FRAME = Frame.for_projected_crs(pyproj.CRS(CRS), *ORIGIN)
SQUARE = shapely.box(*ORIGIN, *(ORIGIN + 10))


@pytest.fixture(scope="module")
def cloud(tmp_path_factory):
    path = tmp_path_factory.mktemp("footprints") / "street.las"
    return write_scan(path, [TERRACE, VILLA, GARAGE, UNLISTED], 32, [Tree(-22, -9, 3.5, 14, 4)])


def found_with(cloud, folder, shapes, **options):
    names = np.array(list(shapes), object)
    path = write_footprints(folder / "f.gpkg", list(shapes.values()), name=names)
    return Found(folder, POINTS=cloud, FOOTPRINTS=path, ID_FIELD="name", **options)


def plan_areas(found):
    return found.planes.groupby("building").outline.agg(lambda own: shapely.area(own).sum())


def test_every_footprint_appears_with_a_status(cloud, tmp_path):
    villa = footprint(VILLA)
    found = found_with(
        cloud,
        tmp_path,
        {
            "villa": shapely.MultiPolygon([villa, footprint(GARAGE)]),
            "again": shapely.MultiPolygon([villa, footprint(GARAGE)]),
            "plot": footprint(PLOT),
            "far": translate(villa, 5000),
            "beside": translate(villa, -40),
            "booth": footprint(replace(UNLISTED, length_m=0.6, width_m=0.6)),
            "null": None,
            "line": villa.exterior,
        },
        TILE_SIZE=20,
        FOOTPRINT_MARGIN=0.3,
    )
    assert dict(zip(found.buildings.id, found.buildings.status, strict=True)) == {
        "villa": "ok",
        "again": "covered by another footprint",
        "plot": "not yet built",
        "far": "outside the cloud",
        "beside": "outside the cloud",
        "booth": "too few points",
        "null": "no geometry",
        "line": "no geometry",
    }
    assert len(found.buildings) == 8
    assert len(found.planes) == 5
    assert plan_areas(found).to_dict() == pytest.approx({"villa": 140 + 30}, rel=0.03)


def test_a_terrace_is_cut_at_its_party_walls(cloud, tmp_path):
    found = found_with(cloud, tmp_path, dict(zip("abc", map(footprint, HOMES), strict=True)))
    assert list(found.planes.building) == list("aabbcc")
    for name, home in zip("abc", HOMES, strict=True):
        roof = shapely.union_all(found.planes.outline[found.planes.building == name])
        assert shapely.hausdorff_distance(roof, footprint(home)) < 0.3
    assert not found.cells.duplicated(["row", "col"]).any()


@pytest.mark.parametrize("shift_m", [(1.2, 0), (-0.8, 1.0), (0.3, -1.5)])
def test_shifted_footprints_lose_no_roof_and_make_no_slivers(cloud, tmp_path, shift_m):
    houses = dict(zip("abcv", [*HOMES, VILLA], strict=True))
    shapes = {name: translate(footprint(house), *shift_m) for name, house in houses.items()}
    found = found_with(cloud, tmp_path, shapes)
    assert found.planes.building.value_counts().to_dict() == {"a": 2, "b": 2, "c": 2, "v": 4}
    areas = plan_areas(found)
    assert (areas[list("abc")].sum(), areas["v"]) == pytest.approx((240, 140), rel=0.02)


def test_the_smaller_of_two_overlapping_footprints_keeps_the_overlap(cloud, tmp_path):
    found = found_with(cloud, tmp_path, {"home": footprint(HOMES[1]), "row": footprint(TERRACE)})
    assert plan_areas(found).to_dict() == pytest.approx({"home": 80, "row": 160}, rel=0.03)


def test_extent_leaves_out_other_footprints(cloud, tmp_path):
    shapes = {"villa": footprint(VILLA), "row": footprint(TERRACE), "plot": footprint(PLOT)}
    left, bottom = ORIGIN + np.array([-19, -6])
    found = found_with(cloud, tmp_path, shapes, EXTENT=f"{left},{left + 2},{bottom},{bottom + 2}")
    assert list(found.buildings.id) == ["villa"]
    assert len(found.planes) == 4


@pytest.mark.parametrize(("crs", "name"), [("EPSG:4326", "f.geojson"), ("EPSG:3857", "f.shp")])
def test_any_crs_and_the_id_field_reach_the_layer(cloud, tmp_path, crs, name):
    move = pyproj.Transformer.from_crs(CRS, crs, always_xy=True).transform
    shapes = [footprint(VILLA), footprint(GARAGE)]
    shapes = shapely.transform(shapes, lambda xy: np.column_stack(move(*xy.T)))
    path = write_footprints(tmp_path / name, shapes, crs, ref=np.array(["007", "Žaba 3"], object))
    run("roofplanes", POINTS=cloud, FOOTPRINTS=path, ID_FIELD="REF", ROOFS=tmp_path / "r.gpkg")
    assert sorted(read_layer(tmp_path / "r.gpkg").building) == ["007"] * 4 + ["Žaba 3"]


def test_footprints_that_miss_the_cloud_are_an_error(cloud, tmp_path):
    for shift_m in (60, 9000):
        path = write_footprints(tmp_path / f"{shift_m}.gpkg", [translate(SQUARE, shift_m)])
        with pytest.raises(InputError, match=rf"No footprint in .*{shift_m}\.gpkg"):
            run("roofplanes", POINTS=cloud, FOOTPRINTS=path)


def test_broken_polygons_are_repaired_whole(tmp_path):
    bow_tie = shapely.Polygon(ORIGIN + np.array([(0, 0), (10, 10), (10, 0), (0, 10)]))
    overlapping = shapely.MultiPolygon([SQUARE, translate(SQUARE, 5)])
    mixed = shapely.GeometryCollection([SQUARE, SQUARE.centroid])
    path = write_footprints(
        tmp_path / "f.gpkg", [bow_tie, overlapping, mixed, shapely.force_3d(SQUARE)]
    )
    footprints = read_footprints(str(path), FRAME)
    assert shapely.is_valid(footprints.shapes).all()
    assert shapely.area(footprints.shapes) == pytest.approx([50, 150, 100, 100])
    assert list(footprints.id) == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("values", "ids", "warning"),
    [
        ([2**60 + 1, 5], [2**60 + 1, 5], None),
        ([12.0, 13.0], [12, 13], None),
        ([12.0, np.nan], ["12", "fid 2"], "without a value"),
        (np.array(["a", "a"], object), ["a", "a"], "repeat"),
    ],
)
def test_ids(tmp_path, values, ids, warning):
    path, feedback = write_footprints(tmp_path / "f.gpkg", [SQUARE] * 2, ref=values), Feedback()
    assert read_footprints(str(path), FRAME, "ref", feedback).id.tolist() == ids
    assert [warning in text for text in feedback.warnings] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("name", "shape", "crs", "message"),
    [
        ("f.gpkg", SQUARE.centroid, CRS, "holds no polygons"),
        ("f.gpkg", SQUARE, None, "no usable CRS"),
        ("f.shp", SQUARE, None, "no usable CRS"),
        ("f.geojson", SQUARE, "EPSG:4326", "No footprint in"),
    ],
)
def test_unusable_layers_are_named(tmp_path, name, shape, crs, message):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about writing without a CRS
        path = write_footprints(tmp_path / name, [shape], crs)
    with pytest.raises(InputError, match=message) as caught:
        read_footprints(str(path), FRAME)
    assert name in str(caught.value)


def test_real_footprints_beyond_the_cloud_are_listed(tmp_path):
    footprints = shared("footprints/fr_bresse_houses.gpkg")
    found = Found(tmp_path, POINTS=shared("lidar/fr_bresse_houses.laz"), FOOTPRINTS=footprints)
    assert len(found.buildings) == 40
    data = shapely.box(*found.surface.window.bounds_m(found.surface.cell_m))
    outlines = found.buildings.outline.to_numpy()
    assert set(found.buildings.status[shapely.within(outlines, data)]) == {"ok"}
    assert set(found.buildings.status[shapely.disjoint(outlines, data)]) == {"outside the cloud"}
