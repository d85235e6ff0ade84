"""A vertical window under a horizontal overhang.

References
----------
Jones, R. E. (1980). Effects of overhang shading of windows having arbitrary azimuth. Solar Energy
24(3), 305-312.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .bins import BIN_SOLID_ANGLES_SR, bin_directions, cosines, direction
from .series import HourlySky

_STRIPS = 32
_TINY = 1e-9
#: Jones: a soffit sees ground over half its view, and the wall over the other half.
_SOFFIT_GROUND_VIEW = 0.5


@dataclass(frozen=True)
class Overhang:
    """A window, or a point if it has no size, and the overhang whose soffit lies `gap_m` above it.

    ``width_m`` is the overhang's, None for an endless one. ``offset_m`` is how far the window's
    middle lies to either side of the overhang's, positive clockwise.
    """

    azimuth_deg: float
    projection_m: float
    window_height_m: float
    gap_m: float = 0.0
    window_width_m: float = 0.0
    width_m: float | None = None
    offset_m: float = 0.0

    @property
    def normal(self) -> Array:
        return direction(self.azimuth_deg, 0)

    def lit_share(self, directions: Array) -> Array:
        """The share of the window that sees each direction (..., 3) in front of the wall."""
        outwards = np.maximum(directions @ self.normal, _TINY)
        up = np.maximum(directions[..., 2], _TINY)
        shadow_m = self.projection_m * up / outwards - self.gap_m  # down from the window's top
        height_m = max(self.window_height_m, _TINY)
        shaded = np.clip(shadow_m / height_m, 0, 1)
        if self.width_m is None:
            return np.asarray(1 - shaded)
        aside_per_m = directions @ direction(self.azimuth_deg + 90, 0) / up
        width_m, covered = max(self.window_width_m, _TINY), np.zeros(shaded.shape)
        for strip in (np.arange(_STRIPS) + 0.5) / _STRIPS:
            shift_m = self.offset_m + aside_per_m * (self.gap_m + strip * shaded * height_m)
            overlap_m = (width_m + self.width_m) / 2 - np.abs(shift_m)
            covered += np.clip(overlap_m, 0, min(width_m, self.width_m)) / width_m
        return np.asarray(1 - shaded * covered / _STRIPS)

    def endless_sky_factor(self) -> float:
        """The view factor to the sky under an endless overhang, by crossed strings.

        Without a gap this is Jones's ``(sqrt(1 + Z^2) - Z) / 2``; for a point y below the soffit
        it is ``y / (2 sqrt(X^2 + y^2))``.
        """
        top_m, sill_m = self.gap_m, self.gap_m + max(self.window_height_m, _TINY)
        strings_m = math.hypot(self.projection_m, top_m) + math.hypot(self.projection_m, sill_m)
        return (top_m + sill_m) / (2 * strings_m)


@dataclass(frozen=True)
class WindowLight:
    """Mean irradiance of the window in each hour, W/m2, and its view factor to the sky."""

    direct: Array
    diffuse: Array
    ground: Array
    soffit: Array
    sky_factor: float

    @property
    def total(self) -> Array:
        return np.asarray(self.direct + self.diffuse + self.ground + self.soffit)


def fisheye_light(
    sky: HourlySky, overhang: Overhang, albedo: float, soffit_albedo: float
) -> WindowLight:
    """The sky, direction by direction, times the window's averaged shading matrix."""
    open_wall = cosines(overhang.normal)
    response = open_wall * overhang.lit_share(bin_directions())
    seen = (response * BIN_SOLID_ANGLES_SR).sum() / (open_wall * BIN_SOLID_ANGLES_SR).sum()
    direct, diffuse = sky.direct(response), sky.diffuse(response)
    return _with_reflection(direct, diffuse, seen / 2, albedo * sky.timeline.ghi, soffit_albedo)


def jones_light(
    sky: HourlySky, overhang: Overhang, albedo: float, soffit_albedo: float
) -> WindowLight:
    """Jones's formula: a point sun, an isotropic sky and an endless overhang.

    Without a gap, the lit share times the cosine of incidence is his ``sqrt(1 + Z^2)`` times the
    cosine on the shading plane.
    """
    timeline, factor = sky.timeline, overhang.endless_sky_factor()
    suns = direction(timeline.azimuth_deg, timeline.altitude_deg)
    beam = timeline.dni * np.maximum(suns @ overhang.normal, 0) * overhang.lit_share(suns)
    diffuse = factor * timeline.dhi
    return _with_reflection(
        beam.mean(axis=1), diffuse, factor, albedo * timeline.ghi, soffit_albedo
    )


def _with_reflection(
    direct: Array, diffuse: Array, sky_factor: float, from_ground: Array, soffit_albedo: float
) -> WindowLight:
    soffit_factor = max(0.5 - sky_factor, 0)
    soffit = from_ground * _SOFFIT_GROUND_VIEW * soffit_albedo * soffit_factor
    return WindowLight(direct, diffuse, from_ground / 2, soffit, float(sky_factor))
