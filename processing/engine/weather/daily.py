"""An hourly year from daily, ten-day or monthly totals of global radiation."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..feedback import Feedback
from ..text import tr
from .day_shapes import (
    MOST_CLEARNESS,
    cloudless_light,
    daily_clearness,
    direct_and_diffuse,
    hourly_global,
    mixed_quantiles,
)
from .day_sun import REFERENCE_DAYS, SunDays
from .folding import date_text, fold
from .geometry import SunPath, zone_of
from .sun import DAY_S
from .tables.source import file_error
from .year import (
    DAYS_PER_YEAR,
    MONTH_OF_DAY,
    MONTH_START_DAY,
    WeatherYear,
    hour_centres_s,
)

#: As 24-hour means: what twilight can add to a day, and a floor under the light above the
#: atmosphere that keeps clearness finite in the polar night.
TWILIGHT_W_M2, _FLOOR_W_M2 = 5.0, 0.5
_LEAST_DAYS_IN_MONTH = 5
_MOST_MISSING_MONTHS = 2
#: Impossible rows beyond this share point to a wrong unit or place, and not to a slip.
_MOST_IMPOSSIBLE_SHARE = 0.02
_THIRD_OF_DAY = 3 * MONTH_OF_DAY + np.minimum(
    (np.arange(DAYS_PER_YEAR) - MONTH_START_DAY[MONTH_OF_DAY]) // 10, 2
)


def year_from_periods(
    first_days: Array,
    end_days: Array,
    mean_w_m2: Array,
    latitude: float,
    longitude: float,
    *,
    feedback: Feedback,
    source: str = "",
    lines: Array | None = None,
    elevation_m: float | None = None,
    temp_air: Array | None = None,
) -> WeatherYear:
    """A year with the mean monthly totals of a record of any length.

    One year of daily values is kept day by day. Several years give each month the dull and bright
    days that were observed in it. Longer periods get Bendt's distribution of days.

    Parameters
    ----------
    first_days, end_days
        Each period's first day and the day after its last, counted from 1970.
    mean_w_m2
        Its 24-hour mean of global radiation; NaN for a gap.
    source, lines
        The file's name and each period's line in it, for messages.
    elevation_m
        By default from pvlib's map.
    """
    from pvlib.location import lookup_altitude

    if elevation_m is None:
        elevation_m = float(lookup_altitude(latitude, longitude))
    zone_h = zone_of(longitude)
    path = SunPath.at(hour_centres_s(zone_h).reshape(-1, 24), latitude, longitude)
    above = np.maximum(path.horizontal_w_m2().mean(axis=1), _FLOOR_W_M2)

    sun = SunDays.of(first_days, end_days, latitude, longitude)
    mean_w_m2 = _possible(np.asarray(mean_w_m2, float), sun, first_days, source, lines, feedback)
    days, watts = _observed_days(mean_w_m2, sun)
    means = _mean_days(days, watts, above, source, feedback)
    cloudless_ghi, cloudless_dni = cloudless_light(path, elevation_m)
    longest = np.max(end_days - first_days)
    periods = _THIRD_OF_DAY if 1 < longest <= 11 else MONTH_OF_DAY
    daily = _modelled_variation(means, periods, above, cloudless_ghi.mean(axis=1))
    if longest == 1:
        daily = _observed_variation(daily, means, days, watts, above)
    ghi = hourly_global(daily, path, cloudless_ghi)
    ghi, dni, dhi = (
        hours.ravel() for hours in (ghi, *direct_and_diffuse(ghi, path, cloudless_dni))
    )
    return WeatherYear(
        latitude, longitude, elevation_m, zone_h, 0.0, ghi, dni, dhi, temp_air, None, source
    )


def _error(source: str, cause: str, line: int | None = None) -> InputError:
    return file_error(source, cause, line) if source else InputError(cause)


def _possible(
    mean_w_m2: Array,
    sun: SunDays,
    first_days: Array,
    source: str,
    lines: Array | None,
    feedback: Feedback,
) -> Array:
    most = MOST_CLEARNESS * sun.means(sun.above_w_m2) + TWILIGHT_W_M2
    is_impossible = (mean_w_m2 > most) | (mean_w_m2 < 0)
    if not is_impossible.any():
        return mean_w_m2
    row = np.argmax(is_impossible)
    fact = tr(
        "From {date}, the radiation is {value:.2f} kWh/m² a day, where 0 to {most:.2f} is possible."
    ).format(
        date=date_text(first_days[row] * DAY_S),
        value=mean_w_m2[row] * 0.024,
        most=most[row] * 0.024,
    )
    line = None if lines is None else lines[row]
    if is_impossible.sum() > _MOST_IMPOSSIBLE_SHARE * np.isfinite(mean_w_m2).sum():
        remedy = tr("Check the unit and the location.")
        raise _error(source, f"{fact} {remedy}", line)
    left_out = tr("Number of such rows, all left out: {count}.").format(count=is_impossible.sum())
    feedback.warn(str(_error(source, f"{fact} {left_out}", line)))
    return np.where(is_impossible, np.nan, mean_w_m2)


def _observed_days(mean_w_m2: Array, sun: SunDays) -> tuple[Array, Array]:
    """The day of the year and the mean of every day with data, at its period's clearness."""
    above = np.maximum(sun.above_w_m2, _FLOOR_W_M2)
    watts = (mean_w_m2 / sun.means(above))[sun.period] * above
    days = fold(sun.day * DAY_S).seconds // DAY_S
    known = np.isfinite(watts) & np.isfinite(days)
    return days[known].astype(int), watts[known]


