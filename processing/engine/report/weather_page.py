"""The report on a weather file: what it holds, and what was done to it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..text import tr
from ..weather.geometry import SunPath
from ..weather.reading import Reading
from ..weather.year import (
    DAYS_IN_MONTH,
    DAYS_PER_YEAR,
    MONTH_OF_HOUR,
    MONTH_START_DAY,
    WeatherYear,
    monthly_kwh_m2,
)
from .page import BLUE, ORANGE, SKY_BLUE, Page, month_names, new_figure, tidy

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def write_weather_page(
    path: Path, reading: Reading, warnings: Sequence[str], notes: Sequence[str]
) -> None:
    year = reading.year
    page = Page(tr("Weather report"), year.source)
    page.headlines(
        [
            (tr("kWh/m² a year, global horizontal"), f"{year.ghi.sum() / 1000:.0f}"),
            (tr("of it diffuse"), f"{year.dhi.sum() / max(year.ghi.sum(), 1):.0%}"),
            (tr("daylight hours filled"), str(reading.is_filled.sum())),
        ]
    )
    page.facts(
        [
            (tr("Format"), reading.format),
            (tr("Latitude, longitude"), f"{year.latitude:.4f}°, {year.longitude:.4f}°"),
            (tr("Standard time of the prepared year"), f"UTC{year.utc_offset_h + 0.0:+g}"),
        ]
    )
    page.heading(tr("Checks and corrections"))
    for warning in warnings:
        page.warning(warning)
    page.bullets(notes)
    page.heading(tr("Days and hours"))
    page.figure(
        _heat_map(reading),
        tr(
            "Global radiation in each hour of the year. With a right clock, the light lies evenly "
            "between the lines of sunrise and sunset."
        ),
    )
    page.heading(tr("Monthly totals"))
    page.figure(_monthly_bars(year), tr("Radiation on a horizontal plane."))
    _monthly_table(page, reading)
    page.write(path)


def _heat_map(reading: Reading) -> Figure:
    year = reading.year
    figure = new_figure(height_in=3.6)
    axes = figure.subplots()
    extent = (0, DAYS_PER_YEAR, year.centre_offset_h, 24 + year.centre_offset_h)
    style = {"origin": "lower", "aspect": "auto", "extent": extent, "interpolation": "nearest"}
    image = axes.imshow(year.ghi.reshape(-1, 24).T, cmap="inferno", vmin=0, **style)
    days, hours = np.arange(DAYS_PER_YEAR) + 0.5, np.arange(24) + 0.5 + year.centre_offset_h
    heights = SunPath.at(year.centres_s, year.latitude, year.longitude).height()
    axes.contour(days, hours, heights.reshape(-1, 24).T, [0], colors=SKY_BLUE, linewidths=1)
    if reading.is_filled.any():
        filled = days[reading.is_filled.reshape(-1, 24).any(axis=1)]
        label = tr("Days with filled hours")
        axes.plot(filled, np.full(len(filled), extent[3] - 0.7), "w|", markersize=6, label=label)
        axes.legend(loc="lower right", facecolor="black", labelcolor="white", fontsize="small")
    axes.set_xticks(MONTH_START_DAY + DAYS_IN_MONTH / 2, month_names())
    axes.set_xticks(MONTH_START_DAY, minor=True)
    axes.tick_params(axis="x", which="major", length=0, pad=6)
    axes.set_yticks(range(3, 24, 3))
    axes.set_ylabel(tr("Hour, standard time"))
    figure.colorbar(image, label="W/m²", pad=0.015)
    return figure


def _monthly_bars(year: WeatherYear) -> Figure:
    figure = new_figure(height_in=2.8)
    axes = tidy(figure.subplots(), y_label="kWh/m²")
    diffuse, direct = monthly_kwh_m2(year.dhi), monthly_kwh_m2(year.ghi - year.dhi)
    axes.bar(range(12), direct, bottom=diffuse, color=ORANGE, label=tr("Direct"))
    axes.bar(range(12), diffuse, color=BLUE, label=tr("Diffuse"))
    axes.set_xticks(range(12), month_names())
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def _monthly_table(page: Page, reading: Reading) -> None:
    year = reading.year
    sums = {
        tr("Global (kWh/m²)"): year.ghi,
        tr("Diffuse (kWh/m²)"): year.dhi,
        tr("Direct normal (kWh/m²)"): year.dni,
    }
    means = {tr("Air temperature (°C)"): year.temp_air, tr("Wind speed (m/s)"): year.wind_speed}
    known = {label: values for label, values in means.items() if values is not None}
    spans = [*(month == MONTH_OF_HOUR for month in range(12)), slice(None)]
    rows = (
        [
            name,
            *(f"{values[hours].sum() / 1000:.1f}" for values in sums.values()),
            *(f"{values[hours].mean():.1f}" for values in known.values()),
            reading.is_filled[hours].sum(),
        ]
        for name, hours in zip([*month_names(), tr("Year")], spans, strict=True)
    )
    page.table([tr("Month"), *sums, *known, tr("Filled hours")], rows)
