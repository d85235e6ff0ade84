"""What a run was given and what it assumed, in words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from textwrap import shorten
from typing import Any

import numpy as np
import pyproj

from ..pv.hourly import DEFAULT_WIND_M_S
from ..pv.prices import Prices
from ..pv.system import EAST_WEST, FLUSH, System
from ..shade.foliage import leaf_months
from ..sky.dome import ISOTROPIC, Sky
from ..surface.store import Surface
from ..text import tr
from .page import month_names
from .quantities import exact

Facts = list[tuple[str, str]]
_MOST_NAMED_FILES = 8
#: Inputs that the facts state in words, or that bear on no figure.
_STATED_KEYS = {
    *(field.name.upper() for kind in (System, Prices) for field in fields(kind)),
    *("START", "END", "SKY_MODEL", "ALBEDO", "SHADE_DIFFUSE", "CELL_SIZE", "EVERGREEN"),
    *("LEAF_MONTHS", "LEAF_ON_TRANSMISSIVITY", "LEAF_OFF_TRANSMISSIVITY"),
    *("REPORT_TITLE", "SHEET_BUILDINGS", "TILE_SIZE"),
}
_LONGEST_SETTING = 80


@dataclass(frozen=True)
class Study:
    """`files` holds the names of the job's files by key, and `inputs` its other inputs."""

    inputs: Mapping[str, Any]
    files: Mapping[str, Sequence[str]]
    surface: Surface
    sky: Sky
    system: System
    prices: Prices
    warnings: Sequence[str]
    notes: Sequence[str]

    @property
    def title(self) -> str:
        """The user's own, if any."""
        return str(self.inputs.get("REPORT_TITLE") or "").strip()

    @property
    def has_dem(self) -> bool:
        return bool(self.files.get("DEM"))

    @property
    def period(self) -> str:
        """The words that follow an amount of energy."""
        period = self.sky.period
        if period.is_whole_year:
            return tr("a year")
        return tr("from {start} to {end}").format(start=_day(period.start), end=_day(period.end))

    def in_currency(self, text: str) -> str:
        """A label, with the currency in brackets if there is one."""
        return f"{text} ({self.prices.currency})" if self.prices.currency else text

    def named(self, key: str) -> str:
        names = self.files.get(key, ())
        shown = ", ".join(names[:_MOST_NAMED_FILES])
        if (more := len(names) - _MOST_NAMED_FILES) > 0:
            return tr("{names} and {count} more").format(names=shown, count=more)
        return shown

    def data_facts(self) -> Facts:
        labels = {
            "POINTS": tr("Point clouds"),
            "DSM": tr("Surface model (DSM)"),
            "CANOPY": tr("Tree canopy"),
            "ROOFS": tr("Roof planes"),
            "FOOTPRINTS": tr("Building footprints"),
            "SKY": tr("Sky file"),
        }
        return [
            *((text, self.named(key)) for key, text in labels.items() if self.named(key)),
            (tr("Surrounding terrain (DEM)"), self.named("DEM") or tr("None")),
            (tr("Weather"), self.weather),
            (tr("Latitude, longitude"), place(self.sky.latitude, self.sky.longitude)),
            (tr("Coordinate system"), pyproj.CRS(self.surface.frame.crs_wkt).name),
            (tr("Cell size"), f"{self.surface.cell_m:.3g} m"),
        ]

    @property
    def weather(self) -> str:
        return tr("Clear sky (upper bound)") if self.sky.is_clear_sky else self.sky.source

    def light_facts(self) -> Facts:
        given, period = self.inputs, self.sky.period
        in_leaf = leaf_months(
            self.sky.latitude, given.get("LEAF_MONTHS"), evergreen=bool(given.get("EVERGREEN"))
        )
        months = " ".join(np.array(month_names())[in_leaf])
        passing = tr("{in_leaf} in leaf, {bare} bare").format(
            in_leaf=_percent(100 * (given.get("LEAF_ON_TRANSMISSIVITY") or 0)),
            bare=_percent(100 * (given.get("LEAF_OFF_TRANSMISSIVITY") or 0)),
        )
        is_even, shades_diffuse = self.sky.model == ISOTROPIC, given.get("SHADE_DIFFUSE", True)
        return [
            (tr("Period"), f"{_day(period.start)} – {_day(period.end)}"),
            (tr("Diffuse sky"), tr("Isotropic") if is_even else tr("Perez all-weather")),
            (tr("Albedo"), exact(given.get("ALBEDO") or 0)),
            (tr("Obstacles block"), tr("All light") if shades_diffuse else tr("Direct light only")),
            (tr("Light through trees"), passing),
            (tr("Months in leaf"), tr("All year") if in_leaf.all() else months),
        ]

    def system_facts(self) -> Facts:
        system, weather = self.system, self.sky.weather
        size = f"{exact(system.module_length)} × {exact(system.module_width)} m"
        least_yield = tr("{share} of the best plane").format(share=_percent(system.min_yield))
        measured = tr("From the weather")
        air = f"{exact(system.air_temperature)} °C" if weather.temp_air is None else measured
        wind = f"{exact(DEFAULT_WIND_M_S)} m/s" if weather.wind_speed is None else measured
        return [
            (tr("Module"), f"{exact(system.module_wp)} Wp, {size}"),
            (tr("Gap between modules"), f"{exact(system.module_gap)} m"),
            (tr("Edge setback"), f"{exact(system.setback)} m"),
            (tr("Least yield of a panel"), least_yield),
            (tr("Least panels in a group"), str(system.min_panels)),
            (tr("Roofs tilted up to {tilt}°").format(tilt=exact(system.flat_tilt)), self._racks()),
            (tr("System losses"), _percent(system.losses)),
            (tr("Inverter efficiency"), _percent(system.inverter_efficiency)),
            (tr("Peak power over inverter power"), exact(system.dc_ac_ratio)),
            (tr("Temperature coefficient"), f"{exact(system.temp_coefficient)} %/°C"),
            (tr("Air temperature"), air),
            (tr("Wind speed"), wind),
        ]

    def price_facts(self) -> Facts:
        """Empty when the user gave no price and no CO2 factor."""
        prices, facts = self.prices, []
        if prices.cost_per_kwp is not None or np.isfinite(prices.value_per_kwh):
            facts = [
                (tr("Installed cost per kWp"), self._price(prices.cost_per_kwp)),
                (tr("Fixed cost per building"), self._price(prices.fixed_cost)),
                (tr("Bought electricity, per kWh"), self._price(prices.electricity_price)),
                (tr("Sold electricity, per kWh"), self._price(prices.feed_in_price)),
                (tr("Yield used in the building"), _percent(prices.self_use)),
                (tr("Yearly upkeep, of the cost"), _percent(prices.upkeep)),
                (tr("Lifetime (years)"), str(prices.lifetime)),
                (tr("Discount rate"), _percent(prices.discount_rate)),
                (tr("Yearly loss of yield with age"), _percent(prices.degradation)),
            ]
        if prices.co2_per_kwh is not None:
            facts.append((tr("CO₂ of grid electricity"), f"{exact(prices.co2_per_kwh)} kg/kWh"))
        return facts

    def other_settings(self) -> str:
        """By their keys, so that no setting is missing from the page."""
        return " · ".join(
            f"{key}\xa0=\xa0{shorten(str(value), _LONGEST_SETTING, placeholder='…')}"
            for key, value in self.inputs.items()
            if value is not None and key not in _STATED_KEYS
        )

    def _price(self, value: float | None) -> str:
        return (
            tr("Not given") if value is None else f"{exact(value)} {self.prices.currency}".strip()
        )

    def _racks(self) -> str:
        system = self.system
        if system.racks == FLUSH:
            return tr("Panels lie on the roof")
        text = tr("Racks facing the equator at {tilt}°, {gap:.2f} m apart")
        if system.racks == EAST_WEST:
            text = tr("East-west racks at {tilt}°, {gap:.2f} m apart")
        return text.format(
            tilt=exact(system.rack_tilt_deg), gap=system.row_gap_m(self.sky.latitude)
        )


def place(latitude: float, longitude: float, decimals: int = 3) -> str:
    north, east = tr("N") if latitude >= 0 else tr("S"), tr("E") if longitude >= 0 else tr("W")
    return f"{abs(latitude):.{decimals}f}° {north}, {abs(longitude):.{decimals}f}° {east}"


def _percent(value: float) -> str:
    return f"{exact(value)}\xa0%"


def _day(month_and_day: str) -> str:
    month, day = map(int, month_and_day.split("-"))
    return f"{day} {month_names()[month - 1]}"
