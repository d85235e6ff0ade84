"""The report on all roofs of a run."""

from __future__ import annotations

import numpy as np

from .... import __version__
from ..pv.reference import RATING_SHARES, BestPlane
from ..pv.tables import shade_losses_pct
from ..roofs.model import OK
from ..text import tr
from . import blocks, charts
from .blocks import columns, figure, share_bar, table
from .building_table import building_table
from .drawing import RATING_COLOURS
from .markup import Markup, joined, tag
from .page import ORANGE, Page, facts_table
from .quantities import facing, number, percent
from .roof_map import RoofMap
from .study import Study, place
from .summary import Summary

_SHADE_COLOUR = "#59636e"


def roof_page(study: Study, summary: Summary, roof_map: RoofMap | None) -> Page:
    """`roof_map` is None when there are no planes."""
    where = place(study.sky.latitude, study.sky.longitude)
    page = Page(
        study.title or tr("Solar potential of the roofs"),
        f"{where} · {study.weather}",
        style=blocks.resource("roofs.css"),
        script=blocks.resource("sort.js"),
    )
    page.add(blocks.clear_sky_warning(study), _overview(study, summary))
    if roof_map and summary.best_plane:
        page.add(
            _section(tr("Map"), _map(summary, roof_map)),
            _section(tr("Ratings"), _ratings(study, summary, summary.best_plane)),
            _section(tr("Through the year"), _months(study, summary)),
            _section(tr("Sky and roofs"), _sky_and_roofs(study, summary)),
            _section(tr("Light lost to shade"), _shade(study, summary)),
        )
    if summary.buildings_with_panels:
        page.add(_section(tr("Buildings with the highest yield"), _best(study, summary)))
    page.add(
        _section(tr("Inputs"), _inputs(study, summary)),
        _section(tr("Assumptions"), _assumptions(study)),
        _section(tr("Warnings and notes"), _messages(study), anchor="warnings"),
    )
    return page


def _section(heading: str, content: object, anchor: str | None = None) -> Markup:
    return tag("section", tag("h2", heading), content, id=anchor)


def _overview(study: Study, summary: Summary) -> Markup:
    totals = summary.totals
    if not summary.plane_count:
        text = tr("No roof planes were found. The warnings and notes below may say why.")
    elif not summary.buildings_with_panels:
        text = tr(
            "No panels were placed on the {area} m² of roof: the planes are too small or too "
            "shaded for the assumptions below."
        ).format(area=number(totals["area_m2"]))
    else:
        text = tr(
            "Panels fit on {suitable} of the {assessed} buildings that were assessed, and would "
            "take {usable} of their {area} m² of roof. Together they come to:"
        ).format(
            suitable=number(summary.buildings_with_panels),
            assessed=number(summary.statuses[OK]),
            usable=number(totals["usable_m2"]),
            area=number(totals["area_m2"]),
        )
    notice = tr("Warnings to read before you use these figures: {count}")
    link = tag("a", notice.format(count=len(study.warnings)), href="#warnings")
    return joined(
        tag("p", text, class_="intro"),
        blocks.key_figures(totals, study) if summary.plane_count else None,
        tag("p", link, class_="warning") if study.warnings else None,
    )


def _map(summary: Summary, roof_map: RoofMap) -> Markup:
    caption = [tr("Each building in the colour of its rating.")]
    if roof_map.shows_planes:
        caption = [tr("Each roof plane in the colour of its rating.")]
    if summary.buildings_with_panels:
        caption += [" ", tr("Numbers mark the buildings with the highest yield.")]
    return figure(roof_map.svg(summary.listed.entries), [blocks.rating_key(), caption], "plan")


def _ratings(study: Study, summary: Summary, best: BestPlane) -> Markup:
    limits = [percent(100 * share) for share in RATING_SHARES]
    spans = [f"< {limits[0]}", *(f"≥ {limit}" for limit in limits)]
    most_m2 = summary.by_rating[:, 1].max() or 1
    rows = (
        [
            blocks.rating_swatch(step),
            spans[step - 1],
            share_bar(summary.by_rating[step, 1] / most_m2, RATING_COLOURS[step]),
            *map(number, summary.by_rating[step, [1, 0, 2, 3]]),
        ]
        for step in range(5, 0, -1)
    )
    header = [tr("Rating"), tr("Light"), "", tr("Roof (m²)"), tr("Planes"), tr("Panels")]
    text = tr(
        "A rating compares a roof's light with that of the best unshaded plane at this place, "
        "which faces {facing} at a tilt of {tilt:.0f}° and gets {light} kWh/m² {period}."
    ).format(
        facing=facing(best.azimuth_deg),
        tilt=best.tilt_deg,
        light=number(best.kwh_m2),
        period=study.period,
    )
    return joined(tag("p", text), table([*header, tr("Yield (kWh)")], rows, "ratings"))


