"""What `pointsky` and the map tool say about one view: figures, picture, horizon and series."""

from __future__ import annotations

from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from ..arrays import Array
from ..pv import hourly as pv
from ..pv.system import System
from ..shade.view import OPEN, TREES, View
from ..sky.series import HourlySky
from ..text import tr
from . import sky_outputs

if TYPE_CHECKING:
    from ..report.sky_picture import Mask

PV_COLUMN = "pv_w_per_kwp"
MONTH_FIELDS = tuple(f"kwh_m2_{month:02d}" for month in range(1, 13))
VIEW_FIELDS = (
    *("tilt", "azimuth", "z_m", "kwh_m2", "kwh_m2_day", "direct", "diffuse", "reflected"),
    *MONTH_FIELDS,
    *("unshaded", "shade_pct", "loss_terr", "loss_build", "loss_trees", "sky_view", "sun_hours"),
)


def view_values(view: View) -> dict[str, float]:
    """The `VIEW_FIELDS`."""
    light = view.light
    monthly, losses_pct = light.stages[TREES], light.losses_pct
    values = (
        *(view.fisheye.tilt_deg, view.fisheye.azimuth_deg, view.places_m[:, 2].mean()),
        *(monthly.sum(), monthly.sum() / view.lighting.sky.period.day_count),
        *(light.direct.sum(), light.diffuse.sum(), light.reflected.sum()),
        *monthly,
        *(light.unshaded.sum(), losses_pct.sum(), *losses_pct, view.sky_view(), view.sun_hours()),
    )
    return {name: float(value) for name, value in zip(VIEW_FIELDS, values, strict=True)}


def view_matrices(view: View) -> dict[str, Array]:
    """The shading matrix, with the year's mean of light through trees, and its causes."""
    stages = [view.fisheye.shading_matrix(visibility) for visibility in view.visibility]
    terrain, buildings, trees = (before - after for before, after in pairwise(stages))
    ghi = view.lighting.monthly_ghi_kwh_m2
    passed = view.lighting.transmissivity @ ghi / max(ghi.sum(), 1e-9)
    visible = stages[TREES] + passed * trees
    return {"visible": visible, "terrain": terrain, "buildings": buildings, "trees": trees}


def view_picture(view: View, name: str = "", suffix: str = ".png") -> bytes:
    """The shaded sky with the sun's paths, and beside it the monthly totals."""
    from ..report.sky_picture import draw_months, plane_title, shaded_sky_figure

    sky, light = view.lighting.sky, view.light
    heading = plane_title(view.fisheye, light.stages[TREES].sum())
    heading = f"{name}  ·  {heading}" if name else heading
    about = sky_outputs.describe_sky(sky)
    figure = shaded_sky_figure(sky, view.fisheye, _masks(view), heading, about)
    bars = {tr("Direct"): light.direct, tr("Diffuse"): light.diffuse}
    draw_months(figure, {**bars, tr("Reflected"): light.reflected}, light.unshaded)
    return sky_outputs.picture_bytes(figure, suffix)


def lone_sky_png(view: View) -> bytes:
    from ..report.sky_picture import lone_sky_figure

    return sky_outputs.picture_bytes(lone_sky_figure(view.lighting.sky, view.fisheye, _masks(view)))


def _masks(view: View) -> list[Mask]:
    from ..report.sky_picture import BUILDING_COLOUR, TERRAIN_COLOUR, TREE_COLOUR, Mask

    matrices = view_matrices(view)
    causes = (
        (tr("Terrain"), TERRAIN_COLOUR, matrices["terrain"]),
        (tr("Buildings"), BUILDING_COLOUR, matrices["buildings"]),
        (tr("Trees"), TREE_COLOUR, matrices["trees"]),
    )
    return [
        Mask(f"{label} {-round(loss_pct)} %", colour, matrix)
        for (label, colour, matrix), loss_pct in zip(causes, view.light.losses_pct, strict=True)
    ]


def write_horizon(path: Path, view: View) -> None:
    """As PVGIS takes it: one height in degrees a line, evenly spaced clockwise from north."""
    path.write_text("".join(f"{height:.2f}\n" for height in view.horizon_deg()), encoding="ascii")


def view_series(view: View, hourly: HourlySky, system: System) -> dict[str, Array]:
    """Irradiance by its parts, and the AC power of modules that lie in the target's plane."""
    direct, diffuse, reflected = view.series(hourly)
    incident = direct + diffuse + reflected
    # On the open site a response is the cosine of incidence.
    passed_direct, passed_diffuse, _ = view.series(hourly, pv.transmitted(view.responses[OPEN]))
    # Obstacles reflect from above the horizon too, where the glass takes less than from the ground.
    passed = reflected * max(pv.transmitted_diffuse(round(view.fisheye.tilt_deg)))
    passed += passed_direct + passed_diffuse
    weather, rows = view.lighting.sky.weather, hourly.timeline.rows
    power_kw = pv.ac_kw_per_kwp(incident, passed, weather, rows, system, on_rack=False)
    return {
        "global_w_m2": incident,
        "direct_w_m2": direct,
        "diffuse_w_m2": diffuse,
        "reflected_w_m2": reflected,
        PV_COLUMN: 1000 * power_kw,
    }
