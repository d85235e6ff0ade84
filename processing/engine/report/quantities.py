"""Numbers as the pages print them."""

from __future__ import annotations

import math

from ..text import tr

#: Groups of digits are set apart by a space, which no language mistakes for a decimal mark.
_THIN_SPACE = "\u202f"
_UNKNOWN = "–"
_MOST_DIGITS = 6


def number(value: float, decimals: int = 0) -> str:
    if not math.isfinite(value):
        return _UNKNOWN
    rounded = round(float(value), decimals) + 0.0  # never "-0"
    return f"{rounded:,.{decimals}f}".replace(",", _THIN_SPACE).replace("-", "−")


def percent(value: float, decimals: int = 0) -> str:
    return f"{number(value, decimals)}{_THIN_SPACE}%"


def exact(value: float) -> str:
    """A setting, with all the digits that it was given."""
    return f"{value:,.9f}".rstrip("0").rstrip(".").replace(",", _THIN_SPACE).replace("-", "−")


def scale_for(value: float, units: tuple[str, ...]) -> tuple[int, str]:
    """The first of `units`, each a thousand of the last, that keeps `value` short; and its size."""
    steps = 0
    while steps < len(units) - 1 and abs(value) >= 10**_MOST_DIGITS * 1000**steps:
        steps += 1
    return 1000**steps, units[steps]


def scaled(value: float, units: tuple[str, ...], decimals: int = 0) -> tuple[str, str]:
    size, unit = scale_for(value, units)
    return number(value / size, decimals), unit


def compass_points() -> tuple[str, ...]:
    return tr("N"), tr("NE"), tr("E"), tr("SE"), tr("S"), tr("SW"), tr("W"), tr("NW")


def facing(azimuth_deg: float) -> str:
    return f"{compass_points()[round(azimuth_deg / 45) % 8]} {round(azimuth_deg) % 360}°"
