"""Files as they are downloaded: every format, odd names, and damage."""

import json
import struct

import numpy as np
import pytest

from rooflux.processing.engine.errors import InputError
from support.clouds import assert_same_surface, grid_files, joined, points, scan, write_cloud

CLOUD = scan(density=15)  # more than one LAZ chunk


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plain")
    return grid_files(folder, write_cloud(folder / "plain.las", CLOUD))


@pytest.fixture(scope="module")
def sound_bytes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    return {s: write_cloud(folder / f"a.{s}", CLOUD).read_bytes() for s in ("las", "laz")}


def patched(place, code, *values):
    def patch(data):
        data = bytearray(data)
        struct.pack_into(code, data, place, *values)
        return data

    return patch


DAMAGE = {
    "half": (lambda data: data[: len(data) // 2], "truncated"),
    "last bytes": (lambda data: data[:-30], "truncated"),
    "header only": (lambda data: data[:300], "truncated"),
    "no bytes": (lambda data: b"", "truncated"),
    "web page": (lambda data: b"\n<!DOCTYPE html><html>404</html>", "web page"),
    "zip": (lambda data: b"PK\x03\x04" + data, "archive"),
    "text": (lambda data: b"1 2 3\n" * 100, "not a LAS or LAZ"),
    "absurd count": (patched(247, "<Q", 2**60), "header claims"),
    "count too low": (patched(247, "<Q", 1000), "header claims"),
    "count zero": (patched(247, "<Q", 0), "header claims"),
    "absurd records": (patched(100, "<I", 2**32 - 1), "damaged"),
    "absurd extended records": (patched(235, "<QI", 500, 2**32 - 1), "truncated"),
    "absurd extent": (patched(179, "<d", 1e300), "impossible extent"),
    "absurd height scale": (patched(147, "<d", 1e12), "impossible extent"),
    "zero scale": (patched(131, "<d", 0), "impossible extent"),
    "unknown format": (patched(104, "<B", 33), "damaged"),
}


@pytest.mark.parametrize("suffix", ["las", "laz"])
@pytest.mark.parametrize("name", DAMAGE)
def test_damage_is_named(tmp_path, sound_bytes, name, suffix):
    damage, cause = DAMAGE[name]
    path = tmp_path / f"tile.{suffix}"
    path.write_bytes(damage(sound_bytes[suffix]))
    with pytest.raises(InputError, match=rf"tile\.{suffix} .*{cause}"):
        grid_files(tmp_path, path)


@pytest.mark.parametrize("place", ["header", "points"])
def test_a_damaged_tile_stops_the_run_unless_it_is_skipped(tmp_path, sound_bytes, plain, place):
    data, tiles = sound_bytes["laz"], tmp_path / "tiles"
    tiles.mkdir()
    (tiles / "b.laz").write_bytes(data)
    holed = data[:9000] + bytes(len(data) - 9100) + data[-100:]
    (tiles / "a.laz").write_bytes(data[:9000] if place == "header" else holed)
    with pytest.raises(InputError, match=r"a\.laz"):
        grid_files(tmp_path, tiles)
    gridded = grid_files(tmp_path, tiles, SKIP_BAD_TILES=True)
    assert_same_surface(gridded, plain)
    (warning,) = gridded.feedback.warnings
    assert "gap" in warning
    assert "a.laz" in warning


@pytest.mark.parametrize(
    "cloud",
    [CLOUD[:0], CLOUD[:1], points(CLOUD["x"], CLOUD["y"], 0, 7)],
    ids=["none", "one", "noise"],
)
@pytest.mark.parametrize("suffix", ["las", "laz"])
def test_an_empty_cloud_is_refused(tmp_path, cloud, suffix):
    with pytest.raises(InputError, match=r"a\.la. (is empty|has too few points)"):
        grid_files(tmp_path, write_cloud(tmp_path / f"a.{suffix}", cloud))


def test_an_empty_tile_among_others_is_only_reported(tmp_path, plain):
    paths = write_cloud(tmp_path / "sea.laz", CLOUD[:0]), write_cloud(tmp_path / "a.las", CLOUD)
    gridded = grid_files(tmp_path, *paths)
    assert_same_surface(gridded, plain)
    assert "sea.laz holds no points" in gridded.log


def test_a_heap_of_points_in_one_spot_is_refused(tmp_path):
    """Degrees that are declared as metres shrink a town to a few millimetres."""
    heap = joined(points(CLOUD["x"] / 1e4, CLOUD["y"] / 1e4, CLOUD["z"], CLOUD["code"]))
    with pytest.raises(InputError, match="Check the CRS"):
        grid_files(tmp_path, write_cloud(tmp_path / "a.las", heap))


@pytest.mark.parametrize("point_format", [0, 1, 3, 7, 8])
def test_point_formats_agree(tmp_path, plain, point_format):
    path = write_cloud(tmp_path / "a.laz", CLOUD, point_format=point_format)
    assert_same_surface(grid_files(tmp_path, path), plain)


def test_folders_odd_names_and_virtual_clouds(tmp_path, plain):
    tiles = tmp_path / "Größe [été] 屋根"
    (tiles / "север").mkdir(parents=True)
    names = "ά b.LAZ", "север/c.Las"
    write_cloud(tiles / names[0], CLOUD[CLOUD["y"] < 30])
    write_cloud(tiles / names[1], CLOUD[CLOUD["y"] >= 30])
    (tiles / "._ά b.LAZ").write_bytes(b"\0\5\26\7")
    assert_same_surface(grid_files(tmp_path, tiles), plain)
    links = f"./{names[0]}", (tiles / names[1]).as_uri()
    features = [{"assets": {"data": {"href": link}}} for link in links]
    (tiles / "all.VPC").write_text(json.dumps({"features": features}), encoding="utf-8-sig")
    assert_same_surface(grid_files(tmp_path, tiles / "all.VPC"), plain)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<html>", "no virtual point cloud"),
        ('{"features": []}', "lists no files"),
        ('{"features": [{"assets": {"data": {"href": "http://127.0.0.1/a.laz"}}}]}', "remote"),
        ('{"features": [{"assets": {"data": {"href": "gone.laz"}}}]}', r"gone\.laz cannot be read"),
    ],
)
def test_bad_virtual_clouds_are_refused(tmp_path, text, cause):
    (tmp_path / "a.vpc").write_text(text)
    with pytest.raises(InputError, match=cause):
        grid_files(tmp_path, tmp_path / "a.vpc")


def test_a_folder_without_clouds_is_refused(tmp_path):
    with pytest.raises(InputError, match="no LAS or LAZ files"):
        grid_files(tmp_path, tmp_path)


def test_random_damage_never_gives_a_traceback(tmp_path):
    random, refused = np.random.default_rng(0), 0
    small = write_cloud(tmp_path / "a.laz", scan(size=16)).read_bytes()
    for _ in range(40):
        data = np.frombuffer(small, np.uint8).copy()
        data[random.integers(90, 260, 2)] = random.integers(0, 256, 2)
        (tmp_path / "a.laz").write_bytes(data.tobytes())
        try:
            grid_files(tmp_path, tmp_path / "a.laz")
        except InputError as error:
            refused += "a.laz" in str(error)
    assert refused > 10
