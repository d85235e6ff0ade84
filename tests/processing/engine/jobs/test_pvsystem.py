import numpy as np
import pvlib
import pytest
import shapely

from rooflux.processing.api import run
from rooflux.processing.engine.errors import InputError
from rooflux.processing.engine.feedback import Feedback
from support import climates, scenes
from support.arrays import run_on_plane, table_of
from support.roofs import write_footprints
from support.running import results_of_qgis_process

GREENSBORO = 36.1, -79.95
PRICES = {"COST_PER_KWP": 1400, "FIXED_COST": 900, "ELECTRICITY_PRICE": 0.3, "CO2_PER_KWH": 0.4}
MONTHS = [f"pv_kwh_{month:02}" for month in range(1, 13)]


@pytest.fixture(scope="module")
def sky(tmp_path_factory):
    path = tmp_path_factory.mktemp("sky") / "greensboro.sky"
    return run("cumulativesky", WEATHER=climates.GREENSBORO_TMY3, SKY=path)["SKY"]


@pytest.fixture(scope="module")
def houses(tmp_path_factory):
    """Two gabled houses through `roofsolar`, with their layers as tables."""
    folder = tmp_path_factory.mktemp("houses")
    paths = {key: folder / f"{key}.gpkg" for key in ("ROOFS", "BUILDINGS", "PANELS")}
    cloud = scenes.write_cloud(folder / "houses.laz")
    results = run("roofsolar", POINTS=cloud, MIN_YIELD=0, **PRICES, **paths)
    return {**results, "POINTS": cloud, "tables": [table_of(path) for path in paths.values()]}


def test_panels_planes_and_buildings_add_up(houses):
    planes, buildings, panels = houses["tables"]
    assert len(panels) == houses["PANEL_COUNT"] > 100
    by_plane = panels.groupby("plane")
    assert by_plane.size().tolist() == planes.panels.tolist()
    assert by_plane[["pv_kwh", *MONTHS]].sum().values == pytest.approx(
        planes[["pv_kwh", *MONTHS]].values
    )
    summed = ["area_m2", "usable_m2", "panels", "kwp", "pv_kwh", "cost", "saving", "npv", "co2_kg"]
    sums = planes.groupby("building")[summed].sum().values
    assert sums == pytest.approx(buildings[summed].values, abs=0.02)
    assert planes[MONTHS].sum(axis=1).values == pytest.approx(planes.pv_kwh.values)
    assert buildings.cost.values == pytest.approx(900 + 1400 * 0.45 * buildings.panels.values)
    assert buildings.pv_kwh.sum() == pytest.approx(houses["PV_KWH"])
    assert max(map(len, [*planes, *buildings, *panels])) <= 10


def test_pvsystem_in_qgis_repeats_roofsolar_on_its_planes(houses, tmp_path):
    options = {"ROOFS": houses["ROOFS"], "DSM": scenes.write_dsm(tmp_path / "dsm.tif")}
    results = results_of_qgis_process(
        "rooflux:pvsystem", **options, MIN_YIELD=0, PV_ROOFS=tmp_path / "planes.gpkg"
    )
    planes, before = table_of(tmp_path / "planes.gpkg").sort_values("plane"), houses["tables"][0]
    assert planes.plane.tolist() == before.plane.tolist()
    assert results["PANEL_COUNT"] == houses["PANEL_COUNT"]
    assert planes.pv_kwh.values == pytest.approx(before.pv_kwh.values, rel=0.01)


def test_drawn_polygons_take_their_angles_from_the_surface(tmp_path):
    left, bottom = scenes.WEST + 6, scenes.SOUTH + 18
    shapes = [shapely.box(left + east, bottom, left + east + 14, bottom + 5) for east in (0, 900)]
    roofs = write_footprints(tmp_path / "drawn.gpkg", shapes, building=np.array(["a", "b"], object))
    paths = {"PV_ROOFS": tmp_path / "planes.gpkg", "BUILDINGS": tmp_path / "buildings.gpkg"}
    run("pvsystem", ROOFS=roofs, DSM=scenes.write_dsm(tmp_path / "dsm.tif"), **paths)
    planes, buildings = map(table_of, paths.values())
    assert planes[["tilt", "azimuth"]].values[0] == pytest.approx([35, 180], abs=0.1)
    assert buildings.status.tolist() == ["ok", "outside the cloud"]
    assert buildings.rating[0] == 5 and np.isnan(buildings.rating[1])


@pytest.mark.parametrize(
    "east_m, columns, message",
    [(5000, {}, "lies on the height data"), (0, {"azimuth": [-90.0]}, "'azimuth' must hold")],
)
def test_unusable_planes_are_refused(tmp_path, east_m, columns, message):
    shape = shapely.affinity.translate(shapely.from_wkt(scenes.house_wkt(0)), east_m)
    roofs = write_footprints(tmp_path / "drawn.gpkg", [shape], **columns)
    with pytest.raises(InputError, match=message):
        run("pvsystem", ROOFS=roofs, DSM=scenes.write_dsm(tmp_path / "dsm.tif"))


