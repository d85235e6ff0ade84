"""A district that spans several blocks of the grid, and whole `roofsolar` results to compare."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from rooflux.processing.api import run
from rooflux.processing.engine.sample.shapes import House

from .surfaces import CRS, read_bands
from .town import Place, random_houses, read_layer

PLACE = Place(45.0, 9.0, CRS)
#: Here, in metres from PLACE, four scenes meet: both coordinates are multiples of 512 m.
CORNER = PLACE.from_crs(977 * 512, 9732 * 512)
TOWER = House(CORNER[0] - 20, CORNER[1] - 95, 20, 14, 0, 90, "flat", 0)
#: Longer than a small tile, and right on the corner.
HALL = House(*CORNER, 100, 20, 30, 6, "gable", 20)


def write_district(folder):
    """Two files: a tower, the hall behind it, and houses farther north."""
    houses = [
        House(h.x + CORNER[0], h.y + CORNER[1] + 80, *list(vars(h).values())[2:])
        for h in random_houses(np.random.default_rng(3), 3)
    ]
    x, y = CORNER
    for name, south, north in (("south", y - 110, y + 10), ("north", y + 10, y + 125)):
        bounds_m = x - 60, south, x + 60, north
        PLACE.write_cloud(folder / f"{name}.laz", [TOWER, HALL, *houses], bounds_m)
    return folder


@dataclass
class Result:
    irradiation: np.ndarray
    roofs: pd.DataFrame

    @classmethod
    def read(cls, folder):
        roofs = read_layer(folder / "roofs.gpkg").sort_values("plane", ignore_index=True)
        return cls(read_bands(folder / "light.tif")[0], roofs)

    def assert_equals(self, other):
        np.testing.assert_allclose(self.irradiation, other.irradiation, rtol=1e-4)
        assert shapely.equals_exact(self.roofs["shape"], other.roofs["shape"], 1e-6).all()
        ours, theirs = (result.roofs.drop(columns="shape") for result in (self, other))
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-3)


def outputs_in(folder):
    folder.mkdir(exist_ok=True)
    return {"IRRADIATION": folder / "light.tif", "ROOFS": folder / "roofs.gpkg"}


def solve(folder, **inputs):
    run("roofsolar", **inputs, **outputs_in(folder))
    return Result.read(folder)
