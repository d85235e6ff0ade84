"""`facades` on scanned houses whose walls are known. tests/validation has the light in streets."""

import numpy as np
import pytest
import shapely

from rooflux.processing.api import run
from rooflux.processing.engine.errors import InputError
from rooflux.processing.engine.sample.shapes import House, Tree
from support import surfaces, town
from support.skies import sky_file

#: Grid north is 8 degrees from true north here.
PLACE = town.Place(*town.WESTERN_NORWAY)
GABLED = House(-18, 12, 14, 9, 25, 6, "gable", 40)
LOW = House(10, -14, 12, 10, 0, 5)
#: It shares a wall with `LOW`, and rises 6 m above it.
HIGH = LOW.annex(12, 0, eave_m=11)
BOUNDS_M = (-35, -30, 35, 30)
MONTHS = [f"kwh_m2_{month:02d}" for month in range(1, 13)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("facades")
    sky_file(folder, place=(PLACE.latitude, PLACE.longitude))
    return folder


def facades(folder, name, **options):
    paths = {"WALLS": folder / f"{name}_walls.gpkg", "BUILDINGS": folder / f"{name}_totals.gpkg"}
    numbers = run("facades", SKY=folder / "sky.npz", **options, **paths)
    return *map(town.read_layer, paths.values()), numbers


@pytest.fixture(scope="module")
def cloud(folder):
    return PLACE.write_cloud(folder / "houses.laz", [GABLED, LOW, HIGH], BOUNDS_M)


@pytest.fixture(scope="module")
def houses(folder, cloud):
    return facades(folder, "houses", POINTS=cloud)


@pytest.fixture(scope="module")
def box(folder):
    """A lone block, 20 m by 10 m and 9 m high, as a DSM."""
    x, y = surfaces.centres(120, 0.5)
    heights_m = 100 + 9.0 * ((abs(x) < 10) & (abs(y) < 5))
    return surfaces.write_centred(folder / "box.tif", heights_m, 0.5, at=(500_000, 6_696_000))


def corners(walls):
    return shapely.get_coordinates(walls["shape"].to_numpy(), include_z=True).reshape(-1, 5, 3)


def on(face, walls):
    middles = shapely.points(*PLACE.from_crs(*corners(walls)[:, :4, :2].mean(axis=1).T))
    is_near = shapely.distance(middles, shapely.LineString(face[:2, :2])) < 0.5
    return walls[is_near & (np.cos(np.radians(walls.azimuth - azimuth_of(face))) > 0.9)]


def azimuth_of(face):
    return np.degrees(np.arctan2(*town.normal_of(face)[:2])) % 360


def area_of(rings):
    rings = rings - rings[..., :1, :]
    return np.linalg.norm(np.cross(rings, np.roll(rings, -1, -2)).sum(axis=-2), axis=-1) / 2


def mean(walls, field="kwh_m2"):
    return np.average(walls[field], weights=walls.area_m2)


def test_walls_and_gables_have_their_true_azimuth_area_and_height(houses):
    for face in town.wall_faces(GABLED):
        found = on(face, houses[0])
        assert mean(found, "azimuth") == pytest.approx(azimuth_of(face), abs=1.5)
        assert found.area_m2.sum() == pytest.approx(area_of(face), rel=0.05)
        assert corners(found)[..., 2].max() - 100 == pytest.approx(face[:, 2].max(), abs=0.3)
        assert 0.5 < found.height_m.min() < 2


def test_a_party_wall_is_left_out_but_not_the_wall_above_it(houses):
    assert on(town.wall_faces(LOW)[1], houses[0]).empty
    above = on(town.wall_faces(HIGH)[3], houses[0])
    assert above.area_m2.sum() == pytest.approx(10 * 6, rel=0.05)
    assert above.height_m.min() > LOW.eave_m


def test_patches_are_valid_3d_polygons_with_their_area(houses):
    walls = houses[0]
    assert shapely.is_valid(walls["shape"].to_numpy()).all()
    assert area_of(corners(walls)) == pytest.approx(walls.area_m2.to_numpy(), rel=0.01, abs=0.002)


def test_patches_add_up_to_buildings_and_months_to_the_year(houses):
    walls, buildings, numbers = houses
    assert walls[MONTHS].sum(axis=1).to_numpy() == pytest.approx(walls.kwh_m2.to_numpy(), abs=0.1)
    for building in buildings.itertuples():
        own = walls[walls.building == building.building]
        expected = own.area_m2.sum(), mean(own), own.area_m2 @ own.kwh_m2
        assert (building.area_m2, building.kwh_m2, building.kwh) == pytest.approx(
            expected, rel=1e-3
        )
        assert building.kwh_m2_s > 2 * building.kwh_m2_n
    expected = len(walls), buildings.area_m2.sum(), mean(walls)
    assert [numbers[k] for k in ("PATCHES", "AREA_M2", "MEAN")] == pytest.approx(expected, rel=1e-3)


def test_the_tile_size_changes_nothing(folder, cloud, houses):
    tiled = facades(folder, "tiled", POINTS=cloud, TILE_SIZE=20)[0]
    assert np.sort(tiled.kwh_m2) == pytest.approx(np.sort(houses[0].kwh_m2), abs=0.011)


def test_a_lone_block_from_a_dsm_has_open_walls(folder, box):
    walls = facades(folder, "box", DSM=box, ALBEDO=0)[0]
    assert walls.area_m2.sum() == pytest.approx(60 * 9, rel=0.02)
    for azimuth in (0, 90, 180, 270):
        side = walls[np.cos(np.radians(walls.azimuth - azimuth)) > 0.99]
        alone = run("cumulativesky", WEATHER=folder / "sky.npz", TILT=90, AZIMUTH=azimuth, ALBEDO=0)
        assert side.kwh_m2.to_numpy() == pytest.approx(alone["GLOBAL"], rel=0.005)


def test_a_ring_of_mountains_leaves_a_wall_the_closed_form(folder, box):
    x, y = surfaces.centres(200, 100)
    rise_m = (np.hypot(x, y) - 3000).clip(0, 1000) * 4 * np.tan(np.radians(20))
    dem = surfaces.write_centred(folder / "dem.tif", 100 + rise_m, 100, at=(500_000, 6_696_000))
    even = {"DSM": box, "ALBEDO": 0, "SKY_MODEL": 1}
    free, ringed = (facades(folder, "ring", **even, DEM=each)[1] for each in (None, dem))
    # At 60° N the north wall gets no beam in December, and an even sky above 20° sends it this.
    share = 1 - (2 * np.radians(20) + np.sin(np.radians(40))) / np.pi
    walls = town.read_layer(folder / "ring_walls.gpkg")
    north = walls[np.cos(np.radians(walls.azimuth)) > 0.99]
    diffuse = run(
        "cumulativesky", WEATHER=folder / "sky.npz", SKY_MODEL=1, START="12-01", END="12-31"
    )
    assert mean(north, "kwh_m2_12") == pytest.approx(share * diffuse["DIFFUSE"] / 2, rel=0.02)
    assert ringed.kwh_m2_12[0] / free.kwh_m2_12[0] < ringed.kwh_m2_06[0] / free.kwh_m2_06[0] < 1


def test_a_tree_shades_a_wall_more_in_leaf_than_bare(folder, houses):
    tree = Tree(LOW.x, LOW.y - 10, 4.5, 14, 10)
    cloud = PLACE.write_cloud(folder / "tree.laz", [GABLED, LOW, HIGH], BOUNDS_M, [tree])
    south = town.wall_faces(LOW)[0]
    shaded, free = on(south, facades(folder, "tree", POINTS=cloud)[0]), on(south, houses[0])
    april, may = (mean(shaded, month) / mean(free, month) for month in MONTHS[3:5])
    assert may + 0.1 < april < 0.85


def test_smaller_patches_give_the_same_totals(folder, cloud, houses):
    fine = facades(folder, "fine", POINTS=cloud, PATCH_SIZE=1)[2]
    assert fine["PATCHES"] > 4 * houses[2]["PATCHES"]
    assert fine["MEAN"] == pytest.approx(houses[2]["MEAN"], rel=0.01)


def test_land_without_buildings_gives_empty_layers(folder):
    dsm = surfaces.write_centred(folder / "land.tif", np.full((60, 60), 100.0), 0.5)
    walls, buildings, numbers = facades(folder, "land", DSM=dsm, END="01-01")
    assert (len(walls), len(buildings), numbers["PATCHES"]) == (0, 0, 0)
    assert "kwh_m2" in walls


def test_a_surface_is_required():
    with pytest.raises(InputError, match=r"POINTS.*DSM"):
        run("facades")
