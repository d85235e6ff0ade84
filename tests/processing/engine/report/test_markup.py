"""Text, numbers and colours on the pages."""

import html

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import ImageColor

from rooflux.processing.engine.report import quantities
from rooflux.processing.engine.report.drawing import RATING_COLOURS
from rooflux.processing.engine.report.markup import tag
from rooflux.processing.engine.report.sheet_choice import SheetChoice

TYPED = st.text(st.sampled_from("<>&\"'/=;, \n\r\0#{}ax1č"))
#: Linear RGB as dichromats see it (Machado, Oliveira and Fernandes 2009, severity 1).
VISIONS = {
    "normal": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


@settings(derandomize=True, deadline=None)
@given(TYPED)
def test_any_text_stays_text(text):
    element = tag("p", [text], title=text)
    assert [element.count(mark) for mark in '<>"'] == [2, 2, 2]
    assert html.unescape(element) == f'<p title="{text}">{text}</p>'


@settings(derandomize=True, deadline=None)
@given(TYPED)
def test_any_list_of_ids_is_read_and_warned_of(text):
    choice = SheetChoice(text)
    assert choice.buildings == []
    assert "".join(choice.unmatched).count("č") >= ("č" in text)


def test_numbers_are_short_and_unambiguous():
    shown = [quantities.number(value) for value in (1234567.8, -0.2, -3, np.nan)]
    assert shown == ["1\u202f234\u202f568", "0", "−3", "–"]
    assert [quantities.exact(value) for value in (100, 0.00002, 0)] == ["100", "0.00002", "0"]
    assert quantities.scaled(2.5e9, ("kWh", "MWh", "GWh")) == ("2\u202f500", "GWh")
    assert [quantities.facing(azimuth) for azimuth in (359.7, 100)] == ["N 0°", "E 100°"]


@pytest.mark.parametrize("vision", VISIONS)
def test_each_rating_is_clearly_lighter_than_the_last_for_any_colour_vision(vision):
    srgb = np.array([ImageColor.getrgb(colour) for colour in RATING_COLOURS[1:]]) / 255
    linear = np.where(srgb > 0.04045, ((srgb + 0.055) / 1.055) ** 2.4, srgb / 12.92)
    luminance = (linear @ np.transpose(VISIONS[vision])).clip(0, 1) @ [0.2126, 0.7152, 0.0722]
    assert np.diff(116 * np.cbrt(luminance)).min() > 10  # CIE L*
