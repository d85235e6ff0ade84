"""HTML and SVG elements. Whatever is not `Markup` is escaped, so users' text stays text."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Iterator
from html import escape


class Markup(str):
    """Text that is HTML already."""


def tag(name: str, /, *children: object, **attributes: object) -> Markup:
    """An element. ``class_`` gives ``class`` and ``data_id`` gives ``data-id``; None is omitted."""
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(_attribute(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{pairs}>{joined(*children)}</{name}>")


def joined(*children: object) -> Markup:
    """Markup, text and numbers in a row. Lists and generators are unpacked, and None is omitted."""
    return Markup("".join(_pieces(children)))


def data_url(picture: bytes, kind: str = "png") -> str:
    return f"data:image/{kind};base64,{base64.b64encode(picture).decode()}"


def _pieces(children: Iterable[object]) -> Iterator[str]:
    for child in children:
        if isinstance(child, Markup):
            yield child
        elif isinstance(child, list | tuple | Iterator):
            yield from _pieces(child)
        elif child is not None:
            yield escape(str(child))


def _attribute(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)
