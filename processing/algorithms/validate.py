"""`validate`: a modelled series against a measured one."""

from dataclasses import replace

from ..engine.text import tr
from .definition import groups
from .definition.model import Algorithm, Input, Kind, Output, OutputKind
from .definition.weather_inputs import DATE_ORDER, STAMP, TIME_COLUMN, UNIT

_COLUMN = Input(
    "COLUMN",
    Kind.TEXT,
    tr("Column of values"),
    tr("Its name, or its number from 1. Only needed where the table has several."),
)
_ZONE = Input(
    "ZONE",
    Kind.TEXT,
    tr("Time zone"),
    tr(
        "A UTC offset in hours, such as 1 or 5.75, or a name such as Europe/Warsaw for a clock "
        "with summer time. Only needed where the file does not state it."
    ),
    advanced=True,
)


def _for_series(key: str, label: str) -> list[Input]:
    return [
        replace(entry, key=f"{key}_{entry.key}", label=f"{label}: {entry.label}")
        for entry in (_COLUMN, _ZONE, STAMP, UNIT, TIME_COLUMN, DATE_ORDER)
    ]


ALGORITHM = Algorithm(
    id="validate",
    name=tr("Compare with measurements"),
    group=groups.ENVELOPE,
    help=tr(
        "Tells how well a modelled series, such as the hourly light on a wall, agrees with a "
        "measured one. The two are matched by their time stamps, whatever their time zones, and "
        "the finer one is averaged over the other's steps. It gives the mean bias (MBE), the root "
        "mean square error (RMSE) and the correlation. A positive bias means that the model is "
        "too high."
    ),
    inputs=(
        Input(
            "MODELLED",
            Kind.FILE,
            tr("Modelled series"),
            tr("An hourly series from Rooflux, a weather file, or any table of times and values."),
            required=True,
        ),
        Input(
            "MEASURED",
            Kind.FILE,
            tr("Measured series"),
            tr("A logger's table (csv, tsv, xlsx) or a weather file, at any step up to a month."),
            required=True,
        ),
        *_for_series("MODELLED", tr("Modelled")),
        *_for_series("MEASURED", tr("Measured")),
        Input(
            "IGNORE_YEAR",
            Kind.BOOLEAN,
            tr("Ignore the modelled year"),
            tr("Matches by month, day and time, as is always done for Rooflux's own series."),
            default=False,
        ),
        Input(
            "DAYLIGHT_ONLY",
            Kind.BOOLEAN,
            tr("Leave out the night"),
            tr("Drops pairs in which both values are near zero. They flatter the correlation."),
            default=False,
        ),
        Input(
            "TARGET",
            Kind.INTEGER,
            tr("Target"),
            tr("Its number, where the series holds several points or polygons."),
            minimum=1,
            advanced=True,
        ),
        Input(
            "STEP",
            Kind.CHOICE,
            tr("Compare means over"),
            tr("Longer steps average away the passing clouds, and so lower the RMSE."),
            default=0,
            choices=(tr("The longer of the two steps"), tr("Hours"), tr("Days")),
            advanced=True,
        ),
    ),
    outputs=(
        Output(
            "REPORT",
            OutputKind.HTML,
            tr("Report"),
            tr("The figures, a scatter plot and a histogram of the errors."),
            by_default=True,
        ),
        Output(
            "TABLE",
            OutputKind.TABLE,
            tr("Matched pairs"),
            tr("The start of each step with its modelled and its measured value."),
        ),
        Output("MBE", OutputKind.NUMBER, tr("Mean bias"), tr("Modelled minus measured.")),
        Output("RMSE", OutputKind.NUMBER, tr("Root mean square error"), tr("In the values' unit.")),
        Output("MBE_PCT", OutputKind.NUMBER, tr("MBE (%)"), tr("Of the measured mean.")),
        Output("RMSE_PCT", OutputKind.NUMBER, tr("RMSE (%)"), tr("Of the measured mean.")),
        Output("CC", OutputKind.NUMBER, tr("Correlation"), tr("Pearson's coefficient.")),
        Output("PAIRS", OutputKind.NUMBER, tr("Pairs"), tr("How many steps were compared.")),
    ),
)
