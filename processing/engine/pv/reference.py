"""The best open plane of a site, against which roofs are rated and panels chosen."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..shade.horizons import Horizons
from ..shade.irradiate import Lighting
from ..sky.bins import plane_normal
from .performance import Performance

#: The least shares of the best plane's irradiation that earn the ratings 2 to 5.
RATING_SHARES = (0.55, 0.7, 0.8, 0.9)


@dataclass(frozen=True)
class BestPlane:
    tilt_deg: float
    azimuth_deg: float
    kwh_m2: float
    kwh_kwp: float

    def rating(self, kwh_m2: Array) -> Array:
        """From 1 (poor) to 5 (excellent); NaN stays NaN."""
        steps = np.searchsorted(RATING_SHARES, kwh_m2 / max(self.kwh_m2, 1e-9), side="right")
        return np.where(np.isnan(kwh_m2), np.nan, steps + 1)


def find_best_plane(lighting: Lighting, performance: Performance) -> BestPlane:
    tilt_deg, azimuth_deg = (grid.ravel() for grid in np.mgrid[0.0:91, 0.0:360:5])
    normals = plane_normal(tilt_deg, azimuth_deg).astype(np.float32)
    monthly = lighting.monthly(Horizons.open_sky(len(normals)), normals)
    best = [int(monthly.sum(axis=1).argmax())]
    plane = tilt_deg[best], azimuth_deg[best]
    ac = performance.kwh_per_kwp(monthly[best], *plane, np.array([False]), np.zeros(1))
    return BestPlane(*(float(value.sum()) for value in (*plane, monthly[best], ac)))
