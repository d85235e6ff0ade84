"""A time zone that the user names, by its offset or by its place."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...feedback import Feedback
from ...text import tr
from ..record import Record
from ..sun import HOUR_S
from ..tables.names import stated_offset_h
from ..tables.numbers import parse_number


def in_zone(record: Record, text: str, key: str, feedback: Feedback) -> Record:
    """The record on the clock that the user names; summer time becomes standard time."""
    stated_h = record.conventions.utc_offset_h
    offset_h = parse_number(text.replace(",", "."), ".")
    if offset_h is None and "/" not in text:
        offset_h = stated_offset_h(f"utc{text}" if text[0] in "+-" else text)
    if offset_h is None:
        offsets_h = _offsets_h(record.seconds, text, key)
        offset_h = float(np.nanmin(offsets_h, initial=14))
        seconds = record.seconds - (offsets_h - offset_h) * HOUR_S
        record = replace(record, seconds=seconds).take(np.isfinite(seconds))
    if not -12 <= offset_h <= 14:
        raise _unknown_zone(text, key)
    if stated_h not in (None, offset_h):
        message = tr("{file} states UTC{offset:+g}, which {key} overrides.")
        feedback.warn(message.format(file=record.name, offset=stated_h, key=key))
    return replace(record, conventions=replace(record.conventions, utc_offset_h=offset_h))


def _offsets_h(clock_s: Array, text: str, key: str) -> Array:
    """NaN in the hours that a change of the clock repeats or skips."""
    import pandas as pd

    clock = pd.to_datetime(clock_s, unit="s")
    try:
        if not re.fullmatch(r"[A-Za-z][\w+\-/]*", text):
            raise KeyError(text)
        local = clock.tz_localize(text, ambiguous="NaT", nonexistent="NaT")
    except (KeyError, ValueError, OSError):
        raise _unknown_zone(text, key) from None
    return (clock - local.tz_convert(None)).total_seconds().to_numpy() / HOUR_S


def _unknown_zone(text: str, key: str) -> InputError:
    message = tr("{key}: “{text}” is not a time zone. Write it like 1, -7 or Europe/Warsaw.")
    return InputError(message.format(key=key, text=text[:40]))
