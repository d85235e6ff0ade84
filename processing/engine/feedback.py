"""Progress, messages and cancellation, as plain callables."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from .errors import CancelledError
from .text import tr


def _ignore(*_: object) -> None:
    return None


@dataclass(frozen=True)
class Feedback:
    """Where a job reports to. The default one is silent and never cancels.

    ``notes`` and ``warnings`` collect what was said, for reports and metadata.
    """

    on_progress: Callable[[float, str], None] = _ignore
    on_info: Callable[[str], None] = _ignore
    on_warning: Callable[[str], None] = _ignore
    is_cancelled: Callable[[], bool] = lambda: False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    span: tuple[float, float] = (0.0, 1.0)
    stage_name: str = ""

    def stage(self, name: str, start: float, end: float) -> Feedback:
        """Begin a named stage that fills the part from `start` to `end` (0 to 1) of this one."""
        child = replace(self, span=(self._overall(start), self._overall(end)), stage_name=name)
        child.progress(0.0)
        return child

    def progress(self, fraction: float) -> None:
        """Report how much of this stage is done, and stop here if the user has cancelled."""
        self.stop_if_cancelled()
        self.on_progress(self._overall(fraction), self.stage_name)

    def stop_if_cancelled(self) -> None:
        if self.is_cancelled():
            raise CancelledError(tr("Cancelled."))

    def info(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)
            self.on_info(message)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            self.on_warning(message)

    def _overall(self, fraction: float) -> float:
        return self.span[0] + (self.span[1] - self.span[0]) * min(max(fraction, 0.0), 1.0)
