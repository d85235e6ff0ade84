"""`fitsunshine`: the six sunshine models, fitted to a station's records and ranked."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..feedback import Feedback
from ..report.sunshine_page import write_sunshine_page
from ..text import tr
from ..weather.sunshine.fitting import Fit, ranked_fits
from ..weather.sunshine.models import ANGSTROM, IVANCHEVA, MODELS
from . import settings
from .job import Job, Results
from .station_stage import observations_for

#: Sunshine explains far more of the radiation than this at any station that is read rightly.
_POOR_R2 = 0.4
#: Spreadsheets take numbers below 1e-308 for text.
_P_DECIMALS = 300


def run(job: Job, feedback: Feedback) -> Results:
    seen = observations_for(job, feedback, ("ghi",), IVANCHEVA.roles)
    fits = ranked_fits(seen, job["PERIOD"], feedback.stage(tr("Fitting"), 0.4, 0.5))
    angstrom = next((fit for fit in fits if fit.model is ANGSTROM), None)
    if angstrom and angstrom.r2 < _POOR_R2:
        feedback.warn(
            tr("Sunshine explains little of this radiation. Check LOCATION and the dates.")
        )
    message = tr("The best model is {model}, with the COEFFICIENTS {coefficients}")
    feedback.info(message.format(model=fits[0].model.id, coefficients=fits[0].coefficients_text))
    feedback.stage(tr("Writing results"), 0.5, 1.0)
    if path := job.output("TABLE"):
        _write_table(path, fits, settings.run_tags(job))
    if path := job.output("REPORT"):
        write_sunshine_page(path, fits, feedback.warnings, feedback.notes[:-1])
    numbers = (*angstrom.coefficients, angstrom.r2) if angstrom else (None,) * 3
    return {
        **dict(zip(("B", "A1", "R2"), numbers, strict=True)),
        "BEST_MODEL": MODELS.index(fits[0].model),
    }


def _write_table(path: Path, fits: Sequence[Fit], tags: dict[str, str]) -> None:
    from ..files.vectors import VectorWriter

    numbers = dict.fromkeys(("value", "std_error", "t", "r2", "f", "p", "t_p", "adj_r2_k"), float)
    schema = {"model": str, "term": str, **numbers, "rank": np.int32, "count": np.int32}
    with VectorWriter(path, None, None, schema=schema, metadata=tags) as writer:
        for rank, fit in enumerate(fits, 1):
            of_model = {
                "model": fit.model.id,
                "r2": fit.r2,
                "f": fit.f,
                "p": round(fit.p, _P_DECIMALS),
                "rank": rank,
            }
            of_model |= {"adj_r2_k": fit.clearness_r2, "count": len(fit.seen.days)}
            columns = {name: [value] * len(fit.t) for name, value in of_model.items()}
            of_terms = {"value": fit.coefficients, "std_error": fit.std_errors, "t": fit.t}
            writer.write(
                None,
                {**columns, **of_terms, "term": fit.model.terms, "t_p": fit.t_p.round(_P_DECIMALS)},
            )
