"""Measure when the sun fits a record's values.

Each day's square root of global irradiance is compared with the square root of the sun's height,
at a free scale. The root stresses dawn and dusk, which clouds move least.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .geometry import SunPath
from .sun import DAY_S, HOUR_S

_TRIAL_STEP_S = 300.0
_TRIALS_PER_HOUR = 12
_TRIAL_HOURS = 5
#: Rows closer together than this add nothing to the fit.
_THINNED_STEP_S = 900.0
_LEAST_DAYS = 3
#: A day's misfit is 1 minus its squared correlation. An hour's error adds about 0.04, so the
#: clock is taken to change only where a week or so agrees; no one day can outweigh the others.
_CHANGE_COST = 0.2
_WORST_DAY = 0.15
_EDGE_REACH_S = 1500.0
#: More days than this add nothing to the minutes.
_EDGE_DAYS = 800
#: Bounds on the error, from twelve real years: what a climate adds, and one day's clouds.
_CLIMATE_ERROR_S, _DAY_ERROR_S = 300.0, 2400.0
CLOSURE_ERROR_S = 240.0
#: Closure between the three components fixes the time to a minute, where it is this tight.
_TIGHT_CLOSURE = 0.02
_CLOSURE_REACH_S = 960.0


class ClockFit(NamedTuple):
    """Row i stands for the instant ``stamp + shift_s + extra_hours[i]`` hours in UTC.

    `extra_hours` is 0 in standard time and -1 in summer time. `shift_s` is known modulo a day,
    and to within `error_s`. It means little unless the light `follows_sun` in its daily course.
    """

    shift_s: float
    extra_hours: Array
    error_s: float
    follows_sun: bool

    def levels(self) -> list[ClockFit]:
        """This fit, counted from each whole hour that the clock shows; the latest hour first."""
        return [
            self._replace(shift_s=self.shift_s + hour * HOUR_S, extra_hours=self.extra_hours - hour)
            for hour in np.unique(self.extra_hours)[::-1].tolist()
        ]


def fit_clock(
    stamps_s: Array, step_s: float, light: Mapping[str, Array], site: tuple[float, float]
) -> ClockFit | None:
    """Fit rows in order of time, with W/m2 in `light`; None where they hold too little sun."""
    kept = slice(None, None, max(int(_THINNED_STEP_S // step_s), 1))
    thin_s, thin = stamps_s[kept], {role: values[kept] for role, values in light.items()}
    brightness = _brightness(thin)
    known = np.isfinite(brightness)
    if not np.any(brightness[known] > 0):
        return None
    rough_s = _rough_shift_s(thin_s[known], brightness[known], site)
    # Days run from one solar midnight to the next, where the clock can change unseen.
    midnight_s = rough_s + site[1] / 360 * DAY_S
    days, day_of_row = np.unique((thin_s[known] + midnight_s) // DAY_S, return_inverse=True)
    trials = np.arange(_TRIAL_HOURS * _TRIALS_PER_HOUR)
    trials_s = rough_s + (trials - len(trials) // 2) * _TRIAL_STEP_S
    misfits, follows_sun = _misfits(
        thin_s[known], step_s, brightness[known], day_of_row, trials_s, site
    )
    if (sunny_days := np.count_nonzero(misfits.any(axis=1))) < _LEAST_DAYS:
        return None
    hours, phase = _best_hours(misfits)
    shift_s = float(trials_s[hours.max() * _TRIALS_PER_HOUR + phase])
    row_days = np.searchsorted(days, (stamps_s + midnight_s) // DAY_S).clip(max=len(days) - 1)
    extra_hours = (hours - hours.max()).astype(np.int8)[row_days]
    utc_s = thin_s + extra_hours[kept] * HOUR_S + shift_s
    edge_s = _edge_shift_s(utc_s[known], step_s, brightness[known], site)
    closing_s = _closing_shift_s(utc_s + edge_s, thin, site)
    if closing_s is not None:
        return ClockFit(shift_s + edge_s + closing_s, extra_hours, CLOSURE_ERROR_S, follows_sun)
    error_s = _CLIMATE_ERROR_S + _DAY_ERROR_S / np.sqrt(sunny_days)
    return ClockFit(shift_s + edge_s, extra_hours, float(error_s), follows_sun)


def _brightness(light: Mapping[str, Array]) -> Array:
    """Global irradiance, or else something that rises and falls with it."""
    if "ghi" in light:
        return np.maximum(light["ghi"], 0.0).astype(float)
    beam = light["bhi"] if "bhi" in light else 0.3 * light.get("dni", light.get("direct", 0.0))
    return np.maximum(light["dhi"] + beam, 0.0).astype(float)


def _rough_shift_s(stamps_s: Array, brightness: Array, site: tuple[float, float]) -> float:
    """What puts the light's centre at noon, to the nearest trial."""
    hour_angle = SunPath.at(stamps_s, *site).hour_angle
    shift_s = -np.angle(np.sum(brightness * np.exp(1j * hour_angle))) / (2 * np.pi) * DAY_S
    return float(np.round(shift_s / _TRIAL_STEP_S) * _TRIAL_STEP_S)


