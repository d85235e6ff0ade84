"""A year without clouds: the upper bound that stands in where no weather is given."""

from __future__ import annotations

import numpy as np

from ..text import tr
from .geometry import zone_of
from .sun import HOUR_S, extraterrestrial_w_m2, sun_position
from .year import WeatherYear, hour_centres_s

_SAMPLES_PER_HOUR = 6


def clear_sky_year(latitude: float, longitude: float) -> WeatherYear:
    """Hourly means of pvlib's Ineichen-Perez model, with its maps of turbidity and elevation.

    References
    ----------
    Ineichen, P., Perez, R. (2002). A new airmass independent formulation for the Linke turbidity
    coefficient. Solar Energy 73(3), 151-157. doi:10.1016/S0038-092X(02)00045-2
    """
    import pandas as pd
    from pvlib import atmosphere, clearsky, location

    utc_offset_h = zone_of(longitude)
    centres_s = hour_centres_s(utc_offset_h)
    within_s = ((np.arange(_SAMPLES_PER_HOUR) + 0.5) / _SAMPLES_PER_HOUR - 0.5) * HOUR_S
    instants_s = centres_s[:, None] + within_s
    elevation_m = float(location.lookup_altitude(latitude, longitude))
    noons = pd.to_datetime(centres_s[12::24], unit="s", utc=True)
    turbidity = clearsky.lookup_linke_turbidity(noons, latitude, longitude).to_numpy()

    sun = sun_position(instants_s, latitude, longitude)
    zenith_deg = 90 - np.maximum(sun.apparent_altitude_deg, 0.1)
    airmass = atmosphere.get_absolute_airmass(
        atmosphere.get_relative_airmass(zenith_deg), atmosphere.alt2pres(elevation_m)
    )
    light = clearsky.ineichen(
        zenith_deg,
        airmass,
        np.repeat(turbidity, 24)[:, None],
        elevation_m,
        extraterrestrial_w_m2(instants_s),
    )
    ghi, dni, dhi = (
        np.where(sun.up > 0, np.maximum(light[key], 0.0), 0.0).mean(axis=1)
        for key in ("ghi", "dni", "dhi")
    )
    source = tr("Clear sky (upper bound)")
    return WeatherYear(
        latitude, longitude, elevation_m, utc_offset_h, 0.0, ghi, dni, dhi, None, None, source, True
    )
