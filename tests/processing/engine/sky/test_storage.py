import json
import zipfile
from dataclasses import asdict, replace

import numpy as np
import pytest

from rooflux.processing.engine.errors import InputError
from rooflux.processing.engine.sky.dome import ISOTROPIC
from rooflux.processing.engine.sky.storage import is_sky_file, load_sky, save_sky
from rooflux.processing.engine.weather.year import Skies
from support.climates import GREENSBORO_TMY3
from support.skies import sky_of


@pytest.fixture
def sky():
    return sky_of(model=ISOTROPIC, start="12-30", end="01-02")


@pytest.mark.parametrize("compress", [False, True])
def test_a_sky_comes_back_as_it_was(sky, tmp_path, compress):
    skies = Skies(*np.random.default_rng(1).random((3, 3, 8760)))
    changes = {"wind_speed": None, "source": "Żółw.epw", "skies": skies, "has_terrain_shade": True}
    sky = replace(sky, weather=replace(sky.weather, **changes, valid_days=(363, 1)))
    save_sky(tmp_path / "any.name", sky, compress=compress)
    loaded = load_sky(tmp_path / "any.name")
    assert is_sky_file(tmp_path / "any.name")
    np.testing.assert_equal(asdict(loaded), asdict(sky))


def test_a_newer_format_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "sky.npz", "w") as archive:
        archive.writestr("rooflux-sky.json", json.dumps({"format": 2}))
    with pytest.raises(InputError, match="newer Rooflux"):
        load_sky(tmp_path / "sky.npz")


@pytest.mark.parametrize("damage", ["cut", "flipped", "empty", "weather", "shape", "negative"])
def test_other_and_damaged_files_are_refused(sky, tmp_path, damage):
    path = tmp_path / "sky.npz"
    direct = {"shape": sky.direct[:6], "negative": -sky.direct}.get(damage, sky.direct)
    save_sky(path, replace(sky, direct=direct))
    whole = path.read_bytes()
    spoilt = {
        "cut": whole[: len(whole) // 2],
        "flipped": whole[:5000] + b"\x01" + whole[5001:],
        "empty": b"",
        "weather": GREENSBORO_TMY3.read_bytes(),
    }
    path.write_bytes(spoilt.get(damage, whole))
    with pytest.raises(InputError, match=r"sky\.npz is no SKY file"):
        load_sky(path)
