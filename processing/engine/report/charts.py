"""The charts of the roof report."""

from __future__ import annotations

import numpy as np
from PIL import Image

from ..arrays import Array
from ..palette import SUN
from ..pv.reference import BestPlane
from ..sky.dome import Sky
from ..sky.fisheye import PIXEL_SR, Fisheye
from ..text import tr
from .drawing import along, bitmap, box, colours_along, label, round_step, svg
from .markup import Markup, tag
from .page import INK, month_names
from .quantities import compass_points, number
from .summary import AZIMUTH_SECTORS, TILT_EDGES_DEG

_AREA_SCALE = ("#f4f7f8", "#a9cbd0", "#548fb5", "#2f528f", "#1b2150")
#: Round charts: the picture's size, and the disc's centre and radius.
_WIDTH, _HEIGHT, _MIDDLE_X, _MIDDLE_Y, _RADIUS = 360, 345, 180, 148, 126
_KEY_LEFT, _KEY_WIDTH, _KEY_TOP = 70, 220, 302


def monthly_bars(values: Array, unit: str, colour: str, height: int = 200) -> Markup:
    left, top, bottom, pitch = 44, 30, height - 20, 26
    highest = float(values.max()) or 1.0
    step = round_step(highest / 4)
    ticks = np.arange(np.ceil(highest / step) + 1) * step
    decimals = max(0, -int(np.floor(np.log10(step))))
    per_unit = (bottom - top) / ticks[-1]
    parts = [label(0, 12, unit, "start", "quiet")]
    for tick in ticks.tolist():
        y = bottom - tick * per_unit
        parts.append(box(left, y - 0.4, 12 * pitch, 0.8, "#dde1e6" if tick else INK))
        parts.append(label(left - 5, y + 3.5, number(tick, decimals), "end", "quiet"))
    for month, (name, value) in enumerate(zip(month_names(), values.tolist(), strict=True)):
        x, length = left + month * pitch, value * per_unit
        tip = f"{name}: {number(value, 1)} {unit}"
        parts.append(box(x + 3, bottom - length, pitch - 6, length, colour, tip))
        parts.append(label(x + pitch / 2, bottom + 14, name))
    return svg(_WIDTH, height, tr("Monthly totals in {unit}").format(unit=unit), parts)


def sky_disc(sky: Sky) -> tuple[Markup, float, float]:
    """The sky seen from below; and the direct and diffuse kWh/m2 that it sends to level ground."""
    fisheye = Fisheye()
    direct, diffuse = (fisheye.of_bins(bins.sum(axis=0)) for bins in (sky.direct, sky.diffuse))
    per_sr = (direct + diffuse) / PIXEL_SR
    brightest = float(np.percentile(per_sr[fisheye.has_sky], 99.5)) or 1.0
    # The square root keeps the diffuse sky visible beside the sun's path.
    picture = Image.fromarray(along(SUN, np.sqrt(per_sr / brightest)))
    disc = {"cx": _MIDDLE_X, "cy": _MIDDLE_Y}
    corner = {"x": _MIDDLE_X - _RADIUS, "y": _MIDDLE_Y - _RADIUS}
    parts = [
        bitmap(picture, "jpeg", **corner, width=2 * _RADIUS, height=2 * _RADIUS, class_="disc")
    ]
    for altitude_deg in (30, 60):
        radius = _RADIUS * float(np.cos(np.radians(altitude_deg)))
        parts.append(tag("circle", **disc, r=radius, class_="ring"))
        x, y = _polar(0 if sky.latitude >= 0 else 180, radius - 9)
        parts.append(label(x, y + 4, f"{altitude_deg}°", style="light"))
    parts += [_compass(east_side=-1), _colour_key(SUN, brightest, tr("kWh/m² per steradian"))]
    picture_svg = svg(_WIDTH, _HEIGHT, tr("Where the light comes from"), parts)
    return picture_svg, float(direct.sum()), float(diffuse.sum())


