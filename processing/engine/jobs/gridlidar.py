"""`gridlidar`: the stored surface of a cloud, as rasters at every level."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..arrays import Array
from ..feedback import Feedback
from ..lidar.roof_points import point_density
from ..surface import store
from ..surface.raster_output import NODATA, RasterWriter
from ..surface.store import BLOCK_CELLS, COARSE_FACTORS, CellClass, Surface
from ..surface.window import Block, Window
from ..text import tr
from . import settings
from .cloud_stage import grid_cloud
from .job import Job, Results
from .work import open_work


def run(job: Job, feedback: Feedback) -> Results:
    products = {
        "DSM": (store.SOLID, tr("Surface model (DSM)")),
        "DTM": (store.GROUND, tr("Terrain model (DTM)")),
        "CANOPY": (store.CANOPY, tr("Tree canopy")),
        "CLASSES": (store.CLASSES, tr("Classes")),
    }
    wanted = [(path, *product) for key, product in products.items() if (path := job.output(key))]
    with open_work(job, feedback) as work:
        surface = grid_cloud(job, work, feedback.stage(tr("Gridding"), 0.0, 0.8))
        window = settings.result_window(job, surface.frame, surface.cell_m, surface.window)
        tags = settings.run_tags(job)
        for index, (path, layer, band) in enumerate(wanted):
            start, end = (0.8 + 0.2 * done / len(wanted) for done in (index, index + 1))
            writing = feedback.stage(tr("Writing results"), start, end)
            _write_level(surface, layer, 1, window, path, band, tags, writing)
            for factor in COARSE_FACTORS:
                beside = path.with_name(f"{path.stem}_x{factor}{path.suffix}")
                quiet = Feedback(is_cancelled=feedback.is_cancelled)
                _write_level(surface, layer, factor, window, beside, band, tags, quiet)
        return {"CELL_SIZE_USED": surface.cell_m, "DENSITY": point_density(work.folder)}


def _write_level(
    surface: Surface,
    layer: str,
    factor: int,
    window: Window,
    path: Path,
    band: str,
    tags: dict[str, str],
    feedback: Feedback,
) -> None:
    is_classes = layer == store.CLASSES
    with RasterWriter(
        path,
        surface.frame,
        surface.cell_m * factor,
        window.coarsened(factor),
        bands=[band],
        unit="" if is_classes else "m",
        tags=tags,
        dtype="uint8" if is_classes else "float32",
        nodata=CellClass.EMPTY.value if is_classes else NODATA,
    ) as writer:
        blocks = sorted(surface.blocks.intersection(window.blocks(BLOCK_CELLS)))
        for index, block in enumerate(blocks):
            feedback.progress(index / len(blocks))
            cells = Window.of_block(block, BLOCK_CELLS // factor)
            if is_classes:
                writer.write(cells, _commonest_classes(surface, block, factor))
            else:
                writer.write(cells, surface.read(layer, cells, factor))


def _commonest_classes(surface: Surface, block: Block, factor: int) -> Array:
    """A block's classes at a level, with NaN for cells that are wholly empty."""
    classes = surface.read(store.CLASSES, Window.of_block(block, BLOCK_CELLS))
    if factor > 1:
        side = BLOCK_CELLS // factor
        codes = np.array(sorted(CellClass), np.uint8)
        counts = [
            (classes == code).reshape(side, factor, -1).sum(1).reshape(side, side, -1).sum(2)
            * (code != CellClass.EMPTY)
            for code in codes
        ]
        classes = codes[np.argmax(counts, axis=0)]
    return np.where(classes == CellClass.EMPTY, np.nan, classes)
