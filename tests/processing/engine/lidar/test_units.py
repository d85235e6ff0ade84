"""One town in many CRSs and units, through the whole job."""

import struct

import laspy
import numpy as np
import pyogrio.raw
import pyproj
import pytest

from rooflux.processing import api
from rooflux.processing.engine.errors import InputError
from support.clouds import HOUSES, ORIGIN, UTM, grid_files, scan, write_cloud

CLOUD = scan()
FOOT, SURVEY_FOOT = 0.3048, 1200 / 3937
LOCAL = "+proj=tmerc +lon_0={} +k=0.9999 +x_0=200000 +datum=WGS84 +units={}"


def keys(shorts, doubles=None):
    doubles = doubles or {}
    entries = [(key, 0, 1, value) for key, value in shorts.items()]
    entries += [(key, 34736, 1, index) for index, key in enumerate(doubles)]
    directory = np.array([(1, 1, 0, len(entries)), *sorted(entries)], "<u2").tobytes()
    values = struct.pack(f"<{len(doubles)}d", *doubles.values())
    records = {34735: directory, 34736: values}
    return [laspy.VLR("LASF_Projection", tag, "", data) for tag, data in records.items() if data]


def wkt(crs, version="WKT1_GDAL"):
    return [
        laspy.VLR("LASF_Projection", 2112, "", pyproj.CRS(crs).to_wkt(version).encode() + b"\0")
    ]


def declared(crs, vlrs, z_unit_m=1.0):
    return {"crs": crs, "vlrs": vlrs, "z_unit_m": z_unit_m, "declare": False, "point_format": 3}


FEET = LOCAL.format(8, "ft")
USER_DEFINED = keys(
    {1024: 1, 2048: 4326, 3072: 32767, 3074: 32767, 3075: 1, 3076: 9002},
    {3080: 8.0, 3081: 0.0, 3082: 200000 / FOOT, 3083: 0.0, 3092: 0.9999},
)
UTM_IN_FEET = "+proj=utm +zone=32 +datum=WGS84 +units=us-ft"
BOUND = "+proj=utm +zone=32 +ellps=intl +towgs84=-87,-98,-121,0,0,0,0"
#: How the town is written, and the units that the log must state.
WAYS = {
    "feet": ({"crs": FEET, "z_unit_m": FOOT}, "foot", "foot"),
    "survey feet": (
        {"crs": UTM_IN_FEET, "z_unit_m": SURVEY_FOOT},
        "US survey foot",
        "US survey foot",
    ),
    "feet up": ({"crs": f"{UTM}+6360", "z_unit_m": SURVEY_FOOT}, "metre", "US survey foot"),
    "feet up, by unit key": (declared(UTM, keys({3072: 32632, 4099: 9002}), FOOT), "metre", "foot"),
    "feet up, by CRS key": (declared(UTM, keys({3072: 32632, 4096: 8228}), FOOT), "metre", "foot"),
    "metres up": (declared(FEET, wkt(FEET) + keys({3072: 32767, 4099: 9001})), "foot", "metre"),
    "user-defined keys": (declared(FEET, USER_DEFINED, FOOT), "foot", "foot"),
    "unit key overrides code": (
        declared(UTM_IN_FEET, keys({1024: 1, 3072: 32632, 3076: 9003}), SURVEY_FOOT),
        "US survey foot",
        "US survey foot",
    ),
    "ESRI WKT": (declared(UTM, wkt(f"{UTM}+8228", "WKT1_ESRI"), FOOT), "metre", "foot"),
    "datum shift": (declared(BOUND, wkt(BOUND)), "metre", "metre"),
    "northing first": ({"crs": "EPSG:3035"}, "metre", "metre"),
    "turned grid": ({"crs": LOCAL.format(19, "m")}, "metre", "metre"),
    "Web Mercator": ({"crs": "EPSG:3857"}, "metre", "metre"),
    "degrees": ({"crs": "EPSG:4326"}, "degree", "metre"),
    "degrees with heights": ({"crs": "EPSG:4979"}, "degree", "metre"),
}


def roofs_of(folder, *paths):
    """Rows of tilt, azimuth, area and energy, from the least to the most tilted plane."""
    api.run("roofsolar", POINTS=list(paths), START="06-21", END="06-21", ROOFS=folder / "r.gpkg")
    meta, _, _, columns = pyogrio.raw.read(folder / "r.gpkg")
    fields = dict(zip(meta["fields"], columns, strict=True))
    rows = np.column_stack([fields[name] for name in ("tilt", "azimuth", "area_m2", "kwh_m2")])
    return rows[np.lexsort((rows[:, 1], np.round(rows[:, 0] / 5)))]


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plain")
    return roofs_of(folder, write_cloud(folder / "a.las", CLOUD))


