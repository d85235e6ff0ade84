"""The `rooflux` command: every algorithm, without QGIS."""

from __future__ import annotations

import argparse
import json
import math
import re
import shutil
import signal
import sys
import textwrap
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .. import __version__
from .algorithms.definition import groups
from .algorithms.definition.catalogue import algorithm_ids, declaration, declarations
from .algorithms.definition.model import Algorithm, Input, Kind, OutputKind
from .algorithms.definition.options import make_job
from .algorithms.definition.values import is_empty, numbered_choices
from .engine.child.client import Engine
from .engine.errors import CancelledError, RoofluxError
from .engine.feedback import Feedback
from .engine.jobs.job import Job, Results
from .engine.text import tr

FAILED, BAD_OPTION, INTERRUPTED = 1, 2, 130

_BAR_WIDTH = 24
_PLACEHOLDERS = {
    Kind.POINTS: "PATH",
    Kind.RASTER: "FILE",
    Kind.POLYGONS: "FILE",
    Kind.FEATURES: "FILE",
    Kind.LOCATION: "LON,LAT",
    Kind.EXTENT: "XMIN,XMAX,YMIN,YMAX",
    Kind.BOOLEAN: "true|false",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    words = _normalised(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):  # a console that lacks "²" must not stop the run
        getattr(stream, "reconfigure", lambda **_: None)(errors="replace")
    name = _main_parser(words[:1]).parse_args(words[:1]).algorithm
    algorithm = declaration(name)
    options = vars(algorithm_parser(algorithm).parse_args(words[1:]))
    as_json, console = options.pop("json"), _Console(quiet=options.pop("quiet"))
    try:
        job = make_job(algorithm, options)
    except RoofluxError as error:
        console.error(error)
        return BAD_OPTION
    try:
        results = _run(job, console)
    except RoofluxError as error:
        console.error(error)
        return INTERRUPTED if isinstance(error, CancelledError) else FAILED
    console.clear_bar()
    _print_results(results, as_json)
    return 0


def flag(key: str) -> str:
    return "--" + key.lower().replace("_", "-")


def _normalised(words: Sequence[str]) -> list[str]:
    """Accept qgis_process's spelling, ``--CELL_SIZE=1``, and values such as ``-70.6,-33.4``."""
    result: list[str] = []
    for word in words:
        if word.startswith("--"):
            name, equals, value = word[2:].partition("=")
            result.append(flag(name) + equals + value)
        elif re.match(r"-[\d.]", word) and result and re.fullmatch(r"--[\w-]+", result[-1]):
            result[-1] += f"={word}"
        else:
            result.append(word.removeprefix("rooflux:"))
    return result


def _main_parser(first_word: Sequence[str]) -> argparse.ArgumentParser:
    is_known = bool(first_word) and first_word[0] in algorithm_ids()
    parser = argparse.ArgumentParser(
        prog="rooflux",
        usage="rooflux ALGORITHM [--help] [--OPTION VALUE ...]",
        description=tr("Roof solar potential from airborne LiDAR."),
        epilog=None if is_known else _algorithm_list(),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"rooflux {__version__}")
    parser.add_argument(
        "algorithm", choices=algorithm_ids(), metavar="ALGORITHM", help=tr("One of those below.")
    )
    return parser


def _algorithm_list() -> str:
    algorithms, lines = declarations(), []
    for group, name in groups.NAMES.items():
        lines.append(f"{name}:")
        lines += [f"  {one.id:<18}{one.name}" for one in algorithms if one.group == group]
    return "\n".join(lines).replace("%(", "%%(")


def algorithm_parser(algorithm: Algorithm) -> argparse.ArgumentParser:
    """Values stay text here: `make_job` reads them, as it does for QGIS."""
    needed = [f"{flag(e.key)} {_placeholder(e)}" for e in algorithm.inputs if e.required]
    paragraphs = [algorithm.name, *filter(None, algorithm.help.split("\n"))]
    parser = argparse.ArgumentParser(
        prog=f"rooflux {algorithm.id}",
        usage=" ".join(["%(prog)s", *needed, "[--OPTION VALUE ...]"]),
        description="\n\n".join(textwrap.fill(paragraph, 78) for paragraph in paragraphs),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # a new option must not break a script that abbreviates
    )
    parser.add_argument("--json", action="store_true", help=tr("Print the results as JSON."))
    parser.add_argument("--quiet", action="store_true", help=tr("Show only warnings and errors."))
    titles = tr("Inputs"), tr("Outputs"), tr("Advanced")
    inputs, outputs, expert = (parser.add_argument_group(title) for title in titles)
    for entry in algorithm.inputs:
        several: dict[Kind, dict[str, Any]] = {
            Kind.POINTS: {"nargs": "+", "action": "extend"},
            Kind.BOOLEAN: {"nargs": "?", "const": True},
        }
        (expert if entry.advanced else inputs).add_argument(
            flag(entry.key),
            dest=entry.key,
            metavar=_placeholder(entry),
            help=_input_help(entry).replace("%", "%%"),
            **several.get(entry.kind, {}),
        )
    for output in algorithm.outputs:
        if output.kind is not OutputKind.NUMBER:
            outputs.add_argument(
                flag(output.key),
                dest=output.key,
                metavar="FOLDER" if output.kind is OutputKind.FOLDER else "FILE",
                help=f"{output.label}. {output.help}".replace("%", "%%"),
            )
    return parser


def _placeholder(entry: Input) -> str:
    return _PLACEHOLDERS.get(entry.kind, entry.kind.name)


def _input_help(entry: Input) -> str:
    parts = [f"{entry.label}.", entry.help]
    if entry.choices:
        parts.append(f"{numbered_choices(entry)}.")
    if not is_empty(entry.default):
        shown = str(entry.default).lower() if entry.kind is Kind.BOOLEAN else entry.default
        parts.append(tr("Default: {value}.").format(value=shown))
    return " ".join(parts)


def _run(job: Job, console: _Console) -> Results:
    """In a child, so that Ctrl+C acts at once and a lack of memory gets a message."""
    stop = threading.Event()
    signals = (signal.SIGINT, signal.SIGTERM)
    handlers = [signal.signal(number, lambda *_: stop.set()) for number in signals]
    try:
        with Engine(interpreter=Path(sys.executable)) as engine:
            return engine.run(
                job, Feedback(console.progress, console.info, console.warning, stop.is_set)
            )
    finally:
        for number, handler in zip(signals, handlers, strict=True):
            signal.signal(number, handler)


def _print_results(results: Results, as_json: bool) -> None:
    if as_json:
        no_nan = {
            k: None if isinstance(v, float) and not math.isfinite(v) else v
            for k, v in results.items()
        }
        print(json.dumps(no_nan, indent=2))
        return
    for key, value in results.items():
        print(f"{key}: {value:.10g}" if isinstance(value, float) else f"{key}: {value}")


class _Console:
    """Standard error: a bar on a terminal, and elsewhere a line for each stage."""

    def __init__(self, *, quiet: bool) -> None:
        self._quiet, self._is_terminal = quiet, sys.stderr.isatty()
        self._stage = self._bar = ""

    def progress(self, fraction: float, stage: str) -> None:
        if self._quiet:
            return
        filled = round(fraction * _BAR_WIDTH)
        bar = f"[{'#' * filled:-<{_BAR_WIDTH}}] {fraction:4.0%} {stage}".rstrip()
        if self._is_terminal:
            self._draw(bar[: shutil.get_terminal_size().columns - 1])
        elif stage != self._stage:
            print(bar, file=sys.stderr)
        self._stage = stage

    def info(self, text: str) -> None:
        if not self._quiet:
            self._line(text)

    def warning(self, text: str) -> None:
        self._line(tr("Warning: {text}").format(text=text))

    def error(self, error: Exception) -> None:
        self.clear_bar()
        self._line(tr("Error: {text}").format(text=error))

    def clear_bar(self) -> None:
        self._draw("")

    def _line(self, text: str) -> None:
        bar = self._bar
        self.clear_bar()
        print(text, file=sys.stderr)
        self._draw(bar)

    def _draw(self, bar: str) -> None:
        if bar != self._bar:
            print(f"\r{bar:<{len(self._bar)}}\r{bar}", end="", file=sys.stderr, flush=True)
            self._bar = bar
