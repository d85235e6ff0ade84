"""`pointsky`: the shaded sky of points and polygons on a DSM."""

from dataclasses import replace

from ..engine.text import tr
from .definition import groups
from .definition.model import Algorithm, Input, Kind, Output, OutputKind
from .definition.pv_inputs import ELECTRICAL_INPUTS
from .definition.roof_inputs import NORMAL_METHOD
from .definition.sky_inputs import AZIMUTH, LIGHT_NUMBERS, SERIES, SKY, SKY_INPUTS, TILT
from .definition.surface_inputs import DEM, DSM_INPUTS, SHADE_INPUTS
from .definition.weather_inputs import WEATHER_INPUTS


def _field(key: str, label: str) -> Input:
    help_text = tr(
        "Gives each target its own value. Fields named tilt, azimuth and, for points, height are "
        "found without it."
    )
    return Input(key, Kind.FIELD, label, help_text, advanced=True, parent="TARGETS")


ALGORITHM = Algorithm(
    id="pointsky",
    name=tr("Sky of points and polygons"),
    group=groups.SKY,
    help=tr(
        "Shows the sky that a sensor, a window, a garden or a roof sees, and what buildings, trees "
        "and hills take from it. For each point or polygon it gives monthly totals, a picture of "
        "the shaded sky, an hourly series with PV output, and the horizon as a file for PVGIS."
    ),
    inputs=(
        *DSM_INPUTS,
        Input(
            "TARGETS",
            Kind.FEATURES,
            tr("Points or polygons"),
            tr("In any CRS. A polygon's results are the mean over its cells."),
            required=True,
        ),
        DEM,
        *WEATHER_INPUTS,
        SKY,
        replace(
            TILT,
            help=tr(
                "0 is horizontal, 90 is a wall. Left empty, a target on the surface follows its "
                "slope, and one above it is horizontal."
            ),
            default=None,
            maximum=90,
        ),
        AZIMUTH,
        Input(
            "HEIGHT",
            Kind.NUMBER,
            tr("Height above the surface (m)"),
            tr("Lifts the targets, as on a mast or a wall. By default they lie on the surface."),
            minimum=0,
            maximum=1000,
        ),
        _field("TILT_FIELD", tr("Tilt field")),
        _field("AZIMUTH_FIELD", tr("Azimuth field")),
        _field("HEIGHT_FIELD", tr("Height field")),
        *SKY_INPUTS,
        NORMAL_METHOD,
        *SHADE_INPUTS,
        *ELECTRICAL_INPUTS,
    ),
    outputs=(
        Output(
            "OUTPUT",
            OutputKind.FEATURES,
            tr("Targets with results"),
            tr("Irradiation in kWh/m², by month and by part, and the loss to each cause of shade."),
            by_default=True,
            style="targets",
        ),
        replace(
            SERIES,
            help=tr(
                "A CSV of mean irradiance in W/m², by its parts, and of PV power in W per kWp. The "
                "time is the middle of each hour."
            ),
        ),
        Output(
            "HORIZON",
            OutputKind.FILE,
            tr("Horizon for PVGIS"),
            tr(
                "The first target's near and far horizon: heights in degrees, clockwise from "
                "north. With several targets, each also gets a numbered file beside it."
            ),
            extension="txt",
        ),
        Output(
            "PICTURES",
            OutputKind.FOLDER,
            tr("Pictures"),
            tr("For each target, its shaded sky as a PNG and its shading matrix as a TIFF."),
        ),
        *LIGHT_NUMBERS,
        Output(
            "KWH_KWP",
            OutputKind.NUMBER,
            tr("Specific yield (kWh/kWp)"),
            tr("Of PV modules that lie in the target's plane."),
        ),
        Output(
            "COUNT",
            OutputKind.NUMBER,
            tr("Targets"),
            tr("How many have a result. The other numbers are means over them."),
        ),
    ),
)
