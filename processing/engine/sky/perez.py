"""The all-weather model of the sky's radiance distribution.

References
----------
Perez, R., Seals, R., Michalsky, J. (1993). All-weather model for sky luminance distribution:
preliminary configuration and validation. Solar Energy 50(3), 235-245, with the erratum in 51(5),
423. https://doi.org/10.1016/0038-092X(93)90017-I
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..parallel import kernel

_CLEARNESS_BOUNDS = (1.065, 1.23, 1.5, 1.95, 2.8, 4.5, 6.2)
_KAPPA = 1.041
#: Radiance's gendaylit and gendaymtx keep the brightness within the range of the fitted data,
#: and from going low in the intermediate classes, where the fit gives negative skies.
_BRIGHTNESS_RANGE = (0.01, 0.6)
_INTERMEDIATE_CLASSES = (1, 2, 3, 4)
_LEAST_INTERMEDIATE_BRIGHTNESS = 0.2
#: Table 1 of the paper, as [clearness class, a to e, term].
_COEFFICIENTS = np.array([
    [[1.3525, -0.2576, -0.2690, -1.4366], [-0.7670, 0.0007, 1.2734, -0.1233],
     [2.8000, 0.6004, 1.2375, 1.0000], [1.8734, 0.6297, 0.9738, 0.2809],
     [0.0356, -0.1246, -0.5718, 0.9938]],
    [[-1.2219, -0.7730, 1.4148, 1.1016], [-0.2054, 0.0367, -3.9128, 0.9156],
     [6.9750, 0.1774, 6.4477, -0.1239], [-1.5798, -0.5081, -1.7812, 0.1080],
     [0.2624, 0.0672, -0.2190, -0.4285]],
    [[-1.1000, -0.2515, 0.8952, 0.0156], [0.2782, -0.1812, -4.5000, 1.1766],
     [24.7219, -13.0812, -37.7000, 34.8438], [-5.0000, 1.5218, 3.9229, -2.6204],
     [-0.0156, 0.1597, 0.4199, -0.5562]],
    [[-0.5484, -0.6654, -0.2672, 0.7117], [0.7234, -0.6219, -5.6812, 2.6297],
     [33.3389, -18.3000, -62.2500, 52.0781], [-3.5000, 0.0016, 1.1477, 0.1062],
     [0.4659, -0.3296, -0.0876, -0.0329]],
    [[-0.6000, -0.3566, -2.5000, 2.3250], [0.2937, 0.0496, -5.6812, 1.8415],
     [21.0000, -4.7656, -21.5906, 7.2492], [-3.5000, -0.1554, 1.4062, 0.3988],
     [0.0032, 0.0766, -0.0656, -0.1294]],
    [[-1.0156, -0.3670, 1.0078, 1.4051], [0.2875, -0.5328, -3.8500, 3.3750],
     [14.0000, -0.9999, -7.1406, 7.5469], [-3.4000, -0.1078, -1.0750, 1.5702],
     [-0.0672, 0.4016, 0.3017, -0.4844]],
    [[-1.0000, 0.0211, 0.5025, -0.5119], [-0.3000, 0.1922, 0.7023, -1.6317],
     [19.0000, -5.0000, 1.2438, -1.9094], [-4.0000, 0.0250, 0.3844, 0.2656],
     [1.0468, -0.3788, -2.4517, 1.4656]],
    [[-1.0500, 0.0289, 0.4260, 0.3590], [-0.3250, 0.1156, 0.7781, 0.0025],
     [31.0625, -14.5000, -46.1148, 55.3750], [-7.2312, 0.4050, 13.3500, 0.6234],
     [1.5000, -0.6426, 1.8564, 0.5636]],
])  # fmt: skip

#: The indicatrix is tabulated by the chord to the sun, which needs no arc cosine.
_KNOTS = 64
_KNOT_ANGLES = (2 * np.arcsin(np.linspace(0, 1, _KNOTS + 1))).astype(np.float32)


def air_mass(altitude_deg: Array) -> Array:
    """Relative optical air mass (Kasten and Young 1989, Applied Optics 28(22), 4735-4738)."""
    sine = np.sin(np.radians(altitude_deg))
    return np.asarray(1 / (sine + 0.50572 * (altitude_deg + 6.07995) ** -1.6364))


def coefficients(dni: Array, dhi: Array, dni_extra: Array, altitude_deg: Array) -> Array:
    """The model's a, b, c, d and e; shape (5, skies).

    Parameters
    ----------
    dni, dhi, dni_extra
        Direct normal, diffuse horizontal (above 0) and extraterrestrial irradiance, W/m2.
    altitude_deg
        The sun's altitude, 0 to 90.
    """
    zenith = np.radians(90 - altitude_deg)
    clearness = ((dhi + dni) / dhi + _KAPPA * zenith**3) / (1 + _KAPPA * zenith**3)
    classes = np.searchsorted(_CLEARNESS_BOUNDS, clearness, side="right")
    brightness = np.clip(dhi * air_mass(altitude_deg) / dni_extra, *_BRIGHTNESS_RANGE)
    least = np.isin(classes, _INTERMEDIATE_CLASSES) * _LEAST_INTERMEDIATE_BRIGHTNESS
    brightness = np.maximum(brightness, least)
    x1, x2, x3, x4 = _COEFFICIENTS[classes].T
    a, b, c, d, e = x1 + x2 * zenith + brightness * (x3 + x4 * zenith)
    (c1, c2, c3, c4), (d1, d2, d3, d4) = _COEFFICIENTS[0, 2:4]
    c = np.where(classes == 0, np.exp((brightness * (c1 + c2 * zenith)) ** c3) - c4, c)
    d = np.where(classes == 0, d3 + brightness * d4 - np.exp(brightness * (d1 + d2 * zenith)), d)
    return np.array([a, np.minimum(b, 0), c, d, e])


def relative_radiance(
    terms: Array, suns: Array, azimuths_deg: Array, altitudes_deg: Array
) -> Array:
    """Radiance on a grid of directions, in any unit; float32 of shape (skies, altitudes, azimuths).

    ``(1 + a exp(b / cos zeta)) (1 + c exp(d gamma) + e cos^2 gamma)``, never negative, at the
    zenith angle zeta and the angle gamma from the sun. `terms` are the `coefficients`; `suns`, of
    shape (skies, positions, 3), are the sun's directions, over which each sky is summed.
    """
    a, b, c, d, e = terms.astype(np.float32)[..., None]
    azimuths, altitudes = np.radians(azimuths_deg), np.radians(altitudes_deg)
    rings = np.array([np.cos(altitudes), np.sin(altitudes)], np.float32)
    gradation = 1 + a * np.exp(b / rings[1])
    indicatrix = 1 + c * np.exp(d * _KNOT_ANGLES) + e * np.cos(_KNOT_ANGLES) ** 2
    towards_sun = suns[..., :1] * np.sin(azimuths) + suns[..., 1:2] * np.cos(azimuths)
    radiance = np.zeros((len(suns), len(altitudes), len(azimuths)), np.float32)
    _add_skies(
        gradation, indicatrix, towards_sun.astype(np.float32), suns[..., 2].astype(np.float32),
        rings, np.empty(len(azimuths), np.float32), radiance,
    )  # fmt: skip
    return radiance


@kernel
def _add_skies(
    gradation: Array,
    indicatrix: Array,
    towards_sun: Array,
    sun_sines: Array,
    rings: Array,
    knots: Array,
    radiance: Array,
) -> None:
    zero, half, last = np.float32(0), np.float32(0.5), np.float32(_KNOTS - 1e-3)
    for sky in range(radiance.shape[0]):
        for sun in range(sun_sines.shape[1]):
            for ring in range(radiance.shape[1]):
                level, up = rings[0, ring], rings[1, ring] * sun_sines[sky, sun]
                for col in range(len(knots)):
                    cosine = level * towards_sun[sky, sun, col] + up
                    knots[col] = min(np.sqrt(max(half - half * cosine, zero)) * _KNOTS, last)
                scale = gradation[sky, ring]
                for col in range(len(knots)):
                    knot = np.uint32(knots[col])
                    low, high = indicatrix[sky, knot], indicatrix[sky, knot + np.uint32(1)]
                    value = low + (high - low) * (knots[col] - np.float32(knot))
                    radiance[sky, ring, col] += max(scale * value, zero)
