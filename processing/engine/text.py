"""Translation of user-facing text from the catalogues in i18n/, without Qt."""

from __future__ import annotations

import json
import os
import re
from functools import cache
from pathlib import Path

from .folders import ROOT

CATALOGUES = ROOT / "i18n"

_LOCALE_VARIABLES = ("ROOFLUX_LANGUAGE", "LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")
_STRINGS = r'((?:"(?:[^"\\\n]|\\.)*"\s*)+)'
_ENTRY = re.compile(rf"^msgid {_STRINGS}^msgstr {_STRINGS}", re.MULTILINE)
_GROUPED = re.compile(r"(\{\w+:),")

_chosen_locale = ""


def tr(text: str) -> str:
    """Translate a literal. Fill its named ``{placeholders}`` afterwards, with ``format``."""
    return _catalogue(language()).get(text) or text


def set_locale(locale: str) -> None:
    """Follow `locale`, such as "sl_SI". Declarations are translated when they are imported."""
    global _chosen_locale
    _chosen_locale = locale
    language.cache_clear()


@cache
def language() -> str:
    """The code of the language in use: "en" where there is no catalogue for the user's."""
    forced, *usual = (os.environ.get(name) for name in _LOCALE_VARIABLES)
    locale = next(filter(None, (forced, _chosen_locale, *usual)), "en")
    code = re.split(r"[^a-z]", locale.lower())[0]
    return code if (CATALOGUES / f"{code}.po").is_file() else "en"


@cache
def _catalogue(code: str) -> dict[str, str]:
    texts = {} if code == "en" else read_catalogue(CATALOGUES / f"{code}.po")
    # In these languages, a comma between thousands would be read as a decimal mark.
    return {source: _GROUPED.sub(r"\1", text) for source, text in texts.items()}


def read_catalogue(path: Path) -> dict[str, str]:
    """The translations in a gettext text catalogue, by their English text; "" is the header."""
    entries = _ENTRY.findall(path.read_text(encoding="utf-8-sig"))
    return {_unquote(source): _unquote(translation) for source, translation in entries}


def _unquote(strings: str) -> str:
    return "".join(json.loads(line, strict=False) for line in strings.strip().split("\n") if line)
