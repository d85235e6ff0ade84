"""Inputs that shape the cumulative sky, and the plane that receives it."""

from ...engine.text import tr
from .model import Input, Kind, Output, OutputKind

SKY = Input(
    "SKY",
    Kind.FILE,
    tr("Sky file, instead of weather"),
    tr("A file made by “Cumulative sky”. It brings its own weather, period and sky model."),
)
START = Input(
    "START",
    Kind.TEXT,
    tr("First day (MM-DD)"),
    tr("The first day of the period, such as 04-01. By default 1 January."),
    advanced=True,
)
END = Input(
    "END",
    Kind.TEXT,
    tr("Last day (MM-DD)"),
    tr("The last day of the period, which may run over the new year. By default 31 December."),
    advanced=True,
)
SKY_MODEL = Input(
    "SKY_MODEL",
    Kind.CHOICE,
    tr("Diffuse sky"),
    tr("The Perez sky is brighter near the sun, as real skies are. The isotropic one is even."),
    default=0,
    choices=(tr("Perez all-weather"), tr("Isotropic")),
    advanced=True,
)
ALBEDO = Input(
    "ALBEDO",
    Kind.NUMBER,
    tr("Albedo (0 to 1)"),
    tr("The share of light that the ground and obstacles reflect. 0 turns all reflection off."),
    default=0.2,
    minimum=0,
    maximum=1,
    advanced=True,
)
SKY_INPUTS = (START, END, SKY_MODEL, ALBEDO)

TILT = Input(
    "TILT",
    Kind.NUMBER,
    tr("Tilt (degrees)"),
    tr("The angle of the receiving plane: 0 is horizontal, 90 is a wall."),
    default=0.0,
    minimum=0,
    maximum=180,
)
AZIMUTH = Input(
    "AZIMUTH",
    Kind.NUMBER,
    tr("Azimuth (degrees)"),
    tr("Where it faces, clockwise from true north: 90 is east. By default towards the equator."),
    minimum=0,
    maximum=360,
)

_TOTAL_HELP = tr("Irradiation of the receiving surface over the period.")
LIGHT_NUMBERS = (
    Output("GLOBAL", OutputKind.NUMBER, tr("Global (kWh/m²)"), _TOTAL_HELP),
    Output("DIRECT", OutputKind.NUMBER, tr("Direct (kWh/m²)"), tr("The part from the sun's disc.")),
    Output("DIFFUSE", OutputKind.NUMBER, tr("Diffuse (kWh/m²)"), tr("The part from the sky.")),
    Output(
        "REFLECTED",
        OutputKind.NUMBER,
        tr("Reflected (kWh/m²)"),
        tr("The part from the ground and other surfaces."),
    ),
)
SERIES = Output(
    "SERIES",
    OutputKind.FILE,
    tr("Hourly series"),
    tr("A CSV of mean irradiance in W/m², by its parts. The time is the middle of each hour."),
    extension="csv",
)
