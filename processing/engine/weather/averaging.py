"""Hours of one year or of many, averaged by day and hour into the reference year."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..feedback import Feedback
from ..text import tr
from .folding import fold
from .formats.published import SKY_COLUMNS
from .hours import Hours
from .sun import HOUR_S
from .tables.source import file_error
from .year import HOURS_PER_YEAR

#: Direct normal over diffuse, between overcast, broken and clear skies. These are near the edges
#: of Perez's clearness bins 2 to 3 and 5 to 6.
_SKY_EDGES = (0.25, 2.0)


class MeanYear(NamedTuple):
    """8760 means by role, NaN where no year has the hour; the rest is as in `WeatherYear`."""

    values: dict[str, Array]
    centre_offset_h: float


def mean_year(
    hours: Hours, file_offset_h: float, utc_offset_h: float, feedback: Feedback
) -> MeanYear:
    """The year on the clock `utc_offset_h`.

    Dates are folded on the file's own clock, where its months and its leap day begin and end.
    """
    folded = fold(hours.centres_s + file_offset_h * HOUR_S)
    is_common = np.isfinite(folded.seconds)
    if not is_common.any():
        raise file_error(hours.name, tr("Too little data: no hour has enough values."))
    if np.nansum(hours.values["ghi"][~is_common]) > 0:
        feedback.info(tr("29 February is left out, so that the year has 365 days."))
    starts_h = folded.seconds[is_common] / HOUR_S + utc_offset_h - file_offset_h - 0.5
    centre_offset_h = round(float((starts_h[0] + 0.5 + 1e-6) % 1 - 0.5 - 1e-6), 6) + 0.0
    rows = np.round(starts_h - centre_offset_h).astype(int) % HOURS_PER_YEAR
    values = {role: each[is_common] for role, each in hours.values.items()}
    means = {role: _means(rows, each) for role, each in values.items()}
    depths = np.bincount(rows[values["ghi"] > 0], minlength=HOURS_PER_YEAR)
    if np.count_nonzero(depths > 1) > 24:
        message = tr("The years {first} to {last} were averaged by day and hour.")
        years = folded.years[is_common][values["ghi"] > 0]
        feedback.info(message.format(first=years.min(), last=years.max()))
        _count_gaps(rows, hours.sun.height()[is_common] > 0.05, values["ghi"], feedback)
        means |= _skies(rows, values["dni"], values["dhi"])
    return MeanYear(means, centre_offset_h)


def _count_gaps(rows: Array, is_day: Array, ghi: Array, feedback: Feedback) -> None:
    """Hours that some years lack need no filling, but the user should know of them."""
    depths = np.bincount(rows[np.isfinite(ghi)], minlength=HOURS_PER_YEAR)[np.unique(rows[is_day])]
    if count := np.count_nonzero((depths > 0) & (depths < depths.max(initial=0))):
        message = tr("Daylight hours that some of the years lack, taken from the others: {count}.")
        feedback.info(message.format(count=count))


def _means(rows: Array, values: Array) -> Array:
    known = np.isfinite(values)
    counts = np.bincount(rows[known], minlength=HOURS_PER_YEAR)
    totals = np.bincount(rows[known], values[known], HOURS_PER_YEAR)
    return np.where(counts > 0, totals / np.maximum(counts, 1), np.nan)


def _skies(rows: Array, dni: Array, dhi: Array) -> dict[str, Array]:
    """A mean of clear and overcast hours looks like haze, so each kind keeps its own means."""
    kinds = np.digitize(dni / np.maximum(dhi, 1e-6), _SKY_EDGES)
    shares = [_means(rows, np.where(np.isnan(dhi), np.nan, kinds == kind)) for kind in range(3)]
    light = [
        _means(rows[kinds == kind], each[kinds == kind]) for each in (dni, dhi) for kind in range(3)
    ]
    return dict(zip(SKY_COLUMNS, shares + light, strict=True))
