"""The report of `fitsunshine`: the ranking, the plots and every coefficient."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.polynomial import Polynomial

from ..text import tr
from ..weather.folding import date_text
from ..weather.sun import DAY_S
from ..weather.sunshine.fitting import Fit
from ..weather.sunshine.models import MODELS
from .page import COLOURS, INK, Page, new_figure, tidy

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KWH_A_DAY_PER_W = 0.024


def write_sunshine_page(
    path: Path, fits: Sequence[Fit], warnings: Sequence[str], notes: Sequence[str]
) -> None:
    """`fits` are ranked, the best first."""
    seen = fits[0].seen
    subtitle = tr("{file}: {first} to {last}, at latitude {north:.3f}, longitude {east:.3f}.")
    north, east = seen.site[:2]
    first, last = (date_text(day * DAY_S) for day in (seen.first_days[0], seen.end_days[-1] - 1))
    page = Page(
        tr("Sunshine models"),
        subtitle.format(file=seen.source, first=first, last=last, north=north, east=east),
    )
    page.headlines(
        [
            (tr("best model"), fits[0].model.id),
            ("R²", f"{fits[0].r2:.3f}"),
            (tr("periods"), str(len(seen.days))),
            (tr("days in a period"), f"{np.median(seen.days):.0f}"),
        ]
    )
    for warning in warnings:
        page.warning(warning)
    page.bullets(notes)
    _ranking(page, fits)
    if curves := [fit for fit in fits if fit.model.degree]:
        page.figure(_curves(curves), tr("The records, and the models that use sunshine alone."))
    page.figure(_panels(fits), tr("Fitted against measured radiation. The line marks equality."))
    page.heading(tr("Coefficients"))
    page.paragraph(
        tr(
            "K is global radiation over that above the atmosphere, and G its mean over daylight in "
            "W/m². n is the hours of sunshine a day, s their share of the day's length, T is in "
            "kelvin and the cloud cover c in percent. A term with p above 0.05 may be chance."
        )
    )
    for fit in fits:
        _coefficients(page, fit)
    page.write(path)


def _ranking(page: Page, fits: Sequence[Fit]) -> None:
    page.heading(tr("Ranking"))
    header = [tr("Model"), tr("Periods"), tr("Adjusted R² of K"), "R²", "F", "p"]
    page.table(
        [*header, tr("RMSE (kWh/m² a day)")],
        [
            [
                f"{rank}. {fit.model.id}",
                len(fit.seen.days),
                f"{fit.clearness_r2:.4f}",
                f"{fit.r2:.4f}",
                f"{fit.f:.5g}",
                _probability(fit.p),
                f"{fit.rmse_kwh_m2_day:.3f}",
            ]
            for rank, fit in enumerate(fits, 1)
        ],
    )
    page.paragraph(
        tr(
            "Models are ranked by the adjusted R² of the clearness K, which charges for each extra "
            "term. Ivancheva's own R² is of G, which the seasons alone largely explain. Where "
            "models are close, take the simpler one."
        )
    )


def _coefficients(page: Page, fit: Fit) -> None:
    page.heading(f"{fit.model.id}: {fit.model.formula}")
    columns = fit.model.terms, fit.coefficients, fit.std_errors, fit.t, fit.t_p, fit.model.sofia
    page.table(
        [tr("Term"), tr("Value"), tr("Standard error"), "t", "p", tr("Sofia")],
        [
            [term, f"{value:.5g}", f"{error:.3g}", f"{t:.4g}", _probability(p), f"{sofia:g}"]
            for term, value, error, t, p, sofia in zip(*columns, strict=True)
        ],
    )
    page.facts([("MODEL", MODELS.index(fit.model)), ("COEFFICIENTS", fit.coefficients_text)])


def _probability(p: float) -> str:
    return f"{p:.4f}" if p >= 1e-4 else "< 0.0001"


def _dots(count: int) -> dict[str, float]:
    return {"s": 18 if count < 300 else 7, "alpha": min(0.8, 12 / count**0.5), "linewidths": 0}


def _curves(fits: Sequence[Fit]) -> Figure:
    seen = fits[0].seen
    figure = new_figure(height_in=4.4)
    axes = tidy(figure.subplots(), tr("Sunshine as a share of the day, s"), tr("Clearness, K"))
    axes.scatter(seen.relative_sunshine, seen.clearness, color="#59636e", **_dots(len(seen.days)))
    shares = np.linspace(seen.relative_sunshine.min(), seen.relative_sunshine.max(), 100)
    for fit in fits:
        colour, label = COLOURS[MODELS.index(fit.model)], f"{fit.model.id}, R² {fit.r2:.3f}"
        axes.plot(shares, Polynomial(fit.coefficients)(shares), color=colour, label=label, lw=1.8)
    axes.set(xlim=(-0.01, 1.01), ylim=(0, 0.9))
    axes.legend(frameon=False, loc="lower right")
    return figure


def _panels(fits: Sequence[Fit]) -> Figure:
    columns = len(fits) if len(fits) < 3 else 2 if len(fits) == 4 else 3
    rows = -(-len(fits) // columns)
    figure = new_figure(0.7 + 2.6 * max(columns, 2), 0.5 + 2.7 * rows)
    highest_w_m2 = max(np.max([fit.seen.values["ghi"], fit.fitted_w_m2]) for fit in fits)
    most = 1.04 * _KWH_A_DAY_PER_W * highest_w_m2
    for position, fit in enumerate(fits, 1):
        axes = tidy(figure.add_subplot(rows, columns, position))
        measured, fitted = (_KWH_A_DAY_PER_W * w for w in (fit.seen.values["ghi"], fit.fitted_w_m2))
        axes.scatter(measured, fitted, color=COLOURS[MODELS.index(fit.model)], **_dots(len(fitted)))
        axes.plot([0, most], [0, most], color=INK, linewidth=0.7)
        axes.set(xlim=(0, most), ylim=(min(0, fitted.min()), most))
        axes.set_title(f"{position}. {fit.model.id}", fontsize=10, loc="left")
    figure.supxlabel(tr("Measured (kWh/m² a day)"), fontsize=10)
    figure.supylabel(tr("Fitted (kWh/m² a day)"), fontsize=10)
    return figure
