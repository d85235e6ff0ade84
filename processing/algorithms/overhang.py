"""`overhang`: light on a window under a horizontal overhang."""

from ..engine.text import tr
from .definition import groups
from .definition.model import Algorithm, Input, Kind, Output, OutputKind
from .definition.sky_inputs import AZIMUTH, LIGHT_NUMBERS, SERIES, SKY, SKY_INPUTS
from .definition.weather_inputs import LOCATION, WEATHER_INPUTS

_LONGEST_M = 10_000


def _length(
    key: str, label: str, help_text: str, default: float | None, *, advanced: bool = False
) -> Input:
    return Input(
        key,
        Kind.NUMBER,
        label,
        help_text,
        default,
        advanced=advanced,
        minimum=0,
        maximum=_LONGEST_M,
    )


ALGORITHM = Algorithm(
    id="overhang",
    name=tr("Window under an overhang"),
    group=groups.ENVELOPE,
    help=tr(
        "Finds how much light reaches a vertical window, or one point of it, under a balcony, "
        "eaves or a fixed shade. Compare the months with and without the overhang to size one that "
        "keeps out summer sun and lets in winter sun. Nothing else shades the window."
    ),
    inputs=(
        *WEATHER_INPUTS,
        SKY,
        LOCATION,
        AZIMUTH,
        _length(
            "PROJECTION",
            tr("Projection (m)"),
            tr("How far the overhang stands out from the glass."),
            0.5,
        ),
        _length(
            "WINDOW_HEIGHT",
            tr("Window height (m)"),
            tr("From the sill to the top of the glass."),
            1.5,
        ),
        _length(
            "GAP",
            tr("Gap above the window (m)"),
            tr("From the top of the glass up to the overhang."),
            0.0,
        ),
        _length(
            "OVERHANG_WIDTH",
            tr("Overhang width (m)"),
            tr("Along the wall. Left empty or 0, the overhang is endless."),
            None,
        ),
        _length(
            "WINDOW_WIDTH",
            tr("Window width (m)"),
            tr("Matters only where the overhang has a width."),
            1.0,
        ),
        _length(
            "POINT_DEPTH",
            tr("Point below the window's top (m)"),
            tr("Gives the light at this point of the window's middle line, instead of the mean."),
            None,
            advanced=True,
        ),
        Input(
            "OFFSET",
            Kind.NUMBER,
            tr("Sideways offset (m)"),
            tr("Of the window or point from the overhang's middle: to the right, looking out."),
            default=0.0,
            minimum=-_LONGEST_M,
            maximum=_LONGEST_M,
            advanced=True,
        ),
        Input(
            "SOFFIT_ALBEDO",
            Kind.NUMBER,
            tr("Soffit albedo (0 to 1)"),
            tr("The share of light from the ground that the overhang's underside reflects."),
            default=0.5,
            minimum=0,
            maximum=1,
            advanced=True,
        ),
        Input(
            "MODEL",
            Kind.CHOICE,
            tr("Model"),
            tr("Jones's formula has an isotropic sky and an endless overhang."),
            default=0,
            choices=(tr("Fisheye sky"), tr("Jones")),
            advanced=True,
        ),
        *SKY_INPUTS,
    ),
    outputs=(
        SERIES,
        Output(
            "TABLE",
            OutputKind.TABLE,
            tr("Monthly totals (kWh/m²)"),
            tr("Each part by month, and the total without the overhang."),
            by_default=True,
        ),
        Output(
            "PICTURE",
            OutputKind.FILE,
            tr("Picture"),
            tr("The masked sky, beside the months with and without the overhang."),
            by_default=True,
            extension="png",
        ),
        *LIGHT_NUMBERS,
        Output(
            "GROUND",
            OutputKind.NUMBER,
            tr("From the ground (kWh/m²)"),
            tr("The part that the ground reflects onto the window."),
        ),
        Output(
            "SOFFIT",
            OutputKind.NUMBER,
            tr("From the soffit (kWh/m²)"),
            tr("The part that the overhang's underside reflects onto the window."),
        ),
        Output(
            "UNSHADED",
            OutputKind.NUMBER,
            tr("Without shade (kWh/m²)"),
            tr("The total without the overhang."),
        ),
        Output(
            "SKY_FACTOR",
            OutputKind.NUMBER,
            tr("View factor to the sky"),
            tr("0.5 for an open wall."),
        ),
    ),
)
