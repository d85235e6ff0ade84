"""The desktop without our libraries and without a connection."""

import pytest

from support.desktop import Desktop
from support.profiles import OFFLINE, CleanProfile


def test_it_names_what_is_missing_and_how_to_install_it_by_hand(tmp_path):
    with Desktop(CleanProfile(tmp_path), **OFFLINE) as user:
        user.wait()
        if not user.messages():
            pytest.skip("this machine's QGIS has all the libraries")
        (offer,) = user.messages()
        assert "laspy" in offer
        assert user.traces()["provider"]

        user.press("Install libraries")
        user.wait()
        assert "python -m pip install" in user.read_and_close_dialog()[1]
        user.choose("Try the sample")
        user.wait()
        assert (user.messages(), user.layer_tree()) == ([offer], {})
