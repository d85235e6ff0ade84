"""The pieces that the roof report and the building sheets share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np

from ..arrays import Array
from ..folders import ROOT
from ..palette import PANEL, rating_names
from ..pv.tables import YIELD_MONTHS
from ..roofs import model
from ..text import tr
from .charts import monthly_bars
from .drawing import RATING_COLOURS
from .markup import Markup, joined, tag
from .quantities import number, scale_for, scaled
from .study import Study
from .summary import Row

_ENERGY_UNITS = ("kWh", "MWh", "GWh", "TWh")


@cache
def resource(name: str) -> str:
    return (ROOT / "resources" / "report" / name).read_text(encoding="utf-8")


def clear_sky_warning(study: Study) -> Markup | None:
    text = tr(
        "No weather was given, so these figures are for a sky that is always clear. They are an "
        "upper bound, not an expected value: real light, yield and savings are lower."
    )
    return tag("p", tag("b", text), class_="warning") if study.sky.is_clear_sky else None


def key_figures(row: Row, study: Study) -> Markup:
    """The cards of one building, or of all. A figure that needs a missing price is left out."""
    currency, is_bound = study.prices.currency, study.sky.is_clear_sky
    energy = tr("Electricity {period}, at most") if is_bound else tr("Electricity {period}")
    worth = tr("Net present value over {years} years").format(years=study.prices.lifetime)
    kwp_decimals = 2 if row["kwp"] < 100 else int(row["kwp"] < 1000)
    cards = [
        ("pv_kwh", energy.format(period=study.period), *scaled(row["pv_kwh"], _ENERGY_UNITS)),
        ("panels", tr("Panels"), number(row["panels"]), ""),
        ("kwp", tr("Peak power"), *scaled(row["kwp"], ("kWp", "MWp"), kwp_decimals)),
        ("kwh_kwp", tr("Specific yield"), number(row["kwh_kwp"]), "kWh/kWp"),
    ]
    value = [
        ("cost", tr("Installed cost"), *_money(row["cost"], currency)),
        ("saving", tr("Saving in the first year"), *_money(row["saving"], currency)),
        ("payback", tr("Payback"), number(row["payback"], 1), tr("years")),
        ("npv", worth, *_money(row["npv"], currency)),
        ("co2_kg", tr("CO₂ avoided a year"), *scaled(row["co2_kg"], ("kg", "t"))),
    ]
    value = [card for card in value if np.isfinite(row[card[0]]) and row["panels"]]
    if row["panels"] and np.isfinite(row["cost"]) and row["saving"] <= 0:
        value.insert(2, ("payback", tr("Payback"), tr("Never"), ""))
    rows = ((cards, "cards lead"), (value, "cards"))
    return joined(tag("div", (_card(*c) for c in own), class_=style) for own, style in rows if own)


def _money(amount: float, currency: str) -> tuple[str, str]:
    if abs(amount) >= 1e7:
        return number(amount / 1e6, 1), tr("million {currency}").format(currency=currency).strip()
    return number(amount), currency


def _card(field: str, caption: str, value: str, unit: str) -> Markup:
    return tag("div", tag("b", value), " ", tag("i", unit), tag("p", caption), data_field=field)


def yield_bars(row: Row, height: int = 200) -> Markup:
    kwh = np.array([row[name] for name in YIELD_MONTHS])
    size, unit = scale_for(100 * kwh.max(), _ENERGY_UNITS)
    return monthly_bars(kwh / size, unit, PANEL, height)


def swatch(colour: str, text: object) -> Markup:
    return tag("span", tag("i", style=f"background:{colour}"), text, class_="swatch")


def rating_swatch(step: int) -> Markup:
    """The colour never stands alone: the number and the name go with it."""
    text = f"{step} {rating_names()[step - 1]}" if step else tr("No result")
    return swatch(RATING_COLOURS[step], text)


def rating_key(*more: Markup) -> Markup:
    return tag("p", (rating_swatch(step) for step in range(5, 0, -1)), more, class_="key")


def figure(picture: Markup, caption: object, style: str | None = None) -> Markup:
    return tag("figure", picture, tag("figcaption", caption), class_=style)


def columns(*parts: object) -> Markup:
    return tag("div", (tag("div", part) for part in parts), class_="columns")


def table(header: Sequence[object], rows: Iterable[Iterable[object]], name: str) -> Markup:
    """Its first column is text and the others are numbers."""
    head = tag("thead", tag("tr", (tag("th", text) for text in header)))
    body = tag("tbody", (tag("tr", (tag("td", cell) for cell in row)) for row in rows))
    return tag("table", head, body, class_=f"figures {name}")


def share_bar(share: float, colour: str) -> Markup:
    return tag("span", style=f"width:{100 * share:.1f}%;background:{colour}", class_="bar")


def shade_rows(losses_pct: Array, study: Study) -> list[tuple[str, float]]:
    """The causes of shade by name, with NaN for hills that nothing is known of."""
    terrain, buildings, trees = losses_pct.tolist()
    return [
        (tr("Far terrain (DEM)"), terrain if study.has_dem else np.nan),
        (tr("Buildings and ground"), buildings),
        (tr("Trees"), trees),
    ]


def status_text(status: str) -> str:
    return {
        model.OK: tr("Assessed"),
        model.OUTSIDE: tr("Outside the height data"),
        model.TOO_FEW_POINTS: tr("Too few points for a roof plane"),
        model.NOT_BUILT: tr("Not yet built when scanned"),
        model.COVERED: tr("Covered by another footprint"),
        model.NO_GEOMETRY: tr("Footprint without a shape"),
    }.get(status, status)


def disclaimer() -> str:
    return tr(
        "An estimate from airborne data, as the roofs and trees stood when they were scanned. It "
        "does not check roof strength, windows, permits or the grid connection. Have the roof "
        "inspected before you order."
    )
