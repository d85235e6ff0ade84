"""Finished surveys of any number of made-up houses, for the pages. No light is computed."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pyproj
import shapely

from rooflux.processing.engine.jobs.job import Job
from rooflux.processing.engine.jobs.pv_stage import prices_for, system_for
from rooflux.processing.engine.pv.assessment import Assessment
from rooflux.processing.engine.pv.layout import Panels
from rooflux.processing.engine.pv.reference import BestPlane
from rooflux.processing.engine.pv.tables import make_tables
from rooflux.processing.engine.roofs.model import Buildings, Planes, RoofCells, Roofs
from rooflux.processing.engine.surface.frame import Frame
from rooflux.processing.engine.surface.store import Surface
from rooflux.processing.engine.surface.window import Window
from support.skies import sky_of

PLOT_M, HOUSE_M, CELL_M = 30, 10, 2.0
CORNER_M = np.array([594_000, 3_995_000])
_SEASONS = np.array([5, 6, 8, 10, 11, 11, 11, 10, 9, 8, 6, 5]) / 100
_greensboro = cache(sky_of)


class MadeUpSurvey:
    """A square of `tiles_a_side` squared tiles, each of `plots` squared gabled houses.

    It has what `write_pages` reads of a `Survey`. Houses are the same whatever the tiles.
    """

    def __init__(self, folder, plots=10, tiles_a_side=1, crs="EPSG:32617", **inputs):
        self.report, self.sheets = folder / "report.html", folder / "sheets.html"
        outputs = {"REPORT": str(self.report), "SHEETS": str(self.sheets)}
        self.job, self.sky = Job("roofsolar", inputs, outputs), _greensboro()
        self._plots, self._side = plots, plots * tiles_a_side
        self._light = np.random.default_rng(0).uniform(700, 1750, (self._side**2, 2))
        window = Window.covering([*CORNER_M, *(CORNER_M + self._side * PLOT_M)], CELL_M)
        frame = Frame(pyproj.CRS(crs).to_wkt(), (1.0, 0.0, 0.0, 0.0, 1.0, 0.0))
        self.surface = Surface(folder, frame, CELL_M, window, frozenset())
        self.store = SimpleNamespace(
            tiles=list(np.ndindex(tiles_a_side, tiles_a_side)),
            plane_count=2 * self._side**2,
            window=lambda _: window,
        )

    def tiles(self, feedback=None):
        for tile in self.store.tiles:
            places = np.array(list(np.ndindex(self._plots, self._plots)))
            places += np.multiply(tile, self._plots)
            index = places @ [self._side, 1]
            roofs = _houses(index + 1, CORNER_M + places * PLOT_M)
            assessment = _assessment(roofs, self._light[index].ravel())
            yield make_tables(roofs, assessment, system_for(self.job), prices_for(self.job), 365)


def _houses(ids, corners_m):
    count = len(ids)
    owner = np.repeat(np.arange(count), 2)
    low_m = corners_m[owner] + np.tile([[0, 0], [0, HOUSE_M / 2]], (count, 1))
    outlines = shapely.box(*corners_m.T, *(corners_m + HOUSE_M).T)
    ones = np.ones(2 * count)
    planes = Planes(
        2 * ids[owner] + np.tile([-1, 0], count),
        owner,
        shapely.box(*low_m.T, *(low_m + np.array([HOUSE_M, HOUSE_M / 2])).T),
        *low_m.T,
        *np.zeros((3, 2 * count)),
        tilt_deg=30 * ones,
        azimuth_deg=np.tile([180.0, 0.0], count),
        area_m2=58 * ones,
        fit_m=0.02 * ones,
    )
    side = int(HOUSE_M / CELL_M)
    col, row = (corners_m[:, None] / CELL_M + list(np.ndindex(side, side))).reshape(-1, 2).T
    building, zeros = np.repeat(np.arange(count), side**2), np.zeros(count * side**2)
    cells = RoofCells(
        row.astype(int), col.astype(int), building, 2 * building, zeros, zeros, zeros, zeros > 0
    )
    return Roofs(Buildings(ids, outlines, np.full(count, "ok", object)), planes, cells)


def _assessment(roofs, kwh_m2):
    counts = np.maximum((kwh_m2 - 1100) // 80, 0).astype(int)
    plane = np.repeat(np.arange(len(counts)), counts)
    column = np.arange(len(plane)) - np.searchsorted(plane, plane)
    planes, ones = roofs.planes, np.ones(len(plane))
    low_m = np.column_stack([planes.x_m[plane] + 0.3 + 1.15 * column, planes.y_m[plane] + 1])
    corners = low_m[:, None] + [[0, 0], [1.13, 0], [1.13, 1.5], [0, 1.5]]
    mount = planes.tilt_deg[plane], planes.azimuth_deg[plane], ones == 0
    return Assessment(
        BestPlane(32.0, 180.0, 1774.0, 1420.0),
        np.outer(kwh_m2, _SEASONS),
        np.outer(kwh_m2, [1.1, 1.1, 1.04, 1]),
        Panels(plane, corners, column, 0 * column, *mount, 2 * ones),
        kwh_m2[plane],
        np.outer(0.36 * kwh_m2[plane], _SEASONS),
    )
