"""`roofsolar`: from a point cloud to light, panels and yield on every roof."""

from ..engine.text import tr
from .definition import groups
from .definition.cloud_inputs import CLOUD_INPUTS, POINTS
from .definition.model import Algorithm, advanced
from .definition.pv_inputs import PV_INPUTS
from .definition.pv_outputs import PV_OUTPUTS, planes_output
from .definition.roof_inputs import FOOTPRINT_INPUTS, FOOTPRINTS, NORMAL_METHOD
from .definition.sky_inputs import SKY, SKY_INPUTS
from .definition.surface_inputs import DEM, EXTENT, SHADE_INPUTS, WORK_INPUTS
from .definition.surface_outputs import MONTHLY, irradiation_raster
from .definition.weather_inputs import WEATHER, WEATHER_INPUTS

_MAIN_INPUTS = (POINTS, WEATHER, FOOTPRINTS, DEM)
_ALL_INPUTS = (
    *CLOUD_INPUTS,
    *FOOTPRINT_INPUTS,
    *SKY_INPUTS,
    *PV_INPUTS,
    *SHADE_INPUTS,
    NORMAL_METHOD,
    *WEATHER_INPUTS,
    SKY,
    EXTENT,
    *WORK_INPUTS,
)

ALGORITHM = Algorithm(
    id="roofsolar",
    name=tr("Roof solar potential"),
    group=groups.ROOFS,
    help=tr(
        "Finds every roof plane in airborne LiDAR, the sunlight that it gets, the panels that fit "
        "on it and what they yield. Buildings, trees and far hills cast shade.\n"
        "Only the point clouds are needed. Add a weather file for expected values: without one, a "
        "clear sky gives an upper bound. Footprints divide rows of houses into buildings, and a "
        "DEM adds the shade of hills."
    ),
    inputs=(
        *_MAIN_INPUTS,
        *(advanced(entry) for entry in _ALL_INPUTS if entry not in _MAIN_INPUTS),
    ),
    outputs=(
        irradiation_raster(
            "IRRADIATION",
            tr("Roof irradiation (kWh/m²)"),
            tr("Direct, diffuse and reflected light on the sloped surface, over the period."),
            by_default=True,
        ),
        MONTHLY,
        planes_output("ROOFS", by_default=True),
        *PV_OUTPUTS,
    ),
)
