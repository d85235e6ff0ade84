"""Scan made-up houses, find their roofs, and read back everything that was found."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyogrio
import shapely

from rooflux.processing.algorithms.definition.catalogue import declaration
from rooflux.processing.algorithms.definition.options import make_job
from rooflux.processing.engine.feedback import Feedback
from rooflux.processing.engine.jobs.cloud_stage import grid_cloud
from rooflux.processing.engine.jobs.dsm_stage import import_dsm
from rooflux.processing.engine.jobs.roof_stage import find_roofs
from rooflux.processing.engine.jobs.work import Work
from rooflux.processing.engine.sample.scan import scan, write_returns

from .town import normal_of, roof_faces

#: On the central meridian, where grid north is true north, and on a corner of four blocks.
CRS, ORIGIN = "EPSG:32632", np.array([1953, 19465]) * 256.0


def write_scan(path, houses, half_m, trees=()):
    """A cloud of houses on level ground at 0 m, with their places counted from `ORIGIN`."""
    bounds_m = -half_m, -half_m, half_m, half_m
    returns = scan(bounds_m, lambda x, _: 0 * x, houses, trees, np.random.default_rng(0))
    write_returns(path, replace(returns, x=returns.x + ORIGIN[0], y=returns.y + ORIGIN[1]), CRS)
    return path


def true_planes(houses):
    """The truth for `town.compare_planes`, of houses that do not overlap."""
    faces = [face for house in houses for face in roof_faces(house)]
    east, north, up = np.transpose([normal_of(face) for face in faces])
    shapes = np.array([shapely.Polygon(face[:, :2] + ORIGIN) for face in faces])
    return pd.DataFrame(
        {
            "shape": shapes,
            "tilt_deg": np.degrees(np.arccos(np.minimum(up, 1))),
            "azimuth_deg": np.degrees(np.arctan2(east, north)) % 360,
            "area_m2": shapely.area(shapes) / up,
        }
    )


def footprint(house):
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (house.length_m, house.width_m) / 2
    return shapely.Polygon(np.column_stack(house.place(*corners.T)) + ORIGIN)


def write_footprints(path, shapes, crs=CRS, **columns):
    fields = [np.asarray(values) for values in columns.values()]
    wkb = shapely.to_wkb(np.array(shapes))
    pyogrio.raw.write(str(path), wkb, fields, list(columns), geometry_type="Unknown", crs=crs)
    return path


class Found:
    """The roof stage's result as tables, in which ``building`` and ``plane`` are public ids."""

    def __init__(self, folder, *, normal_method=0, **options):
        job = make_job(declaration("roofplanes"), options)
        job = replace(job, inputs={**job.inputs, "NORMAL_METHOD": normal_method})
        work, self.feedback = Work(folder), Feedback()
        self.surface = (grid_cloud if "POINTS" in options else import_dsm)(job, work, self.feedback)
        self.store = find_roofs(job, work, self.surface, self.feedback)
        tiles = [_tables(self.store.load(tile)) for tile in self.store.tiles]
        self.buildings, self.planes, self.cells = (
            pd.concat([part for part in parts if len(part)])
            .sort_values(keys, kind="stable")
            .reset_index(drop=True)
            for parts, keys in zip(
                zip(*tiles, strict=True), ("id", "id", ["row", "col"]), strict=True
            )
        )

    def cell_centres(self):
        return (self.cells[["col", "row"]].to_numpy().T + 0.5) * self.surface.cell_m


def _tables(roofs):
    buildings, planes, cells = (pd.DataFrame(vars(table)) for table in vars(roofs).values())
    cells["plane"] = np.append(roofs.planes.id, -1)[roofs.cells.plane]
    cells["building"] = roofs.buildings.id[roofs.cells.building]
    planes["building"] = roofs.buildings.id[roofs.planes.building]
    return buildings, planes, cells
