"""`sunshineweather`: an hourly year from sunshine hours."""

from ..engine.text import tr
from .definition import groups
from .definition.model import Algorithm, Input, Kind, advanced
from .definition.station_inputs import PERIOD, RECORDS, STATION_INPUTS
from .definition.weather_inputs import LOCATION, WEATHER_OUTPUT, YEAR_NUMBERS

ALGORITHM = Algorithm(
    id="sunshineweather",
    name=tr("Weather from sunshine hours"),
    group=groups.WEATHER,
    help=tr(
        "Makes a weather year for a place where only the hours of sunshine are known. Type twelve "
        "monthly sums, or give a station's table, and the location. A model turns sunshine into "
        "radiation; each month keeps its total, with dull and bright days as in real weather. The "
        "default coefficients are Sofia's. Outside Bulgaria choose the FAO preset, or better, fit "
        "coefficients to a station that also measures radiation."
    ),
    inputs=(
        Input(
            "MONTHLY_HOURS",
            Kind.TEXT,
            tr("Monthly sunshine (h)"),
            tr("Twelve sums from January on, separated by spaces. Or give station records."),
        ),
        RECORDS,
        LOCATION,
        Input(
            "MODEL",
            Kind.CHOICE,
            tr("Model"),
            tr("Ångström's straight line is the safest. The last two need station records."),
            default=0,
            choices=(
                tr("Ångström (linear)"),
                tr("Ahmad (quadratic)"),
                tr("Bahel (cubic)"),
                tr("Nikolaeva (quartic)"),
                tr("Ivancheva (sunshine, temperatures, cloud)"),
                tr("Okundamiya (temperatures only)"),
            ),
        ),
        Input(
            "PRESET",
            Kind.CHOICE,
            tr("Published coefficients"),
            tr("Sofia's exist for every model; the others are for Ångström's."),
            default=0,
            choices=(
                tr("Sofia"),
                tr("Kolev and Stoilov (0.18, 0.55)"),
                tr("Todorova (0.17, 0.52)"),
                tr("Wahab (0.25, 0.75)"),
                tr("FAO, for any place (0.25, 0.50)"),
            ),
        ),
        Input(
            "COEFFICIENTS",
            Kind.TEXT,
            tr("Your own coefficients"),
            tr("Numbers separated by spaces, the constant first. They replace the published ones."),
        ),
        advanced(PERIOD),
        *STATION_INPUTS,
    ),
    outputs=(WEATHER_OUTPUT, *YEAR_NUMBERS),
)
