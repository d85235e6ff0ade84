"""Run every comparison, and write docs/validation.md and its plots."""

import re
import sys
import tempfile
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from .form import families

INTRODUCTION = """# Validation

Every comparison of Rooflux with Radiance, pvlib, PVWatts, closed forms and measurements.
`scripts/validate` computes this page, and the tests assert the same rows against the same limits.
An error is Rooflux minus the reference. A row without a limit is shown for information.
"""


def write_page(path):
    plots = path.with_suffix("")
    results = [
        (family, [(each, *_run(each, plots)) for each in family.COMPARISONS])
        for family in families()
    ]
    done = [(comparison, rows) for _, parts in results for comparison, rows, _ in parts]
    sections = [INTRODUCTION, _summary(done), _misses(done)]
    for family, parts in results:
        sections.append(f"## {family.TITLE}\n")
        sections += [_section(*part) for part in parts]
    path.write_text("\n".join(sections), encoding="utf-8")
    drawn = {picture for _, parts in results for _, _, picture in parts}
    for stale in set(plots.glob("*.png")) - drawn:
        stale.unlink()
    return sum(not row.is_met and not row.miss for _, rows in done for row in rows)


def _run(comparison, plots):
    print(comparison.title, flush=True)
    with tempfile.TemporaryDirectory() as name:
        rows = comparison.rows(Path(name))
        if comparison.plot is None:
            return rows, None
        figure = Figure(figsize=(8, 3.6), layout="constrained")
        comparison.plot(figure, rows, Path(name))
    plots.mkdir(exist_ok=True)
    picture = plots / f"{_anchor(comparison.title)}.png"
    figure.savefig(picture, dpi=100, metadata={"Software": None})
    return rows, picture


def _summary(done):
    lines = []
    for comparison, rows in done:
        limited = [row for row in rows if row.limit is not None]
        worst = max(limited, key=lambda row: abs(row.error) / (row.limit or 1e-9), default=None)
        met = f"{sum(row.is_met for row in limited)} of {len(limited)}" if limited else ""
        nearest = [_error(worst, worst.ours), _limit(worst)] if worst else ["", ""]
        lines.append([_link(comparison), comparison.reference, met, *nearest])
    header = ["Comparison", "Against", "Within the limit", "Worst error", "Its limit"]
    return "## Summary\n\n" + _table(header, lines, text_columns=2)


def _misses(done):
    lines = [
        f"- {_link(comparison)}, {row.case}: {_error(row, row.ours)} against {_limit(row)}. "
        + (row.miss or "The cause is not known.")
        for comparison, rows in done
        for row in rows
        if not row.is_met
    ]
    return "## Misses\n\n" + ("\n".join(lines) or "Every row with a limit is within it.") + "\n"


def _section(comparison, rows, picture):
    others = list(dict.fromkeys(name for row in rows for name in row.beside))
    lines = [
        [
            row.case,
            row.unit,
            *(_number(value, row) for value in (row.reference, row.ours)),
            _error(row, row.ours) if row.is_met else f"**{_error(row, row.ours)}, missed**",
            _limit(row),
            *(_error(row, row.beside[name]) if name in row.beside else "" for name in others),
        ]
        for row in rows
    ]
    header = ["Case", "Unit", "Reference", "Rooflux", "Error", "Limit", *others]
    text = f"### {comparison.title}\n\n{comparison.method.strip()}\n\n"
    text += _table(header, lines, text_columns=2)
    if picture:
        text += f"\n![{comparison.title}]({picture.parent.name}/{picture.name})\n"
    return text


def _table(header, lines, text_columns):
    rule = ["---"] * text_columns + ["--:"] * (len(header) - text_columns)
    return "".join(f"| {' | '.join(cells)} |\n" for cells in (header, rule, *lines))


def _number(value, row):
    size = max(abs(row.reference), abs(row.ours))
    return f"{value:.{0 if size >= 1000 else 1 if size >= 10 else 2 if size >= 1 else 3}f}"


def _error_unit(row):
    return "%" if row.in_percent else row.unit


def _error(row, value):
    decimals = 3 if row.limit is not None and row.limit < 0.1 else 2
    return f"{round(row.error_of(value), decimals) + 0:+.{decimals}f} {_error_unit(row)}".strip()


def _limit(row):
    return "" if row.limit is None else f"{row.limit:g} {_error_unit(row)}".strip()


def _anchor(title):
    return re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")


def _link(comparison):
    return f"[{comparison.title}](#{_anchor(comparison.title)})"


def main(path):
    try:
        unexplained = write_page(path)
    except pytest.skip.Exception as reason:
        sys.exit(f"{path.name} is unchanged, because it needs all the test data: {reason.msg}.")
    print(f"Wrote {path}")
    if unexplained:
        sys.exit(f"{unexplained} rows exceed their limit without a known cause.")
