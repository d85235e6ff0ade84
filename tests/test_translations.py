"""Every text can be translated, and is, with its placeholders."""

import os
import subprocess
import sys
from string import Formatter

import pytest
import translations
from checkout import ROOT

from rooflux.processing.engine import text


@pytest.fixture(scope="module")
def texts():
    return translations.source_texts()


def test_only_literals_with_named_placeholders_are_translated(texts):
    calls = translations.tr_calls()
    assert [f"{path}:{c.lineno}" for path, c in calls if not translations.literal_of(c)] == []
    names = {part[1] for source in texts for part in Formatter().parse(source)} - {None}
    assert [name for name in names if not name.isidentifier()] == []


@pytest.mark.parametrize("code", translations.LANGUAGES)
def test_no_text_is_missing_and_placeholders_match(texts, code):
    assert translations.faults(texts, translations.catalogue(code)) == {}, "scripts/translations"
    assert "Model-translated" in (ROOT / "i18n" / f"{code}.po").read_text(encoding="utf-8")[:100]


def test_the_check_finds_each_kind_of_fault():
    texts = dict.fromkeys(["{a} m", "{b:g} m", "{c} m", "d", "{e} of {f}"], "")
    given = {"{a} m": "{x} m", "{b:g} m": "{b} m", "{c} m": "{c m", "{e} of {f}": "{f}: {e}"}
    assert list(translations.faults(texts, given)) == ["{a} m", "{b:g} m", "{c} m", "d"]


def test_no_comma_groups_thousands_where_it_is_the_decimal_mark(texts):
    grouped = [source for source in texts if ":,}" in source]
    assert grouped
    assert not any(":,}" in text._catalogue("de")[source] for source in grouped)


def test_a_catalogue_as_an_editor_saves_it_is_read(tmp_path):
    saved = 'msgid ""\n"Two\\n"\n"lines"\nmsgstr ""\n"Dve \\"vrsti\\""\n"ci č"\n\n#~ msgid "Old"\n'
    (tmp_path / "sl.po").write_text(saved, encoding="utf-8-sig", newline="\r\n")
    assert text.read_catalogue(tmp_path / "sl.po") == {"Two\nlines": 'Dve "vrsti"ci č'}


@pytest.mark.parametrize(
    ("variables", "code"),
    [
        ({"LANG": "sl_SI.UTF-8"}, "sl"),
        ({"LANG": "de_DE", "LANGUAGE": "uk:ru"}, "uk"),
        ({"LANG": "de_DE", "LC_ALL": "C"}, "en"),
        ({"LANG": "de_DE", "ROOFLUX_LANGUAGE": "pl"}, "pl"),
        ({"LANG": "ja_JP"}, "en"),
    ],
)
def test_the_language_follows_the_environment(variables, code):
    program = "import checkout; checkout.load_rooflux()\n"
    program += "from rooflux.processing.engine.text import language; print(language())"
    environment = {"PATH": os.defpath, "PYTHONPATH": str(ROOT / "scripts" / "lib"), **variables}
    shown = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert shown.strip() == code
