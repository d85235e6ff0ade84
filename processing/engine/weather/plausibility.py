"""Light that the sun cannot have given, once the clock is known."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..feedback import Feedback
from ..text import tr
from .hours import Hours
from .light_columns import LIGHT_ROLES
from .sun import HOUR_S
from .tables.source import file_error

#: The sine of the sun's altitude at the end of civil twilight.
_NIGHT_HEIGHT = np.sin(np.radians(-6.0))
#: Above any sensor's zero offset.
_LIT_W_M2 = 20.0
#: Chosen bounds between stray values, which are removed, and a fault of the whole file.
_MOST_LIT_NIGHT_SHARE = 0.005
_MOST_TOO_BRIGHT_SHARE = 0.03
_USUAL_DARK_SHARE = 0.02
#: Below this the error of a few minutes can look like too much light.
_HIGH_SUN = np.sin(np.radians(10.0))


def without_impossible_light(hours: Hours, feedback: Feedback) -> Hours:
    """Nights become dark, and hours brighter than space become gaps. Too many are refused."""
    is_night = hours.sun.highest(HOUR_S) < _NIGHT_HEIGHT
    light = {
        role: np.maximum(hours.values[role], 0) for role in LIGHT_ROLES if role in hours.values
    }
    lead = light["ghi"] if "ghi" in light else light["dhi"]
    lit = np.flatnonzero(is_night & (lead > _LIT_W_M2))
    if lit.size > max(_MOST_LIT_NIGHT_SHARE * np.count_nonzero(is_night), 2):
        cause = tr(
            "There is light at night ({value:.0f} W/m²) in this and {count} more hours, which the "
            "clock does not explain. Check the column, the location, UTC_OFFSET and DATE_ORDER."
        )
        cause = cause.format(value=lead[lit[0]], count=lit.size - 1)
        raise file_error(hours.name, cause, hours.lines[lit[0]])
    if lit.size:
        message = tr("Hours with light at night, set to 0: {count}. The first is on line {line}.")
        feedback.warn(message.format(count=lit.size, line=hours.lines[lit[0]]))

    above_w_m2 = hours.sun.horizontal_w_m2()
    is_high = (hours.sun.height() > _HIGH_SUN) & np.isfinite(lead)
    brighter = np.flatnonzero(is_high & (lead > above_w_m2))
    if brighter.size > max(_MOST_TOO_BRIGHT_SHARE * np.count_nonzero(is_high), 2):
        cause = tr(
            "This and {count} more hours have more light than a horizontal plane gets above the "
            "atmosphere. A tilted plane's radiation cannot be used. Otherwise check the location, "
            "UNIT and UTC_OFFSET."
        )
        raise file_error(
            hours.name, cause.format(count=brighter.size - 1), hours.lines[brighter[0]]
        )
    if "ghi" in light:
        _tell_of_dark_days(hours, is_high & (lead == 0), np.count_nonzero(is_high), feedback)
    is_spike = ~is_night & (lead > 1.2 * above_w_m2 + 150)
    if is_spike.any():
        message = tr("Impossibly bright hours, left out: {count}. The first is on line {line}.")
        feedback.warn(message.format(count=is_spike.sum(), line=hours.lines[is_spike.argmax()]))
    for values in light.values():
        values[is_spike] = np.nan
        values[is_night] = 0.0
    return replace(hours, values={**hours.values, **light})


def _tell_of_dark_days(hours: Hours, is_dark: Array, high_count: int, feedback: Feedback) -> None:
    """Zeros are kept, since they count in published totals: PVGIS has a few such days."""
    if count := np.count_nonzero(is_dark):
        message = tr(
            "Hours of 0 under a high sun: {count}, the first on line {line}. They are kept. If "
            "they are an outage, empty those cells and they will be filled."
        )
        tell = feedback.warn if count > _USUAL_DARK_SHARE * high_count else feedback.info
        tell(message.format(count=count, line=hours.lines[is_dark.argmax()]))
