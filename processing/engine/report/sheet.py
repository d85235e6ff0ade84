"""One printed page for a building: its figures, its roof plan and its panels."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ..palette import NO_RESULT, PANEL
from ..pv.tables import LOSS_FIELDS
from ..text import tr
from . import blocks
from .markup import Markup, joined, tag
from .page import Page
from .plan import Plan
from .quantities import facing, number, percent
from .sheet_choice import Building
from .study import Study, place
from .summary import rating_steps

#: More rows would not fit on the page, so the last one then sums the rest.
_MOST_PLANE_ROWS = 7
_PLAN_MARGIN_M = 2.5
#: With and without a row of money above the plan.
_PLAN_HEIGHT, _TALL_PLAN_HEIGHT = 380, 460
#: The plan takes the room that the text leaves, so its backdrop must reach beyond its frame.
_PLAN_BLEED = 1.5
_OBSTACLE_COLOUR = "#ffffff"


def sheets_page(study: Study, sheets: Sequence[Markup]) -> Page:
    """In print only the sheets show, each of which repeats the warnings."""
    page = Page(study.title or tr("Building sheets"), style=blocks.resource("roofs.css"))
    warnings = [tag("p", text, class_="warning") for text in study.warnings]
    if sheets:
        page.add(tag("div", warnings, class_="screen before-sheets"), sheets)
    else:
        text = tr("There are no sheets: no building has panels, or none has an id that was given.")
        page.add(tag("p", text), warnings)
    return page


def sheet(study: Study, building: Building) -> Markup:
    row = building.row
    title = tr("Building {id}").format(id=row["building"])
    about = [study.title or tr("Solar potential of the roof")]
    if np.isfinite(row["place_m"]).all():
        site = study.surface.frame.site(*row["place_m"])
        about.append(place(site.latitude, site.longitude, decimals=5))
    rating = blocks.rating_swatch(int(rating_steps(row["rating"])))
    header = tag(
        "header",
        tag(
            "div", tag("h2", title, class_="clipped"), tag("p", " · ".join(about), class_="clipped")
        ),
        rating,
    )
    if len(building.plane_outlines):
        body = _assessment(study, building)
    else:
        reason = tr("This building has no result: {reason}.")
        body = tag("p", reason.format(reason=blocks.status_text(row["status"])), class_="warning")
    warning = blocks.clear_sky_warning(study)
    return tag("article", header, warning, body, _small_print(study), class_="sheet")


def _assessment(study: Study, building: Building) -> Markup:
    row, planes = building.row, building.planes
    order = np.lexsort((-planes["area_m2"], -planes["pv_kwh"]))
    listed = order if len(order) <= _MOST_PLANE_ROWS else order[: _MOST_PLANE_ROWS - 1]
    losses = blocks.shade_rows(np.array([row[name] for name in LOSS_FIELDS]), study)
    causes = [f"{name}: {percent(loss, 1)}" for name, loss in losses if np.isfinite(loss)]
    shade = tr("Shade takes {share} of this roof's light.").format(
        share=percent(row["shade_pct"], 1)
    )
    months = tag("p", tr("No panels: the roof is too small or too shaded."), class_="warning")
    if row["panels"]:
        months = blocks.yield_bars(row, height=175)
    key = blocks.rating_key(
        blocks.swatch(PANEL, tr("Panel")), blocks.swatch(_OBSTACLE_COLOUR, tr("Obstacle"))
    )
    return joined(
        blocks.key_figures(row, study),
        blocks.figure(_roof_plan(study, building, listed.tolist()), key, "plan"),
        blocks.columns(_plane_table(building, listed.tolist()), months),
        tag("p", tag("b", shade), " ", " · ".join(causes)),
    )


def _roof_plan(study: Study, building: Building, listed: list[int]) -> Markup:
    outlines, cell_m = building.plane_outlines, study.surface.cell_m
    bounds_m = shapely.total_bounds([*building.outline, *outlines])
    height = _PLAN_HEIGHT if study.price_facts() else _TALL_PLAN_HEIGHT
    plan = Plan(study.surface, tuple(bounds_m), (height, height), _PLAN_MARGIN_M)
    low, high = building.obstacle_cells.T * cell_m, (building.obstacle_cells.T + 1) * cell_m
    obstacles = plan.outlines(shapely.box(*low, *high))
    panels = plan.outlines(shapely.polygons(building.panel_corners))
    middles_m = shapely.get_coordinates(shapely.point_on_surface(outlines[listed]))
    return plan.svg(
        tr("Roof plan with panels"),
        plan.backdrop(_PLAN_BLEED),
        tag("path", d=plan.outlines(building.outline), fill=NO_RESULT, class_="roofs"),
        plan.rated(outlines, rating_steps(building.planes["rating"])),
        tag("path", d=obstacles, fill=_OBSTACLE_COLOUR, class_="obstacles"),
        tag(
            "path",
            d=panels,
            fill=PANEL,
            stroke_width=plan.units_per_m / 16,
            class_="panels",
        ),
        [plan.pin(xy_m, _letter(rank)) for rank, xy_m in enumerate(middles_m)],
    )


def _plane_table(building: Building, listed: list[int]) -> Markup:
    planes, sums = building.planes, ("area_m2", "panels", "pv_kwh")
    rows = [
        [
            _letter(rank),
            facing(planes["azimuth"][index]) if planes["tilt"][index] >= 3 else tr("flat"),
            f"{planes['tilt'][index]:.0f}°",
            *(number(planes[name][index]) for name in ("kwh_m2", *sums)),
        ]
        for rank, index in enumerate(listed)
    ]
    if (rest := np.setdiff1d(np.arange(len(planes["tilt"])), listed)).size:
        name = tr("{count} more").format(count=len(rest))
        rows.append([name, "", "", "", *(number(planes[field][rest].sum()) for field in sums)])
    header = [tr("Plane"), tr("Faces"), tr("Tilt"), "kWh/m²", "m²", tr("Panels"), "kWh"]
    return blocks.table(header, rows, "planes")


def _letter(rank: int) -> str:
    return chr(ord("A") + rank)


def _small_print(study: Study) -> Markup:
    facts = [(tr("Weather"), study.weather), *study.light_facts()]
    facts += [*study.system_facts(), *study.price_facts()]
    assumptions = " · ".join(f"{name}: {value}" for name, value in facts)
    warnings = None
    if study.warnings:
        lead = tr("Warnings ({count}):").format(count=len(study.warnings))
        warnings = tag("p", tag("b", lead), " ", " ".join(study.warnings), class_="clipped many")
    return tag(
        "div",
        tag("p", tag("b", tr("Assumptions")), " · ", assumptions),
        warnings,
        tag("p", blocks.disclaimer(), " Rooflux"),
        class_="small-print",
    )
