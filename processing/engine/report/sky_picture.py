"""Pictures of fisheye skies, with compass, altitude rings and colour scale."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import PowerNorm, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch

from ..arrays import Array
from ..sky.bins import direction
from ..sky.dome import Sky
from ..sky.fisheye import Fisheye
from ..text import tr
from .page import GREEN, INK, ORANGE, PURPLE, SKY_BLUE, month_names, tidy

BUILDING_COLOUR, TREE_COLOUR, TERRAIN_COLOUR = "#9aa3ad", "#2f8f6b", "#b08d5b"
_GROUND_COLOUR = "#e8e6e1"
_BAR_COLOURS = (ORANGE, SKY_BLUE, GREEN, PURPLE)
_RINGS_DEG = (15, 30, 45, 60, 75)
#: The sun's declination at the solstices and an equinox.
_SUN_PATHS_DEG = {"06-21": 23.44, "03-20": 0.0, "12-21": -23.44}
_SQUARE = (-1, 1, -1, 1)

#: The left, bottom, width and height within a figure, from 0 to 1.
Box = tuple[float, float, float, float]


class Mask(NamedTuple):
    """Something that blocks the sky, and the share of each pixel that it takes."""

    label: str
    colour: str
    matrix: Array


def sky_figure(width_in: float, heading: str, subheading: str) -> Figure:
    """An empty figure whose top eighth holds its headings."""
    figure = Figure(figsize=(width_in, 6.2), dpi=110)
    figure.text(0.5, 0.955, heading, ha="center", size=13, color=INK, parse_math=False)
    figure.text(0.5, 0.915, subheading, ha="center", size=9, color="#59636e", parse_math=False)
    return figure


def shaded_sky_figure(
    sky: Sky, fisheye: Fisheye, masks: Sequence[Mask], heading: str, subheading: str
) -> Figure:
    """The masked sky on the left, and room for `draw_months` on the right."""
    figure = sky_figure(11, heading, subheading)
    _draw_masked(figure, (0, 0, 0.5, 0.95), sky, fisheye, masks)
    return figure


def lone_sky_figure(sky: Sky, fisheye: Fisheye, masks: Sequence[Mask]) -> Figure:
    """The masked sky alone, for a narrow panel."""
    figure = Figure(figsize=(4.2, 5.0), dpi=130)
    _draw_masked(figure, (0, 0, 1, 1.07), sky, fisheye, masks)
    return figure


def _draw_masked(
    figure: Figure, box: Box, sky: Sky, fisheye: Fisheye, masks: Sequence[Mask]
) -> None:
    matrix = fisheye.of_bins(sky.direct.sum(axis=0) + sky.diffuse.sum(axis=0))
    draw_sky(figure, box, fisheye, matrix, masks=masks, latitude=sky.latitude)


def draw_sky(
    figure: Figure,
    box: Box,
    fisheye: Fisheye,
    kwh_m2: Array,
    *,
    title: str = "",
    masks: Sequence[Mask] = (),
    latitude: float | None = None,
) -> None:
    """Draw an open sky's matrix behind its `masks`, with the sun's paths at `latitude`."""
    left, bottom, width, height = box
    axes = figure.add_axes((left, bottom + 0.17 * height, width, 0.76 * height))
    axes.set(xlim=(-1.16, 1.16), ylim=(-1.16, 1.16))
    axes.set_axis_off()
    axes.set_title(title, fontsize=10, color=INK, pad=2, parse_math=False)
    rim = axes.add_patch(Circle((0, 0), 1, facecolor=_GROUND_COLOUR, edgecolor="none", zorder=0))
    wh_m2 = np.ma.masked_array(1000 * kwh_m2, ~fisheye.has_sky)
    brightest = np.percentile(wh_m2.compressed(), 99.9) if wh_m2.count() else 0
    # The square root keeps the diffuse sky visible beside the sun's path.
    is_even = wh_m2.count() and np.percentile(wh_m2.compressed(), 25) > brightest / 3
    norm = PowerNorm(1 if is_even else 0.5, 0, brightest or 1)
    image = axes.imshow(wh_m2, cmap="inferno", norm=norm, extent=_SQUARE, interpolation="bilinear")
    image.set_clip_path(rim)
    masks = [mask for mask in masks if mask.matrix.max() > 0.01]
    if masks:
        axes.imshow(_veil(masks), extent=_SQUARE, interpolation="bilinear").set_clip_path(rim)
        patches = [Patch(color=mask.colour, label=mask.label) for mask in masks]
        axes.legend(
            handles=patches, loc="upper center", bbox_to_anchor=(0.5, 0.01), ncols=len(masks),
            frameon=False, fontsize=8, borderaxespad=0, handlelength=1, columnspacing=1.2,
        )  # fmt: skip
    _draw_grid(axes, fisheye)
    if latitude is not None:
        _draw_sun_paths(axes, fisheye, latitude)
    scale = figure.add_axes(
        (left + 0.15 * width, bottom + 0.095 * height, 0.7 * width, 0.02 * height)
    )
    bar = figure.colorbar(image, cax=scale, orientation="horizontal")
    bar.set_ticks([float(f"{norm.inverse(share):.1g}") for share in (0, 0.2, 0.4, 0.6, 0.8)])
    bar.set_label(tr("Wh/m² from each pixel"), fontsize=8, labelpad=2)
    scale.tick_params(labelsize=8)


def draw_months(figure: Figure, bars: Mapping[str, Array], unshaded: Array) -> None:
    """Stack monthly `bars`, in kWh/m2 by label, inside the outline of the unshaded totals."""
    axes = tidy(figure.add_axes((0.57, 0.1, 0.41, 0.68)), y_label="kWh/m²")
    months, below = np.arange(12), np.zeros(12)
    for (label, values), colour in zip(bars.items(), _BAR_COLOURS, strict=False):
        axes.bar(months, values, 0.7, bottom=below, color=colour, label=label)
        below = below + values
    axes.bar(months, unshaded, 0.7, fill=False, edgecolor=INK, lw=0.8, label=tr("Without shade"))
    axes.set_xticks(months, month_names(), size=9)
    axes.set_ylim(bottom=0)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, fontsize=9, frameon=False)


def plane_title(fisheye: Fisheye, kwh_m2: float) -> str:
    return tr("Tilt {tilt:.0f}°, azimuth {azimuth:.0f}°: {kwh_m2:.1f} kWh/m²").format(
        tilt=fisheye.tilt_deg, azimuth=fisheye.azimuth_deg, kwh_m2=kwh_m2
    )


def _veil(masks: Sequence[Mask]) -> Array:
    """The masks as one translucent picture, so that what they hide still shows faintly."""
    shares = np.stack([mask.matrix for mask in masks], axis=-1).clip(0, 1)
    blocked = shares.sum(axis=-1, keepdims=True)
    colours = shares @ np.array([to_rgb(mask.colour) for mask in masks]) / (blocked + 1e-9)
    return np.concatenate([colours, 0.85 * blocked], axis=-1).clip(0, 1)


def _draw_grid(axes: Any, fisheye: Fisheye) -> None:
    style = {"color": "white", "lw": 0.5, "alpha": 0.45}
    for altitude_deg in _RINGS_DEG:
        _draw_line(axes, fisheye, direction(np.linspace(0, 360, 361), altitude_deg), **style)
        # On the horizontal the outer rings crowd together, so only every other one is named.
        if altitude_deg % 30 == 0 or fisheye.tilt_deg > 60:
            side_deg = (0 if fisheye.is_north_up else fisheye.azimuth_deg) + 22.5
            _label(axes, fisheye, direction(side_deg, altitude_deg), f"{altitude_deg}°")
    names = (tr("N"), tr("NE"), tr("E"), tr("SE"), tr("S"), tr("SW"), tr("W"), tr("NW"))
    for azimuth_deg, name in zip(range(0, 360, 45), names, strict=True):
        meridian = direction(azimuth_deg, np.linspace(0, 90, 181))
        _draw_line(axes, fisheye, meridian, **style)
        seen = meridian @ fisheye.axes.T
        seen = seen[seen[:, 2] > -1e-6]
        if len(seen) > 1:  # the name stands where the meridian starts: on the horizon or the rim
            place = seen[0, :2] * 1.09 if seen[0, 2] < 0.1 else seen[0, :2] - (0, 0.07)
            weight = "normal" if azimuth_deg % 90 else "bold"
            axes.text(*place, name, ha="center", va="center", size=9, color=INK, weight=weight)


def _draw_sun_paths(axes: Any, fisheye: Fisheye, latitude: float) -> None:
    hour_angles = np.radians(np.arange(-180, 181))[:, None]
    pole, noon = direction(0, latitude), direction(180, 90 - latitude)
    equator = np.cos(hour_angles) * noon + np.sin(hour_angles) * direction(270, 0)
    for date, declination_deg in _SUN_PATHS_DEG.items():
        declination = np.radians(declination_deg)
        path = np.cos(declination) * equator + np.sin(declination) * pole
        style = {"marker": "o", "ms": 2.5, "markevery": 15}  # a dot for each solar hour
        _draw_line(axes, fisheye, path, color="#7fdbff", lw=1, **style)
        in_view = path[(path[:, 2] > 0) & (path @ fisheye.normal > 0.05)]
        if len(in_view):
            _label(axes, fisheye, in_view[len(in_view) // 3], date)


def _draw_line(axes: Any, fisheye: Fisheye, directions: Array, **style: Any) -> None:
    right, top, ahead = (directions @ fisheye.axes.T).T
    axes.plot(np.where((ahead >= 0) & (directions[:, 2] >= 0), right, np.nan), top, **style)


def _label(axes: Any, fisheye: Fisheye, towards: Array, text: str) -> None:
    right, top, ahead = fisheye.axes @ towards
    if ahead > 0:
        plate = {"boxstyle": "round,pad=0.15", "fc": INK, "ec": "none", "alpha": 0.65}
        axes.text(right, top, text, ha="center", va="center", size=7, c="white", bbox=plate)
