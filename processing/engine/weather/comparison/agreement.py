"""The usual figures for how well a model agrees with measurements."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Array

#: Night is where both series stay below this share of their highest value: about 5 W/m2.
_NIGHT_SHARE = 0.005


@dataclass(frozen=True)
class Agreement:
    """Errors are modelled minus measured. A figure that is not defined is None."""

    count: int
    measured_mean: float
    mbe: float
    rmse: float
    correlation: float | None

    @classmethod
    def of(cls, modelled: Array, measured: Array) -> Agreement:
        errors = modelled - measured
        # Averaging leaves a constant series with a trace of rounding.
        varies = all(np.ptp(each) > 1e-7 * np.abs(each).max() for each in (modelled, measured))
        return cls(
            len(errors),
            float(measured.mean()),
            float(errors.mean()),
            float(np.sqrt(np.mean(errors**2))),
            float(np.corrcoef(modelled, measured)[0, 1]) if varies else None,
        )

    @property
    def mbe_pct(self) -> float | None:
        return 100 * self.mbe / abs(self.measured_mean) if self.measured_mean else None

    @property
    def rmse_pct(self) -> float | None:
        return 100 * self.rmse / abs(self.measured_mean) if self.measured_mean else None


def is_daylight(modelled: Array, measured: Array) -> Array:
    brighter = np.maximum(modelled, measured)
    return brighter > _NIGHT_SHARE * np.percentile(brighter, 99.9)
