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

_CELL_M, _CELLS, _TARGETS = 0.5, 180, 500
_SITE = {"place": (45.0, 9.0)}
_WALL_M, _DISTANCES_M = 6, (0.25, 1.25, 2.75, 5.25, 10.25)
_SHADED_FROM_PCT, _NEAR_M = 3, 2
_BESIDE_WALLS = (
    "The sweep places a wall's end to within 2.5°, and passes up to half a cell beside a cell's "
    "centre. On the ground among towers both matter, and both cancel in the mean. With 120 "
    "directions the figure is 0.48 %, for two thirds more work."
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
    far, near = found[~is_near], found[is_near]
    return [
        *rows,
        _apart(f"{_NEAR_M} m or more from a wall", far.kwh_m2, far.raster),
        _apart("nearer to a wall", near.kwh_m2, near.raster),
        _apart("all of them", found.kwh_m2, found.raster, 0.5, _BESIDE_WALLS),
    ]


def _apart(case, one, other, limit=None, miss=""):
    case, apart_pct = f"Mean absolute difference, {case}", 100 * (one / other - 1).abs().mean()
    return Row(case, 0, apart_pct, limit, "%", in_percent=False, miss=miss)


def _roof_rows(folder):
    known, dsm = town.shared_town(), folder / "dsm.tif"
    run("gridlidar", POINTS=known.points, DSM=dsm)
    common = {"DSM": dsm, "WEATHER": known.weather, "ALBEDO": 0}
    run("irradiation", **common, IRRADIATION=folder / "cells.tif")
    true = known.sensors[known.sensors.edge_m >= _CELL_M].sample(1000, random_state=0)
    places = np.column_stack([true.x - surfaces.EAST, true.y - surfaces.NORTH])
    targets = write_targets(folder / "targets.geojson", places)
    run("pointsky", **common, TARGETS=targets, OUTPUT=folder / "points.gpkg")
    found = town.read_layer(folder / "points.gpkg").assign(true=true.kwh_m2.to_numpy())
    found["raster"] = town.sample_raster(folder / "cells.tif", true.x, true.y)
    found = found[found.shade_pct > _SHADED_FROM_PCT]
    return [
        _apart(f"{len(found)} points and their cells", found.kwh_m2, found.raster, 0.5),
        _apart("points and Radiance", found.kwh_m2, found.true),
        _apart("cells and Radiance", found.raster, found.true),
    ]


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
        "Points against cells on roofs",
        "The raster path",
        "`pointsky` casts 360 rays and multiplies the sky by a shading matrix. `irradiation` "
        "sweeps 72 directions and reads a table. Both run on the surface model of the town at "
        "45° N. Roof cells at least 0.5 m from an edge are drawn at random, and count if they "
        "lose more than 3 %.",
        _roof_rows,
    ),
    Comparison(
        "Points against cells among towers",
        "The raster path",
        "The same on nine houses and towers, for cells drawn anywhere: most lie on the ground.",
        _rows,
    ),
]
