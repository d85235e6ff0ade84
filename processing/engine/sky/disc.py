"""The sun as a disc of 5 degrees, a pyrheliometer's aperture, on the bins of a sky."""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from ..arrays import Array
from .bins import BIN_ALTITUDES_DEG, BIN_HEIGHT_DEG, BIN_SOLID_ANGLES_SR, BIN_WIDTH_DEG
from .dome import ALTITUDE_BINS, AZIMUTH_BINS

DISC_RADIUS_DEG = 2.5
#: Direct normal irradiance over this is the disc's radiance.
DISC_SOLID_ANGLE_SR = 2 * math.pi * (1 - math.cos(math.radians(DISC_RADIUS_DEG)))

_REACH_BINS = math.ceil(DISC_RADIUS_DEG / BIN_HEIGHT_DEG)
_STRIPS_PER_BIN = 4
#: A Fourier transform leaves noise below this share of the largest value where there is no light.
_ROUNDING_NOISE = 1e-12
_SINES = np.sin(np.radians(BIN_ALTITUDES_DEG))


class SunPlaces:
    """Positions of the sun's centre, each shared between the four bins around it."""

    def __init__(self, azimuth_deg: Array, altitude_deg: Array) -> None:
        across = azimuth_deg / BIN_WIDTH_DEG - 0.5
        up = np.clip(altitude_deg / BIN_HEIGHT_DEG - 0.5, 0, ALTITUDE_BINS - 1)
        left, low = np.floor(across).astype(int), np.minimum(up.astype(int), ALTITUDE_BINS - 2)
        cols, rows = np.stack([left, left + 1]) % AZIMUTH_BINS, np.stack([low, low + 1])
        col_shares = np.stack([left + 1 - across, across - left])
        row_shares = np.stack([low + 1 - up, up - low])
        row_shares *= np.sin(np.radians(altitude_deg)) / (row_shares * _SINES[rows]).sum(axis=0)
        self._bins = (cols[:, None] * ALTITUDE_BINS + rows).reshape(4, -1)
        self._shares = (col_shares[:, None] * row_shares).reshape(4, -1)

    def spread(self, energy: Array, months: Array) -> Array:
        """Discs with this normal `energy`, summed by month (0 to 11); shape (12, 360, 180)."""
        size = AZIMUTH_BINS * ALTITUDE_BINS
        places, shares = (self._bins + months * size).ravel(), (self._shares * energy).ravel()
        centres = np.bincount(places, shares, 12 * size).reshape(12, AZIMUTH_BINS, ALTITUDE_BINS)
        return np.array([_convolve(month, is_gathering=False) for month in centres], np.float32)

    def gather(self, response: Array) -> Array:
        """The share of each disc's energy taken by a receiver with this `response` to the bins.

        This is the transpose of `spread`, so a series sums exactly to the cumulative value.
        """
        smoothed = _convolve(response, is_gathering=True).ravel()
        return np.asarray((smoothed[self._bins] * self._shares).sum(axis=0))


def _convolve(bins: Array, *, is_gathering: bool) -> Array:
    """A disc's outline depends on its altitude alone, so along azimuth this is a convolution."""
    if not bins.any():
        return np.zeros(bins.shape)
    spectrum = np.fft.rfft(np.ascontiguousarray(bins.T, float))
    result = np.zeros_like(spectrum)
    for rise, outline in enumerate(_outline_spectra(), -_REACH_BINS):
        centres = slice(max(-rise, 0), ALTITUDE_BINS - max(rise, 0))
        covered = slice(max(rise, 0), ALTITUDE_BINS - max(-rise, 0))
        source, target = (covered, centres) if is_gathering else (centres, covered)
        result[target] += spectrum[source] * outline[centres]
    values = np.fft.irfft(result, AZIMUTH_BINS).T
    return np.where(values > _ROUNDING_NOISE * values.max(), values, 0)


@cache
def _outline_spectra() -> Array:
    """Each disc's share in the bins around it, as [rise, centre's altitude, azimuth frequency].

    What the horizon cuts from a low disc is cut from its top too. Its centroid then stays on the
    sun, and both walls and the ground get the right beam.
    """
    rises = np.arange(-_REACH_BINS, _REACH_BINS + 1)[:, None]
    rows = np.arange(ALTITUDE_BINS) + rises
    apart = np.abs(np.fft.fftfreq(AZIMUTH_BINS, 1 / AZIMUTH_BINS)).astype(np.float32)
    centre = np.radians(BIN_ALTITUDES_DEG)
    covered = np.zeros((*rows.shape, AZIMUTH_BINS), np.float32)
    for strip in (np.arange(_STRIPS_PER_BIN) + 0.5) / _STRIPS_PER_BIN:
        altitude = np.radians((rows + strip) * BIN_HEIGHT_DEG)
        cosine = math.cos(math.radians(DISC_RADIUS_DEG)) - np.sin(centre) * np.sin(altitude)
        cosine /= np.cos(centre) * np.cos(altitude)
        half_width = np.degrees(np.arccos(np.clip(cosine, -1, 1))) / BIN_WIDTH_DEG
        half_width *= (altitude > 0) & (altitude < np.minimum(2 * centre, np.pi / 2))
        half_width = half_width.astype(np.float32)[..., None]
        covered += np.clip(half_width - apart + 0.5, 0, np.minimum(2 * half_width, 1))
    rows = rows.clip(0, ALTITUDE_BINS - 1)
    shares = covered * BIN_SOLID_ANGLES_SR[rows, None]
    shares *= (_SINES / (shares.sum(axis=2) * _SINES[rows]).sum(axis=0))[:, None]
    return np.ascontiguousarray(np.fft.rfft(shares).real)
