"""Inputs that say how buildings, roof planes and normals are found."""

from ...engine.text import tr
from .model import Input, Kind

FOOTPRINTS = Input(
    "FOOTPRINTS",
    Kind.POLYGONS,
    tr("Building footprints"),
    tr(
        "Polygons in any CRS. Only these buildings get results; others still cast shade. "
        "Without footprints, roofs that touch count as one building."
    ),
)
FOOTPRINT_INPUTS = (
    FOOTPRINTS,
    Input(
        "ID_FIELD",
        Kind.FIELD,
        tr("Footprint id field"),
        tr("Its values fill the field 'building' of the results. By default, the feature id does."),
        parent="FOOTPRINTS",
    ),
    Input(
        "FOOTPRINT_MARGIN",
        Kind.NUMBER,
        tr("Roof overhang beyond footprints (m)"),
        tr("How far a roof may reach beyond its footprint. Raise it if footprints are shifted."),
        default=2.0,
        minimum=0,
        maximum=5,
        advanced=True,
    ),
)

NORMAL_METHOD = Input(
    "NORMAL_METHOD",
    Kind.CHOICE,
    tr("Surface normals"),
    tr(
        "Plane-aware normals stay true up to eaves and ridges. The mean of eight neighbours is "
        "the published method; it smears edges, and so underrates roofs."
    ),
    default=0,
    choices=(tr("Plane-aware"), tr("Mean of eight neighbours")),
    advanced=True,
)
