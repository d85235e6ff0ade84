"""From an hour's light on a module to AC power, by pvlib's models.

References
----------
Dobos, A. (2014). PVWatts Version 5 Manual. NREL/TP-6A20-62641. doi:10.2172/1158421

Gilman, P. et al. (2018). SAM Photovoltaic Model Technical Reference Update.
NREL/TP-6A20-67399. doi:10.2172/1429291
"""

from __future__ import annotations

from functools import cache

import numpy as np

from ..arrays import Array
from ..weather.year import WeatherYear
from .system import System

#: Where the weather has no wind.
DEFAULT_WIND_M_S = 2.0
#: Installed nominal operating cell temperatures, in degrees Celsius (Dobos 2014).
_NOCT_ON_RACK, _NOCT_ON_ROOF = 45.0, 49.0
_COSINE_STEPS = 1000


def transmitted(cos_incidence: Array) -> Array:
    """The light that passes a module's glass, relative to that at normal incidence."""
    steps = np.clip(cos_incidence, 0, 1) * _COSINE_STEPS + 0.5
    return np.asarray(_transmission_table()[steps.astype(np.int16)])


@cache
def _transmission_table() -> Array:
    from pvlib import iam

    angles_deg = np.degrees(np.arccos(np.linspace(0, 1, _COSINE_STEPS + 1)))
    return np.asarray(iam.physical(angles_deg), np.float32)


@cache
def transmitted_diffuse(tilt_deg: float) -> tuple[float, float]:
    """The same for the light of an even sky, and of the ground, on a module of this tilt."""
    from pvlib import iam

    sky, ground = (
        float(iam.marion_integrate(iam.physical, tilt_deg, region, num=60))
        for region in ("sky", "ground")
    )
    return sky, ground


def ac_kw_per_kwp(
    incident_w_m2: Array,
    transmitted_w_m2: Array,
    weather: WeatherYear,
    rows: Array,
    system: System,
    *,
    on_rack: bool,
) -> Array:
    """AC power in the weather's hours `rows`, which are the last axis of the irradiances."""
    from pvlib import inverter, pvsystem, temperature

    air_c = system.air_temperature if weather.temp_air is None else weather.temp_air[rows]
    wind_m_s = DEFAULT_WIND_M_S if weather.wind_speed is None else weather.wind_speed[rows]
    noct_c = _NOCT_ON_RACK if on_rack else _NOCT_ON_ROOF
    efficiency = min(system.module_kwp / system.module_m2, 0.3)
    cell_c = temperature.noct_sam(incident_w_m2, air_c, wind_m_s, noct_c, efficiency)
    dc = pvsystem.pvwatts_dc(transmitted_w_m2, cell_c, 1.0, system.temp_coefficient / 100)
    nominal = system.inverter_efficiency / 100
    dc_limit = 1 / system.dc_ac_ratio / nominal
    return np.asarray(inverter.pvwatts(dc * (1 - system.losses / 100), dc_limit, nominal))
