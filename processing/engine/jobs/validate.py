"""`validate`: a modelled series against a measured one."""

from __future__ import annotations

from pathlib import Path

from ..errors import InputError
from ..feedback import Feedback
from ..report.agreement_page import write_agreement_page
from ..text import tr
from ..weather.comparison.agreement import Agreement, is_daylight
from ..weather.comparison.matching import Pairs, matched
from ..weather.comparison.series import (
    Series,
    SeriesOptions,
    column_names,
    in_years_of,
    read_series,
)
from ..weather.folding import zone_text
from ..weather.formats.conventions import ReadOptions
from ..weather.sun import DAY_S, HOUR_S
from . import settings
from .job import Job, Results

_KEYS = ("MODELLED", "MEASURED")
#: In the order of the STEP option.
_LEAST_STEPS_S = (0.0, HOUR_S, DAY_S)
#: Means farther apart than this factor point to a unit, and not to a model.
_SUSPICIOUS_RATIO = 2.5


def run(job: Job, feedback: Feedback) -> Results:
    modelled, measured = _read(job, feedback.stage(tr("Reading the series"), 0.0, 0.5))
    matching = feedback.stage(tr("Matching the times"), 0.5, 0.8)
    if job["IGNORE_YEAR"] or not modelled.has_year:
        modelled = in_years_of(modelled, measured, feedback)
    elif not measured.has_year:
        measured = in_years_of(measured, modelled, feedback)
    pairs = matched(modelled, measured, _LEAST_STEPS_S[job["STEP"]], matching)
    if job["DAYLIGHT_ONLY"]:
        pairs = pairs.take(is_daylight(pairs.modelled, pairs.measured))
        if not len(pairs.starts_s):
            raise InputError(tr("Both series are dark throughout. Check their columns."))
    agreement = Agreement.of(pairs.modelled, pairs.measured)
    _warn_of_doubts(pairs, agreement, (modelled, measured), feedback)
    feedback.stage(tr("Writing results"), 0.8, 1.0)
    if path := job.output("TABLE"):
        _write_pairs(path, pairs, settings.run_tags(job))
    if path := job.output("REPORT"):
        write_agreement_page(path, pairs, feedback.warnings, feedback.notes)
    return {
        "MBE": agreement.mbe,
        "RMSE": agreement.rmse,
        "MBE_PCT": agreement.mbe_pct,
        "RMSE_PCT": agreement.rmse_pct,
        "CC": agreement.correlation,
        "PAIRS": agreement.count,
    }


def _read(job: Job, feedback: Feedback) -> list[Series]:
    sources = [(Path(job[key]), _options(job, key)) for key in _KEYS]
    names = [column_names(*source) for source in sources]
    both = [
        read_series(*own, other, feedback) for own, other in zip(sources, names[::-1], strict=True)
    ]
    for label, series in zip((tr("Modelled"), tr("Measured")), both, strict=True):
        message = tr(
            "{label}: the column “{name}” of {file}, {rows} values at steps of {step:g} min."
        )
        facts = {"name": series.column, "file": series.name, "rows": len(series.values)}
        feedback.info(message.format(label=label, step=series.step_s / 60, **facts))
    return both


def _options(job: Job, key: str) -> SeriesOptions:
    table = ReadOptions(
        time_columns=job.get(f"{key}_TIME_COLUMN", ""),
        unit=job[f"{key}_UNIT"],
        stamp=job[f"{key}_STAMP"],
        date_order=job[f"{key}_DATE_ORDER"],
    )
    column, zone = (job.get(f"{key}_{name}", "") for name in ("COLUMN", "ZONE"))
    return SeriesOptions(key, column, zone, job.get("TARGET"), table)


def _warn_of_doubts(
    pairs: Pairs, agreement: Agreement, both: tuple[Series, Series], feedback: Feedback
) -> None:
    if None in (agreement.correlation, agreement.mbe_pct):
        feedback.warn(
            tr("A series is constant, or the measured mean is 0: some figures are empty.")
        )
    low, high = sorted(abs(values.mean()) for values in (pairs.modelled, pairs.measured))
    if high > _SUSPICIOUS_RATIO * low > 0:
        message = tr("One series is {ratio:.3g} times the other. Check their columns and units.")
        feedback.warn(message.format(ratio=high / low))
    shorter_s = min(series.steps_s.sum() for series in both)
    if (share := agreement.count * pairs.step_s / shorter_s) < 0.25:
        message = tr(
            "Only {share:.0%} of the shorter series was compared. Check the dates and gaps."
        )
        feedback.warn(message.format(share=share))


def _write_pairs(path: Path, pairs: Pairs, tags: dict[str, str]) -> None:
    from ..files.vectors import VectorWriter

    zone = "" if pairs.utc_offset_h is None else zone_text(pairs.utc_offset_h)
    starts = [f"{start}{zone}" for start in pairs.starts_s.round().astype("i8").astype("M8[s]")]
    schema = {"start": str, "modelled": float, "measured": float}
    values = {"modelled": pairs.modelled.round(6), "measured": pairs.measured.round(6)}
    with VectorWriter(path, None, None, schema=schema, metadata=tags) as writer:
        writer.write(None, {"start": starts, **values})
