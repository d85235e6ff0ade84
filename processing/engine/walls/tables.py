"""The fields of WALLS, and the totals of each building."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..roofs.model import Roofs
from ..shade.scene import Scene
from ..surface.frame import Frame
from .geometry import Patches, Strips, corners_m
from .light import WallLight, true_azimuths_deg, true_spans_m

Table = Mapping[str, Array]

_MONTHS = [f"kwh_m2_{month:02d}" for month in range(1, 13)]
_LIGHT = ["kwh_m2", "kwh_m2_day", *_MONTHS, "kwh_m2_ref", "shade_pct"]
#: Walls count as facing the nearest of these.
_SIDES = ["kwh_m2_n", "kwh_m2_e", "kwh_m2_s", "kwh_m2_w"]

NO_PATCHES: Table = {
    **dict.fromkeys(["plane", "edge"], np.empty(0, np.int64)),
    **dict.fromkeys(["azimuth", "height_m", "area_m2", "reflected", "unshaded"], np.empty(0)),
    "corners_m": np.empty((0, 5, 3)),
    "monthly": np.empty((0, 12)),
}


def wall_schema(id_dtype: Any) -> dict[str, Any]:
    numbers = dict.fromkeys(["azimuth", "height_m", "area_m2", *_LIGHT], np.float64)
    return {"building": id_dtype, "wall": np.int64, **numbers}


def building_schema(id_dtype: Any) -> dict[str, Any]:
    numbers = dict.fromkeys(["area_m2", "kwh", *_LIGHT, *_SIDES], np.float64)
    return {"building": id_dtype, "status": object, **numbers}


def patch_table(
    scene: Scene, plane_ids: Array, strips: Strips, patches: Patches, light: WallLight
) -> Table:
    """All that is kept of patches."""
    strip = patches.strip
    widths_m = np.hypot(*true_spans_m(scene, strips).T)[strip]
    return {
        "plane": plane_ids[strips.plane[strip]],
        "edge": strips.edge[strip],
        "corners_m": corners_m(strips, patches),
        "azimuth": true_azimuths_deg(scene, strips)[strip],
        "height_m": patches.z_m - strips.ground_m[strip],
        "area_m2": widths_m * (patches.high_m - patches.low_m).mean(axis=1),
        **vars(light),
    }


def wall_shapes(patches: Table, frame: Frame) -> Array:
    """3D polygons in the frame's CRS, anticlockwise from outside."""
    x_m, y_m, z_m = np.moveaxis(patches["corners_m"], -1, 0)
    a, b, _, d, e, _ = frame.to_crs_affine
    order = 1 if a * e - b * d > 0 else -1
    return np.asarray(shapely.polygons(np.dstack([*frame.to_crs(x_m, y_m), z_m])[:, ::order]))


def wall_columns(patches: Table, roofs: Roofs, days: int) -> Table:
    """`patches` are sorted by plane and edge. Walls are numbered from 1 in each building."""
    building = _buildings_of(patches, roofs)
    is_new = (np.diff(patches["plane"], prepend=-1) != 0) | (
        np.diff(patches["edge"], prepend=0) != 0
    )
    wall = np.cumsum(is_new)
    first = np.flatnonzero(np.diff(building, prepend=-1))
    return {
        "building": roofs.buildings.id[building],
        "wall": wall - np.repeat(wall[first], np.diff(first, append=len(wall))) + 1,
        "azimuth": patches["azimuth"].round(1) % 360,
        "height_m": patches["height_m"].round(2),
        "area_m2": patches["area_m2"].round(3),
        **_light_columns(patches["monthly"], patches["reflected"], patches["unshaded"], days),
    }


def building_columns(patches: Table, roofs: Roofs, days: int) -> Table:
    building, areas_m2 = _buildings_of(patches, roofs), patches["area_m2"]
    totals = patches["monthly"].sum(axis=1, dtype=float)

    def summed(values: Array) -> Array:
        return np.bincount(building, values, len(roofs.buildings.id))

    def mean(values: Array, weights: Array = areas_m2) -> Array:
        with np.errstate(invalid="ignore"):
            return np.asarray(summed(values * weights) / summed(weights))

    side = np.rint(patches["azimuth"] / 90) % 4
    monthly = np.column_stack([mean(month) for month in patches["monthly"].T])
    return {
        "building": roofs.buildings.id,
        "status": roofs.buildings.status,
        "area_m2": summed(areas_m2).round(1),
        "kwh": summed(areas_m2 * totals).round(),
        **_light_columns(monthly, mean(patches["reflected"]), mean(patches["unshaded"]), days),
        **{name: mean(totals, areas_m2 * (side == i)).round(1) for i, name in enumerate(_SIDES)},
    }


def _buildings_of(patches: Table, roofs: Roofs) -> Array:
    order = np.argsort(roofs.planes.id)
    plane = order[np.searchsorted(roofs.planes.id, patches["plane"], sorter=order)]
    return np.asarray(roofs.planes.building[plane], np.int64)


def _light_columns(monthly: Array, reflected: Array, unshaded: Array, days: int) -> Table:
    monthly = monthly.astype(float)
    total = monthly.sum(axis=1)
    lost = (unshaded - total).clip(min=0) / np.maximum(unshaded, 1e-9)
    return {
        "kwh_m2": total.round(2),
        "kwh_m2_day": (total / days).round(3),
        **dict(zip(_MONTHS, monthly.T.round(2), strict=True)),
        "kwh_m2_ref": reflected.astype(float).round(2),
        "shade_pct": (100 * lost).round(1),
    }
