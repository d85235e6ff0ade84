"""Global radiation from observations by one model, with a warning wherever it is stretched."""

from __future__ import annotations

import numpy as np
from numpy.polynomial import Polynomial

from ...arrays import Array
from ...errors import InputError
from ...feedback import Feedback
from ...text import tr
from .models import ANGSTROM, ANGSTROM_PRESETS, FAO, IVANCHEVA, SOFIA, WAHAB, Model
from .observations import TEN_DAYS, Observations

#: The clearness of the darkest and the brightest days. A model is held between them.
_CLEARNESS = (0.03, 0.85)
#: A model whose mean clearness lies outside these has wrong coefficients.
_MEAN_CLEARNESS = (0.05, 0.9)
_BULGARIA = ((41.2, 44.3), (22.3, 28.7))


def published_coefficients(
    model: Model, preset: int, site: tuple[float, float], feedback: Feedback
) -> tuple[float, ...]:
    if preset != SOFIA and model is not ANGSTROM:
        raise InputError(
            tr("PRESET: that pair is for the Ångström model. Choose Sofia, or give COEFFICIENTS.")
        )
    is_home = all(low <= at <= high for at, (low, high) in zip(site, _BULGARIA, strict=True))
    if preset not in (WAHAB, FAO) and not is_home:
        feedback.warn(
            tr(
                "These coefficients hold for Bulgaria only, and can be over 10 % off elsewhere. "
                "Use the FAO preset, or COEFFICIENTS that fitsunshine finds for a nearby station."
            )
        )
    if model is IVANCHEVA:
        feedback.warn(
            tr(
                "Ivancheva's published coefficients overshoot even Sofia's radiation by about a "
                "quarter. Fit your own with fitsunshine."
            )
        )
    return ANGSTROM_PRESETS[preset] if model is ANGSTROM else model.sofia


def estimated_w_m2(
    seen: Observations, model: Model, coefficients: Array, period: int, feedback: Feedback
) -> Array:
    """The 24-hour mean of each row of `seen`, which has no gaps.

    The model is applied to means over `period`, and the days then share each mean.
    """
    if model.degree != 1 and np.array_equal(coefficients, model.sofia):
        period = max(period, TEN_DAYS)  # as they were fitted
    means, group = seen.averaged(period)
    _warn_where_falling(means, model, coefficients, feedback)
    watts = _bounded(model.global_w_m2(means, coefficients), means, feedback)
    if means is seen:
        return watts
    feedback.info(
        tr("The model is applied to means over about {days:.0f} days.").format(
            days=np.median(means.days)
        )
    )
    shape = seen.above_w_m2 * _daily_shape(seen)
    mean_shape = np.bincount(group, shape * seen.days) / np.bincount(group, seen.days)
    shares = shape * (watts / np.maximum(mean_shape, 1e-9))[group]
    # Dull periods hold their brightest days below the bound; what is cut off goes to the others.
    room = _CLEARNESS[1] * seen.above_w_m2 - shares
    excess, free = (np.bincount(group, np.maximum(sign * room, 0) * seen.days) for sign in (-1, 1))
    return shares + np.where(room < 0, room, room * (excess / np.maximum(free, 1e-9))[group])


def _daily_shape(seen: Observations) -> Array:
    """How days differ: by their sunshine, or else by their range of temperature (Hargreaves)."""
    if "sunshine" in seen.values:
        return Polynomial(ANGSTROM_PRESETS[FAO])(seen.relative_sunshine)
    return np.sqrt(np.maximum(seen.values["temp_max"] - seen.values["temp_min"], 0.5))


def _warn_where_falling(
    seen: Observations, model: Model, coefficients: Array, feedback: Feedback
) -> None:
    if model.degree < 2:
        return
    share = seen.relative_sunshine[seen.length_h > 0]
    falling = share[Polynomial(coefficients).deriv()(share) < 0]
    if falling.size:
        message = tr(
            "The model is outside its range in {count} periods, such as one with sunshine for "
            "{share:.0%} of the day: there it gives less radiation for more sunshine. Ångström's "
            "model is safer."
        )
        feedback.warn(message.format(count=falling.size, share=falling.max()))


def _bounded(watts: Array, seen: Observations, feedback: Feedback) -> Array:
    mean = (watts @ seen.days) / max(seen.above_w_m2 @ seen.days, 1e-9)
    if not _MEAN_CLEARNESS[0] <= mean <= _MEAN_CLEARNESS[1]:
        message = tr(
            "The model gives {share:.0%} of the light above the atmosphere, which is impossible. "
            "Check that COEFFICIENTS belong to this MODEL, with the constant first."
        )
        raise InputError(message.format(share=mean))
    bounded = np.clip(watts, *(bound * seen.above_w_m2 for bound in _CLEARNESS))
    if count := np.count_nonzero(np.abs(bounded - watts) > 0.1):
        message = tr(
            "In {count} periods the model was held between {least:.0%} and {most:.0%} of the light "
            "above the atmosphere."
        )
        feedback.warn(message.format(count=count, least=_CLEARNESS[0], most=_CLEARNESS[1]))
    return bounded
