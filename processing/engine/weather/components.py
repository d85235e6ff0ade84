"""Global, direct normal and diffuse light that agree, from whichever of them a record has."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..feedback import Feedback
from ..text import tr
from .geometry import SunPath
from .hours import Hours
from .light_columns import LIGHT_ROLES
from .shadow_band import corrected_diffuse
from .sun import HOUR_S
from .tables.source import file_error

#: Direct normal is kept where the summed error of its closure is below this share of the beam.
_MOST_CLOSURE_ERROR = 0.04
#: One hour fails to close beyond this many W/m2 plus this share of its global irradiance.
_HOUR_CLOSURE_W_M2, _HOUR_CLOSURE_SHARE = 50.0, 0.15
_DAY_W_M2 = 50.0
#: Longer than the dullest weeks of a winter.
_LEAST_DEAD_HOURS = 240
#: Dividing by a lower sun than 2 degrees would turn noise into a beam.
_LOWEST_HEIGHT = np.sin(np.radians(2.0))


def completed(hours: Hours, feedback: Feedback) -> Hours:
    """The hours with `ghi`, `dni` and `dhi`, of which all or none are known in each."""
    unknown = np.full(len(hours.centres_s), np.nan)
    light = _with_direct_named(hours, feedback)
    ghi, dni, dhi, beam = (light.get(role, unknown) for role in ("ghi", "dni", "dhi", "bhi"))
    _refuse_swapped(hours, ghi, dhi)
    beam = _first_known(beam, dni * _sunlit_height(hours.sun))
    is_dead_diffuse, is_dead_direct = _dead_sensors(ghi, beam, dhi, feedback)
    dhi = np.where(is_dead_diffuse, np.nan, dhi)
    if is_dead_direct:
        dni = beam = unknown
    if np.isnan(beam).all():  # nothing else vouches for the diffuse sensor
        dhi = corrected_diffuse(ghi, dhi, hours.sun, feedback)
    # A global that is missing now and then marks a fault of the station, such as a stuck tracker.
    if np.isfinite(ghi).sum() < np.isfinite(dhi + beam).sum() / 2:
        feedback.info(tr("Global radiation is the sum of the file's direct and diffuse."))
        ghi = _first_known(ghi, dhi + beam)
    dhi = np.minimum(_first_known(dhi, np.maximum(ghi - beam, 0.05 * ghi)), ghi)
    dhi = np.where(ghi == 0, 0.0, dhi)
    if (is_unsplit := np.isnan(dhi) & (ghi > 0)).any():
        dhi = np.where(is_unsplit, _split_diffuse(hours, ghi), dhi)
        message = tr(
            "Only global radiation is known in {count} hours. It was split into direct and "
            "diffuse with pvlib's DIRINT model."
        )
        feedback.info(message.format(count=is_unsplit.sum()))
    dni = _closing_dni(hours.sun, ghi, dni, dhi, feedback)
    others = {role: values for role, values in hours.values.items() if role not in LIGHT_ROLES}
    return replace(hours, values={"ghi": ghi, "dni": dni, "dhi": dhi, **others})


def direct_normal(beam_w_m2: Array, sun: SunPath) -> Array:
    """The hourly mean that gives this horizontal beam, within the limit of Long and Shi (2008).

    References
    ----------
    Long, C. N., Shi, Y. (2008). An automated quality assessment and control algorithm for surface
    radiation measurements. Open Atmospheric Science Journal 2, 23-37.
    """
    height = _sunlit_height(sun)
    most_w_m2 = 0.95 * sun.normal_w_m2 * height**0.2 * sun.daylight_share(HOUR_S)
    return np.minimum(beam_w_m2 / np.maximum(height, _LOWEST_HEIGHT), most_w_m2)


def _sunlit_height(sun: SunPath) -> Array:
    """The mean sine of the altitude over the part of each hour with the sun up."""
    return (sun.mean_height(HOUR_S) / np.maximum(sun.daylight_share(HOUR_S), 1e-6)).clip(0, 1)


def _first_known(first: Array, second: Array) -> Array:
    return np.where(np.isnan(first), second, first)


def _with_direct_named(hours: Hours, feedback: Feedback) -> dict[str, Array]:
    """A column called just "direct" is normal if it exceeds what the horizontal can get."""
    light = dict(hours.values)
    if (direct := light.pop("direct", None)) is not None and not light.keys() & {"dni", "bhi"}:
        most_w_m2 = light["ghi"] if "ghi" in light else 0.85 * hours.sun.horizontal_w_m2()
        if np.nansum(np.maximum(direct - most_w_m2, 0)) > 0.01 * np.nansum(direct):
            light["dni"] = direct
            feedback.info(tr("By its values, the direct radiation is normal to the sun's rays."))
        else:
            light["bhi"] = direct
            feedback.info(tr("By its values, the direct radiation is on the horizontal plane."))
    return light


def _dead_sensors(ghi: Array, beam: Array, dhi: Array, feedback: Feedback) -> tuple[Array, bool]:
    """Loggers write zeros for a sensor that is not there: the hours for diffuse, and for direct."""
    is_day = ghi > _DAY_W_M2
    no_diffuse = is_day & (dhi < 1) & ~(beam > 0.8 * ghi)
    unchecked = beam[is_day & np.isfinite(beam) & (np.isnan(dhi) | no_diffuse)]
    no_direct = unchecked.size > _LEAST_DEAD_HOURS and bool(np.mean(unchecked > 1) < 0.01)
    if no_direct or no_diffuse.sum() > 24:
        feedback.warn(tr("Where diffuse or direct radiation stays at 0 by day, it is not used."))
    return no_diffuse, no_direct


def _refuse_swapped(hours: Hours, ghi: Array, dhi: Array) -> None:
    excess = np.nan_to_num(np.maximum(dhi - ghi, 0))
    if excess.sum() > 0.1 * ghi[np.isfinite(ghi + dhi)].sum():
        cause = tr(
            "Diffuse radiation exceeds global, here and on many other lines. Check GHI_COLUMN, "
            "DHI_COLUMN and their units."
        )
        raise file_error(hours.name, cause, hours.lines[np.argmax(excess > excess.max() / 4)])


def _split_diffuse(hours: Hours, ghi: Array) -> Array:
    """DIRINT (Perez et al. 1992), for the mean sun of each hour's sunlit part."""
    import pandas as pd
    from pvlib import irradiance

    height, share = _sunlit_height(hours.sun), hours.sun.daylight_share(HOUR_S)
    times = pd.to_datetime(np.round(hours.centres_s), unit="s", utc=True)
    sunlit_ghi = pd.Series(ghi / np.maximum(share, 0.1), times)
    zenith_deg = pd.Series(np.degrees(np.arccos(height)), times)
    dni = irradiance.dirint(sunlit_ghi, zenith_deg, times).to_numpy()
    # DIRINT needs a neighbouring hour.
    dni = _first_known(dni, irradiance.disc(sunlit_ghi, zenith_deg, times)["dni"].to_numpy())
    return np.clip(ghi - np.nan_to_num(dni) * height * share, 0.05 * ghi, ghi)


def _closing_dni(sun: SunPath, ghi: Array, dni: Array, dhi: Array, feedback: Feedback) -> Array:
    beam = ghi - dhi
    errors = np.abs(dni * _sunlit_height(sun) - beam)
    is_wrong = errors > _HOUR_CLOSURE_W_M2 + _HOUR_CLOSURE_SHARE * ghi
    error = np.nansum(errors) / max(beam[np.isfinite(errors)].sum(), 1.0)
    if error > _MOST_CLOSURE_ERROR:
        message = tr(
            "Direct normal radiation is {error:.0%} off what global and diffuse give at the sun's "
            "true position, so it was derived from them."
        )
        feedback.warn(message.format(error=error))
        is_wrong[:] = True
    elif is_wrong.any():
        message = tr("Hours whose direct normal was derived from global and diffuse: {count}.")
        feedback.info(message.format(count=is_wrong.sum()))
    return np.where(is_wrong | np.isnan(errors), direct_normal(beam, sun), dni)
