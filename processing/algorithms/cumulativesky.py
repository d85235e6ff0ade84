"""`cumulativesky`: a period's sky as a file, as a fisheye on any plane, and as a picture."""

from ..engine.text import tr
from .definition import groups
from .definition.model import Algorithm, Output, OutputKind
from .definition.sky_inputs import AZIMUTH, LIGHT_NUMBERS, SKY_INPUTS, TILT
from .definition.weather_inputs import LOCATION, WEATHER_INPUTS

ALGORITHM = Algorithm(
    id="cumulativesky",
    name=tr("Cumulative sky"),
    group=groups.SKY,
    help=tr(
        "Adds up the light of a year, or of any period down to one day, by the direction it comes "
        "from. It gives the irradiation of an unshaded plane, a fisheye picture of the sky that "
        "the plane sees, and a SKY file that other algorithms take instead of weather. With only "
        "a location, a clear sky gives an upper bound."
    ),
    inputs=(*WEATHER_INPUTS, LOCATION, TILT, AZIMUTH, *SKY_INPUTS),
    outputs=(
        Output(
            "SKY",
            OutputKind.FILE,
            tr("Sky file"),
            tr("The whole sky with its weather, whatever the plane."),
            by_default=True,
            extension="npz",
        ),
        Output(
            "FISHEYE",
            OutputKind.RASTER,
            tr("Fisheye (kWh/m²)"),
            tr(
                "250 x 250 pixels in the bands global, direct and diffuse. A band's sum is the "
                "plane's irradiation, without reflection."
            ),
            style="fisheye",
        ),
        Output(
            "PICTURE",
            OutputKind.FILE,
            tr("Picture"),
            tr("The fisheye with compass, altitude rings and colour scale."),
            by_default=True,
            extension="png",
        ),
        *LIGHT_NUMBERS,
    ),
)
