"""Units of radiation and of the quantities beside it."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ...arrays import Array


@dataclass(frozen=True)
class Unit:
    """``value * factor + offset`` is in our unit: W/m2, degrees Celsius, m/s, hours or percent.

    Where `is_energy`, it is J/m2 within the row's interval, or within `span_s` if that is given.
    """

    label: str
    factor: float = 1.0
    offset: float = 0.0
    is_energy: bool = False
    span_s: float | None = None

    def convert(self, values: Array, interval_s: Array | float = 1.0) -> Array:
        converted = values * self.factor + self.offset
        return converted / (self.span_s or interval_s) if self.is_energy else converted


WATT = Unit("W/m²")
KILOWATT = Unit("kW/m²", 1e3)
WATT_HOUR = Unit("Wh/m²", 3600.0, is_energy=True)
KILOWATT_HOUR = Unit("kWh/m²", 3.6e6, is_energy=True)
JOULE = Unit("J/m²", is_energy=True)
KILOJOULE = Unit("kJ/m²", 1e3, is_energy=True)
MEGAJOULE = Unit("MJ/m²", 1e6, is_energy=True)
JOULE_PER_CM2 = Unit("J/cm²", 1e4, is_energy=True)
#: In the order of the UNIT option, after "automatic".
RADIATION_UNITS = (
    WATT,
    KILOWATT,
    WATT_HOUR,
    KILOWATT_HOUR,
    JOULE,
    KILOJOULE,
    MEGAJOULE,
    JOULE_PER_CM2,
)
OKTA = Unit("okta", 12.5)
PERCENT = Unit("%")

_AREA = r"[ _./·*]*(?:per[ _]*)?(?P<area>c?m)[ _]*(?:\^|\*\*)?[-−]?[2\ufffdý]"
_RADIATION = re.compile(
    r"(?<![a-z])(?P<amount>(?:k ?)?w(?:[-_ .]?hr?)?|(?:[km] ?)?j|cal|watts?)"
    rf"(?:{_AREA}|(?=[)\]]|$)|(?=/d))"
    r"(?P<daily>[ _./·*]*(?:per[ _]*)?(?:day|d|tag|jour|dia)(?![a-z]))?"
)
#: What to take out of a name before its words are recognised.
UNIT_IN_NAME = re.compile(
    _RADIATION.pattern + r"([ _/]*(per[ _]*)?month)?|(°|(?<![a-z])deg[ _]*)[cf]\b|m/s|km/h"
)
_AMOUNTS = {"w": WATT, "watt": WATT, "watts": WATT, "kw": KILOWATT, "j": JOULE, "kj": KILOJOULE}
_AMOUNTS |= {"wh": WATT_HOUR, "kwh": KILOWATT_HOUR, "mj": MEGAJOULE}
_AMOUNTS["cal"] = Unit("cal/m²", 4.184, is_energy=True)
_NAMED_UNITS = (
    (r"btu.*(?<![a-z])hr?(?![a-z])|btuh", Unit("Btu/(h ft²)", 3.154591)),
    (r"btu", Unit("Btu/ft²", 11356.53, is_energy=True)),
    (r"langley|(?<![a-z])ly(?![a-z])", Unit("langley", 41840.0, is_energy=True)),
)
_OTHER_UNITS = {
    "temp": (
        (r"(?<![a-z])(deg)?f(?![a-z])|fahrenheit", Unit("°F", 5 / 9, -160 / 9)),
        (r"(?<![a-z])k(?![a-z])|kelvin", Unit("K", offset=-273.15)),
    ),
    "wind": (
        (r"km[/_ ]?h|kph", Unit("km/h", 1 / 3.6)),
        (r"mph", Unit("mph", 0.44704)),
        (r"(?<![a-z])(kn|kts?|knots?)(?![a-z])", Unit("kn", 1852 / 3600)),
    ),
    "sunshine": (
        (r"(?<![a-z])min", Unit("min", 1 / 60)),
        (r"[(\[]s(ec)?[)\]]|^s$|seconds", Unit("s", 1 / 3600)),
        (r"0[.,]1 ?h", Unit("0.1 h", 0.1)),
        (r"%", PERCENT),
    ),
    "cloud": ((r"o[ck]ta|eighth|/8", OKTA), (r"tenth|/10", Unit("1/10", 10.0)), (r"%", PERCENT)),
}


def parse_unit(text: str, role: str) -> Unit | None:
    """The unit that lower-case `text` names for a column of this role; None if it names none."""
    if others := _OTHER_UNITS.get(role.partition("_")[0]):
        return next((unit for pattern, unit in others if re.search(pattern, text)), None)
    if named := next((unit for word, unit in _NAMED_UNITS if re.search(word, text)), None):
        return per_day(named) if named.is_energy and re.search(r"/d|day", text) else named
    match = _RADIATION.search(text)
    if match is None:
        return None
    unit = _AMOUNTS[re.sub(r"[-_ .]|r$", "", match["amount"])]
    if match["area"] == "cm":
        unit = Unit(unit.label.replace("m²", "cm²"), unit.factor * 1e4, is_energy=unit.is_energy)
    return per_day(unit) if match["daily"] and unit.is_energy else unit


def per_day(unit: Unit) -> Unit:
    return Unit(f"{unit.label}/d", unit.factor, is_energy=True, span_s=86400.0)
