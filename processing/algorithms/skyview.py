"""`skyview`: the sky view factor of every cell of a DSM."""

from ..engine.text import tr
from .definition import groups
from .definition.model import Algorithm, Output, OutputKind
from .definition.roof_inputs import NORMAL_METHOD
from .definition.surface_inputs import DEM, DSM_INPUTS, EXTENT, RUN_INPUTS, TREE_INPUTS

ALGORITHM = Algorithm(
    id="skyview",
    name=tr("Sky view factor"),
    group=groups.STAGES,
    help=tr(
        "Finds how much of the sky each cell sees: 1 on open, level ground, less on slopes, and "
        "near 0 at the bottom of a narrow yard. It is the share of an evenly overcast sky's light "
        "that reaches the cell. Trees let through the mean of their monthly shares."
    ),
    inputs=(*DSM_INPUTS, DEM, NORMAL_METHOD, *TREE_INPUTS, EXTENT, *RUN_INPUTS),
    outputs=(
        Output(
            "SKY_VIEW",
            OutputKind.RASTER,
            tr("Sky view factor"),
            tr("From 0 to 1, for the sloped surface."),
            by_default=True,
            style="sky_view",
        ),
        Output("MEAN", OutputKind.NUMBER, tr("Mean"), tr("Over all cells.")),
    ),
)