def assert_same_roofs(roofs, plain):
    convergence = pyproj.Proj(UTM).get_factors(*pyproj.Proj(UTM)(*ORIGIN, inverse=True))
    pitched = sorted(
        (house.tilt_deg, (side - house.turn_deg + convergence.meridian_convergence) % 360)
        for house in HOUSES
        for side in (0, 180)
        if house.tilt_deg
    )
    np.testing.assert_allclose(roofs[1:, :2], pitched, atol=0.3)
    np.testing.assert_allclose(roofs[:, 2], plain[:, 2], rtol=0.03)
    assert roofs[:, 2] @ roofs[:, 3] == pytest.approx(plain[:, 2] @ plain[:, 3], rel=0.02)


@pytest.mark.parametrize("way", WAYS)
def test_one_town_in_any_crs(tmp_path, plain, way):
    options, across, up = WAYS[way]
    path = write_cloud(tmp_path / "a.las", CLOUD, **options)
    assert f"Horizontal unit: {across}. Vertical unit: {up}" in grid_files(tmp_path, path).log
    assert_same_roofs(roofs_of(tmp_path, path), plain)


def test_tiles_in_different_crss_follow_the_first(tmp_path, plain):
    thirds = [CLOUD[CLOUD["x"] // 22 == index] for index in range(3)]
    paths = [
        write_cloud(tmp_path / f"{3 - index}.las", thirds[index], **WAYS[way][0])
        for index, way in enumerate(("feet", "degrees", "Web Mercator"))
    ]
    assert pyproj.CRS(grid_files(tmp_path, *paths).surface.frame.crs_wkt) == pyproj.CRS(FEET)
    assert_same_roofs(roofs_of(tmp_path, *paths), plain)


def test_degrees_give_the_local_utm_zone(tmp_path):
    gridded = grid_files(tmp_path, write_cloud(tmp_path / "a.las", CLOUD, "EPSG:4326"))
    assert pyproj.CRS(gridded.surface.frame.crs_wkt).to_epsg() == 32632


@pytest.mark.parametrize(
    "vlrs",
    [[], keys({1024: 1, 2048: 4326, 3072: 32767}), [laspy.VLR("LASF_Projection", 2112, "", b"''")]],
    ids=["nothing", "no projection", "empty WKT"],
)
def test_a_missing_crs_is_asked_for(tmp_path, vlrs):
    known = write_cloud(tmp_path / "known.las", CLOUD)
    path = write_cloud(tmp_path / "a.las", CLOUD, **declared(UTM, vlrs))
    with pytest.raises(InputError, match=r"a\.las declares no usable CRS"):
        grid_files(tmp_path, known, path, SKIP_BAD_TILES=True)
    assert grid_files(tmp_path, path, CRS=UTM).surface.site().latitude == pytest.approx(
        45, abs=0.01
    )


def test_options_and_a_prj_file_supply_what_is_missing_or_wrong(tmp_path):
    def highest(*paths, **options):
        return np.nanmax(grid_files(tmp_path, *paths, **options).whole("solid"))

    ridge = pytest.approx(110.5, abs=0.1)
    wrong = write_cloud(tmp_path / "a.las", CLOUD, **declared(FEET, wkt(f"{UTM}+5703"), FOOT))
    assert highest(wrong, CRS=FEET) == ridge
    assert highest(write_cloud(tmp_path / "b.las", CLOUD, z_unit_m=FOOT), Z_UNIT=2) == ridge
    assert highest(write_cloud(tmp_path / "c.las", CLOUD, **WAYS["feet up"][0]), CRS=UTM) == ridge
    (tmp_path / "d.prj").write_text(pyproj.CRS(UTM).to_wkt("WKT1_ESRI"), encoding="utf-8-sig")
    assert highest(write_cloud(tmp_path / "d.las", CLOUD, declare=False)) == ridge


def test_a_crs_that_cannot_be_right_is_refused_or_doubted(tmp_path):
    path = write_cloud(tmp_path / "a.las", CLOUD)
    with pytest.raises(InputError, match="do not fit the CRS"):
        grid_files(tmp_path, path, CRS="EPSG:4326")
    with pytest.raises(InputError, match="not a horizontal one"):
        grid_files(tmp_path, path, CRS="EPSG:4978")
    assert "outside the area" in grid_files(tmp_path, path, CRS="EPSG:28992").log
