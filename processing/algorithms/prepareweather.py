"""`prepareweather`: any weather file as a checked hourly year, with a report."""

from ..engine.text import tr
from .definition import groups
from .definition.model import Algorithm, Output, OutputKind, required
from .definition.weather_inputs import (
    LOCATION,
    READING_INPUTS,
    WEATHER,
    WEATHER_OUTPUT,
    YEAR_NUMBERS,
)

ALGORITHM = Algorithm(
    id="prepareweather",
    name=tr("Check and prepare weather"),
    group=groups.WEATHER,
    help=tr(
        "Shows how Rooflux reads a weather file, and saves the result as one hourly year. It "
        "checks the file's clock against the sun, fills gaps, averages several years and splits "
        "global radiation into direct and diffuse. Every other algorithm does the same to its "
        "weather file, so use this one to see the corrections, or to read a long record only "
        "once. A table without coordinates needs a location."
    ),
    inputs=(required(WEATHER), LOCATION, *READING_INPUTS),
    outputs=(
        WEATHER_OUTPUT,
        Output(
            "REPORT",
            OutputKind.HTML,
            tr("Report"),
            tr("Monthly totals, a heat map of days and hours, and every correction made."),
            by_default=True,
        ),
        *YEAR_NUMBERS,
        Output(
            "FILLED_HOURS",
            OutputKind.NUMBER,
            tr("Filled hours"),
            tr("How many daylight hours the file lacked."),
        ),
    ),
)
