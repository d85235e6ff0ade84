"""Light, panels and yield on the roofs of one tile, as plain arrays that a work folder keeps."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Array
from ..roofs.light import RoofLight
from ..roofs.model import Roofs
from ..shade.irradiate import Lighting
from ..surface.frame import Site
from .layout import Panels, in_large_groups, lay_out
from .panel_light import PanelLight
from .performance import Performance, find_performance
from .reference import BestPlane, find_best_plane
from .system import System


@dataclass(frozen=True)
class Assessment:
    """Irradiation is in kWh/m2.

    Attributes
    ----------
    plane_monthly
        Each plane's mean; shape (planes, 12).
    plane_stages
        The same over the period: open, with terrain, with buildings too, with trees too.
    panel_kwh_m2, panel_monthly_kwh
        Each panel's irradiation, and its AC yield; shapes (panels,) and (panels, 12).
    """

    best: BestPlane
    plane_monthly: Array
    plane_stages: Array
    panels: Panels
    panel_kwh_m2: Array
    panel_monthly_kwh: Array

    def to_arrays(self) -> dict[str, Array]:
        best = np.array(list(vars(self.best).values()))
        own = {name: value for name, value in vars(self).items() if name != "panels"}
        return {**own, "best": best, **vars(self.panels)}

    @classmethod
    def from_arrays(cls, arrays: dict[str, Array]) -> Assessment:
        panels = Panels(**{name: arrays.pop(name) for name in Panels.__dataclass_fields__})
        return cls(best=BestPlane(*arrays.pop("best").tolist()), panels=panels, **arrays)


@lru_cache(maxsize=2)
def site_reference(lighting: Lighting, system: System) -> tuple[Performance, BestPlane]:
    performance = find_performance(lighting.sky, lighting.albedo, system)
    return performance, find_best_plane(lighting, performance)


def assess(roofs: Roofs, light: RoofLight, site: Site, cell_m: float, system: System) -> Assessment:
    performance, best = site_reference(light.lighting, system)
    latitude = light.lighting.sky.latitude
    panels = lay_out(roofs, site, cell_m, system, latitude)
    monthly = kwh_kwp = np.empty((0, 12))
    if len(panels.plane):
        lamp = PanelLight(roofs.cells, light, cell_m)

        def light_and_yield(panels: Panels) -> tuple[Array, Array]:
            monthly, added_secant = lamp.on(panels, system, latitude)
            mount = panels.tilt_deg, panels.azimuth_deg, panels.is_racked
            return monthly, performance.kwh_per_kwp(monthly, *mount, added_secant)

        monthly, kwh_kwp = light_and_yield(panels)
        kept = np.flatnonzero(kwh_kwp.sum(axis=1) > best.kwh_kwp * system.min_yield / 100)
        kept = kept[in_large_groups(panels.take(kept), system.min_panels)]
        panels, monthly, kwh_kwp = panels.take(kept), monthly[kept], kwh_kwp[kept]
        # A rack that was left out casts no shade.
        if (racks := np.flatnonzero(panels.is_racked)).size:
            monthly[racks], kwh_kwp[racks] = light_and_yield(panels.take(racks))
    stages = light.unshaded, light.after_terrain, light.after_buildings, light.total
    return Assessment(
        best,
        _plane_means(roofs, light.monthly.T),
        _plane_means(roofs, stages),
        panels,
        monthly.sum(axis=1),
        kwh_kwp * system.module_kwp,
    )


def _plane_means(roofs: Roofs, quantities: Array | tuple[Array, ...]) -> Array:
    plane, count = roofs.cells.plane.astype(np.intp) + 1, len(roofs.planes.id) + 1
    sums = np.column_stack([np.bincount(plane, values, count)[1:] for values in quantities])
    return np.asarray(sums / np.bincount(plane, None, count)[1:, None])
