"""Assess the roofs of each tile, and write ROOFS, BUILDINGS and PANELS."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..files.vectors import VectorWriter
from ..pv.assessment import Assessment
from ..pv.hourly import DEFAULT_WIND_M_S
from ..pv.prices import Prices
from ..pv.system import System
from ..pv.tables import Tables, make_tables, schemas
from ..roofs.packing import load_arrays, save_arrays
from ..roofs.store import RoofStore
from ..sky.dome import Sky
from ..surface.store import Surface
from ..text import tr
from .job import Job, Results
from .lighting_stage import light_tags

Settings = TypeVar("Settings", System, Prices)
#: No module on sale turns more of the light into power.
_MOST_EFFICIENCY = 0.35
_TOTALS = {"PANEL_COUNT": "panels", "KWP": "kwp", "PV_KWH": "pv_kwh"}


@dataclass(frozen=True)
class Survey:
    """The finished results of a job, which are read tile by tile so that memory stays bounded."""

    job: Job
    surface: Surface
    store: RoofStore
    sky: Sky

    def tiles(self, feedback: Feedback) -> Iterator[Tables]:
        system, prices = system_for(self.job), prices_for(self.job)
        for done, tile in enumerate(self.store.tiles):
            feedback.progress(done / len(self.store.tiles))
            stored = Assessment.from_arrays(load_arrays(_path(self.surface.folder, tile)))
            roofs = self.store.load(tile)
            yield make_tables(roofs, stored, system, prices, self.sky.period.day_count)


def system_for(job: Job) -> System:
    system = _from_inputs(System, job)
    if system.module_kwp > _MOST_EFFICIENCY * system.module_m2:
        raise InputError(
            tr(
                "A module of {area_m2:.2f} m² cannot give {watts:.0f} W. Check MODULE_WP, "
                "MODULE_LENGTH and MODULE_WIDTH."
            ).format(area_m2=system.module_m2, watts=system.module_wp)
        )
    return system


def prices_for(job: Job) -> Prices:
    return _from_inputs(Prices, job)


def _from_inputs(kind: type[Settings], job: Job) -> Settings:
    return kind(
        **{field.name: job.get(field.name.upper(), field.default) for field in fields(kind)}
    )


def state_assumptions(job: Job, sky: Sky, feedback: Feedback) -> None:
    """Say what the yield and the savings have to do without."""
    if sky.weather.temp_air is None:
        feedback.warn(
            tr(
                "The weather has no air temperature, so PV yield is for {temperature:g} °C all "
                "year. AIR_TEMPERATURE sets this."
            ).format(temperature=system_for(job).air_temperature)
        )
    if sky.weather.wind_speed is None:
        feedback.info(
            tr("The weather has no wind, so modules are cooled by {speed:g} m/s.").format(
                speed=DEFAULT_WIND_M_S
            )
        )
    prices = prices_for(job)
    has_yearly_rates = np.isfinite(prices.value_per_kwh) or prices.co2_per_kwh is not None
    if has_yearly_rates and not sky.period.is_whole_year:
        feedback.warn(tr("Savings, payback and CO₂ need a whole year, and are left empty."))
    elif (prices.electricity_price is None) != (prices.feed_in_price is None):
        feedback.warn(
            tr(
                "Only one of ELECTRICITY_PRICE and FEED_IN_PRICE is given; the other counts as 0. "
                "{share:g} % of the yield is taken as used in the building (SELF_USE)."
            ).format(share=prices.self_use)
        )


def save_assessment(folder: Path, tile: str, assessment: Assessment) -> None:
    save_arrays(_path(folder, tile), assessment.to_arrays())


def write_layers(survey: Survey, outputs: dict[str, Path | None], feedback: Feedback) -> Results:
    """Write the "planes", "buildings" and "panels" that have a path, and return the totals."""
    frame, tags = survey.surface.frame, light_tags(survey.job, survey.sky)
    totals: dict[str, Any] = dict.fromkeys(_TOTALS, 0)
    with ExitStack() as files:
        writers = {}
        for name, schema in schemas(survey.store.id_dtype).items():
            if path := outputs[name]:
                kind = "MultiPolygon" if name == "buildings" else "Polygon"
                writer = VectorWriter(path, kind, frame.crs_wkt, schema=schema, metadata=tags)
                writers[name] = files.enter_context(writer)
        for tables in survey.tiles(feedback):
            for key, field in _TOTALS.items():
                totals[key] += tables.planes[field].sum()
            for name, writer in writers.items():
                is_panels = name == "panels"
                shapes = tables.panel_outlines if is_panels else getattr(tables.roofs, name).outline
                writer.write(frame.shapes_to_crs(shapes), getattr(tables, name))
    return totals


def _path(folder: Path, tile: str) -> Path:
    return folder / "pv" / f"{tile}.npz"
