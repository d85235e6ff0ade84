"""Table look-ups against the closed forms of an even sky."""

from types import SimpleNamespace

import numpy as np
import pvlib
import pytest

from rooflux.processing.engine.errors import InputError
from rooflux.processing.engine.shade.foliage import leaf_months
from rooflux.processing.engine.shade.horizons import SECTORS, Horizons, to_levels
from rooflux.processing.engine.shade.irradiate import Lighting
from rooflux.processing.engine.shade.table import bin_solid_angles_sr

UP = np.float32([[0, 0, 1]])
#: 100 kWh/m2 a month on the horizontal, all of it diffuse.
EVEN = np.float32(100 / np.pi) * np.repeat(bin_solid_angles_sr()[None], 12, axis=0)
EVEN_SKY = SimpleNamespace(direct=0 * EVEN, diffuse=EVEN)


def ring(altitude_deg):
    return np.full((SECTORS, 1), to_levels(np.tan(np.radians(altitude_deg))))


def test_open_planes_get_pvlibs_isotropic_sky_and_ground():
    random = np.random.default_rng(1)
    tilt, azimuth = np.append(random.uniform(0, 90, 200), 90), random.uniform(0, 360, 201)
    leans = np.sin(np.radians(tilt))
    east, north = leans * np.sin(np.radians(azimuth)), leans * np.cos(np.radians(azimuth))
    normals = np.column_stack([east, north, np.cos(np.radians(tilt))])
    light = Lighting(EVEN_SKY, albedo=0.3).annual(Horizons.open_sky(201), normals)
    np.testing.assert_allclose(light.diffuse, pvlib.irradiance.isotropic(tilt, 1200), rtol=2e-3)
    ground = pvlib.irradiance.get_ground_diffuse(tilt, 1200, 0.3)
    np.testing.assert_allclose(light.reflected, ground, rtol=1e-3, atol=1e-3)


def test_each_cause_of_shade_takes_its_own_band_of_sky():
    passed = np.float32([0.5] * 4 + [0.1] * 8)
    horizons = Horizons(solid=ring(30), canopy=ring(45), terrain=ring(15))
    lighting = Lighting(EVEN_SKY, transmissivity=passed)
    light, monthly = lighting.annual(horizons, UP), lighting.monthly(horizons, UP)
    terrain, solid, trees = 100 * np.cos(np.radians([15, 30, 45])) ** 2
    assert light.unshaded[0] == pytest.approx(1200, rel=1e-3)
    assert light.after_terrain[0] == pytest.approx(12 * terrain, rel=5e-3)
    assert light.after_buildings[0] == pytest.approx(12 * solid, rel=5e-3)
    np.testing.assert_allclose(monthly[0], trees + passed * (solid - trees), rtol=1e-2)
    assert monthly.sum() == pytest.approx(light.total[0], rel=1e-5)


def test_diffuse_light_can_be_left_unshaded():
    lighting = Lighting(EVEN_SKY, albedo=0.2, shade_diffuse=False)
    horizons = Horizons(solid=ring(60), canopy=ring(70))
    assert lighting.annual(horizons, UP).total[0] == pytest.approx(1200, rel=1e-3)
    assert lighting.monthly(horizons, UP).sum() == pytest.approx(1200, rel=1e-3)


def test_seasons_follow_the_hemisphere():
    january, july = 0, 6
    assert leaf_months(52)[july] and not leaf_months(52)[january]
    assert leaf_months(-34)[january] and not leaf_months(-34)[july]
    assert leaf_months(3).all() and leaf_months(52, evergreen=True).all()
    assert np.flatnonzero(leaf_months(52, "4, 5 12")).tolist() == [3, 4, 11]
    with pytest.raises(InputError, match="LEAF_MONTHS"):
        leaf_months(52, "4-10")
