"""Field aliases with units, and map tips."""

from __future__ import annotations

import html
from collections.abc import Sequence

from qgis.core import QgsExpression, QgsVectorLayer

from ....engine.text import tr
from ..metadata import layer_tags

# The ampersand goes first, since the others bring one in.
_ESCAPED = (
    "replace(to_string({field}), array('&', '<', '>', '\"', ''''), "
    "array('&amp;', '&lt;', '&gt;', '&quot;', '&#39;'))"
)


def aliases(currency: str = "") -> dict[str, str]:
    by_month = {
        "kwh_m2": tr("Irradiation, month {month} (kWh/m²)"),
        "pv_kwh": tr("PV yield, month {month} (kWh)"),
    }
    months = {
        f"{name}_{month:02}": alias.format(month=month)
        for name, alias in by_month.items()
        for month in range(1, 13)
    }
    money = currency or tr("your currency")
    return {
        "building": tr("Building"),
        "plane": tr("Plane"),
        "status": tr("Status"),
        "tilt": tr("Tilt (°)"),
        "azimuth": tr("Azimuth (°)"),
        "area_m2": tr("Area (m²)"),
        "fit_m": tr("Error of the plane fit (m)"),
        "kwh_m2": tr("Irradiation (kWh/m²)"),
        "kwh_m2_day": tr("Irradiation per day (kWh/m²)"),
        "shade_pct": tr("Shade loss (%)"),
        "rating": tr("Rating (1 to 5)"),
        "panels": tr("Panels"),
        "kwp": tr("Peak power (kWp)"),
        "pv_kwh": tr("PV yield (kWh)"),
        "kwh_kwp": tr("Specific yield (kWh/kWp)"),
        "usable_m2": tr("Usable area (m²)"),
        "cost": tr("Cost ({currency})").format(currency=money),
        "saving": tr("Yearly saving ({currency})").format(currency=money),
        "payback": tr("Payback (years)"),
        "npv": tr("Net present value ({currency})").format(currency=money),
        "co2_kg": tr("CO₂ avoided (kg a year)"),
        "target": tr("Target"),
        "wall": tr("Wall"),
        "month": tr("Month"),
        "z_m": tr("Elevation (m)"),
        "height_m": tr("Height (m)"),
        "direct": tr("Direct irradiation (kWh/m²)"),
        "diffuse": tr("Diffuse irradiation (kWh/m²)"),
        "reflected": tr("Reflected irradiation (kWh/m²)"),
        "kwh_m2_ref": tr("Reflected irradiation (kWh/m²)"),
        "kwh": tr("Solar energy (kWh)"),
        "kwh_m2_n": tr("Irradiation of north walls (kWh/m²)"),
        "kwh_m2_e": tr("Irradiation of east walls (kWh/m²)"),
        "kwh_m2_s": tr("Irradiation of south walls (kWh/m²)"),
        "kwh_m2_w": tr("Irradiation of west walls (kWh/m²)"),
        "ground": tr("Reflected by the ground (kWh/m²)"),
        "soffit": tr("Reflected by the soffit (kWh/m²)"),
        "unshaded": tr("Without shade (kWh/m²)"),
        "loss_build": tr("Loss to buildings (%)"),
        "loss_trees": tr("Loss to trees (%)"),
        "loss_terr": tr("Loss to far terrain (%)"),
        "sky_view": tr("Sky view factor"),
        "sun_hours": tr("Hours of sun"),
        **months,
    }


def describe_fields(layer: QgsVectorLayer) -> None:
    for name, alias in aliases(layer_tags(layer).get("CURRENCY", "")).items():
        if (index := layer.fields().indexOf(name)) >= 0:
            layer.setFieldAlias(index, alias)


def add_map_tip(layer: QgsVectorLayer, names: Sequence[str]) -> None:
    """A table of those of the fields that the layer has. Users' text stays text."""
    rows = []
    for field in (layer.fields().field(name) for name in names if name in layer.fields().names()):
        column = QgsExpression.quotedColumnRef(field.name())
        if field.isNumeric() and field.name() not in ("building", "plane"):
            value = f"format_number({column}, if({column} % 1 = 0 OR abs({column}) >= 100, 0, 1))"
        else:
            value = _ESCAPED.format(field=column)
        # An alias can hold the user's currency, and "[%" would begin an expression.
        label = html.escape(field.displayName()).replace("[", "&#91;")
        rows.append(
            f"<tr><td style='white-space:nowrap'>{label}</td>"
            f"<td align='right'><b>[% coalesce({value}, '–') %]</b></td></tr>"
        )
    layer.setMapTipTemplate(f"<table style='font:9pt sans-serif'>{''.join(rows)}</table>")
