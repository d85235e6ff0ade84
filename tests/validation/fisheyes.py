"""The fisheye path of `pointsky` against the raster path of `irradiation`."""

import numpy as np

from rooflux.processing.api import run
from rooflux.processing.engine.sky.bins import bin_directions
from support import surfaces, town
from support.skies import sky_file, sky_of
from support.targets import write_targets

from .form import Comparison, Row

TITLE = "Fisheyes and rasters"
ORDER = 35

_CELL_M, _CELLS, _TARGETS = 0.5, 180, 150
_SITE = {"place": (45.0, 9.0)}
_WALL_M, _DISTANCES_M = 6, (0.25, 1.25, 2.75, 5.25, 10.25)
_SHADED_FROM_PCT, _NEAR_M = 3, 2
_BESIDE_WALLS = (
    "A line of the sweep passes up to half a cell beside a cell's centre, and a ray starts on it. "
    "Next to a wall that is a few percent in either direction; it cancels in the mean."
)


def _rows(folder):
    random, (x, y) = np.random.default_rng(3), surfaces.centres(_CELLS, _CELL_M)
    houses = town.random_houses(random, 3)
    heights_m = np.max([0 * x, *(house.heights(x, y) for house in houses)], axis=0)
    dsm = surfaces.write_centred(folder / "dsm.tif", heights_m, _CELL_M)
    common = {"DSM": dsm, "SKY": sky_file(folder, **_SITE), "ALBEDO": 0}
    run("irradiation", **common, IRRADIATION=folder / "cells.tif")
    cells = random.choice(x.size, _TARGETS, replace=False)
    x, y = x.ravel()[cells], y.ravel()[cells]
    targets = write_targets(folder / "targets.geojson", np.column_stack([x, y]))
    run("pointsky", **common, TARGETS=targets, OUTPUT=folder / "points.gpkg")
    found = town.read_layer(folder / "points.gpkg")
    found["raster"] = surfaces.read_bands(folder / "cells.tif").ravel()[cells]
    found["wall_m"] = np.min([abs(np.minimum(*house.inside_m(x, y))) for house in houses], axis=0)
    found = found[found.shade_pct > _SHADED_FROM_PCT]
    rows = [
        Row(f"Mean of {len(found)} shaded cells", found.raster.mean(), found.kwh_m2.mean(), 0.5)
    ]
    is_near = found.wall_m < _NEAR_M
    for case, part, limit, miss in (
        (f"{_NEAR_M} m or more from a wall", found[~is_near], None, ""),
        ("nearer to a wall", found[is_near], None, ""),
        ("all of them", found, 0.5, _BESIDE_WALLS),
    ):
        apart_pct = 100 * (part.kwh_m2 / part.raster - 1).abs().mean()
        case = f"Mean absolute difference, {case}"
        rows.append(Row(case, 0, apart_pct, limit, "%", in_percent=False, miss=miss))
    return rows


def _wall_rows(folder):
    _, y = surfaces.centres(_CELLS, _CELL_M)
    dsm = surfaces.write_centred(folder / "dsm.tif", _WALL_M * (y < 0), _CELL_M)
    common = {"DSM": dsm, "SKY": sky_file(folder, **_SITE), "ALBEDO": 0}
    run("irradiation", **common, IRRADIATION=folder / "cells.tif")
    targets = write_targets(folder / "targets.geojson", [(0.25, each) for each in _DISTANCES_M])
    run("pointsky", **common, TARGETS=targets, OUTPUT=folder / "points.gpkg")
    sky, (_, north, up) = sky_of(**_SITE), np.moveaxis(bin_directions(), -1, 0)
    from_bins = (sky.direct + sky.diffuse).sum(axis=0) * up
    rows = []
    for away_m, ours in zip(
        _DISTANCES_M, town.read_layer(folder / "points.gpkg").kwh_m2, strict=True
    ):
        exact = from_bins[up * away_m > -north * _WALL_M].sum(dtype=float)
        raster = town.sample_raster(
            folder / "cells.tif", surfaces.EAST + 0.25, surfaces.NORTH + away_m
        )
        rows.append(Row(f"{away_m} m from it", exact, ours, 0.5, beside={"Raster path": raster}))
    return rows


COMPARISONS = [
    Comparison(
        "Points north of a long wall",
        "Closed form",
        "`pointsky` on the ground behind a wall 6 m high, against the sum of the sky's bins that "
        "geometry leaves in view.",
        _wall_rows,
    ),
    Comparison(
        "Points against cells",
        "The raster path",
        "`pointsky` casts 360 rays and multiplies the sky by a shading matrix. `irradiation` "
        "sweeps 72 directions and reads a table. Both run on a surface model of nine houses and "
        "towers at 45° N. The cells are drawn at random, and count if they lose more than 3 %.",
        _rows,
    ),
]
