"""Read the user's rasters onto the global grid."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import rasterio
import rasterio.warp
import rasterio.windows
from rasterio.transform import Affine

from ..arrays import Array
from ..errors import InputError
from ..text import tr
from .frame import Frame
from .window import Window

#: No land or building lies outside these heights, so a value beyond them stands for nodata.
LOWEST_M, HIGHEST_M = -500.0, 9000.0
#: Undeclared nodata values that would otherwise pass for heights, at least in feet.
_SENTINELS = (-999.0, -999.9, -999.99, -99.0, -99.9, -99.99, 9999.0)
_METRES_PER_UNIT = {
    **dict.fromkeys(("m", "metre", "meter", "metres", "meters"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet", "international foot"), 0.3048),
    **dict.fromkeys(("us survey foot", "us-ft", "ftus", "foot_us"), 1200 / 3937),
    "dm": 0.1,
    "cm": 0.01,
    "mm": 0.001,
}
_SAME_GRID_CELLS = 1e-3


@contextmanager
def open_raster(source: str) -> Iterator[Any]:
    """Open a georeferenced raster. Faults, also while reading it, become an `InputError`."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            opened = rasterio.open(source)
        with opened as dataset:
            if not dataset.count or not dataset.crs or dataset.transform.is_identity:
                raise InputError(
                    tr(
                        "{path} has no CRS or no position. Assign its CRS, for instance with "
                        "Raster > Projections > Assign Projection, and try again."
                    ).format(path=source)
                )
            yield dataset
    except rasterio.errors.RasterioError as error:
        if not Path(source).exists() and ":" not in source[2:]:
            raise InputError(
                tr("{path} does not exist. Check its name.").format(path=source)
            ) from error
        raise InputError(
            tr(
                "{path} cannot be read as a raster ({cause}). Download it again, or save it as "
                "a GeoTIFF."
            ).format(path=source, cause=error.__cause__ or error)
        ) from error


def horizontal_crs(dataset: Any) -> pyproj.CRS:
    crs = pyproj.CRS(dataset.crs.to_wkt())
    return crs.sub_crs_list[0] if crs.is_compound else crs


def metres_per_height_unit(dataset: Any) -> float:
    """The band's unit, else that of the CRS's height axis, else its linear unit."""
    declared = _METRES_PER_UNIT.get((dataset.units[0] or "").strip().lower())
    if declared:
        return declared
    crs = pyproj.CRS(dataset.crs.to_wkt())
    if len(crs.axis_info) == 2 and crs.is_geographic:
        return 1.0
    return float(crs.axis_info[-1].unit_conversion_factor)


def require_heights(dataset: Any) -> None:
    """Refuse a picture, which would otherwise be read as a landscape."""
    if dataset.count >= 3 and dataset.dtypes[0] == "uint8":
        raise InputError(
            tr(
                "{path} is a colour image, not a raster of heights. Choose the elevation data "
                "that it was drawn from."
            ).format(path=dataset.name)
        )


def read_band(dataset: Any, band: int = 1, **options: Any) -> Array:
    """A band as float32, with its scale and offset applied and NaN for nodata."""
    stored = dataset.read(band, masked=True, **options)
    with np.errstate(over="ignore"):
        values = stored.data * dataset.scales[band - 1] + dataset.offsets[band - 1]
        values = values.astype(np.float32)
    values[np.ma.getmaskarray(stored) | ~np.isfinite(values)] = np.nan
    return np.asarray(values)


def read_heights_m(dataset: Any, metres_per_unit: float | None = None, **options: Any) -> Array:
    """The first band in metres. Impossible heights are taken for undeclared nodata."""
    values = read_band(dataset, **options)
    values[np.isin(values, np.float32(_SENTINELS))] = np.nan
    values *= metres_per_unit or metres_per_height_unit(dataset)
    values[(values < LOWEST_M) | (values > HIGHEST_M)] = np.nan
    return values


def grid_of(source: str) -> tuple[Frame, float, Window]:
    """A frame, cell size and window in which the grid's cells are exactly the raster's."""
    with open_raster(source) as dataset:
        crs, (height, width) = horizontal_crs(dataset), dataset.shape
        upwards = dataset.transform * Affine(1, 0, 0, 0, -1, height)
    per_cell = Frame(crs.to_wkt(), tuple(upwards)[:6])
    try:
        cell_m = math.sqrt(per_cell.site(width / 2, height / 2, probe_m=1.0).area_scale)
    except InputError as error:
        raise InputError(f"{source}: {error}") from error
    nominal_m = math.sqrt(abs(upwards.determinant)) * crs.axis_info[0].unit_conversion_factor
    if crs.is_projected and math.isclose(cell_m, nominal_m, rel_tol=0.01):
        cell_m = nominal_m
    # Keeping the origin near the CRS's own lets a raster that we wrote land on the same cells.
    col, row = 0, 0
    if crs.is_projected and upwards.b == upwards.d == 0:
        col, row = round(upwards.c / upwards.a), round(upwards.f / upwards.e)
    to_crs = upwards * Affine.translation(-col, -row) * Affine.scale(1 / cell_m)
    frame = Frame(crs.to_wkt(), tuple(to_crs)[:6])
    return frame, cell_m, Window(row, col, row + height, col + width)


