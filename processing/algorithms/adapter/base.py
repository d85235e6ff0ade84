"""What all of our QGIS algorithms share."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingMultiStepFeedback,
)
from qgis.PyQt.QtCore import QCoreApplication, QThread
from qgis.PyQt.QtGui import QIcon

from ...engine.errors import RoofluxError
from ...engine.feedback import Feedback
from ...engine.folders import RESOURCES
from .compat import task_threads

ICON = RESOURCES / "icons" / "rooflux.svg"


class RoofluxAlgorithm(QgsProcessingAlgorithm):
    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def prepareAlgorithm(self, *_: object) -> bool:
        # A CRS that QGIS first meets in a task loses its definition, for the whole session, when
        # that thread ends after 30 idle seconds. Our results are often the first in their CRS.
        task_threads().setExpiryTimeout(-1)
        return True


@contextmanager
def reporting_to(qgis_feedback: QgsProcessingFeedback | None) -> Iterator[Feedback]:
    """The engine's feedback for a run. Our errors leave the block as Processing's."""
    target = qgis_feedback or QgsProcessingFeedback()
    shown_stage = ""

    def show_progress(fraction: float, stage: str) -> None:
        nonlocal shown_stage
        if stage and stage != shown_stage:
            shown_stage = stage
            target.setProgressText(stage)
        target.setProgress(100 * fraction)

    def is_cancelled() -> bool:
        # A batch runs in the desktop's own thread, where Cancel would wait for the next progress.
        is_in_front = QThread.currentThread() == QCoreApplication.instance().thread()
        if is_in_front and isinstance(target, QgsProcessingMultiStepFeedback):
            QCoreApplication.processEvents()
        return bool(target.isCanceled())

    try:
        yield Feedback(show_progress, target.pushInfo, target.pushWarning, is_cancelled)
    except RoofluxError as error:
        raise QgsProcessingException(str(error)) from None
