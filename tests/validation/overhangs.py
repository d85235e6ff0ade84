"""A window under an overhang."""

import numpy as np

from rooflux.processing.api import run
from rooflux.processing.engine.sky.dome import ISOTROPIC
from support import radiance
from support.climates import greensboro
from support.skies import sky_file

from .form import Comparison, Row

TITLE = "Overhangs"
ORDER = 25

#: Azimuth, projection, window height, gap, and the overhang's width.
_WINDOWS = [
    (180, 0.5, 1.5, 0, None),
    (180, 1.2, 1.2, 0.3, None),
    (90, 1.0, 1.5, 0, None),
    (0, 0.8, 1.5, 0.2, None),
    (180, 1.0, 1.5, 0.2, 1.6),
    (245, 1.5, 2.0, 0, 3.0),
]
_KEYS = ("AZIMUTH", "PROJECTION", "WINDOW_HEIGHT", "GAP", "OVERHANG_WIDTH")
_WALL_HEIGHT_M = 3
#: `radiance.trace` moves its sensors this far out from the wall.
_SENSOR_LIFT_M = 0.005


def _ours(sky, window, **options):
    return run("overhang", SKY=sky, **dict(zip(_KEYS, window, strict=True)), **options)


def _name(azimuth, projection, height, gap, width):
    wide = "" if width is None else f", {width} m wide"
    return f"Azimuth {azimuth}°, {projection} m over {height} m, gap {gap} m{wide}"


def _jones_rows(folder):
    sky = sky_file(folder, model=ISOTROPIC)
    return [
        Row(_name(*window), _ours(sky, window, MODEL=1)["GLOBAL"], _ours(sky, window)["GLOBAL"], 1)
        for window in _WINDOWS
        if window[-1] is None
    ]


def _point_rows(folder):
    sky, dhi_kwh_m2 = sky_file(folder, model=ISOTROPIC), greensboro().hours.dhi.sum() / 1000
    return [
        Row(
            f"{depth} m below a projection of 0.5 m",
            factor,
            run("overhang", SKY=sky, PROJECTION=0.5, POINT_DEPTH=depth)["DIFFUSE"] / dhi_kwh_m2,
            1,
            "",
        )
        for depth, factor in ((0.3, 0.257), (0.6, 0.384))
    ]


def _traced(window, bounces, top):
    azimuth, projection, height, gap, width = window
    axes = radiance.normal([90, 90, 0], [azimuth + 90, azimuth, 0])
    half, out, foot = (width or 200) / 2, projection + _SENSOR_LIFT_M, top - _WALL_HEIGHT_M
    soffit = [[-half, 0, top], [half, 0, top], [half, out, top], [-half, out, top]]
    wall = [[-100, 0, foot], [100, 0, foot], [100, 0, top], [-100, 0, top]]
    along, down = np.meshgrid((np.arange(5) - 2) / 5, (np.arange(12) + 0.5) / 12 * height + gap)
    points = np.column_stack([along.ravel(), 0 * along.ravel(), top - down.ravel()]) @ axes
    surfaces = [(soffit @ axes, 0.5), (wall @ axes, 0.0)]
    options = {"bounces": bounces, "ground_albedo": 0.2, "rays": 1024 if bounces else 4096}
    return radiance.trace(greensboro().sky(), points, axes[1], surfaces, **options).mean()


def _radiance_rows(folder, bounces, limit, soffit_height_m=40, windows=_WINDOWS):
    sky = sky_file(folder)
    options = {"ALBEDO": 0.2 * bounces, "WINDOW_WIDTH": 1}
    return [
        Row(
            _name(*window),
            _traced(window, bounces, soffit_height_m),
            _ours(sky, window, **options)["GLOBAL"],
            limit,
            beside={"Jones": _ours(sky, window, **options, MODEL=1)["GLOBAL"]},
        )
        for window in windows
    ]


COMPARISONS = [
    Comparison(
        "An overhang under an isotropic sky",
        "Jones's formula",
        "`overhang` with the fisheye model and `SKY_MODEL` 1 against its Jones model, for a year "
        "at Greensboro. A test holds the latter to the published formula, computed with pvlib.",
        _jones_rows,
    ),
    Comparison(
        "Points under an overhang",
        "Closed form",
        "A point's diffuse light over the horizontal's, against `y / (2 sqrt(X² + y²))`.",
        _point_rows,
    ),
    Comparison(
        "An overhang without reflection",
        "Radiance",
        "A window 1 m wide under the Perez sky at Greensboro, with `ALBEDO` 0. Radiance traces 60 "
        "sensors on it.",
        lambda folder: _radiance_rows(folder, 0, 3),
    ),
    Comparison(
        "An overhang with one bounce",
        "Radiance",
        "The same high above open ground, with a ground albedo of 0.2 and a soffit albedo of 0.5. "
        "Light from the ground by way of the soffit is a second bounce: Rooflux has it, and this "
        "trace does not.",
        lambda folder: _radiance_rows(folder, 1, 6),
    ),
    Comparison(
        "An overhang above shaded ground",
        "Radiance",
        "`overhang` takes the ground as unshaded, as Jones does. Here the soffit is 3 m above it, "
        "on a long wall that shades it, which shows what that assumption costs.",
        lambda folder: _radiance_rows(folder, 1, None, _WALL_HEIGHT_M, _WINDOWS[:4]),
    ),
]