class AlignedRaster:
    """Any raster, read on our grid: cell for cell where the grids agree, else resampled.

    Parameters
    ----------
    heights
        Convert the first band to metres, and take impossible heights for nodata.
    metres_per_unit
        Overrides the height unit that the file declares.
    """

    def __init__(
        self,
        source: str,
        frame: Frame,
        cell_m: float,
        *,
        heights: bool = False,
        metres_per_unit: float | None = None,
        resampling: str = "nearest",
    ) -> None:
        self.source, self._frame, self._cell_m = source, frame, cell_m
        self._heights, self._metres_per_unit = heights, metres_per_unit
        self._resampling = rasterio.warp.Resampling[resampling]
        with open_raster(source) as dataset:
            if heights:
                require_heights(dataset)
            self.band_count: int = dataset.count
            self.tags: dict[str, str] = dataset.tags()
            self._crs_wkt = horizontal_crs(dataset).to_wkt()
            self._transform, self._shape = dataset.transform, dataset.shape
        height, width = self._shape
        corners = np.array([[0, width, 0, width], [0, 0, height, height]], float)
        cols, rows = self._pixels_to_cells(*corners)
        start = round(rows[0]) - height, round(cols[0])
        expected = start[1] + corners[0], start[0] + height - corners[1]
        self.is_on_grid = bool(np.abs(np.subtract((cols, rows), expected)).max() < _SAME_GRID_CELLS)
        self._own_window = Window(*start, start[0] + height, start[1] + width)

    def _pixels_to_cells(self, cols: Array, rows: Array) -> tuple[Array, Array]:
        x, y = self._transform * (cols, rows)
        x_m, y_m = np.nan_to_num(self._frame.from_crs(x, y, self._crs_wkt), posinf=0)
        return x_m / self._cell_m, y_m / self._cell_m

    def overlaps(self, window: Window) -> bool:
        return not self._pixels_under(window).is_empty

    def read(self, window: Window, band: int = 1) -> Array:
        """A band on `window` as float32, rows northwards, with NaN for nodata."""
        values = np.full(window.shape, np.nan, np.float32)
        pixels = self._pixels_under(window)
        if pixels.is_empty:
            return values
        place = rasterio.windows.Window(pixels.col_start, pixels.row_start, *pixels.shape[::-1])
        # A much finer raster is thinned as it is read, so that memory follows the window.
        thinning = max(math.isqrt(math.prod(pixels.shape) // (9 * values.size)), 1)
        pixels_shape = tuple(-(-side // thinning) for side in pixels.shape)
        part = {"window": place, "out_shape": pixels_shape}
        with open_raster(self.source) as dataset:
            if self._heights:
                stored = read_heights_m(dataset, self._metres_per_unit, **part)
            else:
                stored = read_band(dataset, band, **part)
        if self.is_on_grid:
            values[window.clipped(self._own_window).within(window)] = stored[::-1]
            return values
        left_m, _, _, top_m = window.bounds_m(self._cell_m)
        on_window = Affine(self._cell_m, 0, left_m, 0, -self._cell_m, top_m)
        rasterio.warp.reproject(
            stored,
            values,
            src_transform=self._transform
            * Affine.translation(place.col_off, place.row_off)
            * Affine.scale(place.width / stored.shape[1], place.height / stored.shape[0]),
            src_crs=self._crs_wkt,
            src_nodata=np.nan,
            dst_transform=Affine(*self._frame.to_crs_affine) * on_window,
            dst_crs=self._frame.crs_wkt,
            dst_nodata=np.nan,
            resampling=self._resampling,
        )
        return np.ascontiguousarray(values[::-1])

    def _pixels_under(self, window: Window) -> Window:
        """The raster's own rows and columns that `window` needs."""
        whole = Window(0, 0, *self._shape)
        if self.is_on_grid:
            top, left = self._own_window.row_stop, self._own_window.col_start
            bottom_row, left_col, top_row, right_col = window
            return Window(
                top - top_row, left_col - left, top - bottom_row, right_col - left
            ).clipped(whole)
        left_m, bottom_m, right_m, top_m = window.bounds_m(self._cell_m)
        x_m, y_m = np.meshgrid(np.linspace(left_m, right_m, 5), np.linspace(bottom_m, top_m, 5))
        cols, rows = ~self._transform * self._frame.to_crs(x_m.ravel(), y_m.ravel(), self._crs_wkt)
        if not np.isfinite([cols, rows]).all():
            return Window(0, 0, 0, 0)
        touched = Window.covering((cols.min(), rows.min(), cols.max(), rows.max()), 1.0)
        return touched.grown(2).clipped(whole)
