"""The fisheye path of `pointsky` against the raster path of `irradiation`."""

import numpy as np

from rooflux.processing.api import run
from support import surfaces, town
from support.skies import sky_file
from support.targets import write_targets

from .form import Comparison, Row

TITLE = "Fisheyes and rasters"
ORDER = 35

_CELL_M, _CELLS, _TARGETS = 0.5, 180, 40
_SHADED_FROM_PCT = 3


def _rows(folder):
    random, (x, y) = np.random.default_rng(3), surfaces.centres(_CELLS, _CELL_M)
    houses = town.random_houses(random, 3)
    heights_m = np.max([0 * x, *(house.heights(x, y) for house in houses)], axis=0)
    dsm = surfaces.write_centred(folder / "dsm.tif", heights_m, _CELL_M)
    common = {"DSM": dsm, "SKY": sky_file(folder, place=(45.0, 9.0)), "ALBEDO": 0}
    run("irradiation", **common, IRRADIATION=folder / "cells.tif")
    raster = surfaces.read_bands(folder / "cells.tif").ravel()
    rows = []
    for name, is_kind in (("Roofs", heights_m > 0), ("Ground", heights_m == 0)):
        cells = random.choice(np.flatnonzero(is_kind), _TARGETS, replace=False)
        places = np.column_stack([x.ravel(), y.ravel()])[cells]
        targets = write_targets(folder / "targets.geojson", places)
        run("pointsky", **common, TARGETS=targets, OUTPUT=folder / "points.gpkg")
        found = town.read_layer(folder / "points.gpkg").assign(raster=raster[cells])
        found = found[found.shade_pct > _SHADED_FROM_PCT]
        case = f"{name}, {len(found)} shaded cells"
        apart_pct = 100 * (found.kwh_m2 / found.raster - 1).abs().mean()
        rows.append(Row(f"{case}: mean", found.raster.mean(), found.kwh_m2.mean(), 0.5))
        rows.append(Row(f"{case}: mean absolute difference", 0, apart_pct, 0.5, "%", False))
    return rows


COMPARISONS = [
    Comparison(
        "Points against cells",
        "The raster path",
        "`pointsky` casts 360 rays and multiplies the sky by a shading matrix. `irradiation` sweeps "
        "72 directions and reads a table. Both run on a surface model of nine houses and towers at "
        "45° N. The cells are drawn at random, and count if they lose more than 3 %.",
        _rows,
    ),
]
