"""The mean of an irradiation raster over each roof plane."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..surface.raster_input import AlignedRaster
from ..surface.store import BLOCK_CELLS, Surface
from ..surface.window import Window
from ..text import tr
from .model import Roofs

_MONTHS = 12
_DAYS_IN_YEAR = 365
#: More than any plane on Earth gets in a year. A larger value is in another unit, such as Wh/m2.
_MOST_KWH_M2 = 5000.0
_MAKERS = ("irradiation", "roofsolar")


class ZonalIrradiation:
    """A raster of totals, or of twelve months, to be averaged over planes."""

    def __init__(self, source: str, surface: Surface) -> None:
        self._raster = AlignedRaster(source, surface.frame, surface.cell_m)
        self.tags = self._raster.tags
        is_foreign = self.tags.get("ROOFLUX_ALGORITHM", _MAKERS[0]) not in _MAKERS
        if self._raster.band_count not in (1, _MONTHS) or is_foreign:
            raise self._not_irradiation()
        if not self._raster.overlaps(surface.window):
            raise InputError(
                tr("{path} does not overlap the roofs. Check its CRS.").format(path=source)
            )
        has_months = self._raster.band_count == _MONTHS
        self._months = [f"kwh_m2_{month + 1:02d}" for month in range(_MONTHS * has_months)]
        self.schema = dict.fromkeys(["kwh_m2", "kwh_m2_day", *self._months], np.float64)

    def columns(self, roofs: Roofs) -> dict[str, Array]:
        """The fields of `schema`; NaN for a plane on which the raster has no value."""
        means = self._means(roofs)
        total = means.sum(axis=0)
        return {
            "kwh_m2": total.round(1),
            "kwh_m2_day": (total / float(self.tags.get("DAYS", _DAYS_IN_YEAR))).round(3),
            **dict(zip(self._months, means.round(2), strict=False)),
        }

    def _means(self, roofs: Roofs) -> Array:
        """Shape (bands, planes), over the cells whose centres lie in the outlines."""
        on_plane = roofs.cells.plane >= 0
        plane = roofs.cells.plane[on_plane]
        places = np.column_stack([roofs.cells.row, roofs.cells.col])[on_plane]
        values = np.empty((self._raster.band_count, len(plane)), np.float32)
        blocks = places // BLOCK_CELLS
        for block in np.unique(blocks, axis=0):
            here = (blocks == block).all(axis=1)
            first, last = places[here].min(axis=0), places[here].max(axis=0)
            window = Window(*first.tolist(), *(last + 1).tolist())
            for band, row in enumerate(values, start=1):
                row[here] = self._raster.read(window, band)[tuple((places[here] - first).T)]
        is_known = (values >= 0).all(axis=0)  # a negative value is undeclared nodata
        if (values[:, is_known].sum(axis=0) > _MOST_KWH_M2).any():
            raise self._not_irradiation()
        count = np.bincount(plane, is_known, len(roofs.planes.id))
        sums = [np.bincount(plane[is_known], row[is_known], len(count)) for row in values]
        return np.asarray(sums / np.where(count > 0, count, np.nan))

    def _not_irradiation(self) -> InputError:
        return InputError(
            tr(
                "{path} does not hold irradiation in kWh/m², in one band or in twelve. Choose an "
                "output of “irradiation”, or convert its unit."
            ).format(path=self._raster.source)
        )
