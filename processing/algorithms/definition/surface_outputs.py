"""Irradiation rasters that several algorithms write."""

from ...engine.text import tr
from .model import Output, OutputKind


def irradiation_raster(key: str, label: str, help_text: str, *, by_default: bool = False) -> Output:
    return Output(key, OutputKind.RASTER, label, help_text, by_default, style="irradiation")


MONTHLY = Output(
    "MONTHLY",
    OutputKind.RASTER,
    tr("Monthly irradiation (kWh/m²)"),
    tr("Twelve bands, January to December. A month outside the period is 0."),
    style="monthly",
)
