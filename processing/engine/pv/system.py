"""What is installed: the module, how it is mounted and what it loses."""

from __future__ import annotations

import math
from dataclasses import dataclass

#: What goes on a flat roof, by the positions in RACKS.
EQUATOR, EAST_WEST, FLUSH = range(3)

_OBLIQUITY_DEG = 23.44
#: Rows are not spaced for a lower sun than this: it carries too little of the year's light.
_LOWEST_DESIGN_SUN_DEG = 15.0
_WALKWAY_M = 0.4
_USUAL_TILTS_DEG = {EQUATOR: 15.0, EAST_WEST: 10.0}


@dataclass(frozen=True)
class System:
    """A PV system. Each field is the input of that name; `rack_tilt` and `row_gap` may be None."""

    module_length: float = 1.762
    module_width: float = 1.134
    module_wp: float = 450.0
    module_gap: float = 0.02
    setback: float = 0.3
    min_yield: float = 65.0
    min_panels: int = 3
    racks: int = EQUATOR
    rack_tilt: float | None = None
    row_gap: float | None = None
    flat_tilt: float = 5.0
    losses: float = 14.0
    temp_coefficient: float = -0.37
    inverter_efficiency: float = 96.0
    dc_ac_ratio: float = 1.2
    air_temperature: float = 15.0

    @property
    def module_m2(self) -> float:
        return self.module_length * self.module_width

    @property
    def module_kwp(self) -> float:
        return self.module_wp / 1000

    @property
    def long_side_m(self) -> float:
        return max(self.module_length, self.module_width)

    @property
    def short_side_m(self) -> float:
        return min(self.module_length, self.module_width)

    @property
    def rack_tilt_deg(self) -> float:
        return _USUAL_TILTS_DEG.get(self.racks, 0.0) if self.rack_tilt is None else self.rack_tilt

    @property
    def rack_rise_m(self) -> float:
        """How far a racked module, which lies on its long side, rises."""
        return self.short_side_m * math.sin(math.radians(self.rack_tilt_deg))

    @property
    def rack_depth_m(self) -> float:
        """How deep it is, seen from above."""
        return self.short_side_m * math.cos(math.radians(self.rack_tilt_deg))

    def row_gap_m(self, latitude: float) -> float:
        """Between rows of racks: by default so wide that the midwinter noon sun clears a row."""
        if self.row_gap is not None:
            return self.row_gap
        if self.racks == EAST_WEST:
            return _WALKWAY_M
        # Whole degrees, so that the racks of one town share their spacing.
        noon_deg = max(90 - abs(round(latitude)) - _OBLIQUITY_DEG, _LOWEST_DESIGN_SUN_DEG)
        return max(self.rack_rise_m / math.tan(math.radians(noon_deg)), _WALKWAY_M)
