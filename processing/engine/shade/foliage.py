"""How much light passes through trees, month by month."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..text import tr

_TROPICS_DEG = 23.5
_NORTHERN_LEAF_MONTHS = (5, 6, 7, 8, 9, 10)


def leaf_months(latitude: float, text: str | None = None, *, evergreen: bool = False) -> Array:
    """Whether trees are in leaf, for each month: as `text` lists them, else by the hemisphere."""
    months = np.arange(1, 13)
    if evergreen:
        return np.ones(12, bool)
    if text and text.strip():
        words = text.replace(",", " ").split()
        if not all(word.isdecimal() and 1 <= int(word) <= 12 for word in words):
            raise InputError(
                tr(
                    "LEAF_MONTHS is “{text}”. Give month numbers from 1 to 12, separated by spaces."
                ).format(text=text)
            )
        return np.isin(months, [int(word) for word in words])
    if abs(latitude) < _TROPICS_DEG:
        return np.ones(12, bool)
    in_the_north = np.isin(months, _NORTHERN_LEAF_MONTHS)
    return in_the_north if latitude > 0 else ~in_the_north
