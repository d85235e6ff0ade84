"""`facades` on street canyons, against Radiance."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import shapely

from rooflux.processing.api import run
from rooflux.processing.engine.sample.shapes import House
from support import climates, radiance, town
from support.skies import sky_file

from .form import Comparison, Row

TITLE = "Facades"
ORDER = 50

_LENGTH_M, _DEPTH_M, _SPACING_M = 50.0, 10.0, 76.0
_TRACED_ALBEDO = 0.6
_PLACE = town.Place(*town.GREENSBORO)
#: Each street's turn from east, its width, the heights of its sides, and their roofs.
STREETS = {
    "East-west, 12 m wide, 12 m high": (0, 12, (12, 12), "flat"),
    "North-south, 8 m wide, 16 m high": (90, 8, (16, 16), "flat"),
    "Turned 30°, 20 m wide, 9 m high, gabled": (30, 20, (9, 9), "gable"),
    "Turned 160°, 10 m wide, 20 and 10 m high": (160, 10, (10, 20), "flat"),
}


def _blocks():
    """Pairs of a street's name and a block whose right-hand wall faces that street."""
    for index, (name, (turn_deg, width_m, heights_m, roof)) in enumerate(STREETS.items()):
        x, y = (np.array(divmod(index, 2)) - 0.5) * _SPACING_M
        middle = House(x, y, _LENGTH_M, _DEPTH_M, turn_deg, 0, roof, 35)
        for half_turn, height_m in zip((0, 180), heights_m, strict=True):
            turned = replace(middle, turn_deg=turn_deg + half_turn, eave_m=height_m)
            yield name, turned.annex(0, (width_m + _DEPTH_M) / 2)


def _patches_on(face, walls):
    """The patches on a true wall, and the places that they stand for."""
    corners = shapely.get_coordinates(walls["shape"].to_numpy()).reshape(-1, 5, 2)
    middles = np.column_stack(_PLACE.from_crs(*corners[:, :4].mean(axis=1).T))
    out = town.normal_of(face)[:2]
    is_on = shapely.distance(shapely.points(middles), shapely.LineString(face[:2, :2])) < 1
    is_on &= radiance.normal(90, walls.azimuth)[:, :2] @ out > 0.9
    on_wall = middles - np.outer((middles - face[0, :2]) @ out, out)
    return walls[is_on], np.column_stack([on_wall, walls.height_m])[is_on]


@cache
def _traced(house, places):
    """From the sky, and by one bounce at an albedo of 1, to which that part is proportional."""
    scene = town.surfaces([each for _, each in _blocks()], _TRACED_ALBEDO)
    sensors = (
        climates.greensboro().sky(),
        np.array(places),
        town.normal_of(town.wall_faces(house)[0]),
    )
    dark = radiance.trace(*sensors, scene, rays=3072)
    lit = radiance.trace(*sensors, scene, bounces=1, ground_albedo=_TRACED_ALBEDO, rays=1024)
    return dark, (lit - dark) / _TRACED_ALBEDO


def _rows(folder, albedo, limit_pct):
    blocks = list(_blocks())
    houses = [house for _, house in blocks]
    points = _PLACE.write_cloud(folder / "streets.laz", houses, (-78, -78, 78, 78))
    run("facades", POINTS=points, SKY=sky_file(folder), ALBEDO=albedo, WALLS=folder / "walls.gpkg")
    walls, rows, storeys = town.read_layer(folder / "walls.gpkg"), [], []
    for street, house in blocks:
        face = town.wall_faces(house)[0]
        ours, places = _patches_on(face, walls)
        normal, (from_sky, bounced) = (
            town.normal_of(face),
            _traced(house, tuple(map(tuple, places))),
        )
        true = from_sky + albedo * bounced
        case = f"{street}: wall facing {np.degrees(np.arctan2(*normal[:2])).round() % 360:.0f}°"
        means = (np.average(values, weights=ours.area_m2) for values in (true, ours.kwh_m2))
        rows.append(Row(case, *means, limit_pct))
        storey = (ours.height_m / house.eave_m * round(house.eave_m / 2.5)).astype(int)
        by_storey = ours.assign(true=true)[["height_m", "true", "kwh_m2"]].groupby(storey).mean()
        storeys.append(by_storey.assign(case=case))
    storeys = pd.concat(storeys, ignore_index=True)
    storeys.to_csv(folder / "storeys.csv")
    worst = storeys.loc[(storeys.kwh_m2 / storeys.true - 1).abs().idxmax()]
    case = f"The worst of all {len(storeys)} rows of patches ({worst.height_m:.0f} m up)"
    return [*rows, Row(case, worst.true, worst.kwh_m2, limit_pct)]


def _plot(figure, rows, folder):
    storeys = pd.read_csv(folder / "storeys.csv")
    for axes, street in zip(figure.subplots(1, len(STREETS), sharey=True), STREETS, strict=True):
        for _, wall in storeys[storeys.case.str.startswith(street)].groupby("case"):
            lines = axes.plot(wall.true, wall.height_m, color="0.4", linewidth=1)
            lines += axes.plot(wall.kwh_m2, wall.height_m, "o", color="C1", markersize=4)
        axes.set_title(street.replace(", ", "\n", 1), fontsize=8)
        axes.set(xlim=(0, None), ylim=(0, 20))
    figure.axes[0].legend(lines, ["Radiance", "Rooflux"], fontsize=8)
    figure.axes[0].set_ylabel("Height (m)")
    figure.supxlabel("Irradiation of the two walls (kWh/m²)", fontsize=10)


COMPARISONS = [
    Comparison(
        "Street canyons without reflection",
        "Radiance",
        "`facades` with `ALBEDO` 0 on a simulated scan (12 points/m²) of four streets, each "
        "between two blocks 50 m long, under the Perez sky of Greensboro's typical year. Radiance "
        "traces the exact geometry, at every patch. A row is one wall's mean.",
        lambda folder: _rows(folder, 0, 3),
    ),
    Comparison(
        "Street canyons with one bounce",
        "Radiance",
        "The same with `ALBEDO` 0.2. In Radiance the ground, the walls and the roofs all reflect "
        "that share, once.",
        lambda folder: _rows(folder, 0.2, 6),
        _plot,
    ),
    Comparison(
        "Bright street canyons with one bounce",
        "Radiance",
        "The same with `ALBEDO` 0.6, where reflection is over half of the light on a north wall.",
        lambda folder: _rows(folder, 0.6, 6),
    ),
]
