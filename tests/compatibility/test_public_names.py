"""Ids, keys, enum positions and flags never change. `scripts/reference` pins the new ones."""

import reference


def test_every_pinned_name_still_exists():
    """test_every_algorithm.py checks the fields, since it has each algorithm's layers."""
    gone = reference.pinned_names() - reference.public_names()
    assert sorted(name for name in gone if name.split()[1] != "field") == []


def test_the_reference_is_the_one_that_the_code_gives():
    written = reference.REFERENCE.read_text(encoding="utf-8")
    assert written == reference.reference_text(), "run scripts/reference"
