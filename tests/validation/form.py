"""What a comparison is.

Each other module of this package lists its comparisons in ``COMPARISONS``. Its ``TITLE`` heads
them on the page, where modules stand in the order of their ``ORDER``.
"""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

_NOT_FAMILIES = ("form", "page", "test_comparisons")


@dataclass(frozen=True)
class Row:
    """One figure. `error` and `limit` are in percent of the reference, or else in `unit`.

    A row without a `limit` is shown but not asserted. `miss` says why a row is known to exceed
    its limit; the page shows it. `beside` holds other models' values, by the model's name.
    """

    case: str
    reference: float
    ours: float
    limit: float | None
    unit: str = "kWh/m²"
    in_percent: bool = True
    beside: dict[str, float] = field(default_factory=dict)
    miss: str = ""

    def error_of(self, value):
        difference = value - self.reference
        return 100 * difference / self.reference if self.in_percent else difference

    @property
    def error(self):
        return self.error_of(self.ours)

    @property
    def is_met(self):
        return self.limit is None or bool(abs(self.error) <= self.limit)


@dataclass(frozen=True)
class Comparison:
    """``rows(folder)`` computes the rows, and may write in the empty `folder`.

    `method` is Markdown. ``plot(figure, rows, folder)`` draws on a matplotlib Figure, after `rows`.
    """

    title: str
    reference: str
    method: str
    rows: Callable[[Path], list[Row]]
    plot: Callable | None = None


def families():
    names = [found.name for found in pkgutil.iter_modules([str(Path(__file__).parent)])]
    modules = [
        importlib.import_module(f"{__package__}.{name}")
        for name in names
        if name not in _NOT_FAMILIES
    ]
    return sorted(modules, key=lambda module: module.ORDER)
