"""Small synthetic scans with known geometry, written as LAS files and gridded."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import laspy
import numpy as np
import pyproj

from rooflux.processing.engine.feedback import Feedback
from rooflux.processing.engine.jobs.cloud_stage import grid_cloud
from rooflux.processing.engine.jobs.job import Job
from rooflux.processing.engine.jobs.work import Work
from rooflux.processing.engine.surface.store import Surface
from rooflux.processing.engine.surface.window import Window

UTM = "EPSG:32632"
#: Scenes start here, 32 m before a corner of the store's blocks, so that they cross seams.
ORIGIN = (421_088.0, 4_983_264.0)
POINT = np.dtype([("x", float), ("y", float), ("z", float), ("code", "u1"), ("pierced", bool)])


@dataclass(frozen=True)
class House:
    """A gabled house whose ridge runs along its length, `turn_deg` anticlockwise from east."""

    x: float
    y: float
    length: float = 14.0
    width: float = 9.0
    eave: float = 106.0
    tilt_deg: float = 35.0
    turn_deg: float = 0.0

    def local(self, x, y):
        turned = ((x - self.x) + 1j * (y - self.y)) * np.exp(-1j * np.radians(self.turn_deg))
        return turned.real, turned.imag

    def depth(self, x, y):
        """The distance inwards from the outline."""
        along, across = self.local(x, y)
        return np.minimum(self.length / 2 - abs(along), self.width / 2 - abs(across))

    def height(self, x, y):
        from_eave = self.width / 2 - abs(self.local(x, y)[1])
        return self.eave + from_eave * np.tan(np.radians(self.tilt_deg))


HOUSES = (
    House(16, 15, turn_deg=20),
    House(33, 33, tilt_deg=45, turn_deg=115),
    House(50, 14, tilt_deg=0, eave=109, turn_deg=50),
    House(14, 49, tilt_deg=20, turn_deg=-10),
)


def gentle_slope(x, y):
    return 100 + 0.03 * x - 0.01 * y


def points(x, y, z, code=1, pierced=False):
    columns = np.broadcast_arrays(x, y, z, code, pierced)
    return np.rec.fromarrays([column.ravel() for column in columns], POINT).view(np.ndarray)


def joined(*parts):
    return np.concatenate([part.astype(POINT) for part in parts])


def scan(houses=HOUSES, size=64, density=12, ground=gentle_slope, noise=0.025, seed=0):
    """Single returns at random places, in classes 2 and 6."""
    random = np.random.default_rng(seed)
    x, y = random.uniform(0.002, size - 0.002, (2, int(size * size * density)))
    z, code = ground(x, y), np.full(len(x), 2)
    for house in houses:
        inside = house.depth(x, y) > 0
        z[inside], code[inside] = house.height(x[inside], y[inside]), 6
    return points(x, y, z + random.normal(0, noise, len(x)), code)


def with_tree(cloud, x, y, top, radius=4.0, code=1, passing=0.6, returns=True, seed=1):
    """Every pulse over a round crown echoes within it, and a share goes on to what lies below."""
    random = np.random.default_rng(seed)
    distance = np.hypot(cloud["x"] - x, cloud["y"] - y)
    hit = np.flatnonzero(distance < radius)
    z = top - radius + np.sqrt(radius**2 - distance[hit] ** 2) - random.exponential(0.6, len(hit))
    passes = random.random(len(hit)) < passing
    crown = points(cloud["x"][hit], cloud["y"][hit], z, code, passes & returns)
    return joined(np.delete(cloud, hit[~passes]), crown)


def unclassified(cloud, keep=()):
    cloud = cloud.copy()
    cloud["code"][~np.isin(cloud["code"], keep)] = 1
    return cloud


def write_cloud(
    path, cloud, crs=UTM, *, declare=True, z_unit_m=1.0, point_format=6, vlrs=(), **more
):
    """Write a scene, transformed from UTM into `crs`. `more` sets further point fields."""
    x, y, crs = cloud["x"] + ORIGIN[0], cloud["y"] + ORIGIN[1], pyproj.CRS(crs)
    if crs != pyproj.CRS(UTM):
        flat = crs.sub_crs_list[0] if crs.sub_crs_list else crs
        x, y = pyproj.Transformer.from_crs(UTM, flat, always_xy=True).transform(x, y)
    header = laspy.LasHeader(
        point_format=point_format, version="1.4" if point_format > 5 else "1.2"
    )
    across = 1e-8 if crs.is_geographic else 0.001
    header.scales = [across, across, 0.001]
    header.offsets = [np.floor(x[0]), np.floor(y[0]), 0] if len(x) else [0, 0, 0]
    if declare:
        header.add_crs(crs)
    header.vlrs.extend(vlrs)
    las = laspy.LasData(header)
    las.x, las.y, las.z = x, y, cloud["z"] / z_unit_m
    las.classification = cloud["code"]
    las.return_number = np.ones(len(x), np.uint8)
    las.number_of_returns = 1 + cloud["pierced"].astype(np.uint8)
    for name, values in more.items():
        las[name] = values
    las.write(path)
    return path


@dataclass(frozen=True)
class Gridded:
    """A surface and the log of the run that made it."""

    surface: Surface
    feedback: Feedback

    @property
    def log(self):
        return "\n".join(self.feedback.notes + self.feedback.warnings)

    def layer(self, name, size=64):
        """A layer over a synthetic scene, rows northwards."""
        return self.surface.read(name, self._window(size))

    def whole(self, name):
        return self.surface.read(name, self.surface.window)

    def centres(self, size=64):
        """The cells' centres in the scene's coordinates."""
        window, cell_m = self._window(size), self.surface.cell_m
        x = (np.arange(window.col_start, window.col_stop) + 0.5) * cell_m - ORIGIN[0]
        y = (np.arange(window.row_start, window.row_stop) + 0.5) * cell_m - ORIGIN[1]
        return np.meshgrid(x, y)

    def _window(self, size):
        far = (edge + size - 0.001 for edge in ORIGIN)
        return Window.covering((*ORIGIN, *far), self.surface.cell_m)


def grid_files(folder, *paths, **options):
    job = Job("gridlidar", {"POINTS": [str(path) for path in paths], **options}, {})
    feedback = Feedback()
    return Gridded(grid_cloud(job, Work(Path(tempfile.mkdtemp(dir=folder))), feedback), feedback)


def grid_points(folder, *clouds, **options):
    """Grid each of `clouds` as one file of a job."""
    own = Path(tempfile.mkdtemp(dir=folder))
    paths = [write_cloud(own / f"{index}.las", cloud) for index, cloud in enumerate(clouds)]
    return grid_files(folder, *paths, **options)


def assert_same_surface(first, second):
    assert first.surface.window == second.surface.window
    for name in ("classes", "solid", "ground", "canopy"):
        np.testing.assert_array_equal(first.whole(name), second.whole(name), name)


def iou(first, second):
    return (first & second).sum() / (first | second).sum()


def true_roofs(gridded, houses=HOUSES, size=64, depth=0.0):
    x, y = gridded.centres(size)
    return np.any([house.depth(x, y) > depth for house in houses], axis=0)


def cells_of(gridded, las):
    surface = gridded.surface
    x_m, y_m = surface.frame.from_crs(np.asarray(las.x), np.asarray(las.y))
    rows = (y_m // surface.cell_m).astype(int) - surface.window.row_start
    cols = (x_m // surface.cell_m).astype(int) - surface.window.col_start
    return rows.clip(0, surface.window.shape[0] - 1), cols.clip(0, surface.window.shape[1] - 1)


def count_by_cell(gridded, paths, *conditions):
    counts = np.zeros((len(conditions), *gridded.surface.window.shape))
    for las in map(laspy.read, paths):
        cells = np.ravel_multi_index(cells_of(gridded, las), counts[0].shape)
        for layer, condition in zip(counts, conditions, strict=True):
            layer += np.bincount(cells[condition(las)], minlength=layer.size).reshape(layer.shape)
    return counts


def in_class(*codes):
    return lambda las: np.isin(las.classification, codes)
