"""The sky projected orthographically on a receiving plane.

Equal pixels hold equal cosine-weighted solid angle, so a plane's irradiation is a sum of pixels.
The view is a camera's, outwards from the plane and with its upper edge on top. On a nearly level
plane, north is on top and east is on the left.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..parallel import kernel, leaf_kernel
from .bins import BIN_HEIGHT_DEG, BIN_SOLID_ANGLES_SR, BIN_WIDTH_DEG, angles_deg, cosines, direction
from .disc import DISC_RADIUS_DEG, DISC_SOLID_ANGLE_SR
from .dome import ALTITUDE_BINS, AZIMUTH_BINS

PIXELS = 250
_RADIUS_PX = PIXELS / 2
#: The cosine-weighted solid angle of a pixel.
PIXEL_SR = 1 / _RADIUS_PX**2
#: Each side of a pixel is cut into this many parts: on a disc's edge, and to read bins.
EDGE_PARTS = 10
_SAMPLE_PARTS = 3
_DISC_COSINE = math.cos(math.radians(DISC_RADIUS_DEG))
_DISC_REACH_PX = math.radians(DISC_RADIUS_DEG) * _RADIUS_PX
_DISC_BOX_PX = 2 * math.ceil(_DISC_REACH_PX) + 1
#: At a smaller cosine of incidence, the disc's image is thin enough to pass between corners.
_GRAZING_COSINE = 0.2
#: The fall of a flat roof has no direction that anyone knows, so it must not turn the picture.
_NORTH_UP_BELOW_DEG = 10


@dataclass(frozen=True)
class Fisheye:
    """The projection on one plane. Matrices have the shape (250, 250), with row 0 on top."""

    tilt_deg: float = 0.0
    azimuth_deg: float = 180.0

    @cached_property
    def axes(self) -> Array:
        """The directions of the picture's right, its top and its centre, as rows."""
        normal, top = direction(self.azimuth_deg, np.array([90, 180]) - self.tilt_deg)
        if self.is_north_up:
            top = np.array([0, normal[2], -normal[1]]) / np.hypot(normal[1], normal[2])
        return np.array([np.cross(normal, top), top, normal])

    @property
    def is_north_up(self) -> bool:
        return self.tilt_deg < _NORTH_UP_BELOW_DEG

    @property
    def normal(self) -> Array:
        return np.asarray(self.axes[2])

    def of_bins(self, bins: Array) -> Array:
        """What each pixel sends to the plane, from a sky's `bins` (360, 180)."""
        matrix = self._sum_of_samples(bins / BIN_SOLID_ANGLES_SR)
        total = (bins * cosines(self.normal)).sum()
        return np.asarray(matrix * (total / matrix.sum() if matrix.any() else 0))

    def shading_matrix(self, visibility: Array) -> Array:
        """Each pixel's visible share of its sky, from that of the bins; 0 where it has no sky."""
        return np.asarray(self._sum_of_samples(visibility) / np.maximum(self._sky_samples, 1))

    @property
    def has_sky(self) -> Array:
        return np.asarray(self._sky_samples > 0)

    def of_suns(
        self, suns: Array, energy: Array, *, parts: int = EDGE_PARTS, conserve: bool = True
    ) -> Array:
        """What each pixel sends to the plane, from discs of even radiance.

        Parameters
        ----------
        suns, energy
            The discs' centres, shape (count, 3), and their direct normal light in any unit.
        parts
            A pixel on the edge gets the covered fraction of `parts` x `parts` samples.
        conserve
            Scale each disc, clipped to the horizon and the plane, to its energy times the cosine
            of incidence. Without that, a low sun is up to 100 % off.
        """
        centres = suns @ self.axes.T
        shines = (centres[:, 2] > 0) & (energy > 0)
        matrix = np.zeros((PIXELS, PIXELS))
        _add_discs(
            centres[shines], energy[shines].astype(float), self.axes[:, 2].copy(),
            (np.arange(parts) + 0.5) / parts, conserve,
            np.empty((2, _DISC_BOX_PX + 1, _DISC_BOX_PX + 1)), matrix,
        )  # fmt: skip
        return matrix

    @cached_property
    def _sky_samples(self) -> Array:
        return self._sum_of_samples(np.ones((AZIMUTH_BINS, ALTITUDE_BINS)))

    def _sum_of_samples(self, bins: Array) -> Array:
        return np.asarray(np.append(bins, 0.0)[self._sampled_bins].sum(axis=0))

    @cached_property
    def _sampled_bins(self) -> Array:
        """The flat index of the bin behind each sample of each pixel; -1 where there is no sky."""
        parts = (np.arange(_SAMPLE_PARTS)[:, None] + 0.5) / _SAMPLE_PARTS
        places = ((np.arange(PIXELS) + parts) / _RADIUS_PX - 1).astype(np.float32)
        right, top = np.broadcast_arrays(places[:, None, None, :], -places[None, :, :, None])
        ahead = np.sqrt(np.maximum(1 - right**2 - top**2, 0))
        to_true = self.axes.astype(np.float32)
        azimuth_deg, altitude_deg = angles_deg(np.stack([right, top, ahead], axis=-1) @ to_true)
        cols = (azimuth_deg / BIN_WIDTH_DEG).astype(np.int32) % AZIMUTH_BINS
        rows = np.minimum((altitude_deg / BIN_HEIGHT_DEG).astype(np.int32), ALTITUDE_BINS - 1)
        bins = np.where((ahead > 0) & (altitude_deg > 0), cols * ALTITUDE_BINS + rows, -1)
        return bins.reshape(-1, PIXELS, PIXELS)


