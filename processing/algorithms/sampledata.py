"""`sampledata`: a made-up town to try the other algorithms on."""

from ..engine.text import tr
from .definition import groups
from .definition.model import Algorithm, Output, OutputKind

ALGORITHM = Algorithm(
    id="sampledata",
    name=tr("Sample data"),
    group=groups.ROOFS,
    help=tr(
        "Writes a small made-up town at Greensboro, North Carolina, to try Rooflux on: a point "
        "cloud, a terrain model and a real weather file. Nothing is downloaded."
    ),
    inputs=(),
    outputs=(
        Output(
            "OUTPUT",
            OutputKind.FOLDER,
            tr("Folder"),
            tr("Gets town.laz, terrain.tif and greensboro_tmy3.csv."),
            by_default=True,
        ),
        Output("FILES", OutputKind.NUMBER, tr("Files"), tr("How many were written.")),
    ),
)