def orientation_rose(area_m2: Array, best: BestPlane | None) -> Markup:
    """Roof area by ring of tilt and sector of azimuth; the first ring is one disc."""
    rings = len(TILT_EDGES_DEG) - 1
    radii = np.linspace(0, _RADIUS, rings + 1)
    # Flat roofs face nowhere. They are named, but would take the whole scale if they set it.
    flat_m2, most_m2 = float(area_m2[0].sum()), float(area_m2[1:].max()) or 1.0
    parts, half_deg = [], 180 / AZIMUTH_SECTORS
    for ring in range(1, rings):
        fills = colours_along(_AREA_SCALE, np.sqrt(area_m2[ring] / most_m2))
        for sector, fill in enumerate(fills):
            azimuth_deg = sector * 2 * half_deg
            tip = tr("Tilt {low}° to {high}°, azimuth {azimuth:g}°: {area} m²").format(
                low=TILT_EDGES_DEG[ring],
                high=TILT_EDGES_DEG[ring + 1],
                azimuth=azimuth_deg,
                area=number(area_m2[ring, sector]),
            )
            outline = _wedge(
                azimuth_deg - half_deg, azimuth_deg + half_deg, *radii[ring : ring + 2]
            )
            parts.append(tag("path", tag("title", tip), d=outline, fill=fill, stroke="#fff"))
        x, y = _polar(half_deg, radii[ring])
        parts.append(label(x, y + 3, f"{TILT_EDGES_DEG[ring]}°", style="haloed"))
    share = flat_m2 / (area_m2.sum() or 1)
    parts.append(label(_MIDDLE_X, _MIDDLE_Y - 1, tr("flat"), style="quiet"))
    parts.append(label(_MIDDLE_X, _MIDDLE_Y + 11, f"{100 * share:.0f} %"))
    if best:
        x, y = _polar(best.azimuth_deg, np.interp(best.tilt_deg, TILT_EDGES_DEG, radii))
        parts.append(tag("circle", cx=x, cy=y, r=5, fill=SUN[-2], stroke=INK))
    parts += [_compass(east_side=1), _colour_key(_AREA_SCALE, most_m2, tr("m² of roof"))]
    return svg(_WIDTH, _HEIGHT, tr("Roof area by tilt and azimuth"), parts)


def _polar(azimuth_deg: float, radius: float) -> tuple[float, float]:
    angle = np.radians(azimuth_deg)
    x, y = _MIDDLE_X + radius * np.sin(angle), _MIDDLE_Y - radius * np.cos(angle)
    return round(float(x), 1), round(float(y), 1)


def _wedge(from_deg: float, to_deg: float, inner: float, outer: float) -> str:
    corners = (from_deg, outer), (to_deg, outer), (to_deg, inner), (from_deg, inner)
    a, b, c, d = ("{} {}".format(*_polar(*corner)) for corner in corners)
    return f"M{a}A{outer:g} {outer:g} 0 0 1 {b}L{c}A{inner:g} {inner:g} 0 0 0 {d}z"


def _compass(east_side: int) -> Markup:
    places = (_polar(east_side * 45 * index, _RADIUS + 13) for index in range(8))
    names = zip(places, compass_points(), ("strong", "quiet") * 4, strict=True)
    return tag("g", (label(x, y + 4, name, style=style) for (x, y), name, style in names))


def _colour_key(scale: tuple[str, ...], highest: float, unit: str) -> Markup:
    """Of colours that follow the square root of the value."""
    strip = Image.fromarray(along(scale, np.linspace(0, 1, 64)[None]))
    parts = [bitmap(strip, "png", x=_KEY_LEFT, y=_KEY_TOP, width=_KEY_WIDTH, height=8)]
    for share in (0, 0.5, 1):
        text = number(highest * share**2, decimals=int(highest < 10))
        parts.append(label(_KEY_LEFT + share * _KEY_WIDTH, _KEY_TOP + 21, text, style="quiet"))
    return tag("g", parts, label(_MIDDLE_X, _KEY_TOP + 36, unit, style="quiet"))
