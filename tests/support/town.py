"""Towns whose true planes and irradiation are known, and how far results are from them."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import pyproj
import rasterio
import shapely

from rooflux.processing.engine.sample.scan import scan, write_returns
from rooflux.processing.engine.sample.shapes import House

from . import climates, radiance
from .data import shared

FOUND_IOU = 0.7
_PLOT_M, _GROUND_M, _CELL_M = 26.0, 100.0, 0.5


@dataclass(frozen=True)
class Town:
    """A cloud, its weather, and its truth without reflection.

    `planes` has the columns shape, tilt_deg, azimuth_deg, area_m2 and kwh_m2; `sensors` has x, y,
    edge_m and kwh_m2.
    """

    points: Path
    weather: Path
    planes: pd.DataFrame
    sensors: pd.DataFrame


class Place:
    """Turns true metres east and north of a point into the coordinates of `crs`, and back."""

    def __init__(self, latitude, longitude, crs):
        self.latitude, self.longitude, self.crs = latitude, longitude, crs
        local = f"+proj=aeqd +lat_0={latitude} +lon_0={longitude} +datum=WGS84"
        self._transformer = pyproj.Transformer.from_crs(local, crs, always_xy=True)
        self.unit_m = pyproj.CRS(crs).axis_info[0].unit_conversion_factor

    def to_crs(self, east, north):
        return self._transformer.transform(east, north)

    def from_crs(self, x, y):
        return self._transformer.transform(x, y, direction="INVERSE")

    def write_cloud(self, path, houses, bounds_m, trees=(), seed=0):
        """Scan houses that stand on level ground, with their heights counted from it."""
        returns = scan(bounds_m, lambda x, _: 0 * x, houses, trees, np.random.default_rng(seed))
        x, y = self.to_crs(returns.x, returns.y)
        z = (returns.z + _GROUND_M) / self.unit_m
        write_returns(path, replace(returns, x=x, y=y, z=z), self.crs)
        return path


SYDNEY = -33.9, 151.2, "EPSG:32756"
#: Norway keeps one UTM zone for the whole country; here its north is 8 degrees from true north.
WESTERN_NORWAY = 60.4, 5.8, "EPSG:25833"
GREENSBORO = 36.1, -79.95, "EPSG:32617"


def shared_town():
    """../shared/data/town. Skips the test without it."""
    planes = pd.read_csv(shared("town/town_planes.csv"))
    planes["shape"] = shapely.from_wkt(planes.wkt)
    sensors = pd.read_csv(shared("town/town_sensors.csv"))
    return Town(shared("town/town.laz"), shared("weather/pvgis53_tmy_45N8E.csv"), planes, sensors)


def traced_town(folder, latitude, longitude, crs, *, seed=0, plots=4):
    """Write a random town of `plots` by `plots` buildings, and trace it with Radiance."""
    place, random = Place(latitude, longitude, crs), np.random.default_rng(seed)
    houses, half_m = random_houses(random, plots), plots * _PLOT_M / 2 + 5
    bounds_m = -half_m, -half_m, half_m, half_m
    points = place.write_cloud(folder / "town.laz", houses, bounds_m, seed=seed)
    climate = climates.transplanted(folder / "weather.epw", latitude, longitude)
    faces = [face for house in houses for face in roof_faces(house)]
    planes = pd.DataFrame([_describe(face, place) for face in faces])
    scene = surfaces(houses)

    def traced(places, rays):
        normals = np.repeat([normal_of(face) for face in faces], [len(p) for p in places], axis=0)
        points = np.vstack([on_face(face, xy) for face, xy in zip(faces, places, strict=True)])
        return radiance.trace(climate.sky(), points, normals, scene, rays=rays)

    spread = [_spread_over(shapely.Polygon(face[:, :2]), 40) for face in faces]
    owners = np.repeat(np.arange(len(faces)), [len(xy) for xy in spread])
    # With a few hundred rays, Radiance is up to 12 % off an open plane's exact sum under low suns.
    planes["kwh_m2"] = np.bincount(owners, traced(spread, 2048)) / np.bincount(owners)
    cells = [_inner_cells(shape, place, random, 3) for shape in planes["shape"]]
    sensors = pd.DataFrame(np.vstack(cells), columns=["x", "y", "edge_m"])
    sensors["kwh_m2"] = traced([np.column_stack(place.from_crs(*c.T[:2])) for c in cells], 4096)
    return Town(points, climate.path, planes, sensors)


def random_houses(random, plots):
    """Flat, gabled and hipped houses and towers, turned at random, one on each plot."""
    kinds = np.resize(["gable", "hip", "flat", "gable", "hip", "tower", "gable", "hip"], plots**2)
    houses = []
    for index, kind in enumerate(random.permutation(kinds)):
        x, y = (np.array(divmod(index, plots)) - (plots - 1) / 2) * _PLOT_M
        length_m, width_m, turn_deg, pitch_deg = random.uniform([12, 8, 0, 20], [19, 11, 180, 48])
        eave_m = random.uniform(20, 32) if kind == "tower" else random.uniform(4, 10)
        roof = "flat" if kind == "tower" else str(kind)
        houses.append(House(x, y, length_m, width_m, turn_deg, eave_m, roof, pitch_deg))
    return houses


def roof_faces(house):
    """The corners (n, 3) of each plane of the roof, anticlockwise from above."""
    end, side, low, high = house.length_m / 2, house.width_m / 2, house.eave_m, house.ridge_m
    if house.roof == "flat":
        return [_placed(house, [(a * end, b * side, low) for a, b in _CORNERS])]
    ridge = end - side if house.roof == "hip" else end
    faces = [[(-end, -side, low), (end, -side, low), (ridge, 0, high), (-ridge, 0, high)]]
    if house.roof == "hip":
        faces.append([(end, -side, low), (end, side, low), (ridge, 0, high)])
    return [_placed(house, np.multiply(face, (s, s, 1))) for face in faces for s in (1, -1)]


def wall_faces(house):
    """The corners (n, 3) of each wall down to height 0, anticlockwise from outside."""
    corners = np.multiply(_CORNERS, (house.length_m / 2, house.width_m / 2))
    faces = []
    for start, stop in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        is_gable = house.roof == "gable" and start[0] == stop[0]
        peak = [(start[0], 0, house.ridge_m)] if is_gable else []
        face = [(*start, 0), (*stop, 0), (*stop, house.eave_m), *peak, (*start, house.eave_m)]
        faces.append(_placed(house, face))
    return faces


def surfaces(houses, albedo=0.0):
    """The houses for `radiance.trace`."""
    return [(face, albedo) for house in houses for face in roof_faces(house) + wall_faces(house)]


def normal_of(face):
    across = np.cross(face[1] - face[0], face[2] - face[0])
    return across / np.linalg.norm(across)


def on_face(face, xy):
    normal = normal_of(face)
    return np.column_stack([xy, face[0, 2] - (xy - face[0, :2]) @ normal[:2] / normal[2]])


def read_layer(path):
    """A layer's fields, and its geometry in the column "shape"."""
    meta, _, wkb, values = pyogrio.raw.read(path)
    columns = dict(zip(meta["fields"], values, strict=True))
    return pd.DataFrame({**columns, "shape": shapely.from_wkb(wkb)})


