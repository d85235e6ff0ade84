"""Inputs that give the surface, say how it shades, and divide the work."""

from ...engine.text import tr
from .model import Input, Kind

DSM = Input(
    "DSM",
    Kind.RASTER,
    tr("Surface model (DSM)"),
    tr("Heights of the ground and the buildings, in any CRS. Cells without data cast no shade."),
    required=True,
)
HEIGHT_UNIT = Input(
    "HEIGHT_UNIT",
    Kind.CHOICE,
    tr("Unit of DSM and canopy heights"),
    tr("Where a raster declares no unit, its heights are taken to be in the unit of its CRS."),
    default=0,
    choices=(tr("From the file"), tr("Metres"), tr("Feet"), tr("US survey feet")),
    advanced=True,
)
CANOPY = Input(
    "CANOPY",
    Kind.RASTER,
    tr("Tree canopy"),
    tr("Tree tops, as heights above the ground or as absolute heights. Trees let some light pass."),
)
CANOPY_HEIGHTS = Input(
    "CANOPY_HEIGHTS",
    Kind.CHOICE,
    tr("Canopy heights are"),
    tr("By default, a comparison with the surface model decides. The log gives the answer."),
    default=0,
    choices=(tr("Found from the data"), tr("Above the ground"), tr("Absolute")),
    advanced=True,
)
DSM_INPUTS = (DSM, CANOPY, CANOPY_HEIGHTS, HEIGHT_UNIT)

DEM = Input(
    "DEM",
    Kind.RASTER,
    tr("Surrounding terrain (DEM)"),
    tr(
        "A coarse elevation model, in any CRS, whose hills shade from up to 100 km away. Its "
        "vertical offset from the ground of the detailed data is measured and removed."
    ),
)

SHADE_DIFFUSE = Input(
    "SHADE_DIFFUSE",
    Kind.BOOLEAN,
    tr("Obstacles also block diffuse light"),
    tr("Switch off to shade only the sun's beam, as simpler methods do."),
    default=True,
    advanced=True,
)
TREE_INPUTS = (
    Input(
        "LEAF_ON_TRANSMISSIVITY",
        Kind.NUMBER,
        tr("Light through trees in leaf (0 to 1)"),
        tr("The share of light that passes a crown: 0 is solid, 1 is no tree at all."),
        default=0.03,
        minimum=0,
        maximum=1,
        advanced=True,
    ),
    Input(
        "LEAF_OFF_TRANSMISSIVITY",
        Kind.NUMBER,
        tr("Light through bare trees (0 to 1)"),
        tr("The share of light that passes a crown: 0 is solid, 1 is no tree at all."),
        default=0.46,
        minimum=0,
        maximum=1,
        advanced=True,
    ),
    Input(
        "LEAF_MONTHS",
        Kind.TEXT,
        tr("Months in leaf"),
        tr(
            "Month numbers separated by spaces. By default May to October in the north, November "
            "to April in the south, and all year in the tropics."
        ),
        advanced=True,
    ),
    Input(
        "EVERGREEN",
        Kind.BOOLEAN,
        tr("Trees are evergreen"),
        tr("Keep the trees in leaf all year."),
        default=False,
        advanced=True,
    ),
)
SHADE_INPUTS = (SHADE_DIFFUSE, *TREE_INPUTS)

EXTENT = Input(
    "EXTENT",
    Kind.EXTENT,
    tr("Limit results to this extent"),
    tr("What lies outside it still casts shade."),
    advanced=True,
)
TILE_SIZE = Input(
    "TILE_SIZE",
    Kind.NUMBER,
    tr("Tile size (m)"),
    tr("The side of one piece of work. It affects speed and memory, but not the result."),
    default=512.0,
    minimum=10,
    advanced=True,
)
RUN_INPUTS = (
    Input(
        "WORK_FOLDER",
        Kind.FOLDER,
        tr("Work folder"),
        tr("Keeps finished tiles, so that an interrupted run resumes where it stopped."),
        advanced=True,
    ),
    Input(
        "SCHEDULER",
        Kind.TEXT,
        tr("Dask scheduler"),
        tr(
            "The address of a dask.distributed scheduler, such as tcp://host:8786. Its workers "
            "need Rooflux, and must see the inputs and the work folder under the same paths."
        ),
        advanced=True,
    ),
)
WORK_INPUTS = (TILE_SIZE, *RUN_INPUTS)
