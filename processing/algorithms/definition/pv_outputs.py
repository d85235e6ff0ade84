"""Outputs of the algorithms that place panels."""

from ...engine.text import tr
from .model import Output, OutputKind


def planes_output(key: str, *, by_default: bool) -> Output:
    return Output(
        key,
        OutputKind.POLYGONS,
        tr("Roof planes"),
        tr("One polygon a plane, with its tilt, azimuth, area, light, shade and yield."),
        by_default=by_default,
        style="roofs",
    )


PV_OUTPUTS = (
    Output(
        "BUILDINGS",
        OutputKind.POLYGONS,
        tr("Buildings"),
        tr("Each building's rating, panels, yield and savings, or the reason why it has none."),
        by_default=True,
        style="buildings",
    ),
    Output(
        "PANELS",
        OutputKind.POLYGONS,
        tr("Panels"),
        tr("One polygon a module, with its light and its yield by month."),
        by_default=True,
        style="panels",
    ),
    Output(
        "REPORT",
        OutputKind.HTML,
        tr("Report"),
        tr("One page with totals, a map, charts, the best buildings and all assumptions."),
        by_default=True,
    ),
    Output(
        "SHEETS",
        OutputKind.HTML,
        tr("Building sheets"),
        tr("One printed page for each chosen building, with its roof plan and panels."),
    ),
    Output("PLANES", OutputKind.NUMBER, tr("Roof planes"), tr("How many were found.")),
    Output("MEAN", OutputKind.NUMBER, tr("Mean (kWh/m²)"), tr("Over all roofs, by area.")),
    Output("PANEL_COUNT", OutputKind.NUMBER, tr("Panels"), tr("The sum over all roofs.")),
    Output("KWP", OutputKind.NUMBER, tr("Peak power (kWp)"), tr("The sum over all roofs.")),
    Output("PV_KWH", OutputKind.NUMBER, tr("PV yield (kWh)"), tr("The sum over all roofs.")),
)
