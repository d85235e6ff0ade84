"""The parts of inline SVG pictures, which print sharply and need no plotting library."""

from __future__ import annotations

import io
import math

import numpy as np
from PIL import Image, ImageColor

from ..arrays import Array
from ..palette import NO_RESULT, RATING
from .markup import Markup, data_url, tag


def along(scale: tuple[str, ...], shares: Array) -> Array:
    """The red, green and blue bytes at `shares` (0 to 1) of a colour scale."""
    stops = np.array([ImageColor.getrgb(colour) for colour in scale])
    places = np.linspace(0, 1, len(scale))
    channels = [np.interp(shares, places, channel) for channel in stops.T]
    return np.floor(np.stack(channels, axis=-1) + 0.5).astype(np.uint8)


def colours_along(scale: tuple[str, ...], shares: Array) -> list[str]:
    return ["#" + colour.tobytes().hex() for colour in along(scale, shares)]


#: By rating, with 0 for none.
RATING_COLOURS = (NO_RESULT, *RATING)


def svg(width: float, height: float, description: str, *children: object) -> Markup:
    box = f"0 0 {width:g} {height:g}"
    return tag("svg", *children, viewBox=box, role="img", aria_label=description)


def label(x: float, y: float, text: object, anchor: str = "middle", style: str = "") -> Markup:
    return tag("text", text, x=x, y=y, text_anchor=anchor, class_=style or None)


def box(x: float, y: float, width: float, height: float, fill: str, tip: str = "") -> Markup:
    title = tag("title", tip) if tip else None
    return tag("rect", title, x=x, y=y, width=width, height=height, fill=fill)


def bitmap(picture: Image.Image, kind: str, **attributes: object) -> Markup:
    stream = io.BytesIO()
    picture.save(stream, kind, quality=82)
    source = data_url(stream.getvalue(), kind)
    return tag("image", href=source, preserveAspectRatio="none", **attributes)


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that reaches `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
