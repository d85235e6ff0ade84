"""Keep the catalogues in i18n/ in step with the literals that the source passes to `tr`."""

from __future__ import annotations

import argparse
import ast
import hashlib
import json
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from string import Formatter

from checkout import ROOT, load_rooflux

LANGUAGES = {
    "bg": "Bulgarian",
    "de": "German",
    "pl": "Polish",
    "sl": "Slovenian",
    "uk": "Ukrainian",
}
_SOURCES = ("plugin", "processing")


def tr_calls() -> Iterator[tuple[str, ast.Call]]:
    for path in sorted(path for folder in _SOURCES for path in (ROOT / folder).rglob("*.py")):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        calls = [n for n in nodes if isinstance(n, ast.Call) and getattr(n.func, "id", "") == "tr"]
        for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
            yield path.relative_to(ROOT).as_posix(), call


def literal_of(call: ast.Call) -> str | None:
    argument = call.args[0] if call.args else None
    is_literal = isinstance(argument, ast.Constant) and isinstance(argument.value, str)
    return argument.value if is_literal else None


def source_texts() -> dict[str, str]:
    """Each English text, with the first file that has it."""
    texts: dict[str, str] = {}
    for path, call in tr_calls():
        if text := literal_of(call):
            texts.setdefault(text, path)
    return texts


def catalogue(code: str) -> dict[str, str]:
    load_rooflux()
    from rooflux.processing.engine.text import CATALOGUES, read_catalogue

    path = CATALOGUES / f"{code}.po"
    return read_catalogue(path) if path.exists() else {}


def placeholders(text: str) -> set[tuple[str | None, ...]]:
    return {tuple(part[1:]) for part in Formatter().parse(text) if part[1] is not None}


def faults(texts: Mapping[str, str], translations: Mapping[str, str]) -> dict[str, str]:
    """What is wrong with a catalogue, by English text."""
    found = {}
    for text in texts:
        try:
            if not translations.get(text):
                found[text] = "missing"
            elif placeholders(translations[text]) != placeholders(text):
                found[text] = "placeholders differ"
        except ValueError:
            found[text] = "unbalanced braces"
    return found


def write_catalogue(code: str, texts: Mapping[str, str], translations: Mapping[str, str]) -> None:
    """An empty `code` writes the template. Texts that the source no longer has are dropped."""
    title = (
        f"{LANGUAGES[code]}. Model-translated, not reviewed by a speaker." if code else "Template."
    )
    header = ["Project-Id-Version: Rooflux", f"Language: {code}", "MIME-Version: 1.0"]
    header += ["Content-Type: text/plain; charset=UTF-8", "Content-Transfer-Encoding: 8bit"]
    lines = [f"# Rooflux: {title}", 'msgid ""', 'msgstr ""', *(_quoted(f"{h}\n") for h in header)]
    for text, path in texts.items():
        flags = ["#, python-brace-format"] if placeholders(text) else []
        translation = translations.get(text, "")
        lines += [
            "",
            f"#: {path}",
            *flags,
            f"msgid {_quoted(text)}",
            f"msgstr {_quoted(translation)}",
        ]
    target = ROOT / "i18n" / (f"{code}.po" if code else "rooflux.pot")
    target.parent.mkdir(exist_ok=True)
    target.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _key(text: str) -> str:
    """Short, and the same for as long as the text is."""
    return hashlib.sha256(text.encode()).hexdigest()[:6]


def _fill(code: str, texts: Mapping[str, str], path: Path) -> None:
    by_key, translations = {_key(text): text for text in texts}, catalogue(code)
    for line in filter(str.strip, path.read_text(encoding="utf-8").split("\n")):
        key, _, translation = line.partition(" ")
        if key in by_key:
            translations[by_key[key]] = translation.replace("\\n", "\n")
        else:
            print(f"No text has the key {key}", file=sys.stderr)
    write_catalogue(code, texts, translations)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/translations", description=__doc__)
    actions = parser.add_subparsers(dest="action", required=True)
    actions.add_parser("update", help="write the template, and merge it into every catalogue")
    todo = actions.add_parser("todo", help="print 'KEY text' for each missing or faulty text")
    fill = actions.add_parser("fill", help="take translations from a file of 'KEY text' lines")
    for action in (todo, fill):
        action.add_argument("language", choices=LANGUAGES)
    fill.add_argument("file", type=Path)
    options, texts = parser.parse_args(), source_texts()

    if options.action == "update":
        write_catalogue("", texts, {})
        for code in LANGUAGES:
            write_catalogue(code, texts, catalogue(code))
    elif options.action == "fill":
        _fill(options.language, texts, options.file)
    else:
        for text in faults(texts, catalogue(options.language)):
            print(_key(text), text.replace("\n", "\\n"))
    for code in LANGUAGES if options.action == "update" else [options.language]:
        print(
            f"{code}: {len(faults(texts, catalogue(code)))} of {len(texts)} to do", file=sys.stderr
        )


if __name__ == "__main__":
    main()
