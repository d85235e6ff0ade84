"""The reference tracer is itself checked, against another Radiance run and against geometry."""

import numpy as np
import pytest

from support import climates, radiance

ABOVE_GROUND = np.array([[0.0, 0.0, 5.0]])


def test_open_planes_get_what_an_earlier_radiance_run_gave():
    tilts, azimuths = [0, 35, 35, 35, 35, 90, 90, 90, 90], [0, 180, 0, 90, 270, 180, 90, 270, 0]
    normals, sky = radiance.normal(tilts, azimuths), climates.piedmont().sky()
    traced = radiance.trace(sky, ABOVE_GROUND.repeat(9, 0), normals, rays=65536)
    assert traced == pytest.approx([1436, 1722, 819, 1279, 1318, 1118, 721, 762, 249], rel=0.004)


def test_a_wall_under_an_even_sky_gets_half_of_it_and_half_of_the_ground():
    climate = climates.greensboro()
    sky, wall = climate.sky("uniform", ["diffuse"]), radiance.normal(90, 123)
    traced = radiance.trace(sky, ABOVE_GROUND, wall, bounces=1, ground_albedo=0.3, rays=32768)
    assert traced == pytest.approx(climate.hours.dhi.sum() / 1000 * (1 + 0.3) / 2, rel=0.01)
