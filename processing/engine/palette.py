"""The colours and names that the map layers and the pages share."""

from __future__ import annotations

from .text import tr

#: From shade to full sun. Lightness rises along it, so it works without colour vision too.
SUN = ("#2b2a5e", "#6d3580", "#b8456f", "#ea7440", "#fbb030", "#fde85c")
#: The same from rating 1 to 5, but grey at the poor end, where blue would look like panels.
RATING = ("#47424f", "#8c5175", "#db6e5c", "#f9a53c", "#fde85c")
PANEL = "#123f8c"
NO_RESULT = "#c9ccd1"


def rating_names() -> tuple[str, ...]:
    """Of the ratings 1 to 5."""
    return tr("Poor"), tr("Fair"), tr("Good"), tr("Very good"), tr("Excellent")
