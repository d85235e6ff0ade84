"""Made-up roof planes for the PV tests: through `pvsystem`, or straight into the layout."""

import numpy as np
import pandas as pd
import pyogrio
import shapely

from rooflux.processing.api import run
from rooflux.processing.engine.roofs.model import Buildings, Planes, RoofCells, Roofs

from .roofs import write_footprints
from .surfaces import centres, write_centred


def local_crs(latitude, longitude):
    """A grid whose north is true north at its origin."""
    return f"+proj=tmerc +lat_0={latitude} +lon_0={longitude} +datum=WGS84 +units=m +type=crs"


def table_of(path):
    meta, _, wkb, values = pyogrio.raw.read(str(path))
    columns = dict(zip(meta["fields"], values, strict=True))
    return pd.DataFrame({**columns, "shape": shapely.from_wkb(wkb)})


def rectangle(width_m, slope_m, tilt_deg, azimuth_deg):
    """A plane around the origin, seen from above."""
    half_m = slope_m * np.cos(np.radians(tilt_deg)) / 2
    box = shapely.box(-width_m / 2, -half_m, width_m / 2, half_m)
    return shapely.affinity.rotate(box, -azimuth_deg, (0, 0))


def run_on_plane(folder, place, tilt, azimuth, size_m=(10, 5), change=None, **options):
    """`pvsystem` on one open plane. ``change(x, y, z)`` may alter the surface."""
    crs, outline = local_crs(*place), rectangle(*size_m, tilt, azimuth)
    x, y = centres(120, 0.5)
    downhill = x * np.sin(np.radians(azimuth)) + y * np.cos(np.radians(azimuth))
    z = np.where(shapely.contains_xy(outline, x, y), 20 - downhill * np.tan(np.radians(tilt)), 0)
    dsm = write_centred(
        folder / "dsm.tif", change(x, y, z) if change else z, 0.5, crs=crs, at=(0, 0)
    )
    paths = {key: folder / f"{key}.gpkg" for key in ("PV_ROOFS", "BUILDINGS", "PANELS")}
    (folder / "plane.gpkg").unlink(missing_ok=True)
    roofs = write_footprints(folder / "plane.gpkg", [outline], crs, tilt=[tilt], azimuth=[azimuth])
    run("pvsystem", ROOFS=roofs, DSM=dsm, **paths, **options)
    return [table_of(path) for path in paths.values()]


def roofs_of(outline, tilt_deg, azimuth_deg, obstacles=()):
    """One plane, with obstacles on the cells (row, col)."""
    row, col = np.array([(0, 0), *obstacles]).T
    zero, area_m2 = np.zeros(1), outline.area / np.cos(np.radians(tilt_deg))
    angles = (np.array([float(value)]) for value in (tilt_deg, azimuth_deg, area_m2))
    planes = Planes(
        np.ones(1, int), np.zeros(1, int), np.array([outline]), *[zero] * 5, *angles, zero
    )
    cells = RoofCells(row, col, 0 * row, 0 * row, row, row, row, np.arange(len(row)) > 0)
    return Roofs(Buildings(np.ones(1, int), np.array([outline]), np.array(["ok"])), planes, cells)
