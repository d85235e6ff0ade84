"""The report of `validate`: the figures, a scatter plot and a histogram of the errors."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Array
from ..text import tr
from ..weather.comparison.agreement import Agreement, is_daylight
from ..weather.comparison.matching import Pairs
from ..weather.folding import date_text
from ..weather.sun import DAY_S, HOUR_S
from .page import BLUE, INK, ORANGE, Page, new_figure, tidy

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: For W/m2, which over an hour are Wh/m2.
_USUAL_BIN = 10.0
_BIN_COUNTS = (8, 250)
_MOST_DOTS = 50_000


def write_agreement_page(
    path: Path, pairs: Pairs, warnings: Sequence[str], notes: Sequence[str]
) -> None:
    first, last = (date_text(start_s) for start_s in pairs.starts_s[[0, -1]])
    subtitle = tr("{count} pairs of {step:g} min each, from {first} to {last}.").format(
        count=len(pairs.starts_s), step=pairs.step_s / 60, first=first, last=last
    )
    page = Page(tr("Model against measurements"), subtitle)
    whole = Agreement.of(pairs.modelled, pairs.measured)
    page.headlines(
        [
            (tr("MBE (%)"), _text(whole.mbe_pct, "+.1f")),
            (tr("RMSE (%)"), _text(whole.rmse_pct, ".1f")),
            (tr("Correlation"), _text(whole.correlation, ".3f")),
        ]
    )
    for warning in warnings:
        page.warning(warning)
    page.bullets(notes)
    is_day = is_daylight(pairs.modelled, pairs.measured)
    has_night = pairs.step_s < DAY_S and 0 < is_day.mean() < 0.95
    day = pairs.take(is_day) if has_night else pairs
    _figures(page, pairs, day)
    page.figure(_scatter(pairs), tr("Each dot is a pair. Above the line, the model is too high."))
    errors = day.modelled - day.measured
    width = _bin_width(errors)
    caption = tr("The errors, in bins of {width:g}.").format(width=width)
    night = " " + tr("The night is left out.") if has_night else ""
    page.figure(_histogram(errors, width, pairs.unit), caption + night)
    if pairs.step_s <= HOUR_S and len(pairs.starts_s) * pairs.step_s >= DAY_S:
        caption = tr("The mean day. A sideways shift between the curves points to a wrong clock.")
        page.figure(_mean_day(pairs), caption)
    page.write(path)


def _text(value: float | None, spec: str) -> str:
    return "–" if value is None else format(round(value, 9) + 0.0, spec)


def _with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def _figures(page: Page, pairs: Pairs, day: Pairs) -> None:
    parts = {tr("All pairs"): pairs}
    if day is not pairs:
        parts[tr("Without the night")] = day
    # By the mean of both: splitting by one series alone would make up a bias in each half.
    level = day.modelled + day.measured
    if 0 < (is_bright := level > np.median(level)).sum() < len(level):
        parts |= {tr("Duller half"): day.take(~is_bright), tr("Brighter half"): day.take(is_bright)}
    agreements = {name: Agreement.of(part.modelled, part.measured) for name, part in parts.items()}
    in_unit = [_with_unit(label, pairs.unit) for label in (tr("Measured mean"), "MBE", "RMSE")]
    page.table(
        ["", tr("Pairs"), *in_unit, tr("MBE (%)"), tr("RMSE (%)"), tr("Correlation")],
        [
            [
                name,
                each.count,
                _text(each.measured_mean, ".4g"),
                _text(each.mbe, "+.4g"),
                _text(each.rmse, ".4g"),
                _text(each.mbe_pct, "+.1f"),
                _text(each.rmse_pct, ".1f"),
                _text(each.correlation, ".3f"),
            ]
            for name, each in agreements.items()
        ],
    )
    page.paragraph(
        tr(
            "MBE is the mean of modelled minus measured, and RMSE the root of its mean square; "
            "percentages are of the measured mean. A small MBE can hide errors that cancel between "
            "dull and bright times."
        )
    )


def _scatter(pairs: Pairs) -> Figure:
    figure = new_figure(5.6, 5.2)
    labels = (_with_unit(label, pairs.unit) for label in (tr("Measured"), tr("Modelled")))
    axes = tidy(figure.subplots(), *labels)
    count = len(pairs.starts_s)
    shown = np.random.default_rng(0).choice(count, min(count, _MOST_DOTS), replace=False)
    look = {"s": 18 if count < 300 else 7, "alpha": min(0.8, 15 / len(shown) ** 0.5), "lw": 0}
    axes.scatter(pairs.measured[shown], pairs.modelled[shown], color=BLUE, **look)
    low, high = (
        min(np.min([pairs.modelled, pairs.measured]), 0),
        np.max([pairs.modelled, pairs.measured]),
    )
    ends = low, max(1.04 * high, 0) or low + 1
    axes.plot(ends, ends, color=INK, linewidth=0.8)
    axes.set(xlim=ends, ylim=ends)
    return figure


def _bin_width(errors: Array) -> float:
    """Ten, unless the errors are on quite another scale."""
    spread = 2 * float(np.abs(errors).max())
    if spread < 1e-6 or _BIN_COUNTS[0] <= spread / _USUAL_BIN <= _BIN_COUNTS[1]:
        return _USUAL_BIN
    return 10.0 ** np.ceil(np.log10(spread / 100))


def _histogram(errors: Array, width: float, unit: str) -> Figure:
    figure = new_figure(height_in=3)
    axes = tidy(figure.subplots(), _with_unit(tr("Modelled minus measured"), unit), tr("Pairs"))
    bins, counts = np.unique(np.round(errors / width), return_counts=True)
    axes.bar(bins * width, counts, 0.9 * width, color=BLUE)
    axes.axvline(0, color=INK, linewidth=0.8)
    reach = (np.abs(bins).max() + 2) * width
    axes.set_xlim(-reach, reach)
    return figure


def _mean_day(pairs: Pairs) -> Figure:
    zone = "" if pairs.utc_offset_h is None else f"UTC{pairs.utc_offset_h:+g}"
    figure = new_figure(height_in=2.8)
    axes = tidy(figure.subplots(), _with_unit(tr("Hour"), zone), pairs.unit)
    hours = (pairs.starts_s + pairs.step_s / 2) % DAY_S / HOUR_S
    group = np.unique(hours.astype(int), return_inverse=True)[1]
    middles, *means = (
        np.bincount(group, values) / np.bincount(group)
        for values in (hours, pairs.measured, pairs.modelled)
    )
    for values, label, colour in zip(
        means, (tr("Measured"), tr("Modelled")), (INK, ORANGE), strict=True
    ):
        axes.plot(middles, values, marker=".", color=colour, label=label)
    axes.set(xlim=(0, 24), xticks=range(0, 25, 3))
    axes.legend(frameon=False)
    return figure