def test_a_chimney_is_kept_clear(tmp_path, sky):
    def chimney(x, y, z):
        return z + 1.5 * ((np.abs(x - 1) < 0.5) & (np.abs(y) < 0.5))

    panels = run_on_plane(tmp_path, GREENSBORO, 30, 180, change=chimney, SKY=sky, MIN_YIELD=0)[2]
    assert 10 <= len(panels) < 16
    assert not shapely.intersects(shapely.box(0.5, -0.5, 1.5, 0.5), panels["shape"]).any()


def test_panels_in_deep_shade_are_left_out(tmp_path, sky):
    def wall(x, y, z):
        return np.where((y < -3) & (x < 0), 40, z)

    every, good = (
        run_on_plane(tmp_path, GREENSBORO, 30, 180, (30, 5), wall, SKY=sky, MIN_YIELD=least)[2]
        for least in (0, 65)
    )
    assert 0 < len(good) < len(every)
    assert shapely.get_coordinates(good["shape"])[:, 0].min() > 0
    assert good.pv_kwh.min() > 0.65 * every.pv_kwh.max()


def test_row_shade_on_racks_matches_pvlibs_infinite_sheds(tmp_path):
    climate, racks = climates.greensboro(), {"RACK_TILT": 30, "ROW_GAP": 0.5}
    sky = {"WEATHER": climate.path, "SKY_MODEL": 1, "ALBEDO": 0}
    panels = run_on_plane(tmp_path, GREENSBORO, 0, 0, (12, 12), **sky, **racks)[2]
    hours, pitch_m = climate.hours, 0.5 + 1.134 * np.cos(np.pi / 6)
    sun = pvlib.solarposition.ephemeris(hours.index, *GREENSBORO)
    plane, light = (30, 180, sun.apparent_zenith, sun.azimuth), (hours.ghi, hours.dhi, hours.dni)
    sheds = pvlib.bifacial.infinite_sheds.get_irradiance_poa(
        *plane, 1.134 / pitch_m, 0.5, pitch_m, *light, albedo=0
    )
    alone = pvlib.irradiance.get_total_irradiance(*plane, hours.dni, hours.ghi, hours.dhi, albedo=0)
    north = shapely.get_y(shapely.centroid(panels["shape"]))
    is_front = north < north.min() + 0.1
    assert panels.kwh_m2[is_front].values == pytest.approx(alone.poa_global.sum() / 1000, rel=0.01)
    assert panels.kwh_m2[~is_front].values == pytest.approx(sheds.poa_global.sum() / 1000, rel=0.01)


@pytest.mark.parametrize("place, sunny, dull", [((60, 11), 180, 0), ((-34, 151), 0, 180)])
def test_the_rating_means_the_same_in_oslo_and_in_sydney(tmp_path, place, sunny, dull):
    weather = climates.transplanted(tmp_path / "weather.epw", *place).path
    ratings = [
        run_on_plane(tmp_path, place, 40, azimuth, WEATHER=weather)[0].rating[0]
        for azimuth in (sunny, dull)
    ]
    racks = run_on_plane(tmp_path, place, 0, 0, WEATHER=weather)[2]
    assert ratings == [5, 1] and set(racks.azimuth) == {sunny}


def test_missing_temperatures_and_a_short_period_are_said(tmp_path):
    feedback, season = Feedback(), {"START": "06-01", "END": "08-31"}
    planes = run_on_plane(tmp_path, GREENSBORO, 30, 180, feedback=feedback, **season, **PRICES)[0]
    assert "15 °C" in str(feedback.warnings) and "whole year" in str(feedback.warnings)
    assert planes.pv_kwh_07[0] > 0 == planes.pv_kwh_01[0]
    assert planes.cost[0] > 0 and np.isnan(planes.saving[0])


def test_an_impossible_module_is_refused(houses):
    with pytest.raises(InputError, match="MODULE_WP"):
        run("roofsolar", POINTS=houses["POINTS"], MODULE_WP=1500)


def test_a_work_folder_follows_new_prices_and_modules(houses, tmp_path):
    inputs = {"POINTS": houses["POINTS"], "MIN_YIELD": 0, "WORK_FOLDER": tmp_path}
    run("roofsolar", **inputs, MODULE_WP=300)
    run("roofsolar", **inputs, feedback=(feedback := Feedback()), COST_PER_KWP=1)
    run("roofsolar", **inputs, **PRICES, BUILDINGS=tmp_path / "buildings.gpkg")
    assert "already in the work folder" in str(feedback.notes)
    assert table_of(tmp_path / "buildings.gpkg").npv.tolist() == houses["tables"][1].npv.tolist()
