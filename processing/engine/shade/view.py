"""What one target, a point or the samples of a polygon, sees of the sky and gets from it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..sky.bins import (
    BIN_AZIMUTHS_DEG,
    BIN_HEIGHT_DEG,
    BIN_SOLID_ANGLES_SR,
    angles_deg,
    bin_directions,
    by_month,
)
from ..sky.dome import ALTITUDE_BINS, AZIMUTH_BINS
from ..sky.fisheye import Fisheye
from ..sky.series import HourlySky
from .horizons import SECTORS, Horizons
from .irradiate import Lighting
from .rays import Rays

#: Each stage adds one cause of shade to those before it.
OPEN, TERRAIN, BUILDINGS, TREES = range(4)
_BINS_PER_SECTOR = AZIMUTH_BINS // SECTORS
_SECTOR_MIDDLES = slice(_BINS_PER_SECTOR // 2, None, _BINS_PER_SECTOR)
_HORIZON_AZIMUTHS_DEG = np.arange(360.0)
_LEVEL_TILT_DEG = 0.5


@dataclass(frozen=True)
class ViewLight:
    """Irradiation by month in kWh/m2; ``stages`` has the totals at `OPEN` to `TREES`, (4, 12)."""

    direct: Array
    diffuse: Array
    reflected: Array
    stages: Array

    @property
    def unshaded(self) -> Array:
        return self.stages[OPEN]

    @property
    def losses_pct(self) -> Array:
        """What terrain, buildings and trees each take, in percent of the open site's total."""
        totals = self.stages.sum(axis=1)
        return np.asarray(100 * (totals[:-1] - totals[1:]) / max(totals[OPEN], 1e-9))


