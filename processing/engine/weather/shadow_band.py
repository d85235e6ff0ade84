"""A diffuse sensor that reads low, as one behind an uncorrected shadow band does.

Under thick cloud there is no beam, so diffuse must equal global. A record in which it stays a
steady few percent below shows a false beam in every dull hour. An anisotropic sky model takes
those hours for hazy sunshine, and gives walls that face the sun several percent too much.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..feedback import Feedback
from ..text import tr
from .geometry import SunPath
from .sun import HOUR_S

#: Below this clearness index the beam is under 2 % of global (Erbs, Klein and Duffie 1982).
_OVERCAST_CLEARNESS = 0.2
#: A lower sun or dimmer light is within a pyranometer's cosine error and offset.
_LOWEST_SUN_DEG, _DIMMEST_W_M2 = 15.0, 20.0
_FEWEST_HOURS = 24
#: A band hides up to about a fifth of the sky. Above this range, two sensors agree well enough.
_BAND_READINGS = (0.8, 0.95)
#: The most by which the quartiles of a steady reading lie apart.
_STEADY_SPREAD = 0.06


def corrected_diffuse(ghi: Array, dhi: Array, sun: SunPath, feedback: Feedback) -> Array:
    """`dhi`, scaled to equal `ghi` under thick cloud if it reads steadily low there."""
    is_overcast = (ghi > _DIMMEST_W_M2) & (ghi < _OVERCAST_CLEARNESS * sun.horizontal_w_m2())
    is_overcast &= np.isfinite(dhi) & (
        sun.mean_height(HOUR_S) > np.sin(np.radians(_LOWEST_SUN_DEG))
    )
    if is_overcast.sum() < _FEWEST_HOURS:
        return dhi
    low, reading, high = np.percentile(dhi[is_overcast] / ghi[is_overcast], (25, 50, 75))
    if not _BAND_READINGS[0] < reading < _BAND_READINGS[1] or high - low > _STEADY_SPREAD:
        return dhi
    message = tr(
        "Under thick cloud the diffuse radiation is only {share:.0%} of global, as behind an "
        "uncorrected shadow band. It was scaled up to match; global is unchanged."
    )
    feedback.warn(message.format(share=reading))
    return np.asarray(np.minimum(dhi / reading, ghi))
