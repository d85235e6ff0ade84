"""`fitsunshine`: the six sunshine models, fitted to a station's records and ranked."""

from dataclasses import replace

from ..engine.text import tr
from .definition import groups
from .definition.model import Algorithm, Output, OutputKind, required
from .definition.station_inputs import PERIOD, RECORDS, STATION_INPUTS
from .definition.weather_inputs import GHI_COLUMN, LOCATION, UNIT

_RECORDS_HELP = tr(
    "A table (csv, tsv, xlsx) with a row for each day, ten days or month: the date, the global "
    "radiation and the hours of sunshine. With the highest and lowest temperature and the cloud "
    "cover, all six models are fitted."
)
_ANGSTROM_HELP = tr("Of Ångström's model, K = b + a1 s.")

ALGORITHM = Algorithm(
    id="fitsunshine",
    name=tr("Fit sunshine models"),
    group=groups.WEATHER,
    help=tr(
        "Finds how radiation follows from sunshine hours in your climate, from a station that "
        "measures both. It fits six models by least squares, ranks them and plots them. Copy a "
        "model's coefficients from the report into “Weather from sunshine hours”, for places "
        "nearby that record only sunshine."
    ),
    inputs=(
        replace(required(RECORDS), help=_RECORDS_HELP),
        LOCATION,
        PERIOD,
        GHI_COLUMN,
        UNIT,
        *STATION_INPUTS,
    ),
    outputs=(
        Output(
            "TABLE",
            OutputKind.TABLE,
            tr("Coefficients"),
            tr("A row for each term, with its standard error and t, and its model's R², F and p."),
            by_default=True,
        ),
        Output(
            "REPORT",
            OutputKind.HTML,
            tr("Report"),
            tr("The ranking, the plots, and coefficients to copy."),
            by_default=True,
        ),
        Output("B", OutputKind.NUMBER, tr("Constant b"), _ANGSTROM_HELP),
        Output("A1", OutputKind.NUMBER, tr("Slope a1"), _ANGSTROM_HELP),
        Output("R2", OutputKind.NUMBER, "R²", _ANGSTROM_HELP),
        Output(
            "BEST_MODEL",
            OutputKind.NUMBER,
            tr("Best model"),
            tr("Its position among the models of “Weather from sunshine hours”, from 0."),
        ),
    ),
)
