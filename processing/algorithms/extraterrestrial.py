"""`extraterrestrial`: the sun's irradiance above the atmosphere, by nine methods."""

from ..engine.text import tr
from ..engine.weather.method_names import extraterrestrial_methods
from .definition import groups
from .definition.model import Algorithm, Input, Kind, Output, OutputKind
from .definition.weather_inputs import SOLAR_CONSTANT

ALGORITHM = Algorithm(
    id="extraterrestrial",
    name=tr("Extraterrestrial irradiance"),
    group=groups.WEATHER,
    help=tr(
        "Lists the sun's irradiance above the atmosphere for each day. It varies by about 7 % over "
        "the year with the distance to the sun. The report compares eight quicker methods with the "
        "exact one, which all other algorithms use, by their error and speed."
    ),
    inputs=(
        Input(
            "FIRST_DATE",
            Kind.TEXT,
            tr("First date"),
            tr("Like 2024-01-31. By default 1 January of the last date's year, or of this year."),
        ),
        Input(
            "LAST_DATE",
            Kind.TEXT,
            tr("Last date"),
            tr("Like 2024-12-31, and included. By default the end of the first date's year."),
        ),
        Input(
            "METHOD",
            Kind.CHOICE,
            tr("Method"),
            tr("The one for the table. The report shows them all."),
            default=0,
            choices=extraterrestrial_methods(),
        ),
        SOLAR_CONSTANT,
        Input(
            "HOUR",
            Kind.NUMBER,
            tr("Time of day (h, UTC)"),
            tr("The moment of each day for which the value is given."),
            default=12,
            minimum=0,
            maximum=23.99,
            advanced=True,
        ),
    ),
    outputs=(
        Output(
            "TABLE",
            OutputKind.TABLE,
            tr("Daily irradiance"),
            tr("The date, W/m² normal to the rays, and the error against the exact method."),
            by_default=True,
        ),
        Output(
            "REPORT",
            OutputKind.HTML,
            tr("Report"),
            tr("The error and the speed of all nine methods."),
            by_default=True,
        ),
        Output("MEAN", OutputKind.NUMBER, tr("Mean (W/m²)"), tr("Over all the days.")),
        Output("RMSE", OutputKind.NUMBER, tr("RMSE (W/m²)"), tr("Against the exact method.")),
    ),
)
