"""Inputs of the algorithms that read a station's sunshine records."""

from dataclasses import replace

from ...engine.text import tr
from .model import Input, Kind
from .weather_inputs import DATE_ORDER, GHI_COLUMN, SOLAR_CONSTANT, TIME_COLUMN

RECORDS = Input(
    "RECORDS",
    Kind.FILE,
    tr("Station records"),
    tr(
        "A table (csv, tsv, xlsx) with a row for each day, ten days or month: the date and the "
        "hours of sunshine. Two models also use the highest and lowest temperature, and one the "
        "cloud cover."
    ),
)
PERIOD = Input(
    "PERIOD",
    Kind.CHOICE,
    tr("Use the records"),
    tr("Coefficients hold for the length of period on which they were fitted."),
    default=0,
    choices=(tr("As they are"), tr("As ten-day means"), tr("As monthly means")),
)
STATION_INPUTS = (
    replace(GHI_COLUMN, key="SUNSHINE_COLUMN", label=tr("Sunshine column")),
    replace(GHI_COLUMN, key="TMAX_COLUMN", label=tr("Highest temperature column")),
    replace(GHI_COLUMN, key="TMIN_COLUMN", label=tr("Lowest temperature column")),
    replace(GHI_COLUMN, key="CLOUD_COLUMN", label=tr("Cloud cover column")),
    TIME_COLUMN,
    DATE_ORDER,
    Input(
        "SUNSHINE_UNIT",
        Kind.CHOICE,
        tr("Unit of sunshine"),
        tr("Overrides the table's header."),
        default=0,
        choices=(
            tr("Automatic"),
            tr("Hours a day"),
            tr("Hours in the row's period"),
            tr("Minutes"),
            tr("Tenths of an hour"),
            tr("Percent of the day's length"),
            tr("Share of the day's length, 0 to 1"),
        ),
        advanced=True,
    ),
    Input(
        "CLOUD_UNIT",
        Kind.CHOICE,
        tr("Unit of cloud cover"),
        tr("Overrides the table's header."),
        default=0,
        choices=(tr("Automatic"), tr("Percent"), tr("Oktas"), tr("Tenths"), tr("Share, 0 to 1")),
        advanced=True,
    ),
    SOLAR_CONSTANT,
)