def _misfits(
    stamps_s: Array,
    step_s: float,
    brightness: Array,
    day_of_row: Array,
    trials_s: Array,
    site: tuple[float, float],
) -> tuple[Array, bool]:
    """Shape (days, trials): how much worse each trial is than the day's best; 0 for dark days.

    Also whether the best trials fit at all.
    """
    path = SunPath.at(stamps_s + trials_s.mean(), *site)
    root = np.sqrt(brightness)
    energy = np.bincount(day_of_row, brightness)
    misfits = np.empty((len(energy), len(trials_s)))
    for trial, shift_s in enumerate(trials_s - trials_s.mean()):
        height = _mean_height(path, shift_s, step_s)
        shared = np.bincount(day_of_row, root * np.sqrt(height))
        misfits[:, trial] = 1 - shared**2 / np.maximum(
            energy * np.bincount(day_of_row, height), 1e-9
        )
    noon = np.bincount(day_of_row, path.level + path.swing) / np.bincount(day_of_row)
    is_sunny, best = (energy > 0) & (noon > 0.05), misfits.min(axis=1, keepdims=True)
    follows_sun = bool(is_sunny.any() and np.median(best[is_sunny]) < _WORST_DAY)
    return np.minimum(misfits - best, _WORST_DAY) * is_sunny[:, None], follows_sun


def _best_hours(misfits: Array) -> tuple[Array, int]:
    """Each day's whole hour among the trials, and the minutes that all days share (Viterbi)."""
    costs = misfits.reshape(len(misfits), _TRIAL_HOURS, _TRIALS_PER_HOUR)
    totals = np.empty_like(costs)
    totals[0] = costs[0]
    for day in range(1, len(costs)):
        earlier = totals[day - 1]
        totals[day] = costs[day] + np.minimum(earlier, earlier.min(axis=0) + _CHANGE_COST)
    hour, phase = divmod(int(totals[-1].argmin()), _TRIALS_PER_HOUR)
    hours = np.empty(len(costs), int)
    for day in range(len(costs) - 1, -1, -1):
        reached = totals[day, :, phase]
        if reached[hour] > reached.min() + _CHANGE_COST:
            hour = int(reached.argmin())
        hours[day] = hour
    return hours, phase


def _edge_shift_s(
    utc_s: Array, step_s: float, brightness: Array, site: tuple[float, float]
) -> float:
    """The further shift that fits dawn and dusk best.

    Mornings and afternoons get scales of their own, so that a climate of afternoon clouds is not
    taken for a clock that is late.
    """
    half_days = ((utc_s + site[1] / 360 * DAY_S) // (DAY_S / 2)).astype(int)
    chosen = (half_days // 2) % (len(np.unique(half_days)) // (2 * _EDGE_DAYS) + 1) == 0
    chosen |= np.count_nonzero(chosen) < 1000
    path = SunPath.at(utc_s[chosen], *site)
    groups = np.unique(half_days[chosen], return_inverse=True)[1]
    at_night = brightness[chosen][path.height() < -0.25]
    zero_w_m2 = np.median(at_night) if at_night.size else 0.0
    root = np.sqrt(np.maximum(brightness[chosen] - zero_w_m2, 0))
    energy = np.bincount(groups, root**2)
    trials_s = np.arange(-_EDGE_REACH_S, _EDGE_REACH_S + 1, _TRIAL_STEP_S / 2)
    fits = []
    for shift_s in trials_s:
        height = np.sqrt(_mean_height(path, shift_s, step_s))
        scale = np.maximum(energy * np.bincount(groups, height**2), 1e-9)
        fits.append(np.sum(np.bincount(groups, root * height) ** 2 / scale))
    best = int(np.clip(np.argmax(fits), 1, len(fits) - 2))
    before, top, after = fits[best - 1 : best + 2]
    between = np.clip((after - before) / max(2 * (2 * top - before - after), 1e-12), -1, 1)
    return float(trials_s[best] + between * _TRIAL_STEP_S / 2)


def _mean_height(path: SunPath, shift_s: float, step_s: float) -> Array:
    return sum(np.maximum(path.height(shift_s + part * step_s), 0) for part in (-0.25, 0.25)) / 2


def _closing_shift_s(
    utc_s: Array, light: Mapping[str, Array], site: tuple[float, float]
) -> float | None:
    """The further shift at which direct normal closes with global and diffuse, if one is near."""
    if not {"ghi", "dni", "dhi"} <= light.keys():
        return None
    beam = light["ghi"] - light["dhi"]
    sunny = np.flatnonzero((light["dni"] > 200) & (beam > 50))
    if len(sunny) < 50:
        return None
    sunny = sunny[:: len(sunny) // 5000 + 1]
    path = SunPath.at(utc_s[sunny], *site)
    trials_s = np.arange(-_CLOSURE_REACH_S, _CLOSURE_REACH_S + 1, 30.0)
    ratios = np.stack([path.height(s) for s in trials_s]) * light["dni"][sunny] / beam[sunny]
    # Around the median, since a calibration error scales all rows alike.
    errors = np.abs(ratios - np.median(ratios, axis=1, keepdims=True)).mean(axis=1)
    best = int(errors.argmin())
    is_inside = 0 < best < len(trials_s) - 1
    return float(trials_s[best]) if is_inside and errors[best] < _TIGHT_CLOSURE else None
