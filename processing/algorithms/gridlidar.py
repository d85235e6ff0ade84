"""`gridlidar`: surface, terrain, canopy and classes from point clouds."""

from dataclasses import replace

from ..engine.text import tr
from .definition import groups
from .definition.cloud_inputs import CLOUD_INPUTS
from .definition.model import Algorithm, Input, Kind, Output, OutputKind
from .definition.roof_inputs import FOOTPRINTS
from .definition.surface_inputs import EXTENT, RUN_INPUTS

HEIGHT_METHOD = Input(
    "HEIGHT_METHOD",
    Kind.CHOICE,
    tr("Height of a cell"),
    tr(
        "A plane fit stays true up to eaves and ridges. The mean of a cell's points is the "
        "published method; it mixes roof and ground along edges."
    ),
    default=0,
    choices=(tr("Plane fit"), tr("Mean"), tr("Highest point")),
)

ALGORITHM = Algorithm(
    id="gridlidar",
    name=tr("Grid LiDAR"),
    group=groups.STAGES,
    help=tr(
        "Turns point clouds into rasters of the solid surface, the bare ground and the tree tops, "
        "with heights in metres. Noise, birds, wires and cranes are left out. Ground and "
        "buildings are found where the points have no classes. Each raster also comes at 4, 16 "
        "and 64 times the cell size, in files beside it whose names end in _x4, _x16 and _x64."
    ),
    inputs=(
        *CLOUD_INPUTS,
        HEIGHT_METHOD,
        replace(FOOTPRINTS, help=tr("Polygons in any CRS. They help to find small roofs.")),
        replace(EXTENT, help=tr("Only this part of the rasters is written.")),
        *RUN_INPUTS,
    ),
    outputs=(
        Output(
            "DSM",
            OutputKind.RASTER,
            tr("Surface model (DSM)"),
            tr("Heights of the ground, buildings and bridges, without trees."),
            by_default=True,
            style="height",
        ),
        Output(
            "DTM",
            OutputKind.RASTER,
            tr("Terrain model (DTM)"),
            tr("Heights of the bare ground, interpolated under buildings."),
            style="height",
        ),
        Output(
            "CANOPY",
            OutputKind.RASTER,
            tr("Tree canopy"),
            tr("Absolute heights of the tree tops."),
            by_default=True,
            style="height",
        ),
        Output(
            "CLASSES",
            OutputKind.RASTER,
            tr("Classes"),
            tr("1 bridge, 2 ground, 5 tree, 6 building (also under a tree)."),
            style="classes",
        ),
        Output(
            "CELL_SIZE_USED", OutputKind.NUMBER, tr("Cell size (m)"), tr("The size that was used.")
        ),
        Output(
            "DENSITY",
            OutputKind.NUMBER,
            tr("Points per m²"),
            tr("The typical density of last returns."),
        ),
    ),
)