class View:
    """The view from `places_m` (samples, 3), in grid metres, on planes with true `normals`."""

    def __init__(self, rays: Rays, places_m: Array, normals: Array, lighting: Lighting) -> None:
        self.places_m, self.lighting = places_m, lighting
        self._rays, self._normals = rays, normals
        x_m, y_m, z_m = places_m.T
        self._skyline = rays.cast(x_m, y_m, z_m, BIN_AZIMUTHS_DEG)

    @cached_property
    def fisheye(self) -> Fisheye:
        """The projection on the samples' mean plane. A level one is given the azimuth 180."""
        azimuth_deg, altitude_deg = angles_deg(self._normals.mean(axis=0))
        tilt_deg = 90 - float(altitude_deg)
        return Fisheye() if tilt_deg < _LEVEL_TILT_DEG else Fisheye(tilt_deg, float(azimuth_deg))

    @cached_property
    def visibility(self) -> Array:
        """The share of the samples that sees each bin, at each stage; shape (4, 360, 180)."""
        everyone = np.ones(len(self._normals))
        return np.array([_mean_above(tangents, everyone) for tangents in self._stage_tangents])

    @cached_property
    def responses(self) -> Array:
        """The samples' mean of visibility times the cosine of incidence; shape (4, 360, 180)."""
        directions = bin_directions()
        if (self._normals == self._normals[0]).all():
            return np.asarray(self.visibility * np.maximum(directions @ self._normals[0], 0))
        own = -(self._normals[:, :2] @ directions[:, 0, :2].T) / self._normals[:, 2:]
        responses = np.zeros((4, AZIMUTH_BINS, ALTITUDE_BINS))
        for response, tangents in zip(responses, self._stage_tangents, strict=True):
            tangents = np.maximum(tangents, own)
            for axis in range(3):
                response += directions[..., axis] * _mean_above(tangents, self._normals[:, axis])
        return np.asarray(np.maximum(responses, 0))

    @cached_property
    def light(self) -> ViewLight:
        lighting, sky = self.lighting, self.lighting.sky
        direct, diffuse = (
            self._through_trees(by_month(bins, self.responses))
            for bins in (sky.direct, sky.diffuse)
        )
        if not lighting.shade_diffuse:
            diffuse[:] = diffuse[OPEN]
        ghi = lighting.monthly_ghi_kwh_m2
        reflected = np.outer(self._reflected_kwh_m2, ghi / max(ghi.sum(), 1e-9))
        stages = direct + diffuse + reflected
        return ViewLight(direct[TREES], diffuse[TREES], reflected[TREES], stages)

    def series(self, sky: HourlySky, glass: Array | float = 1.0) -> tuple[Array, Array, Array]:
        """Direct, diffuse and reflected irradiance in each hour, W/m2. They sum to `light`.

        `glass` is the share of each bin's light that counts. It does not apply to reflection.
        """
        passed, responses = (
            self.lighting.transmissivity[sky.timeline.months],
            self.responses * glass,
        )
        has_trees = (responses[BUILDINGS] != responses[TREES]).any()

        def through_trees(part: Callable[[Array], Array]) -> Array:
            clear = part(responses[TREES])
            return clear + passed * (part(responses[BUILDINGS]) - clear) if has_trees else clear

        is_shaded = self.lighting.shade_diffuse
        diffuse = through_trees(sky.diffuse) if is_shaded else sky.diffuse(responses[OPEN])
        ghi = sky.timeline.ghi
        reflected = ghi * 1000 * self.light.reflected.sum() / max(ghi.sum(), 1e-9)
        return through_trees(sky.direct), diffuse, reflected

    def sky_view(self) -> float:
        """The share of an even sky's light on the open horizontal that the target gets."""
        views = (self.responses * BIN_SOLID_ANGLES_SR).sum(axis=(1, 2)) / np.pi
        return min(float(self._through_trees(views[:, None].repeat(12, axis=1))[TREES].mean()), 1)

    def sun_hours(self) -> float:
        """Hours for which the sun is in view, whatever the weather; in part through crowns."""
        in_view = self.visibility * (bin_directions() @ self.fisheye.normal > 0)
        hours = by_month(self.lighting.sky.sun_hours, in_view)
        return float(self._through_trees(hours)[TREES].sum())

    def horizon_deg(self) -> Array:
        """The samples' mean horizon of all causes, for each degree clockwise from true north."""
        x_m, y_m, z_m = self.places_m.T
        skyline = self._rays.cast(x_m, y_m, z_m, _HORIZON_AZIMUTHS_DEG)
        causes = [each for each in vars(skyline).values() if each is not None]
        return np.asarray(np.degrees(np.arctan(np.maximum.reduce(causes))).mean(axis=0))

    @cached_property
    def _stage_tangents(self) -> list[Array]:
        stages = [np.zeros_like(self._skyline.solid)]
        for cause in (self._skyline.terrain, self._skyline.solid, self._skyline.canopy):
            stages.append(stages[-1] if cause is None else np.maximum(stages[-1], cause))
        return stages

    def _through_trees(self, stages: Array) -> Array:
        """Give back to the last of `stages` (4, 12) what passes through the crowns."""
        stages[TREES] += self.lighting.transmissivity * (stages[BUILDINGS] - stages[TREES])
        return stages

    @cached_property
    def _reflected_kwh_m2(self) -> Array:
        """Reflection at each stage, by the same rule as on rasters."""
        if self.lighting.albedo == 0:
            return np.zeros(4)
        horizons, normals = self._skyline.horizons(_SECTOR_MIDDLES), self._normals.astype("f4")
        stages = (
            Horizons.open_sky(len(normals)),
            replace(Horizons.open_sky(len(normals)), terrain=horizons.terrain),
            replace(horizons, canopy=None),
            horizons,
        )
        return np.array([self.lighting.annual(at, normals).reflected.mean() for at in stages])


def _mean_above(tangents: Array, weights: Array) -> Array:
    """For each bin, the samples' mean of `weights` times the bin's share above their horizon."""
    heights = np.degrees(np.arctan(tangents, dtype=float)) / BIN_HEIGHT_DEG
    rows = np.minimum(heights.astype(int), ALTITUDE_BINS - 1)
    places = (np.arange(AZIMUTH_BINS) * (ALTITUDE_BINS + 1) + rows).ravel()
    size, hidden = AZIMUTH_BINS * (ALTITUDE_BINS + 1), heights - rows
    weights = weights[:, None] / len(weights)
    onsets = np.bincount(places, (weights * (1 - hidden)).ravel(), size)
    onsets += np.bincount(places + 1, (weights * hidden).ravel(), size)
    return np.asarray(onsets.reshape(AZIMUTH_BINS, -1).cumsum(axis=1)[:, :-1])
