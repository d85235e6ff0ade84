"""Monthly performance ratios by orientation, which keep time out of the work on each panel.

The hourly chain runs once for a lattice of open planes, in full sun and without the beam. A
panel's yield is its own shaded irradiation times the ratio that the lattice gives for its
orientation and its share of sun. The hourly light only weights the ratios, so a simple sky (Hay
and Davies) serves.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..sky.bins import direction, plane_normal
from ..sky.dome import ISOTROPIC, Sky
from ..sky.timeline import STEPS_PER_HOUR, Timeline, make_timeline
from .hourly import ac_kw_per_kwp, transmitted, transmitted_diffuse
from .system import System

_TILT_STEP_DEG, _AZIMUTH_STEP_DEG = 15, 30
_TILTS_DEG = np.arange(0, 91, _TILT_STEP_DEG)
_AZIMUTHS_DEG = np.arange(0, 360, _AZIMUTH_STEP_DEG)
_STEPS_PER_SUN = 4
#: As in ``pvlib.irradiance.haydavies``, the sun counts as at least one degree high.
_LEAST_SUN_SINE = 0.01745
#: Glass reflects ``b (1 / cos - 1)`` of the light (``pvlib.iam.ashrae``, with its default b). Being
#: linear, that model can follow each panel's own shade through the cumulative sky.
_LOSS_PER_SECANT = 0.05


@dataclass(frozen=True)
class Performance:
    """Monthly sums of shape (tilts, azimuths, 2, 12): in full sun, and without the beam.

    `light` and the part of it that has `passed` the glass are in kWh/m2, and the yields in kWh/kWp.
    """

    light: Array
    passed: Array
    on_roof: Array
    on_rack: Array

    def kwh_per_kwp(
        self,
        monthly_kwh_m2: Array,
        tilt_deg: Array,
        azimuth_deg: Array,
        is_racked: Array,
        added_secant: Array,
    ) -> Array:
        """AC yield of panels that get `monthly_kwh_m2`, of shape (panels, 12).

        `added_secant` is what shade does to the mean of 1 / cos(incidence) of their light.
        """
        planes, plane = np.unique(
            tilt_deg + 1j * (azimuth_deg % 360 + 1000 * is_racked), return_inverse=True
        )
        at = planes.real, planes.imag % 1000
        light, passed = _interpolated(self.light, *at), _interpolated(self.passed, *at)
        on_rack = (planes.imag >= 1000)[:, None, None]
        ac = np.where(on_rack, _interpolated(self.on_rack, *at), _interpolated(self.on_roof, *at))
        ratios = ac / np.maximum(passed, 1e-9)
        sunny, dull = light[plane, 0], light[plane, 1]
        # The share of the month's light that comes while the panel has the sun.
        sunlit = np.clip((monthly_kwh_m2 - dull) / np.maximum(sunny - dull, 1e-9), 0, 1)
        weight = np.minimum(sunlit * sunny / np.maximum(monthly_kwh_m2, 1e-9), 1)
        ratio = weight * ratios[plane, 0] + (1 - weight) * ratios[plane, 1]
        glass = (
            passed[plane, 0] / np.maximum(sunny, 1e-9) - _LOSS_PER_SECANT * added_secant[:, None]
        )
        return np.asarray(monthly_kwh_m2 * glass.clip(0, 1) * ratio)


def find_performance(sky: Sky, albedo: float, system: System) -> Performance:
    timeline = make_timeline(sky.weather, sky.period, sky.latitude, sky.longitude)
    lit = np.flatnonzero(timeline.ghi > 0)
    suns, beam_w_m2, even_w_m2 = _hourly_sky(timeline, lit, sky.model)
    to_months = (timeline.months[lit, None] == np.arange(12)) / 1000
    sums = np.empty((4, len(_TILTS_DEG), len(_AZIMUTHS_DEG), 2, 12))
    for index, tilt_deg in enumerate(_TILTS_DEG.tolist()):
        normals = plane_normal(tilt_deg, _AZIMUTHS_DEG).astype(np.float32)
        cos_incidence = np.maximum(np.tensordot(normals, suns, (1, 2)), 0)
        beam = cos_incidence * beam_w_m2
        sky_share = (1 + normals[0, 2]) / 2
        diffuse = np.stack([even_w_m2 * sky_share, timeline.ghi[lit] * albedo * (1 - sky_share)])
        with_and_without = np.array([1, 0])[:, None]
        incident = beam.mean(axis=1)[:, None] * with_and_without + diffuse.sum(axis=0)
        passed = (beam * transmitted(cos_incidence)).mean(axis=1)[:, None] * with_and_without
        passed = passed + transmitted_diffuse(tilt_deg) @ diffuse
        sums[:2, index] = incident @ to_months, passed @ to_months
        for mount, on_rack in ((2, False), (3, True)):
            rows = timeline.rows[lit]
            ac = ac_kw_per_kwp(incident, passed, sky.weather, rows, system, on_rack=on_rack)
            sums[mount, index] = 1000 * ac @ to_months
    return Performance(*sums)


def _hourly_sky(timeline: Timeline, hours: Array, model: int) -> tuple[Array, Array, Array]:
    """A few suns an hour (suns, hours, 3), the light from each, and that of the even sky."""
    shape = len(hours), STEPS_PER_HOUR // _STEPS_PER_SUN, _STEPS_PER_SUN
    steps = direction(timeline.azimuth_deg[hours], timeline.altitude_deg[hours].clip(min=0))
    suns = steps.reshape(*shape, 3).mean(axis=2)
    dni, dhi = timeline.dni[hours].reshape(shape).mean(axis=2), timeline.dhi[hours]
    near_sun = dni / timeline.dni_extra[hours, None] * (model != ISOTROPIC)
    beam = dni + near_sun * dhi[:, None] / np.maximum(suns[..., 2], _LEAST_SUN_SINE)
    even = dhi * (1 - near_sun.mean(axis=1))
    return suns.transpose(1, 0, 2).astype(np.float32), beam.T.astype(np.float32), even


def _interpolated(lattice: Array, tilt_deg: Array, azimuth_deg: Array) -> Array:
    tilt = np.minimum(tilt_deg / _TILT_STEP_DEG, len(_TILTS_DEG) - 1.000001)
    azimuth = azimuth_deg / _AZIMUTH_STEP_DEG
    row, col = tilt.astype(int), azimuth.astype(int)
    up, round_ = (tilt - row)[:, None, None], (azimuth - col)[:, None, None]
    left, right = (
        lattice[row, side % len(_AZIMUTHS_DEG)] * (1 - up)
        + lattice[row + 1, side % len(_AZIMUTHS_DEG)] * up
        for side in (col, col + 1)
    )
    return np.asarray(left * (1 - round_) + right * round_)
