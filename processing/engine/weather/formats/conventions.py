"""What a file says about its rows, and what the user may say instead."""

from __future__ import annotations

from dataclasses import dataclass

START, MIDDLE, END = 0.0, 0.5, 1.0


@dataclass(frozen=True)
class Conventions:
    """A file's own statements; None where it makes none.

    Attributes
    ----------
    site
        Latitude and longitude in degrees.
    position
        Where in its interval a stamp lies: `START`, `MIDDLE` or `END`.
    lag_s
        How much later still the values apply, as PVGIS states for its satellite's scan.
    is_published
        The clock is part of a published format, so only a gross misfit overrules it.
    """

    format: str
    site: tuple[float, float] | None = None
    elevation_m: float | None = None
    utc_offset_h: float | None = None
    position: float | None = None
    lag_s: float = 0.0
    is_published: bool = False
    has_terrain_shade: bool = False


@dataclass(frozen=True)
class ReadOptions:
    """The user's overrides. `unit`, `stamp` and `date_order` are choices, with 0 for automatic."""

    time_columns: str = ""
    ghi_column: str = ""
    dhi_column: str = ""
    dni_column: str = ""
    unit: int = 0
    utc_offset_h: float | None = None
    stamp: int = 0
    date_order: int = 0

    @property
    def position(self) -> float | None:
        return (None, START, MIDDLE, END)[self.stamp]

    @property
    def light_columns(self) -> dict[str, str]:
        named = {"ghi": self.ghi_column, "dhi": self.dhi_column, "dni": self.dni_column}
        return {role: name for role, name in named.items() if name}

    @property
    def names(self) -> list[str]:
        return [*self.time_columns.split(","), *self.light_columns.values()]
