"""Colour scales. Lightness runs one way along each, so they work without colour vision too."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qgis.core import QgsGradientColorRamp, QgsGradientStop
from qgis.PyQt.QtGui import QColor

HEIGHT = ("#26335c", "#2c6a86", "#4d9f85", "#a7c97f", "#f6f3c4")
AMOUNT = ("#f7f4e9", "#a9cbd0", "#548fb5", "#2f528f", "#1b2150")
#: Once round the compass from north: dark, blue in the east, light, brown in the west.
COMPASS = ("#2c2640", "#4f86c0", "#f5f0e1", "#c2703d", "#2c2640")


def ramp(colours: Sequence[str]) -> QgsGradientColorRamp:
    last = len(colours) - 1
    stops = [QgsGradientStop(index / last, QColor(colours[index])) for index in range(1, last)]
    return QgsGradientColorRamp(QColor(colours[0]), QColor(colours[-1]), False, stops)


def spread(colours: Sequence[str], count: int) -> list[QColor]:
    """`count` evenly spaced colours of a scale."""
    scale = ramp(colours)
    return [scale.color(index / (count - 1) if count > 1 else 1.0) for index in range(count)]


def round_steps(low: float, high: float, most: int) -> list[float]:
    """Round numbers that cover the range in at most about `most` equal steps."""
    if not math.isfinite(high - low):
        low, high = 0.0, 1.0
    rough = (high - low) / most or abs(high) / 100 or 1.0
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    first = math.floor(low / step)
    last = max(math.ceil(high / step), first + 1)
    return [round(index * step, 10) for index in range(first, last + 1)]
