"""Ordinary least squares for each model, and their ranking."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...feedback import Feedback
from ...text import tr
from ..tables.source import file_error
from .columns import quantity_names
from .models import MODELS, Model
from .observations import Observations

#: As a 24-hour mean. Under less light above the atmosphere, K is mostly twilight and rounding.
_LEAST_ABOVE_W_M2 = 10.0
#: How many more rows than coefficients a fit needs.
_SPARE_ROWS = 2


@dataclass(frozen=True)
class Fit:
    """One model on the rows `seen`. Arrays have one value a term, the constant first.

    `r2`, `f` and its probability `p` are of the model's own left side. `clearness_r2` is adjusted
    for the number of terms and always of K, so that it compares all models.
    """

    model: Model
    seen: Observations
    coefficients: Array
    std_errors: Array
    t: Array
    t_p: Array
    r2: float
    f: float
    p: float
    clearness_r2: float

    @property
    def fitted_w_m2(self) -> Array:
        return self.model.global_w_m2(self.seen, self.coefficients)

    @property
    def rmse_kwh_m2_day(self) -> float:
        return float(np.sqrt(np.mean((self.fitted_w_m2 - self.seen.values["ghi"]) ** 2))) * 0.024

    @property
    def coefficients_text(self) -> str:
        return " ".join(f"{value:.7g}" for value in self.coefficients)


def ranked_fits(seen: Observations, period: int, feedback: Feedback) -> list[Fit]:
    """Every model that the records allow, the best first."""
    fits, reasons = [], []
    for model in MODELS:
        if lacking := [role for role in model.roles if role not in seen.values]:
            names = ", ".join(quantity_names()[role] for role in lacking)
            reason = tr("the records lack: {names}").format(names=names)
        else:
            rows = seen.complete((*model.roles, "ghi")).well_covered_means(period)
            rows = rows.take(rows.above_w_m2 >= _LEAST_ABOVE_W_M2)
            if len(rows.days) < (needed := len(model.sofia) + _SPARE_ROWS):
                reason = tr("it needs {needed} complete periods, and there are {count}")
                reason = reason.format(needed=needed, count=len(rows.days))
            elif fit := _fit(model, rows):
                fits.append(fit)
                continue
            else:
                reason = tr("the values do not vary enough")
        message = tr("The model {model} is not fitted: {reason}.")
        reasons.append(message.format(model=model.id, reason=reason))
    if not fits:
        raise file_error(seen.source, reasons[0])
    for reason in reasons:
        feedback.warn(reason)
    return sorted(fits, key=lambda fit: -round(fit.clearness_r2, 9))


def _fit(model: Model, seen: Observations) -> Fit | None:
    from scipy import stats

    design, scale = model.design(seen), model.scale_w_m2(seen)
    left = seen.values["ghi"] / scale
    rows, terms = design.shape
    # Columns of one length keep kelvins beside ratios well conditioned.
    lengths = np.maximum(np.linalg.norm(design, axis=0), 1e-30)
    if np.linalg.matrix_rank(design / lengths, tol=1e-7) < terms or np.ptp(left) < 1e-9:
        return None
    inverse = np.linalg.pinv(design / lengths) / lengths[:, None]
    coefficients = inverse @ left
    fitted, freedom = design @ coefficients, rows - terms
    unexplained = max(_unexplained(left, fitted), 1e-30)
    variance = unexplained * rows * left.var() / freedom
    std_errors = np.sqrt(variance * (inverse**2).sum(axis=1))
    t = coefficients / std_errors
    f = (1 - unexplained) / (terms - 1) / (unexplained / freedom)
    of_clearness = _unexplained(seen.clearness, fitted * scale / seen.above_w_m2)
    return Fit(
        model,
        seen,
        coefficients,
        std_errors,
        t,
        t_p=2 * stats.t.sf(np.abs(t), freedom),
        r2=1 - unexplained,
        f=f,
        p=float(stats.f.sf(f, terms - 1, freedom)),
        clearness_r2=1 - of_clearness * (rows - 1) / freedom,
    )


def _unexplained(observed: Array, fitted: Array) -> float:
    return float(np.mean((observed - fitted) ** 2) / max(observed.var(), 1e-30))
