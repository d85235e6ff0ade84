"""The report of `extraterrestrial`: the error and the speed of each method."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Array
from ..text import tr
from ..weather.extraterrestrial import EXACT, PUBLISHED_RMSE
from ..weather.method_names import extraterrestrial_methods
from .page import BLUE, INK, ORANGE, Page, new_figure, tidy

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: More would merge into a band.
_MOST_PLOTTED_DAYS = 4 * 365 + 1


def write_extraterrestrial_page(
    path: Path,
    dates: Array,
    values: Sequence[Array],
    seconds: Sequence[float],
    *,
    method: int,
    hour: float,
    solar_constant: float,
) -> None:
    """`values` in W/m2 and `seconds` for 525,600 of them are given for every method."""
    names, exact = extraterrestrial_methods(), values[EXACT]
    subtitle = tr("{first} to {last} at {time} UTC, with a solar constant of {constant:g} W/m².")
    time = "{:02d}:{:02d}".format(*divmod(round(hour * 60), 60))
    page = Page(
        tr("Extraterrestrial irradiance"),
        subtitle.format(first=dates[0], last=dates[-1], time=time, constant=solar_constant),
    )
    page.headlines(
        [
            (tr("lowest, W/m²"), f"{values[method].min():.1f}"),
            (tr("mean, W/m²"), f"{values[method].mean():.1f}"),
            (tr("highest, W/m²"), f"{values[method].max():.1f}"),
        ]
    )
    shown = slice(_MOST_PLOTTED_DAYS)
    curves = {names[each]: values[each][shown] for each in (EXACT, method)}
    caption = tr("Irradiance normal to the rays. The plots show at most the first four years.")
    page.figure(_curves(dates[shown], curves), caption)
    page.heading(tr("Error and speed"))
    errors = [each - exact for each in values]
    page.table(
        [
            tr("Method"),
            tr("RMSE (W/m²)"),
            tr("Bias (W/m²)"),
            tr("Largest error (W/m²)"),
            tr("Published RMSE (W/m²)"),
            tr("Time (ms)"),
            tr("Times as fast"),
        ],
        [
            [
                name,
                f"{np.sqrt(np.mean(error**2)):.3f}",
                f"{error.mean():+.3f}",
                f"{np.abs(error).max():.3f}",
                f"{published:g}",
                f"{1000 * time_s:.1f}",
                f"{seconds[EXACT] / max(time_s, 1e-9):.1f}",
            ]
            for name, error, published, time_s in zip(
                names, errors, PUBLISHED_RMSE, seconds, strict=True
            )
        ],
    )
    page.paragraph(
        tr(
            "Errors are against the exact method on these dates. The published RMSE is for 2000 to "
            "2100 at 00:00 UTC. The time is for 525,600 values, a year of minutes, on this "
            "computer."
        )
    )
    panels = {name: error[shown] for name, error in zip(names[1:], errors[1:], strict=True)}
    page.figure(
        _errors(dates[shown], panels), tr("Each method minus the exact one, on its own scale.")
    )
    page.write(path)


def _curves(dates: Array, curves: dict[str, Array]) -> Figure:
    figure = new_figure(height_in=2.8)
    axes = tidy(figure.subplots(), y_label="W/m²")
    for (name, values), colour in zip(curves.items(), (INK, ORANGE), strict=False):
        axes.plot(dates, values, color=colour, label=name, marker="." if len(dates) < 32 else "")
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.legend(frameon=False, loc="lower left", bbox_to_anchor=(0, 1), ncol=2)
    _label_dates(axes, 12)
    return figure


def _errors(dates: Array, errors: dict[str, Array]) -> Figure:
    figure = new_figure(height_in=7)
    panels = figure.subplots(4, 2, sharex=True).ravel()
    for axes, (name, error) in zip(panels, errors.items(), strict=True):
        tidy(axes, y_label="W/m²").set_title(name, fontsize=10, loc="left")
        axes.axhline(0, color=INK, linewidth=0.6)
        axes.plot(dates, error, color=BLUE, linewidth=1, marker="." if len(dates) < 32 else "")
        _label_dates(axes, 7)
    return figure


def _label_dates(axes: Axes, most: int) -> None:
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    locator = AutoDateLocator(minticks=2, maxticks=most)
    # Numbers read the same in every language.
    formats = ["%Y", "%Y-%m", "%m-%d", "%H:%M", "%H:%M", "%S"]
    labels = ConciseDateFormatter(locator, formats=formats, zero_formats=formats, show_offset=False)
    axes.xaxis.set(major_locator=locator, major_formatter=labels)
    axes.tick_params(labelsize=9)
