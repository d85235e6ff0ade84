"""Roof planes in real scans."""

import laspy
import numpy as np
import pandas as pd
import shapely

from rooflux.processing.api import run
from support.clouds import count_by_cell, grid_files, in_class, iou
from support.data import shared
from support.roofs import Found
from support.town import read_layer

from .form import Comparison, Row

TITLE = "Real roofs"
ORDER = 12
_ON_PLANE_M = 0.3
_SURVEYS = {
    "Delft": ("nl_delft*", None),
    "Amsterdam": ("nl_amsterdam*", None),
    "Montpellier": ("fr_montpellier_7*", None),
    "the French Alps": ("fr_alps*", None),
    "Zürich": ("ch_zurich*", "EPSG:21781"),
}


def _trondheim(folder):
    labels, matches = pd.read_csv(shared("labelled_roofs/planes.csv")), []
    for building, planes in labels.groupby("building"):
        points, path = shared(f"labelled_roofs/{building}.laz"), folder / f"{building}.gpkg"
        run("roofplanes", POINTS=points, CRS="EPSG:25832", ROOFS=path)
        cloud, roofs = laspy.read(points), read_layer(path)
        colours = np.column_stack([cloud.red, cloud.green, cloud.blue])
        colours = colours >> 8 if colours.max() > 255 else colours
        x, y = np.asarray(cloud.x), np.asarray(cloud.y)
        inside = shapely.contains_xy(roofs["shape"].to_numpy()[:, None], x, y)
        for plane in planes.itertuples():
            own = (colours == (plane.red, plane.green, plane.blue)).all(axis=1)
            overlaps = (inside & own).sum(axis=1) / (inside | own).sum(axis=1)
            if overlaps.max(initial=0) >= 0.5:
                matches.append(abs(roofs.tilt[overlaps.argmax()] - plane.slope_deg))
    found = f"Planes found with an IoU of 0.5 or more, of {len(labels)}"
    return [
        Row(found, 100, 100 * len(matches) / len(labels), 15, "%", in_percent=False),
        Row("Median absolute error in tilt", 0, np.median(matches), 1, "°", in_percent=False),
    ]


def _delft(folder):
    path = shared("lidar/nl_delft.laz")
    planes, cloud = Found(folder, POINTS=path).planes, laspy.read(path)
    x, y, z = np.array([cloud.x, cloud.y, cloud.z])[:, cloud.classification == 6]
    outlines = planes.outline.to_numpy()
    plane, point = shapely.STRtree(shapely.points(x, y)).query(outlines, predicate="contains")
    under = planes.iloc[plane]
    height = (
        under.z_m + under.slope_x * (x[point] - under.x_m) + under.slope_y * (y[point] - under.y_m)
    )
    is_on = np.abs(z[point] - height) * np.cos(np.radians(under.tilt_deg)) < _ON_PLANE_M
    overlap_m2 = shapely.area(outlines).sum() - shapely.union_all(outlines).area

    def share(case, count, limit):
        return Row(case, 100, 100 * count / len(x), limit, "%", in_percent=False)

    return [
        share("Building points inside a plane's outline", len(point), 20),
        share(f"Building points also within {_ON_PLANE_M} m of that plane", is_on.sum(), None),
        Row("Area in which outlines overlap", 0, abs(overlap_m2), 0.01, "m²", in_percent=False),
        Row("Invalid outlines", 0, (~shapely.is_valid(outlines)).sum(), 0, "", in_percent=False),
    ]


def _without_classes(folder):
    rows = []
    for place, (pattern, crs) in _SURVEYS.items():
        paths, stripped = sorted(shared("lidar").glob(pattern)), folder / place
        stripped.mkdir()
        for path in paths:
            las = laspy.read(path)
            las.classification[:] = 0
            las.write(stripped / f"{path.stem}.las")
        gridded = grid_files(folder, stripped, CRS=crs)
        building, others = count_by_cell(gridded, paths, in_class(6), in_class(1, 2, 3, 4, 5))
        overlap = iou((gridded.whole("classes") == 6) & (building + others > 0), building > 0)
        rows.append(Row(f"IoU in {place}", 1, overlap, 0.2, "", in_percent=False))
    return rows


COMPARISONS = [
    Comparison(
        "Roofs in clouds without classes",
        "Suppliers' classes",
        "Every class is removed from a survey, the ground's too. The roof cells that `gridlidar` "
        "then finds are compared with the cells that held a point of class 6.",
        _without_classes,
    ),
    Comparison(
        "Labelled roofs in Trondheim",
        "Labels",
        "`roofplanes` on 25 roofs from KristianLarsen01/LoD2Creator, whose authors gave each point "
        "its plane. The IoU counts points: those with a label, and those inside an outline. The "
        "reference tilt is that of a plane fitted to each label's points.",
        _trondheim,
    ),
    Comparison(
        "The old town of Delft",
        "AHN3",
        "The share of the supplier's building points (class 6) that planes account for. The class "
        "also holds walls and chimneys, which lie on no roof plane.",
        _delft,
    ),
]
