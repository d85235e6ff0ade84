"""`roofplanes`: a polygon for each roof plane, from a cloud or a DSM."""

from ..engine.text import tr
from .definition import groups
from .definition.cloud_inputs import CLOUD_INPUTS
from .definition.model import Algorithm, Input, Kind, Output, OutputKind, optional
from .definition.roof_inputs import FOOTPRINT_INPUTS
from .definition.surface_inputs import DSM, EXTENT, HEIGHT_UNIT, WORK_INPUTS

ALGORITHM = Algorithm(
    id="roofplanes",
    name=tr("Roof planes"),
    group=groups.ROOFS,
    help=tr(
        "Finds the planes of every roof, with their tilt, azimuth and sloped area. Give a point "
        "cloud or, if you have none, a surface model. With an irradiation raster, each plane also "
        "gets the mean of the cells that lie on it."
    ),
    inputs=(
        *map(optional, CLOUD_INPUTS),
        optional(DSM),
        HEIGHT_UNIT,
        *FOOTPRINT_INPUTS,
        Input(
            "IRRADIATION",
            Kind.RASTER,
            tr("Irradiation (kWh/m²)"),
            tr("A raster with the total in one band, or with the months in twelve."),
        ),
        EXTENT,
        *WORK_INPUTS,
    ),
    outputs=(
        Output(
            "ROOFS",
            OutputKind.POLYGONS,
            tr("Roof planes"),
            tr("One polygon a plane, with its building, tilt, true azimuth and sloped area."),
            by_default=True,
            style="roofs",
        ),
        Output("PLANES", OutputKind.NUMBER, tr("Roof planes"), tr("How many were found.")),
        Output("AREA_M2", OutputKind.NUMBER, tr("Roof area (m²)"), tr("Of all planes, sloped.")),
    ),
)
