"""Air temperature and wind speed, which are kept where they are usable."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..feedback import Feedback
from ..text import tr
from .record import Record

#: Just beyond the records on Earth, in degrees Celsius and m/s of mean wind.
RANGES = {"temp_air": (-90.0, 60.0), "wind_speed": (0.0, 75.0)}
_MOST_OUT_OF_RANGE = 0.05
_ZERO_CELSIUS_K = 273.15


def with_checked_air(record: Record, feedback: Feedback) -> Record:
    """In degrees Celsius and m/s. A column that is out of range is some other quantity or unit."""
    values = dict(record.values)
    for role in RANGES.keys() & values.keys():
        converted = record.converted(role)
        known = converted[np.isfinite(converted)]
        if role == "temp_air" and known.size and 200 < np.median(known) < 330:
            converted = converted - _ZERO_CELSIUS_K
        low, high = RANGES[role]
        is_outside = (converted < low) | (converted > high)
        values[role] = np.where(is_outside, np.nan, converted)
        if is_outside.sum() > _MOST_OUT_OF_RANGE * known.size:
            message = tr("The column “{name}” is out of range, and is not used. State its unit.")
            feedback.warn(message.format(name=record.columns[role].name))
            del values[role]
    return replace(record, values=values)
