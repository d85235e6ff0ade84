"""A self-contained HTML page. All text given to it stays text."""

from __future__ import annotations

import base64
import hashlib
import io
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from ..text import language, tr
from .markup import Markup, data_url, joined, tag

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: Colours that readers with any colour vision tell apart (Okabe and Ito).
ORANGE, BLUE, GREEN, RED, SKY_BLUE, PURPLE = COLOURS = (
    "#e69f00",
    "#0072b2",
    "#009e73",
    "#d55e00",
    "#56b4e9",
    "#cc79a7",
)
INK = "#22272e"

_DOTS_PER_INCH = 130
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #22272e; background: #fff;
       max-width: 60em; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }
h1 { border-bottom: 3px solid #e69f00; padding-bottom: .2em; margin-bottom: .3em }
h2 { margin-top: 1.6em; break-after: avoid }
table { border-collapse: collapse; margin: 1em 0; font-variant-numeric: tabular-nums }
th, td { padding: .25em .7em; border-bottom: 1px solid #dde1e6; text-align: left }
thead th { border-bottom: 2px solid #22272e; vertical-align: bottom }
.number { text-align: right }
.wide { overflow-x: auto }
.quiet, figcaption, footer { color: #59636e }
.warning { background: #fff4dc; border-left: 4px solid #e69f00; padding: .5em .8em }
.headline { display: inline-block; background: #f3f5f7; padding: .6em 1em; margin: .4em .5em 0 0 }
.headline b { display: block; font-size: 1.6em }
figure { margin: 1.2em 0; break-inside: avoid }
img { max-width: 100%; height: auto }
footer { margin-top: 3em; font-size: .85em }
"""


class Page:
    """Add parts from top to bottom, then `write`. Callers format their own numbers.

    `style` and `script` are our own CSS and JavaScript. The browser is told to run no other.
    """

    def __init__(
        self, title: str, subtitle: str = "", *, style: str = "", script: str = ""
    ) -> None:
        self._title, self._style, self._script = title, _STYLE + style, script
        self._parts: list[str] = [_element("h1", title)]
        if subtitle:
            self._parts.append(_element("p", subtitle, "quiet"))

    def add(self, *parts: object) -> None:
        """Anything that `markup.joined` takes."""
        self._parts.append(joined(*parts))

    def heading(self, text: str) -> None:
        self._parts.append(_element("h2", text))

    def paragraph(self, text: str) -> None:
        self._parts.append(_element("p", text))

    def warning(self, text: str) -> None:
        self._parts.append(_element("p", text, "warning"))

    def bullets(self, items: Iterable[str]) -> None:
        self._parts.append(f"<ul>{''.join(_element('li', item) for item in items)}</ul>")

    def headlines(self, figures: Iterable[tuple[str, str]]) -> None:
        """A row of large figures, from pairs of label and value."""
        boxes = (
            f'<div class="headline">{_element("b", value)} {escape(label)}</div>'
            for label, value in figures
        )
        self._parts.append(f"<div>{''.join(boxes)}</div>")

    def facts(self, pairs: Iterable[tuple[str, object]]) -> None:
        self.add(facts_table(pairs))

    def table(
        self, header: Sequence[str], rows: Iterable[Sequence[object]], *, text_columns: int = 1
    ) -> None:
        """A table whose columns after the first `text_columns` align as numbers."""

        def line(name: str, cells: Sequence[object]) -> str:
            styled = (
                _element(name, cell, "number" if column >= text_columns else "")
                for column, cell in enumerate(cells)
            )
            return f"<tr>{''.join(styled)}</tr>\n"

        body = "".join(line("td", row) for row in rows)
        self._parts.append(
            f'<div class="wide"><table><thead>{line("th", header)}</thead>{body}</table></div>'
        )

    def figure(self, figure: Figure, caption: str) -> None:
        stream = io.BytesIO()
        figure.savefig(stream, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": None})
        self.picture(stream.getvalue(), caption)

    def picture(self, png: bytes, caption: str) -> None:
        self._parts.append(
            f'<figure><img alt="{escape(caption)}" src="{data_url(png)}">'
            f"{_element('figcaption', caption)}</figure>"
        )

    def html(self) -> str:
        policy, script = _POLICY, ""
        if self._script:
            digest = base64.b64encode(hashlib.sha256(self._script.encode()).digest()).decode()
            policy += f"; script-src 'sha256-{digest}'"
            script = f"<script>{self._script}</script>"
        return "\n".join(
            [
                f'<!DOCTYPE html>\n<html lang="{language()}"><head><meta charset="utf-8">',
                f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
                '<meta name="viewport" content="width=device-width, initial-scale=1">',
                f"{_element('title', self._title)}<style>{self._style}</style></head><body>",
                *self._parts,
                f"<footer>Rooflux</footer>{script}</body></html>\n",
            ]
        )

    def write(self, path: Path) -> None:
        # File names can hold bytes that are not text.
        path.write_text(self.html(), encoding="utf-8", errors="replace")


def facts_table(pairs: Iterable[tuple[str, object]]) -> Markup:
    """A table of labels and their values."""
    return tag(
        "table", (tag("tr", tag("th", name), tag("td", str(value))) for name, value in pairs)
    )


def new_figure(width_in: float = 8.5, height_in: float = 3.2) -> Figure:
    from matplotlib.figure import Figure

    return Figure(figsize=(width_in, height_in), layout="constrained")


def tidy(axes: Axes, x_label: str = "", y_label: str = "") -> Axes:
    """Give axes the look of all our charts."""
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#e6e9ed")
    axes.set_axisbelow(True)
    axes.set_xlabel(x_label, parse_math=False)
    axes.set_ylabel(y_label, parse_math=False)
    return axes


def month_names() -> list[str]:
    return tr("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec").split()


def _element(name: str, text: object, style: str = "") -> str:
    return tag(name, str(text), class_=style or None)
