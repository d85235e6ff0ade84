"""The sky hour by hour, for the few receivers that need time as well as totals."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..arrays import Array
from .diffuse import HourlyPatches, hourly_patches, on_patches
from .dome import Sky
from .timeline import STEPS_PER_HOUR, Timeline, make_timeline


class HourlySky:
    """Mean irradiance in W/m2, for each hour of `timeline`.

    A receiver is known by its *response*, of shape (360, 180): the share of each bin that it
    sees, times the cosine of incidence. Its series sums to what it gets from the `Sky`.
    """

    def __init__(self, timeline: Timeline, model: int) -> None:
        self.timeline, self._model = timeline, model

    @classmethod
    def behind(cls, sky: Sky) -> HourlySky:
        """The hours that `sky` is the sum of."""
        return cls(make_timeline(sky.weather, sky.period, sky.latitude, sky.longitude), sky.model)

    def direct(self, response: Array) -> Array:
        timeline, steps = self.timeline, np.zeros(self.timeline.dni.shape)
        steps[timeline.is_day] = timeline.sun_places.gather(response)
        return np.asarray((steps * timeline.dni).sum(axis=1) / STEPS_PER_HOUR)

    def diffuse(self, response: Array) -> Array:
        series, shares = np.zeros(len(self.timeline.rows)), on_patches(response)
        for month in self._patches:
            series[month.hours] = (month.shapes @ shares) * month.scales
        return series

    @cached_property
    def _patches(self) -> list[HourlyPatches]:
        return list(hourly_patches(self.timeline, self._model))
