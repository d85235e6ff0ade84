"""What a user does and sees. This runs inside the desktop, and `desktop.py` calls it."""

import json
import socket
import sys
import time
import traceback
from pathlib import Path

import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtCore import QEventLoop, QSocketNotifier, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QAction,
    QApplication,
    QDialog,
    QDockWidget,
    QFileDialog,
    QMessageBox,
    QPushButton,
    QTextBrowser,
)
from qgis.utils import iface

window, canvas, project = iface.mainWindow(), iface.mapCanvas(), QgsProject.instance()


def _wait_until(is_over):
    while True:
        loop = QEventLoop()
        QTimer.singleShot(50, loop.quit)
        loop.exec()
        if is_over():
            return


def wait():
    """Until all background work is done. Returns the seconds that it took."""
    start = time.monotonic()
    _wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
    _wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
    return time.monotonic() - start


def is_working():
    return bool(QgsApplication.taskManager().countActiveTasks())


def _entries():
    menus = [action.menu() for action in iface.pluginMenu().actions() if action.text() == "Rooflux"]
    return {action.text(): action for menu in menus for action in menu.actions()}


def menu():
    return list(_entries())


def choose(entry):
    _entries()[entry].trigger()


def messages():
    return [item.text() for item in iface.messageBar().items() if item.title() == "Rooflux"]


def press(label):
    """A button of ours in the message bar, once it is there."""

    def buttons():
        items = [item for item in iface.messageBar().items() if item.title() == "Rooflux"]
        return [b for item in items for b in item.findChildren(QPushButton) if b.text() == label]

    _wait_until(lambda: buttons() or not is_working())
    buttons()[0].click()


def _dialogs(kind=QDialog):
    return [w for w in QApplication.topLevelWidgets() if isinstance(w, kind) and w.isVisible()]


def read_and_close_dialog():
    (dialog,) = _dialogs()
    pages = dialog.findChildren(QTextBrowser)
    text = dialog.text() if isinstance(dialog, QMessageBox) else ""
    text += "\n".join(page.toPlainText() for page in pages)
    title = dialog.windowTitle()
    dialog.close()
    return title, text


def run_main_dialog(parameters):
    choose("Roof solar potential…")
    (dialog,) = _dialogs()
    dialog.setParameters(parameters)
    dialog.runButton().click()
    wait()
    return read_and_close_dialog()[1]


def layer_tree():
    """For each group, its layers' names and whether they are switched on."""
    return {
        group.name(): [(node.name(), node.isVisible()) for node in group.findLayers()]
        for group in project.layerTreeRoot().findGroups()
    }


def features(name):
    """A layer's attributes, each with an `x` and a `y` inside its shape."""
    rows = []
    for feature in project.mapLayersByName(name)[0].getFeatures():
        inside = feature.geometry().poleOfInaccessibility(0.1)[0].asPoint()
        values = {key: feature[key] for key in feature.fields().names()}
        known = {k: v for k, v in values.items() if isinstance(v, int | float | str)}
        rows.append({**known, "x": inside.x(), "y": inside.y()})
    return rows


def map_extent():
    extent = canvas.extent()
    corners = extent.xMinimum(), extent.yMinimum(), extent.xMaximum(), extent.yMaximum()
    return project.crs().authid(), corners


def set_map_crs(crs):
    project.setCrs(QgsCoordinateReferenceSystem(crs))


def add_layer(path):
    project.addMapLayer(QgsVectorLayer(path, "added"))


def new_project():
    project.clear()


def click_map(x, y, crs):
    to_map = QgsCoordinateTransform(QgsCoordinateReferenceSystem(crs), project.crs(), project)
    point = to_map.transform(QgsPointXY(x, y))
    canvas.zoomScale(100)
    canvas.setCenter(point)
    pixel = canvas.getCoordinateTransform().transform(point).toQPointF().toPoint()
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=pixel)


def _dock():
    return window.findChild(QDockWidget, "RoofluxRoofDock")


def dock():
    shown = _dock()
    figures = {}
    for (column, row), cell in shown.table.cells.items():
        if cell.isVisible() and cell.text() and row != "heading":
            figures.setdefault(column, {})[row] = float(cell.text().replace(",", ""))
    return {
        "message": shown.message.text(),
        "heading": shown.heading.text() if shown.heading.isVisible() else "",
        "figures": figures,
        "months": list(shown.months.kwh_m2) if shown.months.isVisible() else [],
        "sky_width": shown.sky.picture.width() if shown.sky.isVisible() else 0,
    }


def export(label, path):
    next(a for a in _dock().export_button.menu().actions() if a.text() == label).trigger()
    (dialog,) = _dialogs(QFileDialog)
    dialog.fileSelected.emit(path)
    dialog.close()
    wait()


def unload():
    qgis.utils.unloadPlugin("rooflux")
    wait()


def load():
    qgis.utils.loadPlugin("rooflux")
    qgis.utils.startPlugin("rooflux")
    wait()


def traces():
    """Everything of ours that the desktop holds."""
    threads = Path("/proc/self/task").glob("*/children")
    children = [Path("/proc", pid, "cmdline") for t in threads for pid in t.read_text().split()]
    bands = [item for item in canvas.scene().items() if isinstance(item, QgsRubberBand)]
    return {
        "menu": menu(),
        "actions": [a.text() for a in window.findChildren(QAction) if "Rooflux" in a.objectName()],
        "provider": bool(QgsApplication.processingRegistry().providerById("rooflux")),
        "dock": bool(_dock()),
        "dialogs": len(_dialogs()),
        "messages": messages(),
        "marks": sum(band.strokeColor().name() == "#00d0ff" for band in bands),
        "modules": sum(name.startswith("rooflux") for name in sys.modules),
        "processes": sum(b"rooflux" in child.read_bytes() for child in children),
    }


def heavy_libraries():
    return sorted({"numba", "laspy", "rasterio", "pvlib", "pyogrio"} & set(sys.modules))


def _answer():
    _listener.setEnabled(False)
    name, arguments = json.loads(_line.readline())
    value = None
    try:
        value = globals()[name](*arguments)
    except Exception:
        _errors.append(traceback.format_exc())
    print(json.dumps([value, _errors]), file=_line, flush=True)
    _errors.clear()
    _listener.setEnabled(True)


_errors = []
sys.excepthook = lambda *error: _errors.append("".join(traceback.format_exception(*error)))
_socket = socket.socket(fileno=0)
_line = _socket.makefile("rw")
_listener = QSocketNotifier(0, QSocketNotifier.Type.Read)
_listener.activated.connect(lambda: _answer())