def _mean_days(days: Array, watts: Array, above: Array, source: str, feedback: Feedback) -> Array:
    """Each day's mean over the years. A day without data gets the clearness of its month."""
    counts = np.bincount(days, minlength=DAYS_PER_YEAR)
    is_dark = np.bincount(MONTH_OF_DAY, above > _FLOOR_W_M2) == 0
    has_data = np.bincount(MONTH_OF_DAY[days], minlength=12) >= _LEAST_DAYS_IN_MONTH
    missing = np.flatnonzero(~has_data & ~is_dark)
    months = ", ".join(map(str, missing + 1))
    if len(missing) > _MOST_MISSING_MONTHS:
        cause = tr("These months have too few days: {months}. Give a record of a whole year.")
        raise _error(source, cause.format(months=months))
    if len(missing):
        message = tr("These months have too few days, and follow their neighbours: {months}.")
        feedback.warn(message.format(months=months))
    if gaps := np.count_nonzero(counts == 0):
        feedback.info(tr("Days of the year without data, now filled: {count}.").format(count=gaps))
    usable = np.flatnonzero(has_data & ~is_dark)
    light, most = (np.bincount(MONTH_OF_DAY[days], v, 12)[usable] for v in (watts, above[days]))
    clearness = np.interp(np.arange(12), usable, light / most, period=12)
    filled = np.minimum(clearness, MOST_CLEARNESS)[MONTH_OF_DAY] * above * (above > _FLOOR_W_M2)
    return np.where(counts, np.bincount(days, watts, DAYS_PER_YEAR) / np.maximum(counts, 1), filled)


def _observed_variation(
    modelled: Array, means: Array, days: Array, watts: Array, above: Array
) -> Array:
    """Averaging the years would leave neither clear nor overcast days, and too little beam."""
    counts = np.bincount(days, minlength=DAYS_PER_YEAR)
    daily = modelled.copy()
    for month in range(12):
        in_month = month == MONTH_OF_DAY
        seen = (watts / above[days])[in_month[days]]
        if len(seen) < _LEAST_DAYS_IN_MONTH:
            continue
        daily[in_month] = means[in_month]
        drawn = in_month & (counts == 0) if counts[in_month].max() == 1 else in_month
        if drawn.any():
            clearness = np.quantile(seen, mixed_quantiles(REFERENCE_DAYS[drawn]))
            daily[drawn] = _with_total(clearness, above[drawn], means[drawn].sum())
    return daily


def _modelled_variation(
    means: Array, period_of_day: Array, above: Array, cloudless: Array
) -> Array:
    daily = np.zeros(DAYS_PER_YEAR)
    for period in np.unique(period_of_day):
        days = period_of_day == period
        total = means[days].sum()
        quantiles = mixed_quantiles(REFERENCE_DAYS[days])
        most = above[days].sum()
        clearness = daily_clearness(total / most, cloudless[days].sum() / most, quantiles)
        daily[days] = _with_total(clearness, above[days], total)
    return daily


def _with_total(clearness: Array, above: Array, total: float) -> Array:
    """Days in these proportions, drawn towards their mean if one would be impossibly bright."""
    clearness, mean = np.maximum(clearness, 1e-9), total / above.sum()
    deviations = clearness * total / (clearness @ above) - mean
    room = max(MOST_CLEARNESS - mean, 0.0)
    return above * np.maximum(mean + deviations * room / max(deviations.max(), room, 1e-9), 0.0)
