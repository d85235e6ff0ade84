"""Write grids as cloud-optimised GeoTIFFs, window by window."""

from __future__ import annotations

import math
import tempfile
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree  # nosec B405: parses only a file of our own

import numpy as np
import rasterio
import rasterio.shutil
import rasterio.windows
from rasterio.transform import Affine

from ..arrays import Array
from ..errors import OutputError
from ..parallel import thread_count
from ..text import tr
from .frame import Frame
from .window import Block, Window

NODATA = -9999.0
_TILE = 256
_SCATTER_CELLS = 1024
#: GDAL's default, a twentieth of the machine's memory, would make our use grow with the area.
_CACHE_BYTES = 64 * 2**20
#: Bits of a float32's mantissa that are dropped when `rounded`; the error stays under 0.0008 %.
_NOISE_BITS = 7
_MOSTLY_EMPTY = 20


class RasterWriter:
    """A raster on `window` of the grid. What is never written is nodata and costs no space.

    Parameters
    ----------
    bands
        The bands' names.
    tags
        Metadata, such as the run's settings.
    rounded
        Keep five significant digits, which compresses better.
    """

    def __init__(
        self,
        path: Path,
        frame: Frame,
        cell_m: float,
        window: Window,
        *,
        bands: Sequence[str],
        unit: str = "",
        tags: Mapping[str, str] | None = None,
        dtype: str = "float32",
        nodata: float = NODATA,
        rounded: bool = False,
    ) -> None:
        self._path, self._window, self._bands, self._unit = path, window, bands, unit
        self._tags, self._dtype, self._nodata = dict(tags or {}), np.dtype(dtype), nodata
        self._rounded, self._crs_wkt = rounded, frame.crs_wkt
        left_m, _, _, top_m = window.bounds_m(cell_m)
        self._transform = Affine(*frame.to_crs_affine) * Affine(
            cell_m, 0, left_m, 0, -cell_m, top_m
        )
        self._lock = threading.Lock()
        self._scratch = tempfile.TemporaryDirectory(prefix=".rooflux-", dir=path.parent)
        self._tiles: set[Block] = set()

    def __enter__(self) -> RasterWriter:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        with self._scratch:
            if error_type is None:
                self._finish()

    def write(self, window: Window, values: Array) -> None:
        """Lay `values` ([bands,] rows northwards, columns) on `window`. NaN leaves cells alone."""
        part = window.clipped(self._window)
        if part.is_empty:
            return
        values = values.reshape(-1, *window.shape)[(slice(None), *part.within(window))][:, ::-1]
        top = self._window.row_stop - part.row_stop
        left = part.col_start - self._window.col_start
        pixels = Window(top, left, top + part.shape[0], left + part.shape[1])
        for tile in pixels.blocks(_TILE):
            whole = Window.of_block(tile, _TILE)
            shared = whole.clipped(pixels)
            piece = values[(slice(None), *shared.within(pixels))]
            known = piece == piece
            if known.any():
                with self._lock:
                    stored = self._read_tile(0, tile)
                    target = stored[(slice(None), *shared.within(whole))]
                    np.copyto(target, piece, where=known, casting="unsafe")
                    stored.tofile(self._tile_path(0, tile))
                    self._tiles.add(tile)

    def write_cells(self, rows: Array, cols: Array, values: Array) -> None:
        """Set single cells to `values` of shape (bands, cells)."""
        if not len(rows):
            return
        window = Window(int(rows.min()), int(cols.min()), int(rows.max()) + 1, int(cols.max()) + 1)
        for block in window.blocks(_SCATTER_CELLS):
            part = Window.of_block(block, _SCATTER_CELLS).clipped(window)
            inside = (rows // _SCATTER_CELLS == block[0]) & (cols // _SCATTER_CELLS == block[1])
            if inside.any():
                grid = np.full((len(values), *part.shape), np.nan, np.float32)
                grid[:, rows[inside] - part.row_start, cols[inside] - part.col_start] = values[
                    :, inside
                ]
                self.write(part, grid)

    def _tile_path(self, level: int, tile: Block) -> Path:
        return Path(self._scratch.name) / f"{level}_{tile[0]}_{tile[1]}.raw"

    def _read_tile(self, level: int, tile: Block) -> Array:
        shape, path = (len(self._bands), _TILE, _TILE), self._tile_path(level, tile)
        if path.exists():
            return np.fromfile(path, self._dtype).reshape(shape)
        return np.full(shape, self._nodata, self._dtype)

    def _finish(self) -> None:
        try:
            with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES, GDAL_PAM_ENABLED="NO"):
                rasterio.shutil.copy(self._write_pyramid(), self._path, **self._cog_options())
        except (rasterio.errors.RasterioError, rasterio._err.CPLE_BaseError) as error:
            raise OutputError(
                tr("{path} cannot be written ({cause}). Check the free disk space.").format(
                    path=self._path.name, cause=error
                )
            ) from error

    def _cog_options(self) -> dict[str, Any]:
        common = {
            "compress": "DEFLATE",
            "predictor": 3 if self._dtype.kind == "f" else 2,
            "sparse_ok": True,
            "bigtiff": "IF_SAFER",
            "num_threads": thread_count(),
        }
        tiles_in_extent = math.prod(self._window.shape) / _TILE**2
        if len(self._bands) > 1 and tiles_in_extent > _MOSTLY_EMPTY * max(len(self._tiles), 1):
            # The COG driver visits every empty tile. This order skips them, and is a COG too.
            by_band = {"driver": "GTiff", "interleave": "band", "copy_src_overviews": True}
            return {**common, **by_band, "tiled": True, "zlevel": 1}
        return {**common, "driver": "COG", "level": 1, "blocksize": _TILE}

    def _write_pyramid(self) -> Path:
        """Write every level as a plain sparse file, and a VRT that joins them."""
        level_count = 1 + max(math.ceil(math.log2(max(self._window.shape) / _TILE)), 0)
        tiles = self._tiles
        for level in range(level_count):
            self._write_level(level, tiles)
            tiles = {(row // 2, col // 2) for row, col in tiles}
        joined = Path(self._scratch.name) / "pyramid.vrt"
        rasterio.shutil.copy(joined.with_name("0.tif"), joined, driver="VRT")
        document = ElementTree.parse(joined)  # nosec B314: GDAL has just written this file
        for index, band in enumerate(document.iter("VRTRasterBand"), start=1):
            for level in range(1, level_count):
                overview = ElementTree.SubElement(band, "Overview")
                source = ElementTree.SubElement(overview, "SourceFilename", relativeToVRT="1")
                source.text = f"{level}.tif"
                ElementTree.SubElement(overview, "SourceBand").text = str(index)
        document.write(joined, encoding="utf-8")
        return joined

    def _write_level(self, level: int, tiles: set[Block]) -> None:
        """Move a level's tiles into a file, and leave every other cell for the next level."""
        height, width = (-(-side // 2**level) for side in self._window.shape)
        with rasterio.open(
            Path(self._scratch.name) / f"{level}.tif",
            "w",
            driver="GTiff",
            width=width,
            height=height,
            count=len(self._bands),
            dtype=self._dtype,
            nodata=self._nodata,
            crs=self._crs_wkt,
            transform=self._transform * Affine.scale(2**level),
            tiled=True,
            interleave="band",
            sparse_ok=True,
            bigtiff="YES",
        ) as dataset:
            dataset.descriptions = tuple(self._bands)
            dataset.units = (self._unit,) * len(self._bands)
            dataset.update_tags(**self._tags)
            for row, col in sorted(tiles):
                values = self._read_tile(level, (row, col))
                self._tile_path(level, (row, col)).unlink()
                if self._rounded and level == 0:
                    bits = values.view(np.uint32) + np.uint32(1 << (_NOISE_BITS - 1))
                    values = (bits >> _NOISE_BITS << _NOISE_BITS).view(np.float32)
                rows, cols = min(_TILE, height - row * _TILE), min(_TILE, width - col * _TILE)
                place = rasterio.windows.Window(col * _TILE, row * _TILE, cols, rows)
                dataset.write(values[:, :rows, :cols], window=place)
                parent, half = (row // 2, col // 2), _TILE // 2
                coarser = self._read_tile(level + 1, parent)
                top, left = row % 2 * half, col % 2 * half
                coarser[:, top : top + half, left : left + half] = values[:, ::2, ::2]
                coarser.tofile(self._tile_path(level + 1, parent))
