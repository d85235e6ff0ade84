"""`facades`: the walls of every building, in patches, with the light on each."""

from ..engine.text import tr
from .definition import groups
from .definition.cloud_inputs import CLOUD_INPUTS
from .definition.model import Algorithm, Input, Kind, Output, OutputKind, advanced, optional
from .definition.roof_inputs import FOOTPRINT_INPUTS
from .definition.sky_inputs import SKY, SKY_INPUTS
from .definition.surface_inputs import DEM, DSM_INPUTS, EXTENT, SHADE_INPUTS, WORK_INPUTS
from .definition.weather_inputs import WEATHER_INPUTS

ALGORITHM = Algorithm(
    id="facades",
    name=tr("Facade irradiation"),
    group=groups.ENVELOPE,
    help=tr(
        "Finds the walls under the roofs' edges, cuts them into patches, and gives the light on "
        "each. Neighbours, trees and terrain shade them, and the street and the walls opposite "
        "reflect onto them. Party walls are left out. Give a point cloud or, if you have none, a "
        "surface model."
    ),
    inputs=(
        *map(optional, (*CLOUD_INPUTS, *DSM_INPUTS, *WEATHER_INPUTS)),
        advanced(SKY),
        DEM,
        *FOOTPRINT_INPUTS,
        *SKY_INPUTS,
        Input(
            "PATCH_SIZE",
            Kind.NUMBER,
            tr("Patch size (m)"),
            tr("Patches are about this wide and high. Half the size gives four times as many."),
            default=2.5,
            minimum=1,
            maximum=20,
        ),
        *SHADE_INPUTS,
        EXTENT,
        *WORK_INPUTS,
    ),
    outputs=(
        Output(
            "WALLS",
            OutputKind.POLYGONS,
            tr("Walls"),
            tr("One upright 3D polygon a patch, with its azimuth, height, area and irradiation."),
            by_default=True,
            style="walls",
        ),
        Output(
            "BUILDINGS",
            OutputKind.POLYGONS,
            tr("Walls by building"),
            tr("Each building's wall area and irradiation, in all and by side."),
            by_default=True,
            style="buildings",
        ),
        Output("PATCHES", OutputKind.NUMBER, tr("Patches"), tr("How many were found.")),
        Output("AREA_M2", OutputKind.NUMBER, tr("Wall area (m²)"), tr("Of all patches.")),
        Output("MEAN", OutputKind.NUMBER, tr("Mean (kWh/m²)"), tr("Of all patches.")),
    ),
)
