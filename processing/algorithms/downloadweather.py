"""`downloadweather`: a typical year from PVGIS."""

from dataclasses import replace

from ..engine.text import tr
from .definition import groups
from .definition.model import Algorithm, Input, Kind, required
from .definition.weather_inputs import LOCATION, WEATHER_OUTPUT, YEAR_NUMBERS

ALGORITHM = Algorithm(
    id="downloadweather",
    name=tr("Download weather from PVGIS"),
    group=groups.WEATHER,
    help=tr(
        "Gets a typical year of hourly weather for almost any place on land from PVGIS, the "
        "European Commission's free service. Only the coordinates are sent. The year comes without "
        "the shade of hills, which Rooflux adds from your terrain model. It is kept on this "
        "computer, so each place is downloaded once. In QGIS, the proxy settings of QGIS apply."
    ),
    inputs=(
        replace(required(LOCATION), help=tr("The place for which the weather is wanted.")),
        Input(
            "REFRESH",
            Kind.BOOLEAN,
            tr("Download again"),
            tr("Replaces the copy that an earlier download left on this computer."),
            default=False,
            advanced=True,
        ),
        Input(
            "TIMEOUT",
            Kind.NUMBER,
            tr("Time-out (s)"),
            tr("How long to wait for an answer."),
            default=60,
            minimum=0.1,
            maximum=600,
            advanced=True,
        ),
        Input(
            "SERVICE_URL",
            Kind.TEXT,
            tr("Address of the service"),
            tr("For a mirror or another version of PVGIS: the address up to, but without, /tmy."),
            advanced=True,
        ),
    ),
    outputs=(WEATHER_OUTPUT, *YEAR_NUMBERS),
)
