"""`pvsystem`: panels, yield and value for roof planes that are already drawn."""

from ..engine.text import tr
from .definition import groups
from .definition.cloud_inputs import CLOUD_INPUTS, POINTS
from .definition.model import Algorithm, Input, Kind, advanced, optional
from .definition.pv_inputs import PV_INPUTS
from .definition.pv_outputs import PV_OUTPUTS, planes_output
from .definition.sky_inputs import SKY, SKY_INPUTS
from .definition.surface_inputs import DEM, DSM, DSM_INPUTS, RUN_INPUTS, SHADE_INPUTS
from .definition.weather_inputs import WEATHER, WEATHER_INPUTS

_MAIN_INPUTS = (POINTS, DSM, WEATHER, DEM)
_ALL_INPUTS = (
    *PV_INPUTS,
    *SKY_INPUTS,
    *SHADE_INPUTS,
    *DSM_INPUTS,
    *CLOUD_INPUTS,
    *WEATHER_INPUTS,
    SKY,
    *RUN_INPUTS,
)

ALGORITHM = Algorithm(
    id="pvsystem",
    name=tr("Panels, yield and payback"),
    group=groups.ROOFS,
    help=tr(
        "Lays modules on roof planes, clear of edges, chimneys and deep shade, and gives their "
        "yield and, with your prices, their payback. Use it to try other modules or prices, or on "
        "planes that you have selected, corrected or drawn. Give the point cloud or a surface "
        "model too: it supplies the heights, the obstacles and the shade."
    ),
    inputs=(
        Input(
            "ROOFS",
            Kind.POLYGONS,
            tr("Roof planes"),
            tr(
                "One polygon a plane. The fields building, plane, tilt and azimuth are used if "
                "they are there; otherwise the surface gives tilt and azimuth."
            ),
            required=True,
        ),
        *map(optional, _MAIN_INPUTS),
        *(advanced(entry) for entry in _ALL_INPUTS if entry not in _MAIN_INPUTS),
    ),
    outputs=(planes_output("PV_ROOFS", by_default=False), *PV_OUTPUTS),
)
