"""What a point is to us: one byte, made from its class and flags. Zero is a dropped point."""

from __future__ import annotations

import re
from collections.abc import Mapping

from ..errors import InputError
from ..text import tr

#: A point has one of these roles. DECK is a bridge; LOOSE has no class that we know.
GROUND, ROOF, DECK, PLANT, LOOSE = 1, 2, 4, 8, 16
SOLID_ROLES = GROUND | ROOF | DECK
ANY_ROLE = SOLID_ROLES | PLANT | LOOSE
#: The pulse went on to a later return.
PIERCED = 32
#: The point's file has no ground class.
UNGROUNDED = 64
#: The supplier marked the point as part of an overlap between strips.
OVERLAP = 128
#: Once overlaps are dropped, the same bit marks what a view from above does not show.
HIDDEN = 128

WATER_CLASS, OVERLAP_CLASS, BRIDGE_CLASS = 9, 12, 17
#: In rising order of precedence, so that naming a code for buildings is enough to remap it.
CLASS_OPTIONS = {
    "NOISE_CLASSES": (0, "7 13 14 15 16 18"),
    "VEGETATION_CLASSES": (PLANT, "3 4 5"),
    "GROUND_CLASSES": (GROUND, "2 8 9 11"),
    "BUILDING_CLASSES": (ROOF, "6"),
}


def kinds_of_classes(options: Mapping[str, str | None], *, ignore: bool = False) -> list[int]:
    """The kind of each of the 256 class codes. With `ignore`, only noise and overlap count."""
    kinds = [LOOSE] * 256
    kinds[OVERLAP_CLASS], kinds[BRIDGE_CLASS] = LOOSE | OVERLAP, LOOSE if ignore else DECK
    # What the user chose goes last, and so overrides the defaults of the other options.
    chosen = {key: options.get(key) or usual for key, (_, usual) in CLASS_OPTIONS.items()}
    for key in sorted(chosen, key=lambda key: chosen[key] != CLASS_OPTIONS[key][1]):
        role = CLASS_OPTIONS[key][0]
        for code in _codes(key, chosen[key]):
            kinds[code] = LOOSE if role and ignore else role
    return kinds


def _codes(key: str, text: str) -> list[int]:
    words = re.findall(r"[^\s,;]+", text)
    if not all(word.isdecimal() and len(word) < 9 and int(word) < 256 for word in words):
        raise InputError(
            tr("{key} must be class codes from 0 to 255, separated by spaces, not {text}.").format(
                key=key, text=text[:80]
            )
        )
    return [int(word) for word in words]
