"""Each hour's diffuse light, on patches from which the bins of a sky are interpolated."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from . import perez
from .bins import (
    BIN_ALTITUDES_DEG,
    BIN_AZIMUTHS_DEG,
    BIN_SOLID_ANGLES_SR,
    angles_deg,
    cosines,
    direction,
)
from .dome import ISOTROPIC
from .timeline import STEPS_PER_HOUR, Timeline

_PATCH_AZIMUTHS_DEG = np.arange(2, 360, 4.0)
_PATCH_ALTITUDES_DEG = np.arange(1.25, 90, 2.5)
#: Once civil twilight is over, the sun no longer shapes whatever light a file reports.
_TWILIGHT_DEG = -6.0


class HourlyPatches(NamedTuple):
    """A month's hours with diffuse light: `shapes` (hours, patches) times `scales` is W/m2/sr."""

    month: int
    hours: Array
    shapes: Array
    scales: Array


def diffuse_bins(timeline: Timeline, model: int, weights: Array) -> Array:
    """Wh/m2 from each bin, each hour times its weight; shape (12, 360, 180)."""
    across, up = _interpolation()
    bins = np.zeros((12, len(across), len(up)), np.float32)
    for month, hours, shapes, scales in hourly_patches(timeline, model):
        patches = np.einsum("h,hp->p", (scales * weights[hours]).astype(np.float32), shapes)
        bins[month] = across @ patches.reshape(up.shape[1], -1).T @ up.T
    return bins


def hourly_patches(timeline: Timeline, model: int) -> Iterator[HourlyPatches]:
    """Each hour's sky, scaled so that the open horizontal plane gets the hour's diffuse light."""
    horizontal = on_patches(cosines(direction(0, 90)))
    for month in range(12):
        hours = np.flatnonzero((timeline.months == month) & (timeline.dhi > 0))
        if hours.size:
            shapes = _shapes(timeline, hours, model, horizontal)
            scales = timeline.dhi[hours] / np.einsum("hp,p->h", shapes, horizontal)
            yield HourlyPatches(month, hours, shapes, scales)


def on_patches(response: Array) -> Array:
    """What a receiver with this response to the bins gets from unit radiance in each patch."""
    across, up = _interpolation()
    return np.asarray((across.T @ response @ up).T.ravel(), np.float32)


def _shapes(timeline: Timeline, hours: Array, model: int, horizontal: Array) -> Array:
    """Relative radiance, (hours, patches). An averaged hour is a mix of the skies behind it."""
    if model == ISOTROPIC:
        return np.ones((len(hours), len(horizontal)), np.float32)
    shapes = _perez_shapes(timeline, hours, timeline.dni[hours].mean(axis=1), timeline.dhi[hours])
    if (skies := timeline.skies) is not None:
        rows = timeline.rows[hours]
        shapes[(skies.share * skies.dhi)[:, rows].any(axis=0)] = 0
        for share, dni, dhi in np.stack([skies.share, skies.dni, skies.dhi], axis=1)[..., rows]:
            if (occurs := share * dhi > 0).any():
                own = _perez_shapes(timeline, hours[occurs], dni[occurs], dhi[occurs])
                scales = (share * dhi)[occurs] / np.einsum("hp,p->h", own, horizontal)
                shapes[occurs] += own * scales[:, None].astype(np.float32)
    return shapes


def _perez_shapes(timeline: Timeline, hours: Array, dni: Array, dhi: Array) -> Array:
    altitude_deg = timeline.altitude_deg[hours]
    sunlit = (altitude_deg > 0) + 1e-9
    suns = direction(timeline.azimuth_deg[hours], np.maximum(altitude_deg, 0))
    # The bright sky around the sun is drawn at two places in the hour, or it would show as beads.
    halves = (suns * sunlit[..., None]).reshape(len(hours), 2, STEPS_PER_HOUR // 2, 3).sum(axis=2)
    whole = halves.sum(axis=1)
    halves += 1e-3 * whole[:, None]  # a half without sun joins the other
    halves /= np.linalg.norm(halves, axis=2, keepdims=True)
    terms = perez.coefficients(dni, dhi, timeline.dni_extra[hours], angles_deg(whole)[1])
    shapes = perez.relative_radiance(terms, halves, _PATCH_AZIMUTHS_DEG, _PATCH_ALTITUDES_DEG)
    shapes = shapes.reshape(len(hours), -1)
    shapes[(altitude_deg.max(axis=1) < _TWILIGHT_DEG) | ~(shapes.max(axis=1) > 0)] = 1
    return shapes


@cache
def _interpolation() -> tuple[Array, Array]:
    """Matrices [bin, patch] along azimuth and altitude, from radiance to a bin's irradiance."""
    across = [
        np.interp(BIN_AZIMUTHS_DEG, _PATCH_AZIMUTHS_DEG, alone, period=360)
        for alone in np.eye(len(_PATCH_AZIMUTHS_DEG))
    ]
    up = [
        np.interp(BIN_ALTITUDES_DEG, _PATCH_ALTITUDES_DEG, alone) * BIN_SOLID_ANGLES_SR
        for alone in np.eye(len(_PATCH_ALTITUDES_DEG))
    ]
    return np.transpose(across), np.transpose(up)