def _months(study: Study, summary: Summary) -> Markup:
    light = tr("Sunlight on the average roof: {light} kWh/m² {period}.").format(
        light=number(summary.stages_kwh_m2[-1]), period=study.period
    )
    figures = [figure(charts.monthly_bars(summary.monthly_kwh_m2, "kWh/m²", ORANGE), light)]
    if summary.buildings_with_panels:
        caption = tr("Electricity from all panels, after the inverter.")
        figures.insert(0, figure(blocks.yield_bars(summary.totals), caption))
    return columns(*figures)


def _sky_and_roofs(study: Study, summary: Summary) -> Markup:
    disc, direct, diffuse = charts.sky_disc(study.sky)
    sky = tr(
        "Where the light comes from, looking straight up, so east is on the left. Open, level "
        "ground gets {light} kWh/m² {period}, {share} of it diffuse."
    ).format(
        light=number(direct + diffuse),
        period=study.period,
        share=percent(100 * diffuse / (direct + diffuse or 1)),
    )
    roofs = tr(
        "Which way the roofs face. They get steeper from the middle outwards. The dot is the best "
        "plane."
    )
    rose = charts.orientation_rose(summary.by_orientation, summary.best_plane)
    return columns(figure(disc, sky), figure(rose, roofs))


def _shade(study: Study, summary: Summary) -> Markup:
    stages = summary.stages_kwh_m2
    losses_pct = shade_losses_pct(stages)
    left_pct = 100 - losses_pct.sum()
    open_kwh_m2 = stages.max()

    def row(name: str, share_pct: float, colour: str, sign: int = 1) -> list[object]:
        bar = share_bar(np.nan_to_num(share_pct) / 100, colour)
        return [name, bar, number(sign * share_pct * open_kwh_m2 / 100, 1), number(share_pct, 1)]

    rows = [
        row(tr("Without any shade"), 100, ORANGE),
        *(row(*cause, _SHADE_COLOUR, -1) for cause in blocks.shade_rows(losses_pct, study)),
        row(tr("Reaches the roofs"), left_pct, ORANGE),
    ]
    text = tr("No DEM was given, so hills beyond the data cast no shade in these figures.")
    if study.has_dem:
        text = tr(
            "With the DEM, the average roof gets {with_dem} kWh/m², and without it {without_dem}. "
            "In the table, light that is hidden twice counts against the first cause."
        ).format(
            with_dem=number(stages[-1], 1),
            without_dem=number(stages[-1] * summary.gain_without_dem, 1),
        )
    header = [tr("Average roof"), "", "kWh/m²", "%"]
    return joined(table(header, rows, "shade"), tag("p", text, class_="quiet"))


def _best(study: Study, summary: Summary) -> Markup:
    rows, notes = summary.listed.entries, []
    if len(rows) < summary.buildings_with_panels:
        text = tr("The first {listed} of {count}. The Buildings layer has them all.")
        notes = [text.format(listed=len(rows), count=number(summary.buildings_with_panels)), " "]
    hint = tag("span", tr("Click a heading to sort by it."), class_="screen")
    return joined(tag("p", notes, hint, class_="quiet"), building_table(rows, study))


def _inputs(study: Study, summary: Summary) -> Markup:
    ranked = sorted(summary.statuses.items(), key=lambda pair: (pair[0] != OK, -pair[1]))
    counts = [(blocks.status_text(status), number(count)) for status, count in ranked]
    if not study.files.get("FOOTPRINTS") and not study.files.get("ROOFS"):
        counts.append((tr("Without footprints"), tr("Houses that touch count as one building")))
    return columns(
        [tag("h3", tr("Data")), facts_table([*study.data_facts(), ("Rooflux", __version__)])],
        [
            tag("h3", tr("Buildings")),
            facts_table(counts),
            tag("h3", tr("Other settings")),
            tag("p", study.other_settings(), class_="quiet settings"),
        ],
    )


def _assumptions(study: Study) -> Markup:
    money = tag(
        "p",
        tr(
            "No prices were given. For cost, savings and payback, set COST_PER_KWP, "
            "ELECTRICITY_PRICE and FEED_IN_PRICE; for the CO₂ avoided, CO2_PER_KWH."
        ),
    )
    if facts := study.price_facts():
        method = tr(
            "Payback is the cost over the first year's saving, net of upkeep. Prices stay "
            "constant; taxes and subsidies are not counted."
        )
        money = joined(facts_table(facts), tag("p", method, class_="quiet"))
    return joined(
        columns(
            [
                tag("h3", tr("Panels")),
                facts_table(study.system_facts()),
                tag("p", blocks.disclaimer(), class_="quiet"),
            ],
            [
                tag("h3", tr("Light")),
                facts_table(study.light_facts()),
                tag("h3", tr("Prices")),
                money,
            ],
        )
    )


def _messages(study: Study) -> Markup:
    warnings = [tag("p", text, class_="warning") for text in study.warnings]
    notes = tag("ul", (tag("li", text) for text in study.notes), class_="notes")
    return joined(warnings or tag("p", tr("The run gave no warnings.")), notes)
