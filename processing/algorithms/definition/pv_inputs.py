"""Inputs that describe a PV system and its prices. The defaults are the engine's."""

from __future__ import annotations

from ...engine.pv.prices import Prices
from ...engine.pv.system import System
from ...engine.text import tr
from .model import Input, Kind

_DEFAULTS = {
    name.upper(): value for kind in (System, Prices) for name, value in vars(kind()).items()
}


def _number(key: str, label: str, help_text: str, minimum: float, maximum: float | None) -> Input:
    kind = Kind.INTEGER if isinstance(_DEFAULTS[key], int) else Kind.NUMBER
    return Input(
        key, kind, label, help_text, _DEFAULTS[key], advanced=True, minimum=minimum, maximum=maximum
    )


_DATA_SHEET = tr("From the module's data sheet.")
ELECTRICAL_INPUTS = (
    _number(
        "LOSSES",
        tr("System losses (%)"),
        tr("Dirt, wiring, mismatch and outages. Shade, heat and the inverter are counted apart."),
        0,
        99,
    ),
    _number("TEMP_COEFFICIENT", tr("Temperature coefficient of power (%/°C)"), _DATA_SHEET, -1, 0),
    _number(
        "INVERTER_EFFICIENCY",
        tr("Inverter efficiency (%)"),
        tr("At its rated power. It is lower in dim light."),
        50,
        99.5,
    ),
    _number(
        "DC_AC_RATIO",
        tr("Peak power over inverter power"),
        tr("What the modules give beyond the inverter's power is lost."),
        0.5,
        3,
    ),
    _number(
        "AIR_TEMPERATURE",
        tr("Air temperature (°C)"),
        tr("A daytime mean. Only used where the weather has no temperatures."),
        -40,
        50,
    ),
)
_LAYOUT_INPUTS = (
    _number("MODULE_LENGTH", tr("Module length (m)"), _DATA_SHEET, 0.3, 4),
    _number("MODULE_WIDTH", tr("Module width (m)"), _DATA_SHEET, 0.3, 4),
    _number("MODULE_WP", tr("Module power (Wp)"), _DATA_SHEET, 10, 2000),
    _number("MODULE_GAP", tr("Gap between modules (m)"), tr("Room for the clamps."), 0, 1),
    _number("SETBACK", tr("Edge setback (m)"), tr("Kept free along every edge of a plane."), 0, 10),
    _number(
        "MIN_YIELD",
        tr("Least yield of a panel (%)"),
        tr("As a share of its yield on the best open plane of the site. Weaker ones are left out."),
        0,
        100,
    ),
    _number(
        "MIN_PANELS",
        tr("Least panels in a group"),
        tr("Fewer adjoining panels are not worth installing, and are left out."),
        1,
        10000,
    ),
    Input(
        "RACKS",
        Kind.CHOICE,
        tr("Panels on flat roofs"),
        tr("East-west racks hold more panels; those that face the equator yield more each."),
        default=_DEFAULTS["RACKS"],
        choices=(tr("Racks facing the equator"), tr("East-west racks"), tr("Lying on the roof")),
        advanced=True,
    ),
    _number(
        "RACK_TILT",
        tr("Tilt of racks (°)"),
        tr("By default 15 when facing the equator, and 10 for east-west."),
        0,
        60,
    ),
    _number(
        "ROW_GAP",
        tr("Gap between rows of racks (m)"),
        tr("By default wide enough for the winter noon sun, and at least 0.4."),
        0,
        20,
    ),
    _number("FLAT_TILT", tr("Roofs are flat up to (°)"), tr("Steeper ones get no racks."), 0, 15),
)
_PRICE_INPUTS = (
    Input(
        "CURRENCY",
        Kind.TEXT,
        tr("Currency"),
        tr("The name or sign of the currency that your prices are in."),
        advanced=True,
    ),
    _number(
        "COST_PER_KWP",
        tr("Installed cost per kWp"),
        tr("Without it, cost, payback and net present value are left empty."),
        0,
        None,
    ),
    _number(
        "FIXED_COST",
        tr("Fixed cost per building"),
        tr("Scaffolding, permits and connection, for each building that gets panels."),
        0,
        None,
    ),
    _number(
        "ELECTRICITY_PRICE",
        tr("Price of bought electricity, per kWh"),
        tr("What each kWh that is used in the building saves."),
        0,
        None,
    ),
    _number(
        "FEED_IN_PRICE",
        tr("Price of sold electricity, per kWh"),
        tr("What each kWh that goes to the grid earns."),
        0,
        None,
    ),
    _number(
        "SELF_USE",
        tr("Yield used in the building (%)"),
        tr("The rest is sold. Give 100 for net metering."),
        0,
        100,
    ),
    _number("UPKEEP", tr("Yearly upkeep (%)"), tr("As a share of the cost."), 0, 20),
    _number("LIFETIME", tr("Lifetime (years)"), tr("For the net present value."), 1, 60),
    _number(
        "DISCOUNT_RATE",
        tr("Discount rate (% a year)"),
        tr("Net of inflation, because prices are held constant."),
        -10,
        50,
    ),
    _number(
        "DEGRADATION",
        tr("Loss of yield with age (% a year)"),
        tr("For the net present value."),
        0,
        10,
    ),
    _number(
        "CO2_PER_KWH",
        tr("CO₂ of grid electricity (kg/kWh)"),
        tr("Without it, the CO₂ avoided is left empty."),
        0,
        2,
    ),
)
PV_INPUTS = (
    *_LAYOUT_INPUTS,
    *ELECTRICAL_INPUTS,
    *_PRICE_INPUTS,
    Input(
        "SHEET_BUILDINGS",
        Kind.TEXT,
        tr("Buildings that get a sheet"),
        tr(
            "Their ids, separated by commas; by default the twenty with the highest yield. "
            "Without the sheets output, those named go at the end of the report."
        ),
        advanced=True,
    ),
    Input(
        "REPORT_TITLE",
        Kind.TEXT,
        tr("Title of the report"),
        tr("Such as the name of the town or the installer. The sheets carry it too."),
        advanced=True,
    ),
)
