"""Light reflected onto cells: by the ground, and once by whatever blocks their sky."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..sky.dome import AZIMUTH_BINS
from .horizons import SECTOR_AZIMUTHS_DEG, SECTORS
from .table import Table, bin_solid_angles_sr

#: How soon obstacles shade each other as a cell's sky closes in. One alone is fully lit. Fitted to
#: Radiance on four streets, a courtyard, a tower, a podium and two towns at 36 N.
_OBSTACLE_ENCLOSURE = 0.27


def obstacle_sky(sky: Table, albedo: float) -> Array:
    """The sky's bins (360, 180) as they would shine if an open wall stood in every direction.

    `sky` is the table of the whole period's direct plus diffuse light.
    """
    facing = np.radians(SECTOR_AZIMUTHS_DEG + 180)
    walls = np.column_stack([np.sin(facing), np.cos(facing), np.zeros(SECTORS)])
    radiance = albedo * sky.seen(walls)[0] / np.pi
    return np.asarray(radiance.repeat(AZIMUTH_BINS // SECTORS)[:, None] * bin_solid_angles_sr())


def reflected(ground: Array, open_view: Array, view: Array, obstacles: Array) -> Array:
    """Reflected irradiation of cells.

    Parameters
    ----------
    ground
        What sunlit ground would send them, as on an open plane.
    open_view, view
        Their sky view factor on an open site, and where they are.
    obstacles
        What they get from the part of `obstacle_sky` that lies below their horizon.
    """
    # The less sky a cell sees, the less of it the surfaces around that cell see too.
    openness = view / np.maximum(open_view, 1e-6)
    obstacles_lit = openness**2 / (openness**2 + _OBSTACLE_ENCLOSURE * (1 - openness) ** 2)
    return np.asarray(ground * openness + obstacles * obstacles_lit)
