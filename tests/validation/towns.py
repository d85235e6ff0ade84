"""The whole roof job on towns whose truth is known."""

import pandas as pd

from rooflux.processing.api import run
from support import town

from .form import Comparison, Row

TITLE = "Whole towns"
ORDER = 10


def _rows(known, folder):
    roofs, cells = folder / "roofs.gpkg", folder / "cells.tif"
    inputs = {"POINTS": known.points, "WEATHER": known.weather, "ALBEDO": 0}
    run("roofsolar", **inputs, ROOFS=roofs, IRRADIATION=cells)
    planes, layer = town.compare_planes(roofs, known.planes), town.read_layer(roofs)
    ours = town.match_planes(layer, known.planes).kwh_m2
    pd.DataFrame({"true": known.planes.kwh_m2, "ours": ours}).to_csv(folder / "planes.csv")

    def mean_error(case, value, limit, unit):
        return Row(f"Mean absolute error {case}", 0, value, limit, unit, in_percent=False)

    found = f"Planes found with an IoU of 0.7 or more, of {len(known.planes)}"
    inner = town.compare_sensors(cells, known.sensors)
    return [
        Row(found, 100, planes["found_pct"], 5, "%", in_percent=False),
        mean_error("of a plane's irradiation", planes["kwh_m2_pct"], 1.5, "%"),
        mean_error("in tilt", planes["tilt_deg"], 0.5, "°"),
        mean_error("in true azimuth", planes["azimuth_deg"], 1, "°"),
        Row("Total sloped area", known.planes.area_m2.sum(), layer.area_m2.sum(), 4, "m²"),
        mean_error("of cells 1 m or more from an edge", inner, 1.5, "%"),
    ]


def _plot(figure, rows, folder):
    planes = pd.read_csv(folder / "planes.csv")
    axes = figure.subplots()
    axes.axhline(0, color="0.6", linewidth=0.8)
    axes.plot(planes.true, 100 * (planes.ours / planes.true - 1), "o", markersize=4)
    axes.set(xlabel="A plane's irradiation by Radiance (kWh/m²)", ylabel="Rooflux's error (%)")


COMPARISONS = [
    Comparison(
        "A town at 45° N",
        "Radiance",
        "`roofsolar` with `ALBEDO` 0 on a synthetic town of 36 buildings with flat, gabled and "
        "hipped roofs, scanned at 12 random points/m² with 2.5 cm of noise. The truth is the "
        "town's exact geometry, traced by Radiance under the Perez all-weather sky of a PVGIS "
        "typical year.",
        lambda folder: _rows(town.shared_town(), folder),
        _plot,
    ),
    Comparison(
        "A town south of the equator",
        "Radiance",
        "The same for a random town of 16 buildings, two of them towers, at 33.9° S (EPSG:32756). "
        "The test generates and traces it. Its weather is Greensboro's hourly clearness, half a "
        "year later, under the local sun.",
        lambda folder: _rows(town.traced_town(folder, *town.SYDNEY, seed=1), folder),
    ),
    Comparison(
        "A town where grid north is 8° off",
        "Radiance",
        "Another such town, at 60.4° N 5.8° E in EPSG:25833, where grid north is 8° from true "
        "north.",
        lambda folder: _rows(town.traced_town(folder, *town.WESTERN_NORWAY, seed=2), folder),
    ),
]
