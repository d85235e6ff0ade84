"""The demo's QGIS project, with a print layout that is also exported as a picture."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsLayoutExporter,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
    QgsReferencedRectangle,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont

from rooflux.plugin.town_map import add_town_map
from rooflux.processing.algorithms.adapter.metadata import layer_tags

_MARGIN_MM, _MAP_HEIGHT_MM, _SIDE_MM = 8.0, 190.0, 66.0
_WIDEST_MAP = 1.5
_DOTS_PER_INCH = 170
_WHOLE_YEAR = {"START": "01-01", "END": "12-31"}


def write_project_and_map(folder: Path, place: str, weather: str) -> None:
    os.environ["GDAL_PAM_ENABLED"] = "NO"  # or each raster gets an .aux.xml
    application = QgsApplication([], False)
    application.initQgis()
    project = QgsProject.instance()
    project.setFileName(str(folder / "rooflux.qgz"))
    layers = add_town_map(project, folder, place)
    extent = layers["DSM"].extent()
    project.setCrs(layers["DSM"].crs())
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(extent, project.crs()))
    layout = _layout(project, layers, place, weather)
    project.layoutManager().addLayout(layout)
    picture = QgsLayoutExporter(layout).renderPageToImage(0, dpi=_DOTS_PER_INCH)
    if not (picture.save(str(folder / "map.png")) and project.write()):
        raise SystemExit(f"The map and the project cannot be written to {folder}")
    project.clear()
    application.exitQgis()


def _layout(
    project: QgsProject, layers: Mapping[str, QgsMapLayer], place: str, weather: str
) -> QgsPrintLayout:
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName("Solar potential")
    extent = layers["DSM"].extent()
    aspect = min(max(extent.width() / extent.height(), 1 / _WIDEST_MAP), _WIDEST_MAP)
    width_mm, bottom_mm = _MAP_HEIGHT_MM * aspect, _MARGIN_MM + _MAP_HEIGHT_MM
    side_mm = 2 * _MARGIN_MM + width_mm
    page = QgsLayoutSize(side_mm + _SIDE_MM + _MARGIN_MM, bottom_mm + _MARGIN_MM)
    layout.pageCollection().page(0).setPageSize(page)

    def put(item: QgsLayoutItem, *box_mm: float) -> QgsLayoutItem:
        layout.addLayoutItem(item)
        item.attemptSetSceneRect(QRectF(*box_mm))
        return item

    def write(text: str, top_mm: float, height_mm: float, font: QFont) -> None:
        label = put(QgsLayoutItemLabel(layout), side_mm, top_mm, _SIDE_MM, height_mm)
        label.setText(text.replace("[%", "[ %"))  # a file's name is no expression
        label.setFont(font)
        label.setHAlign(Qt.AlignmentFlag.AlignLeft)
        label.setFontColor(QColor("#23233a"))

    view = put(QgsLayoutItemMap(layout), _MARGIN_MM, _MARGIN_MM, width_mm, _MAP_HEIGHT_MM)
    view.setCrs(project.crs())
    view.zoomToExtent(extent)
    view.setBackgroundColor(QColor("#f7f6f1"))
    write("Solar potential of roofs", _MARGIN_MM, 18, _font(18, bold=True))
    write(place, _MARGIN_MM + 18, 10, _font(10))
    write(_totals(layers["ROOFS"]), _MARGIN_MM + 30, 26, _font(10))
    _fill_legend(put(QgsLayoutItemLegend(layout), side_mm, 62, _SIDE_MM, 100), layers)
    _fill_scale_bar(put(QgsLayoutItemScaleBar(layout), side_mm, bottom_mm - 28, 45, 10), view)
    arrow = put(QgsLayoutItemPicture(layout), side_mm + _SIDE_MM - 10, bottom_mm - 29, 10, 11)
    arrow.setPicturePath(":/images/north_arrows/layout_default_north_arrow.svg")
    arrow.setLinkedMap(view)
    arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
    source = f"Weather: {weather}." if weather else "Clear sky: all figures are upper bounds."
    write(f"{source}\nComputed from airborne LiDAR with Rooflux.", bottom_mm - 11, 11, _font(7))
    return layout


def _font(points: int, *, bold: bool = False) -> QFont:
    font = QFont("DejaVu Sans", points)
    font.setBold(bold)
    return font


def _totals(roofs: QgsVectorLayer) -> str:
    names = ("area_m2", "panels", "kwp", "pv_kwh")
    area, panels, kwp, kwh = (sum(f[name] or 0 for f in roofs.getFeatures()) for name in names)
    lines = [f"{area:,.0f} m² of roof", f"{panels:,} panels, {kwp:,.0f} kWp"]
    start, end = (layer_tags(roofs).get(key, day) for key, day in _WHOLE_YEAR.items())
    period = "a year" if (start, end) == tuple(_WHOLE_YEAR.values()) else f"from {start} to {end}"
    return "\n".join([*lines, f"{kwh / 1000:,.0f} MWh of electricity {period}"])


def _fill_legend(legend: QgsLayoutItemLegend, layers: Mapping[str, QgsMapLayer]) -> None:
    legend.setAutoUpdateModel(False)
    legend.setBoxSpace(0)
    root = legend.model().rootGroup()
    root.clear()
    titles = {"ROOFS": "Sunlight on the roof", "PANELS": "Panels"}
    for key, title in titles.items():
        node = root.addLayer(layers[key])
        node.setCustomProperty("legend/title-label", title)
        QgsLegendRenderer.setNodeLegendStyle(
            node, QgsLegendStyle.Style.Subgroup if key == "ROOFS" else QgsLegendStyle.Style.Hidden
        )
    legend.setStyleFont(QgsLegendStyle.Style.Subgroup, _font(10, bold=True))
    legend.setStyleFont(QgsLegendStyle.Style.SymbolLabel, _font(9))


def _fill_scale_bar(bar: QgsLayoutItemScaleBar, view: QgsLayoutItemMap) -> None:
    bar.setLinkedMap(view)
    bar.setStyle("Line Ticks Up")
    bar.applyDefaultSize(QgsUnitTypes.DistanceUnit.DistanceMeters)
    bar.setNumberOfSegmentsLeft(0)
    bar.setHeight(1.5)
    bar.setLabelBarSpace(1)
    text = QgsTextFormat.fromQFont(_font(8))
    bar.setTextFormat(text)
