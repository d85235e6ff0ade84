"""`pointsky` against geometry, and against the other ways to the same light."""

import numpy as np
import pandas as pd
import pvlib
import pyproj
import pytest
import shapely
from matplotlib.image import imread

from rooflux.processing.api import run
from rooflux.processing.engine.errors import InputError
from rooflux.processing.engine.feedback import Feedback
from support.climates import greensboro
from support.skies import sky_file
from support.surfaces import CRS, EAST, NORTH, centres, read_bands, write_centred
from support.targets import write_targets
from support.town import read_layer

GROUND_M, WALL_M, WALL_DISTANCE_M = 200.0, 12, 10
MONTHS = [f"kwh_m2_{month:02d}" for month in range(1, 13)]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Level ground at 45° N, with a long wall south of its middle, and a copse to the east."""
    folder = tmp_path_factory.mktemp("site")
    x, y = centres(200, 1)
    wall = WALL_M * ((y < -WALL_DISTANCE_M) & (y > -WALL_DISTANCE_M - 6))
    write_centred(folder / "canopy.tif", 15.0 * (np.hypot(x - 14, y - 2) < 5), 1)
    sky = sky_file(folder, place=(45.0, 9.0))
    return {"DSM": write_centred(folder / "dsm.tif", GROUND_M + wall, 1), "SKY": sky}


@pytest.fixture
def look(site, tmp_path):
    def look(shapes, fields=None, **options):
        targets = write_targets(tmp_path / "targets.geojson", shapes, **fields or {})
        run("pointsky", **{**site, **options}, TARGETS=targets, OUTPUT=tmp_path / "out.gpkg")
        return read_layer(tmp_path / "out.gpkg")

    return look


@pytest.fixture(scope="module")
def full(site, tmp_path_factory):
    """Every output, for a point and a polygon among the wall and the trees."""
    folder = tmp_path_factory.mktemp("full")
    targets = write_targets(folder / "targets.geojson", [(0.5, 0.5), shapely.box(-5, -8, 5, 4)])
    names = {"OUTPUT": "o.gpkg", "SERIES": "s.csv", "HORIZON": "h.txt", "PICTURES": "pictures"}
    outputs = {key: folder / name for key, name in names.items()}
    inputs = {**site, "CANOPY": site["DSM"].with_name("canopy.tif"), "TARGETS": targets}
    return {**run("pointsky", **inputs, **outputs), **outputs, "inputs": inputs}


def test_an_hourly_series_sums_to_its_total(full):
    layer, hours = read_layer(full["OUTPUT"]), pd.read_csv(full["SERIES"])
    assert hours.groupby("target").size().tolist() == [8760, 8760]
    for part in ("global", "direct", "diffuse", "reflected"):
        total = layer["kwh_m2" if part == "global" else part].to_numpy()
        sums = hours.groupby("target")[f"{part}_w_m2"].sum().to_numpy() / 1000
        assert sums == pytest.approx(total, rel=1e-4)
        assert full[part.upper()] == pytest.approx(total.mean(), rel=1e-5)
    by_month = hours.groupby(["target", hours.time.str[5:7]]).global_w_m2.sum().unstack() / 1000
    assert by_month.to_numpy() == pytest.approx(layer[MONTHS].to_numpy(), rel=1e-3)


def test_pv_power_sums_to_the_yield_and_falls_with_the_light(full):
    layer, hours = read_layer(full["OUTPUT"]), pd.read_csv(full["SERIES"])
    sums = hours.groupby("target").pv_w_per_kwp.sum().to_numpy() / 1000
    assert sums == pytest.approx(layer.kwh_kwp.to_numpy(), rel=1e-5)
    assert full["KWH_KWP"] == pytest.approx(sums.mean(), rel=1e-5)
    assert layer.kwh_kwp.between(0.68 * layer.kwh_m2, 0.8 * layer.kwh_m2).all()
    assert (hours.pv_w_per_kwp <= hours.global_w_m2).all()


def test_pv_power_on_an_open_plane_follows_pvlibs_model_chain(tmp_path):
    climate = greensboro()
    at = pyproj.Transformer.from_crs(4326, 32617).transform(climate.latitude, climate.longitude)
    dsm = write_centred(tmp_path / "dsm.tif", np.zeros((8, 8)), 1, crs="EPSG:32617", at=at)
    targets = write_targets(tmp_path / "t.geojson", [(0, 0)], crs="EPSG:32617", at=at)
    array = {"TILT": 30, "AZIMUTH": 220, "LOSSES": 0, "SERIES": tmp_path / "s.csv"}
    run("pointsky", DSM=dsm, TARGETS=targets, WEATHER=climate.path, **array)
    system = pvlib.pvsystem.PVSystem(
        surface_tilt=30, surface_azimuth=220, albedo=0.2,
        module_parameters={"pdc0": 1000, "gamma_pdc": -0.0037},
        inverter_parameters={"pdc0": 1000 / 1.2 / 0.96},
        temperature_model_parameters={"noct": 49, "module_efficiency": 0.225},
    )  # fmt: skip
    chain = pvlib.modelchain.ModelChain(
        system, pvlib.location.Location(climate.latitude, climate.longitude),
        transposition_model="perez", aoi_model="physical", spectral_model="no_loss",
    )  # fmt: skip
    chain.run_model(climate.hours[["ghi", "dni", "dhi", "temp_air", "wind_speed"]])
    ours, theirs = pd.read_csv(array["SERIES"]).pv_w_per_kwp, chain.results.ac.fillna(0)
    assert np.corrcoef(ours, theirs)[0, 1] > 0.999
    # The chain takes nothing from diffuse light for the glass, which is worth about 2 %.
    assert 0.97 < ours.sum() / theirs.sum() < 1


def test_the_wall_hides_the_winter_sun_and_the_trees_the_morning_sun(full):
    hours = pd.read_csv(full["SERIES"]).query("target == 1")
    assert hours.direct_w_m2[hours.time.str[5:7] == "12"].max() < 1
    june = hours[hours.time.str[5:7] == "06"]
    by_hour = june.groupby(june.time.str[11:13]).direct_w_m2.mean()
    assert by_hour["08"] < 0.1 * by_hour["15"]


def test_the_losses_add_up(full):
    layer = read_layer(full["OUTPUT"])
    assert (layer.loss_terr == 0).all()
    assert (layer[["loss_build", "loss_trees"]] > 2).all(axis=None)
    kept = layer.unshaded * (1 - (layer.loss_build + layer.loss_trees) / 100)
    assert kept.to_numpy() == pytest.approx(layer.kwh_m2.to_numpy(), rel=1e-4)


def test_each_target_has_a_picture_and_a_shading_matrix(full):
    point, polygon = (read_bands(full["PICTURES"] / f"target_{n}.tif") for n in (1, 2))
    assert point.shape == (4, 250, 250)
    partly_hidden = [((bands[2] > 0.05) & (bands[2] < 0.95)).mean() for bands in (point, polygon)]
    assert partly_hidden[0] < 0.02 < 0.15 < partly_hidden[1]
    assert point[2, :125].sum() == 0 < point[2, 125:].sum()  # the south is at the bottom
    assert point[3, :, 125:].sum() == 0 < point[3, :, :125].sum()  # and the east on the left
    assert imread(full["PICTURES"] / "target_2.png").std() > 0.1


def test_the_fisheye_times_the_shading_matrix_is_the_targets_light(look, site, tmp_path):
    plane = {"TILT": 40, "AZIMUTH": 150, "ALBEDO": 0}
    run("cumulativesky", WEATHER=site["SKY"], **plane, FISHEYE=tmp_path / "sky.tif")
    (found,) = look([(0.5, -4.5)], **plane, PICTURES=tmp_path).itertuples()
    sky, visible = (read_bands(tmp_path / name)[0] for name in ("sky.tif", "target_1.tif"))
    assert (sky * visible).sum() == pytest.approx(found.kwh_m2, rel=0.002)
    assert found.shade_pct > 40


def test_the_horizon_file_runs_clockwise_from_north(full):
    heights_deg = np.loadtxt(full["HORIZON"])
    assert heights_deg.shape == (360,)
    azimuths_deg = np.arange(135, 226)
    tangents = -np.cos(np.radians(azimuths_deg)) * WALL_M / (WALL_DISTANCE_M + 0.5)
    assert heights_deg[azimuths_deg] == pytest.approx(np.degrees(np.arctan(tangents)), abs=0.1)
    assert heights_deg[[0, 90, 270]] == pytest.approx(
        [0, np.degrees(np.arctan2(15, 8.5)), 0], abs=1
    )
    first, second = (np.loadtxt(full["HORIZON"].with_stem(f"h_{n}")) for n in (1, 2))
    assert (first == heights_deg).all()
    assert second[180] > first[180]


def test_the_horizon_combines_near_and_far(look, tmp_path):
    x, y = centres(200, 100)
    dem = write_centred(tmp_path / "dem.tif", GROUND_M + (np.hypot(x, y) - 3000).clip(0, 1000), 100)
    (found,) = look([(0.5, 0.5)], DEM=dem, HORIZON=tmp_path / "h.txt").itertuples()
    heights_deg = np.loadtxt(tmp_path / "h.txt")
    assert heights_deg[:80] == pytest.approx(np.degrees(np.arctan2(1000, 4000)), abs=0.5)
    assert heights_deg[180] == pytest.approx(np.degrees(np.arctan2(WALL_M, 10.5)), abs=0.1)
    assert 2 < found.loss_terr < found.loss_build


def test_the_sky_view_beside_a_long_wall_is_the_closed_form(look):
    heights_m = np.array([0, 6, 13])
    found = look([(0.5, -4.5)] * 3, {"height": heights_m.tolist()})
    expected = (1 + 5.5 / np.hypot(5.5, (WALL_M - heights_m).clip(0))) / 2
    assert found.sky_view.to_numpy() == pytest.approx(expected, abs=0.002)
    assert found.z_m.to_numpy() == pytest.approx(GROUND_M + heights_m)


def test_above_everything_it_is_the_open_plane(look, site):
    planes = {"Neigung": [35, 90, "60,5"], "azimuth": [200, 90, None]}
    found = look([(0.5, 0.5)] * 3, planes, HEIGHT=30, TILT_FIELD="neigung")
    for row, (tilt, azimuth) in zip(
        found.itertuples(), [(35, 200), (90, 90), (60.5, 180)], strict=True
    ):
        alone = run("cumulativesky", WEATHER=site["SKY"], TILT=tilt, AZIMUTH=azimuth)
        expected = [alone[key] for key in ("DIRECT", "DIFFUSE", "REFLECTED")]
        assert [row.direct, row.diffuse, row.reflected] == pytest.approx(expected, rel=2e-3)
        assert (row.tilt, row.azimuth, row.shade_pct) == pytest.approx((tilt, azimuth, 0), abs=1e-3)


def test_a_polygon_is_the_mean_of_its_cells_on_any_slopes(look, tmp_path):
    x, y = centres(40, 1)
    dsm = write_centred(tmp_path / "ridge.tif", 10 - 0.6 * abs(x) + 9 * (y < -8), 1)
    cells = [(east + 0.5, north + 0.5) for east in range(-4, 2) for north in range(-4, 0)]
    found = look([shapely.box(-4, -4, 2, 0), *cells], DSM=dsm)
    assert found.tilt[1] == pytest.approx(np.degrees(np.arctan(0.6)), abs=0.05)
    assert found.azimuth[1] == pytest.approx(270, abs=0.05)
    for field in ("kwh_m2", "direct", "kwh_m2_01", "sky_view"):
        assert found[field][0] == pytest.approx(found[field][1:].mean(), rel=1e-3)


def test_targets_in_another_crs_give_the_same(look, site, tmp_path):
    place = pyproj.Transformer.from_crs(CRS, 4326, always_xy=True).transform(EAST + 3.3, NORTH - 2)
    targets = write_targets(tmp_path / "degrees.geojson", [place], crs="EPSG:4326", at=(0, 0))
    found = run("pointsky", **site, TARGETS=targets)
    assert found["GLOBAL"] == pytest.approx(look([(3.3, -2)]).kwh_m2[0], rel=1e-5)


def test_every_feature_comes_back_with_its_fields_and_a_status(look):
    feedback, fields = Feedback(), {"name": ["Żółw", "=1+1", None], "status": [4, 5, 6]}
    found = look([(0, 0), (5000, 0), None], fields, feedback=feedback)
    assert found.status.tolist() == ["ok", "outside the surface", "no geometry"]
    assert found.kwh_m2.isna().tolist() == [False, True, True]
    assert (found["name"].tolist()[:2], found.in_status.tolist()) == (["Żółw", "=1+1"], [4, 5, 6])
    assert "no result: 2" in feedback.warnings[-1]


@pytest.mark.parametrize(
    ("shapes", "fields", "options", "message"),
    [
        ([(5000, 0)], {}, {}, "No feature of targets.geojson lies on the DSM"),
        ([shapely.LineString([(0, 0), (1, 1)])], {}, {}, "points or polygons"),
        ([(0, 0), (1, 1)], {"tilt": ["30", "steep"]}, {}, "feature 2: tilt is “steep”"),
        ([(0, 0)], {"tilt": [120]}, {}, "from 0 to 90"),
        ([(0, 0)], {"a": [1]}, {"HEIGHT_FIELD": "b"}, "no field b"),
    ],
)
def test_bad_targets_are_refused_with_the_cause(look, tmp_path, shapes, fields, options, message):
    with pytest.raises(InputError, match=message):
        look(shapes, fields, **options, SERIES=tmp_path / "s.csv")
    assert [path.name for path in tmp_path.iterdir()] == ["targets.geojson"]
