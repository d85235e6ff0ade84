"""The dock's two pictures."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.PyQt.QtCore import QLocale, QRectF, QSize, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPaintEvent, QPixmap
from qgis.PyQt.QtWidgets import QWidget

from ...processing.engine.text import tr

_PAPER, _INK, _BAR, _LOST = "#ffffff", "#23233a", "#ea7440", "#d5d8de"
_LEAST_SKY_PX, _MOST_SKY_PX = 300, 560
_BAR_SHARE = 0.76


class SkyPicture(QWidget):
    """A picture that keeps its proportions in the room that the dock has left."""

    def __init__(self) -> None:
        super().__init__()
        self.picture = QPixmap()
        self.setMinimumHeight(_LEAST_SKY_PX)
        self.setMaximumHeight(_MOST_SKY_PX)

    def show_png(self, png: bytes) -> None:
        self.picture = QPixmap()
        self.picture.loadFromData(png, "PNG")
        self.update()

    def paintEvent(self, _: QPaintEvent) -> None:
        if self.picture.isNull():
            return
        ratio = self.devicePixelRatioF()
        scaled = self.picture.scaled(
            self.size() * ratio,
            Qt.AspectRatioMode.KeepAspectRatio,
            Qt.TransformationMode.SmoothTransformation,
        )
        scaled.setDevicePixelRatio(ratio)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(_PAPER))
            painter.drawPixmap(int(self.width() - scaled.width() / ratio) // 2, 0, scaled)


class MonthBars(QWidget):
    """Monthly irradiation, in front of what it would be without shade."""

    def __init__(self) -> None:
        super().__init__()
        self.kwh_m2: Sequence[float] = ()
        self._unshaded_kwh_m2: Sequence[float] = ()
        font = self.font()
        font.setPointSizeF(0.8 * self.fontInfo().pointSizeF())
        self.setFont(font)

    def show_months(self, kwh_m2: Sequence[float], unshaded_kwh_m2: Sequence[float] = ()) -> None:
        self.kwh_m2, self._unshaded_kwh_m2 = kwh_m2, unshaded_kwh_m2
        self.update()

    def minimumSizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        return QSize(12 * metrics.horizontalAdvance("0000"), 9 * metrics.height())

    def paintEvent(self, _: QPaintEvent) -> None:
        line, step = self.fontMetrics().height(), self.width() / 12
        base = self.height() - 1.2 * line
        per_kwh_m2 = (base - 2.6 * line) / max(*self.kwh_m2, *self._unshaded_kwh_m2, 1e-9, 0)
        names = tr("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec").split()
        centred = Qt.AlignmentFlag.AlignCenter
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(_PAPER))
            painter.setPen(QColor(_INK))
            self._draw_key(painter, line)
            for month, (name, value) in enumerate(zip(names, self.kwh_m2, strict=False)):
                left, top = (month + (1 - _BAR_SHARE) / 2) * step, base
                bars = [(open_sky, _LOST) for open_sky in self._unshaded_kwh_m2[month : month + 1]]
                for amount, colour in (*bars, (value, _BAR)):
                    height = amount * per_kwh_m2
                    bar = QRectF(left, base - height, _BAR_SHARE * step, height)
                    painter.fillRect(bar, QColor(colour))
                    top = min(top, bar.top())
                figure = QLocale().toString(float(value), "f", 0)
                painter.drawText(QRectF(month * step, top - line, step, line), centred, figure)
                painter.drawText(QRectF(month * step, base, step, 1.2 * line), centred, name)

    def _draw_key(self, painter: QPainter, line: int) -> None:
        entries = [(_BAR, tr("Irradiation (kWh/m²)"))]
        entries += [(_LOST, tr("Without shade"))] if self._unshaded_kwh_m2 else []
        left = line // 2
        for colour, label in entries:
            painter.fillRect(QRectF(left, 0.5 * line, 0.7 * line, 0.7 * line), QColor(colour))
            painter.drawText(left + line, int(1.15 * line), label)
            left += 2 * line + self.fontMetrics().horizontalAdvance(label)
