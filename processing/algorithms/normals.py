"""`normals`: the normal, slope and aspect of every cell of a DSM."""

from ..engine.text import tr
from .definition import groups
from .definition.model import Algorithm, Output, OutputKind
from .definition.roof_inputs import NORMAL_METHOD
from .definition.surface_inputs import DSM, EXTENT, HEIGHT_UNIT

ALGORITHM = Algorithm(
    id="normals",
    name=tr("Normals, slope and aspect"),
    group=groups.STAGES,
    help=tr(
        "Finds how steep each cell of a surface model is, and which way it faces. A cell at an "
        "eave or a ridge takes the slope of its own roof plane, not that of the drop beside it. "
        "Directions are from true north, whatever the CRS."
    ),
    inputs=(DSM, NORMAL_METHOD, HEIGHT_UNIT, EXTENT),
    outputs=(
        Output(
            "NORMALS",
            OutputKind.RASTER,
            tr("Normals"),
            tr("Unit vectors in three bands: east, north and up."),
            by_default=True,
            style="normals",
        ),
        Output(
            "SLOPE",
            OutputKind.RASTER,
            tr("Slope (degrees)"),
            tr("The angle from the horizontal."),
            by_default=True,
            style="slope",
        ),
        Output(
            "ASPECT",
            OutputKind.RASTER,
            tr("Aspect (degrees)"),
            tr("The way a cell faces, clockwise from true north. Level cells have no value."),
            by_default=True,
            style="aspect",
        ),
        Output("MEAN_SLOPE", OutputKind.NUMBER, tr("Mean slope (degrees)"), tr("Over all cells.")),
    ),
)