def match_planes(roofs, truth):
    """For each true plane, the row of `roofs` that overlaps it best, with its `iou`."""
    ours, true = roofs["shape"].to_numpy()[None], truth["shape"].to_numpy()[:, None]
    common = shapely.area(shapely.intersection(ours, true))
    iou = common / (shapely.area(ours) + shapely.area(true) - common)
    return roofs.iloc[iou.argmax(axis=1)].reset_index(drop=True).assign(iou=iou.max(axis=1))


def compare_planes(roofs_path, truth):
    """The share of planes found, their mean absolute errors, and the error in total area."""
    roofs = read_layer(roofs_path)
    matched = match_planes(roofs, truth)
    ours, true = (table[matched.iou >= FOUND_IOU] for table in (matched, truth))
    turn_deg = (ours.azimuth - true.azimuth_deg + 180) % 360 - 180
    figures = {
        "found_pct": 100 * len(ours) / len(truth),
        "tilt_deg": (ours.tilt - true.tilt_deg).abs().mean(),
        "azimuth_deg": turn_deg[true.tilt_deg > 1].abs().mean(),
        "area_pct": 100 * (roofs.area_m2.sum() / truth.area_m2.sum() - 1),
    }
    if "kwh_m2" in ours:
        figures["kwh_m2_pct"] = 100 * (ours.kwh_m2 / true.kwh_m2 - 1).abs().mean(skipna=False)
    return figures


def sample_raster(path, x, y):
    """Band 1 at places; NaN where it has no value."""
    with rasterio.open(path) as raster:
        values = raster.read(1, masked=True).astype(float).filled(np.nan)
        cols, rows = np.floor(~raster.transform * (np.asarray(x), np.asarray(y))).astype(int)
    return values[rows, cols]


def compare_sensors(irradiation_path, sensors, edge_m=1.0):
    """The mean absolute error in percent of the cells at least `edge_m` from their plane's edge.

    A cell without a value counts as wholly wrong.
    """
    inner = sensors[sensors.edge_m >= edge_m]
    ours = np.nan_to_num(sample_raster(irradiation_path, inner.x, inner.y))
    return 100 * np.abs(ours / inner.kwh_m2 - 1).mean()


_CORNERS = ((-1, -1), (1, -1), (1, 1), (-1, 1))


def _placed(house, corners):
    along, across, z = np.transpose(corners)
    return np.column_stack([*house.place(along, across), z])


def _describe(face, place):
    east, north, up = normal_of(face)
    return {
        "shape": shapely.Polygon(np.column_stack(place.to_crs(*face.T[:2]))),
        "tilt_deg": np.degrees(np.arccos(min(up, 1))),
        "azimuth_deg": np.degrees(np.arctan2(east, north)) % 360,
        "area_m2": shapely.Polygon(face[:, :2]).area / up,
    }


def _lattice_in(shape, step):
    left, bottom, right, top = np.floor(np.divide(shape.bounds, step))
    x, y = (np.mgrid[left : right + 1, bottom : top + 1].reshape(2, -1) + 0.5) * step
    return np.column_stack([x, y])[shapely.contains_xy(shape, x, y)]


def _spread_over(shape, count):
    return _lattice_in(shape, np.sqrt(shape.area / count))


def _inner_cells(shape, place, random, count):
    centres = _lattice_in(shape, _CELL_M / place.unit_m)
    edge_m = shapely.distance(shapely.points(centres), shape.exterior) * place.unit_m
    return random.permutation(np.column_stack([centres, edge_m])[edge_m >= 1])[:count]