@leaf_kernel
def _is_in_disc(row: float, col: float, centre: Array, zenith: Array) -> bool:
    right, top = col / _RADIUS_PX - 1, 1 - row / _RADIUS_PX
    square = 1 - right * right - top * top
    ahead = math.sqrt(max(square, 0.0))
    return bool(
        (square >= 0)
        & (right * centre[0] + top * centre[1] + ahead * centre[2] >= _DISC_COSINE)
        & (right * zenith[0] + top * zenith[1] + ahead * zenith[2] >= 0)
    )


@leaf_kernel
def _cover(
    top: int, left: int, centre: Array, zenith: Array, samples: Array, corners: Array, shares: Array
) -> float:
    """Fill in the covered share of each pixel of a box, and return their sum."""
    for row in range(_DISC_BOX_PX + 1):
        for col in range(_DISC_BOX_PX + 1):
            corners[row, col] = _is_in_disc(top + row, left + col, centre, zenith)
    total = 0.0
    for row in range(_DISC_BOX_PX):
        for col in range(_DISC_BOX_PX):
            share = corners[row, col] + corners[row, col + 1]
            share = (share + corners[row + 1, col] + corners[row + 1, col + 1]) / 4
            if 0 < share < 1 or (share == 0 and centre[2] < _GRAZING_COSINE):
                share = 0.0
                for down in samples:
                    for part in range(len(samples)):
                        across = left + col + samples[part]
                        share += _is_in_disc(top + row + down, across, centre, zenith)
                share /= len(samples) ** 2
            shares[row, col] = share
            total += share
    return total


@kernel
def _add_discs(
    centres: Array,
    energy: Array,
    zenith: Array,
    samples: Array,
    conserve: bool,
    scratch: Array,
    matrix: Array,
) -> None:
    corners, shares, half = scratch[0], scratch[1], _DISC_BOX_PX // 2
    for sun in range(len(centres)):
        centre = centres[sun]
        top = min(int((1 - centre[1]) * _RADIUS_PX), PIXELS - 1) - half
        left = min(int((1 + centre[0]) * _RADIUS_PX), PIXELS - 1) - half
        covered_px = _cover(top, left, centre, zenith, samples, corners, shares)
        per_pixel = energy[sun] / DISC_SOLID_ANGLE_SR * PIXEL_SR
        if conserve:
            if covered_px == 0:  # thinner than a sample
                shares[half, half] = covered_px = 1.0
            per_pixel = energy[sun] * centre[2] / covered_px
        for row in range(max(-top, 0), min(_DISC_BOX_PX, PIXELS - top)):
            for col in range(max(-left, 0), min(_DISC_BOX_PX, PIXELS - left)):
                matrix[top + row, left + col] += per_pixel * shares[row, col]
