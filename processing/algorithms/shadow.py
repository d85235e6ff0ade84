"""`shadow`: which cells of a DSM are shaded at one instant."""

from ..engine.text import tr
from .definition import groups
from .definition.model import Algorithm, Input, Kind, Output, OutputKind
from .definition.surface_inputs import DEM, DSM_INPUTS, EXTENT, RUN_INPUTS

ALGORITHM = Algorithm(
    id="shadow",
    name=tr("Shadow at one instant"),
    group=groups.STAGES,
    help=tr(
        "Maps sun and shade at one date and time, and tells the shade of near buildings, of trees "
        "and of far terrain apart. A slope that faces away from the sun counts as near shade."
    ),
    inputs=(
        *DSM_INPUTS,
        Input(
            "DATETIME",
            Kind.TEXT,
            tr("Date and time"),
            tr("With the UTC offset, as in 2025-06-21T15:00+02:00."),
            required=True,
        ),
        DEM,
        EXTENT,
        *RUN_INPUTS,
    ),
    outputs=(
        Output(
            "SHADOW",
            OutputKind.RASTER,
            tr("Shadow"),
            tr(
                "Band 1 is 1 in shade and 0 in the sun. Band 2 is the cause: 1 near surface, "
                "2 far terrain, 3 trees, 4 night."
            ),
            by_default=True,
            style="shadow",
        ),
        Output("SHADED_PCT", OutputKind.NUMBER, tr("Shaded (%)"), tr("Over all cells.")),
        Output(
            "SUN_ALTITUDE", OutputKind.NUMBER, tr("Sun altitude (°)"), tr("Above the horizontal.")
        ),
        Output(
            "SUN_AZIMUTH",
            OutputKind.NUMBER,
            tr("Sun azimuth (°)"),
            tr("Clockwise from true north."),
        ),
    ),
)
