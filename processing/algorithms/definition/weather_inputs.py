"""Inputs of every algorithm that reads, fetches or makes weather."""

from ...engine.text import tr
from .model import Input, Kind, Output, OutputKind

WEATHER = Input(
    "WEATHER",
    Kind.FILE,
    tr("Weather file"),
    tr(
        "EPW, TMY3, PVGIS, NSRDB, NASA POWER, UMEP, KNMI, monthly totals, or a logger's table "
        "(csv, tsv, xlsx), zipped or not. Without one, a clear sky gives an upper bound."
    ),
)
LOCATION = Input(
    "LOCATION",
    Kind.LOCATION,
    tr("Location"),
    tr("The place, where neither the data nor the weather file gives one."),
)

_COLUMN_HELP = tr("Its name, or its number from 1. Only needed where it is not recognised.")
TIME_COLUMN = Input(
    "TIME_COLUMN",
    Kind.TEXT,
    tr("Date and time columns"),
    tr("Names or numbers, separated by commas. Only needed where they are not recognised."),
    advanced=True,
)
GHI_COLUMN = Input("GHI_COLUMN", Kind.TEXT, tr("Global column"), _COLUMN_HELP, advanced=True)
DHI_COLUMN = Input("DHI_COLUMN", Kind.TEXT, tr("Diffuse column"), _COLUMN_HELP, advanced=True)
DNI_COLUMN = Input("DNI_COLUMN", Kind.TEXT, tr("Direct normal column"), _COLUMN_HELP, advanced=True)

_AUTOMATIC = tr("Automatic")
UNIT = Input(
    "UNIT",
    Kind.CHOICE,
    tr("Unit of radiation"),
    tr("Overrides the table's header. Energies are sums over each row's interval."),
    default=0,
    choices=(_AUTOMATIC, "W/m²", "kW/m²", "Wh/m²", "kWh/m²", "J/m²", "kJ/m²", "MJ/m²", "J/cm²"),
    advanced=True,
)
UTC_OFFSET = Input(
    "UTC_OFFSET",
    Kind.NUMBER,
    tr("UTC offset of the stamps (h)"),
    tr("Such as 1, -7 or 5.75. By default it comes from the file and is checked against the sun."),
    minimum=-12,
    maximum=14,
    advanced=True,
)
STAMP = Input(
    "STAMP",
    Kind.CHOICE,
    tr("A time stamp marks"),
    tr("Which moment of its interval each row is labelled with."),
    default=0,
    choices=(_AUTOMATIC, tr("The start"), tr("The middle, or an instant"), tr("The end")),
    advanced=True,
)
DATE_ORDER = Input(
    "DATE_ORDER",
    Kind.CHOICE,
    tr("Order of dates"),
    tr("Only needed where dates such as 01/02/2024 can be read both ways."),
    default=0,
    choices=(_AUTOMATIC, tr("Day, month, year"), tr("Month, day, year"), tr("Year, month, day")),
    advanced=True,
)
READING_INPUTS = (
    TIME_COLUMN,
    GHI_COLUMN,
    DHI_COLUMN,
    DNI_COLUMN,
    UNIT,
    UTC_OFFSET,
    STAMP,
    DATE_ORDER,
)

DOWNLOAD_WEATHER = Input(
    "DOWNLOAD_WEATHER",
    Kind.BOOLEAN,
    tr("Download weather from PVGIS"),
    tr("Without a weather file, sends the site's coordinates to PVGIS and uses its typical year."),
    default=False,
)
WEATHER_INPUTS = (WEATHER, DOWNLOAD_WEATHER, *READING_INPUTS)

SOLAR_CONSTANT = Input(
    "SOLAR_CONSTANT",
    Kind.NUMBER,
    tr("Solar constant (W/m²)"),
    tr("The sun's irradiance above the atmosphere at its mean distance."),
    default=1366.1,
    minimum=1300,
    maximum=1450,
    advanced=True,
)

WEATHER_OUTPUT = Output(
    "OUTPUT",
    OutputKind.FILE,
    tr("Weather year"),
    tr("A CSV of 8760 hours with its coordinates, for any algorithm's weather input."),
    by_default=True,
    extension="csv",
)
_ANNUAL_HELP = tr("The sum over the year.")
YEAR_NUMBERS = (
    Output("GLOBAL", OutputKind.NUMBER, tr("Global horizontal (kWh/m²)"), _ANNUAL_HELP),
    Output("DIRECT", OutputKind.NUMBER, tr("Direct horizontal (kWh/m²)"), _ANNUAL_HELP),
    Output("DIFFUSE", OutputKind.NUMBER, tr("Diffuse horizontal (kWh/m²)"), _ANNUAL_HELP),
)
