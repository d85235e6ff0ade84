"""The geometric fields of the ROOFS layer."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Array
from .model import Roofs


def geometry_schema(id_dtype: Any) -> dict[str, Any]:
    """The fields' types, for buildings whose ids have `id_dtype` (`RoofStore.id_dtype`)."""
    measures = dict.fromkeys(("tilt", "azimuth", "area_m2", "fit_m"), np.float64)
    return {"building": id_dtype, "plane": np.int64, **measures}


def geometry_columns(roofs: Roofs) -> dict[str, Array]:
    """One row a plane."""
    planes = roofs.planes
    return {
        "building": roofs.buildings.id[planes.building],
        "plane": planes.id,
        "tilt": planes.tilt_deg.round(2),
        "azimuth": planes.azimuth_deg.round(2) % 360,
        "area_m2": planes.area_m2.round(2),
        "fit_m": planes.fit_m.round(3),
    }
