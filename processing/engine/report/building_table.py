"""The sortable table of the best buildings."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..text import tr
from .blocks import rating_swatch
from .markup import Markup, joined, tag
from .quantities import number
from .study import Study
from .summary import Row

#: The rows that show, and print, until the reader asks for all.
_FIRST_ROWS = 25


def building_table(rows: Sequence[Row], study: Study) -> Markup:
    """`rows` are in the order of their yield. resources/report/sort.js makes the headers work."""
    measures = [
        ("area_m2", tr("Roof (m²)"), 0),
        ("shade_pct", tr("Shade (%)"), 0),
        ("panels", tr("Panels"), 0),
        ("kwp", "kWp", 1),
        ("pv_kwh", tr("Yield (kWh)"), 0),
        ("kwh_kwp", "kWh/\u200bkWp", 0),
        ("cost", study.in_currency(tr("Cost")), 0),
        ("saving", study.in_currency(tr("Yearly saving")), 0),
        ("payback", tr("Payback (years)"), 1),
        ("npv", study.in_currency(tr("Net present value")), 0),
    ]
    measures = [entry for entry in measures if any(np.isfinite(row[entry[0]]) for row in rows)]
    titles = [("rank", "#"), ("building", tr("Building")), ("rating", tr("Rating"))]
    header = (
        tag("th", tag("button", title), data_field=field, aria_sort=_first_order(field))
        for field, title in (*titles, *(measure[:2] for measure in measures))
    )

    def line(rank: int, row: Row) -> Markup:
        return tag(
            "tr",
            _cell(rank, rank),
            tag("td", row["building"]),
            _cell(rating_swatch(int(row["rating"])), row["rating"]),
            (_cell(number(row[field], decimals), row[field]) for field, _, decimals in measures),
        )

    body = tag("tbody", (line(rank, row) for rank, row in enumerate(rows, start=1)))
    table = tag("table", tag("thead", tag("tr", header)), body, id="buildings", class_="figures")
    if len(rows) <= _FIRST_ROWS:
        return tag("div", table, class_="wide")
    more = tag("label", tr("Show all {count}").format(count=len(rows)), for_="all", class_="screen")
    switch = Markup('<input type="checkbox" id="all" class="screen">')
    return joined(switch, more, tag("div", table, class_="wide"))


def _first_order(field: str) -> str | None:
    return "ascending" if field == "rank" else None


def _cell(content: object, value: float) -> Markup:
    return tag("td", content, data_value=f"{value:.12g}" if np.isfinite(value) else "")
