"""The ROOFS, BUILDINGS and PANELS of one tile, with their public fields."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..roofs.columns import geometry_columns, geometry_schema
from ..roofs.model import Roofs
from .assessment import Assessment
from .economics import MONEY_FIELDS, appraise
from .prices import Prices
from .system import System

LIGHT_MONTHS = tuple(f"kwh_m2_{month:02}" for month in range(1, 13))
YIELD_MONTHS = tuple(f"pv_kwh_{month:02}" for month in range(1, 13))
#: In the order in which the shades are added.
LOSS_FIELDS = ("loss_terr", "loss_build", "loss_trees")
_DAYS_PER_YEAR = 365

Columns = dict[str, Array]


@dataclass(frozen=True)
class Tables:
    """Geometries are in grid metres; NaN in a column stands for null.

    Attributes
    ----------
    roofs
        Holds the outlines of the planes and buildings, and which building each plane is on.
    assessment
        Holds the panels' corners, and which plane each is on.
    """

    roofs: Roofs
    assessment: Assessment
    planes: Columns
    buildings: Columns
    panels: Columns

    @property
    def panel_outlines(self) -> Array:
        return np.asarray(shapely.polygons(self.assessment.panels.corners))


def schemas(id_dtype: Any) -> dict[str, dict[str, Any]]:
    """The fields' types, by the name of the attribute of `Tables`."""
    counted = {"rating": np.int32, "panels": np.int32}
    pv = {**counted, **_reals("kwp", "pv_kwh", "kwh_kwp", "usable_m2", *MONEY_FIELDS)}
    shade = _reals("shade_pct", *LOSS_FIELDS)
    light = _reals("kwh_m2", "kwh_m2_day", *LIGHT_MONTHS)
    building = {"building": id_dtype, "status": object, **_reals("area_m2", "kwh_m2")}
    panel = _reals("tilt", "azimuth", "kwh_m2", "pv_kwh", *YIELD_MONTHS)
    return {
        "planes": {**geometry_schema(id_dtype), **light, **shade, **pv, **_reals(*YIELD_MONTHS)},
        "buildings": {**building, **pv, **shade, **_reals(*YIELD_MONTHS)},
        "panels": {"building": id_dtype, "plane": np.int64, **panel},
    }


def _reals(*names: str) -> dict[str, Any]:
    return dict.fromkeys(names, np.float64)


def make_tables(
    roofs: Roofs, assessment: Assessment, system: System, prices: Prices, days: int
) -> Tables:
    """Sum panels to planes and planes to buildings. `days` is the length of the period."""
    owner, panels, best = roofs.planes.building, assessment.panels, assessment.best
    plane_count, building_count = len(owner), len(roofs.buildings.id)
    planes = geometry_columns(roofs)
    area_m2, kwh_m2 = planes["area_m2"], assessment.plane_stages[:, -1]

    def by_building(values: Array) -> Array:
        return _sums(owner, values, building_count)

    def mean_by_building(values: Array, weights: Array) -> Array:
        total = by_building(weights)
        return (by_building((values.T * weights).T).T / np.where(total > 0, total, np.nan)).T

    # Rounded first, so that the layers add up to the last digit.
    panel_kwh = assessment.panel_monthly_kwh.round(2)
    plane_kwh = _sums(panels.plane, panel_kwh, plane_count)
    count = np.bincount(panels.plane, minlength=plane_count)
    usable_m2 = np.minimum(_sums(panels.plane, panels.roof_m2, plane_count), area_m2).round(2)
    whole_count = by_building(count)
    if days != _DAYS_PER_YEAR:
        prices = Prices(cost_per_kwp=prices.cost_per_kwp, fixed_cost=prices.fixed_cost)
    systems = count / np.maximum(whole_count[owner], 1)
    planes |= {
        "kwh_m2": kwh_m2.round(2),
        "kwh_m2_day": (kwh_m2 / days).round(4),
        **dict(zip(LIGHT_MONTHS, assessment.plane_monthly.T.round(3), strict=True)),
        **_shade_columns(assessment.plane_stages),
        "rating": best.rating(kwh_m2),
        **_pv_columns(count, plane_kwh, usable_m2, systems, system, prices),
    }
    stages = mean_by_building(assessment.plane_stages, area_m2)
    # A good south roof is not marked down for the north roof beside it.
    rated_kwh_m2 = np.where(whole_count > 0, mean_by_building(kwh_m2, count), stages[:, -1])
    sums = whole_count, by_building(plane_kwh), by_building(usable_m2).round(2)
    buildings = {
        "building": roofs.buildings.id,
        "status": roofs.buildings.status,
        "area_m2": by_building(area_m2).round(2),
        "kwh_m2": stages[:, -1].round(2),
        **_shade_columns(stages),
        "rating": best.rating(rated_kwh_m2),
        **_pv_columns(*sums, whole_count > 0, system, prices),
    }
    panel_columns = {
        "building": planes["building"][panels.plane],
        "plane": planes["plane"][panels.plane],
        "tilt": panels.tilt_deg.round(2),
        "azimuth": panels.azimuth_deg.round(2) % 360,
        "kwh_m2": assessment.panel_kwh_m2.round(2),
        **_yield_columns(panel_kwh),
    }
    return Tables(roofs, assessment, planes, buildings, panel_columns)


def shade_losses_pct(stages: Array) -> Array:
    """The `LOSS_FIELDS` of light at its four stages, as shares of the open site's; (..., 3).

    Where a bright wall gives more than it takes, the loss is 0.
    """
    falling = np.maximum.accumulate(stages[..., ::-1], axis=-1)[..., ::-1]
    return np.asarray(100 * np.abs(np.diff(falling)) / np.maximum(falling[..., :1], 1e-9))


def _shade_columns(stages: Array) -> Columns:
    losses = shade_losses_pct(stages).round(2)
    return {
        "shade_pct": losses.sum(axis=1).round(2),
        **dict(zip(LOSS_FIELDS, losses.T, strict=True)),
    }


def _yield_columns(monthly_kwh: Array) -> Columns:
    months = dict(zip(YIELD_MONTHS, monthly_kwh.T.round(2), strict=True))
    return {"pv_kwh": monthly_kwh.sum(axis=1).round(2), **months}


def _pv_columns(
    count: Array,
    monthly_kwh: Array,
    usable_m2: Array,
    systems: Array,
    system: System,
    prices: Prices,
) -> Columns:
    kwp, kwh = count * system.module_kwp, monthly_kwh.sum(axis=1)
    money = appraise(prices, kwp, kwh, systems)
    return {
        "panels": count,
        "kwp": kwp.round(4),
        "kwh_kwp": (kwh / np.where(count > 0, kwp, np.nan)).round(1),
        "usable_m2": usable_m2,
        **_yield_columns(monthly_kwh),
        **{name: values.round(2) for name, values in money.items()},
    }


def _sums(group: Array, values: Array, count: int) -> Array:
    if values.ndim == 1:
        return np.bincount(group, values, count).astype(float)
    return np.column_stack([_sums(group, column, count) for column in values.T])
