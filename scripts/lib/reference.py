"""Write what is generated from the declarations: the reference, and the list of public names."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from checkout import ROOT, load_rooflux

os.environ["ROOFLUX_LANGUAGE"] = "en"
load_rooflux()

from rooflux.processing.algorithms.definition import groups  # noqa: E402
from rooflux.processing.algorithms.definition.catalogue import declarations  # noqa: E402
from rooflux.processing.algorithms.definition.model import (  # noqa: E402
    VECTOR_KINDS,
    Algorithm,
    Input,
    Kind,
)
from rooflux.processing.algorithms.definition.values import is_empty, numbered_choices  # noqa: E402
from rooflux.processing.command import algorithm_parser  # noqa: E402

REFERENCE = ROOT / "docs" / "algorithms.md"
PUBLIC_NAMES = ROOT / "tests" / "compatibility" / "public_names.txt"

_INTRODUCTION = """# Algorithms

Generated from the code by `scripts/reference`.

In QGIS an algorithm is `rooflux:ID`, with the keys below. The command writes `CELL_SIZE` as
`--cell-size`, and Python as `cell_size=`: see [the command and the API](command-and-api.md).
Lengths are metres and angles degrees, whatever the CRS. Azimuth runs clockwise from true north.
Every file output is optional, and the numbers are always returned. `rooflux:installlibraries` and
the model `rooflux:stages` exist only in QGIS: see [Install](install.md).
"""


def reference_text() -> str:
    order = list(groups.NAMES)
    algorithms = sorted(declarations(), key=lambda algorithm: order.index(algorithm.group))
    index = [(f"[`{a.id}`](#{a.id})", a.name, groups.NAMES[a.group]) for a in algorithms]
    parts = [_INTRODUCTION, _table(("Id", "Name", "Group"), index)]
    described: dict[Input, str] = {}
    for algorithm in algorithms:
        parts += _section(algorithm, described)
    return "\n".join(parts)


def _section(algorithm: Algorithm, described: dict[Input, str]) -> Iterator[str]:
    """An advanced input that algorithms share is described once, under the first of them."""
    yield f"## {algorithm.id}\n\n**{algorithm.name}.** {_escaped(algorithm.help)}\n"
    for title, is_advanced in (("Input", False), ("Advanced input", True)):
        entries = [entry for entry in algorithm.inputs if entry.advanced == is_advanced]
        own = [entry for entry in entries if not (is_advanced and entry in described)]
        if own:
            yield _table((title, "Type", "Default", "Meaning"), map(_input_row, own))
        for home in dict.fromkeys(described[entry] for entry in entries if entry not in own):
            keys = ", ".join(f"`{e.key}`" for e in entries if e not in own and described[e] == home)
            yield f"Advanced, as in [`{home}`](#{home}): {keys}.\n"
        described.update({entry: algorithm.id for entry in own if is_advanced})
    rows = [
        (f"`{o.key}`", o.extension or o.kind.name.lower(), f"{o.label}. {o.help}")
        for o in algorithm.outputs
    ]
    yield _table(("Output", "Type", "Meaning"), rows)


def _input_row(entry: Input) -> tuple[str, ...]:
    kind = entry.kind.name.lower()
    if entry.minimum is not None:
        kind += f" from {entry.minimum:g}"
    if entry.maximum is not None:
        kind += f" to {entry.maximum:g}"
    default = "required" if entry.required else ""
    if not is_empty(entry.default):
        default = str(entry.default).lower() if entry.kind is Kind.BOOLEAN else str(entry.default)
    choices = f" {numbered_choices(entry)}." if entry.choices else ""
    return f"`{entry.key}`", kind, default, f"{entry.label}. {entry.help}{choices}"


def _table(titles: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = [titles, ("---",) * len(titles), *rows]
    cells = ([_escaped(c).replace("|", "\\|").replace("\n", " ") for c in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in cells)


def _escaped(text: str) -> str:
    return text.replace("<", "&lt;")


def public_names() -> set[str]:
    """One line for each name that scripts and saved models rely on."""
    names = set()
    for algorithm in declarations():
        here = algorithm.id
        for entry in algorithm.inputs:
            names.add(f"{here} input {entry.key} {entry.kind.name}")
            if not entry.required:
                names.add(f"{here} optional {entry.key}")
            names |= {f"{here} choice {entry.key} {n} {c}" for n, c in enumerate(entry.choices)}
        names |= {f"{here} output {output.key} {output.kind.name}" for output in algorithm.outputs}
        names |= {
            f"{here} flag {flag}" for flag in algorithm_parser(algorithm)._option_string_actions
        }
    return names


def produced_fields() -> set[str]:
    """The same for the fields of layers and tables, which only a run can tell."""
    import pyogrio

    import rooflux

    sys.path.insert(0, str(ROOT / "tests"))
    from support.small_jobs import small_jobs

    names = set()
    with TemporaryDirectory() as folder, small_jobs(Path(folder)) as jobs:
        for algorithm in declarations():
            keys = [output.key for output in algorithm.outputs if output.kind in VECTOR_KINDS]
            paths = {key: Path(folder, algorithm.id, f"{key}.gpkg") for key in keys}
            if paths:
                rooflux.run(algorithm.id, **jobs[algorithm.id], **paths)
            for key, path in paths.items():
                fields = pyogrio.read_info(path)["fields"]
                names |= {f"{algorithm.id} field {key} {field}" for field in fields}
    return names


def pinned_names() -> set[str]:
    return set(PUBLIC_NAMES.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    REFERENCE.write_text(reference_text(), encoding="utf-8")
    # Only ever adds: a name that is gone stays on the list, and fails its test.
    names = (
        public_names() | produced_fields() | (pinned_names() if PUBLIC_NAMES.exists() else set())
    )
    PUBLIC_NAMES.write_text("".join(f"{name}\n" for name in sorted(names)), encoding="utf-8")
