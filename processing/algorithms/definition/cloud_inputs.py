"""Inputs that give a point cloud, and say how to read it."""

from ...engine.text import tr
from .model import Input, Kind

POINTS = Input(
    "POINTS",
    Kind.POINTS,
    tr("Point clouds"),
    tr("LAS, LAZ or COPC files, folders of them, or virtual point clouds. Classes are optional."),
    required=True,
)
CRS = Input(
    "CRS",
    Kind.CRS,
    tr("CRS of the point clouds"),
    tr("Needed when the files declare none. It overrides what they declare."),
)
CELL_SIZE = Input(
    "CELL_SIZE",
    Kind.NUMBER,
    tr("Cell size (m)"),
    tr("It is made coarser, with a warning, when the cloud is too sparse for it."),
    default=0.5,
    minimum=0.1,
    maximum=50,
)


def _class_codes(key: str, label: str, default: str) -> Input:
    hint = tr("Class codes separated by spaces.")
    return Input(key, Kind.TEXT, label, hint, default=default, advanced=True)


CLOUD_INPUTS = (
    POINTS,
    CRS,
    CELL_SIZE,
    Input(
        "Z_UNIT",
        Kind.CHOICE,
        tr("Unit of point heights"),
        tr("Where a file declares no unit, its heights are taken to be in the unit of its CRS."),
        default=0,
        choices=(tr("From the file"), tr("Metres"), tr("Feet"), tr("US survey feet")),
        advanced=True,
    ),
    Input(
        "CLASS_USE",
        Kind.CHOICE,
        tr("Classes of the points"),
        tr("By default, ground and roofs that the classes miss are found from the points' shape."),
        default=0,
        choices=(tr("Use and complete"), tr("Use as they are"), tr("Ignore, except noise")),
        advanced=True,
    ),
    _class_codes("BUILDING_CLASSES", tr("Building classes"), "6"),
    _class_codes("GROUND_CLASSES", tr("Ground and water classes"), "2 8 9 11"),
    _class_codes("VEGETATION_CLASSES", tr("Vegetation classes"), "3 4 5"),
    _class_codes("NOISE_CLASSES", tr("Classes to leave out"), "7 13 14 15 16 18"),
    Input(
        "SKIP_BAD_TILES",
        Kind.BOOLEAN,
        tr("Skip damaged files"),
        tr("Go on without them and report the gaps. By default, a damaged file stops the run."),
        default=False,
        advanced=True,
    ),
)
