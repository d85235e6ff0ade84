"""`irradiation`: light on every cell of a DSM."""

from ..engine.text import tr
from .definition import groups
from .definition.model import Algorithm, Input, Kind, Output, OutputKind
from .definition.roof_inputs import NORMAL_METHOD
from .definition.sky_inputs import SKY, SKY_INPUTS
from .definition.surface_inputs import DEM, DSM_INPUTS, EXTENT, RUN_INPUTS, SHADE_INPUTS
from .definition.surface_outputs import MONTHLY, irradiation_raster
from .definition.weather_inputs import WEATHER_INPUTS

ALGORITHM = Algorithm(
    id="irradiation",
    name=tr("Irradiation of a surface model"),
    group=groups.STAGES,
    help=tr(
        "Finds how much sunlight each cell of a surface model gets in a year, or in any period: "
        "roofs, streets, fields and slopes alike. It needs no point cloud. Buildings, trees and "
        "far hills shade both the sun and the sky. Give a weather file or a SKY file; with "
        "neither, a clear sky gives an upper bound."
    ),
    inputs=(
        *DSM_INPUTS,
        DEM,
        *WEATHER_INPUTS,
        SKY,
        *SKY_INPUTS,
        Input(
            "NORMALS",
            Kind.RASTER,
            tr("Normals"),
            tr("The output of “normals”. Left empty, they are computed from the surface model."),
        ),
        Input(
            "MASK",
            Kind.RASTER,
            tr("Mask"),
            tr("Only cells with a value other than 0 get a result. The others still cast shade."),
        ),
        NORMAL_METHOD,
        *SHADE_INPUTS,
        EXTENT,
        *RUN_INPUTS,
    ),
    outputs=(
        irradiation_raster(
            "IRRADIATION",
            tr("Irradiation (kWh/m²)"),
            tr("Direct, diffuse and reflected light on the sloped surface, over the period."),
            by_default=True,
        ),
        irradiation_raster(
            "DIRECT", tr("Direct irradiation (kWh/m²)"), tr("The part straight from the sun.")
        ),
        irradiation_raster(
            "DIFFUSE", tr("Diffuse irradiation (kWh/m²)"), tr("The part from the rest of the sky.")
        ),
        irradiation_raster(
            "REFLECTED",
            tr("Reflected irradiation (kWh/m²)"),
            tr("The part from the ground and from what blocks the sky."),
        ),
        MONTHLY,
        Output(
            "SUN_HOURS",
            OutputKind.RASTER,
            tr("Hours of sun"),
            tr("For how long the sun is in view, whatever the weather."),
            style="sun_hours",
        ),
        Output(
            "TERRAIN_LOSS",
            OutputKind.RASTER,
            tr("Loss to far terrain (%)"),
            tr("What the DEM alone takes from the irradiation of an open site."),
            style="percent",
        ),
        Output("MEAN", OutputKind.NUMBER, tr("Mean (kWh/m²)"), tr("Over all cells.")),
        Output("MINIMUM", OutputKind.NUMBER, tr("Minimum (kWh/m²)"), tr("Over all cells.")),
        Output("MAXIMUM", OutputKind.NUMBER, tr("Maximum (kWh/m²)"), tr("Over all cells.")),
        Output("CELLS", OutputKind.NUMBER, tr("Cells"), tr("The number of cells with a result.")),
    ),
)
