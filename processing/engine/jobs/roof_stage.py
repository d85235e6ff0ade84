"""Find the buildings and roof planes of a job's surface."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..feedback import Feedback
from ..roofs import model, survey
from ..roofs.compounds import Compound, join_pieces
from ..roofs.footprints import Footprints, footprints_miss_data, read_footprints
from ..roofs.store import RoofStore, finish_store
from ..roofs.tiles import reconstruct_tile
from ..surface.store import BLOCK_CELLS, Surface
from ..surface.window import Block, Window, block_name
from ..text import tr
from . import settings
from .job import Job
from .work import Work

DEFAULT_MARGIN_M = 2.0
#: A tile's task uses all cores; a second one fills the gaps while the first reads and writes.
_TILES_AT_ONCE = 2


def find_roofs(job: Job, work: Work, surface: Surface, feedback: Feedback) -> RoofStore:
    """Reconstruct every building that touches EXTENT, from POINTS or else from the surface."""
    settings.result_window(job, surface.frame, surface.cell_m, surface.window)
    extent = settings.extent_window(job, surface.frame, surface.cell_m)
    is_raster = not job.get("POINTS")
    blocks, margin_m, footprints = set(surface.blocks), None, None
    if job.get("FOOTPRINTS"):
        footprints = read_footprints(
            job["FOOTPRINTS"], surface.frame, job.get("ID_FIELD"), feedback
        )
        margin_m = job.get("FOOTPRINT_MARGIN", DEFAULT_MARGIN_M)
        blocks = survey.deal_footprints(surface, footprints.shapes, margin_m)

    common = {"is_raster": is_raster, "margin_m": margin_m}
    arguments = {block_name(block): {**common, "block": block} for block in sorted(blocks)}
    surveying = feedback.stage(tr("Finding buildings"), 0.0, 0.15)
    surveys = work.run("buildings", survey.survey_block, arguments, surveying)
    fallback = None
    if footprints is not None:
        fallback = _without_results(job, surface, footprints, surveys, extent)
    compounds = join_pieces(work.folder, (b for b in blocks if surveys[block_name(b)]["pieces"]))
    if footprints is not None:
        compounds = [compound for compound in compounds if compound.footprints]

    common = {
        "is_raster": is_raster,
        "normal_method": job.get("NORMAL_METHOD", 0),
        "extent": extent,
    }
    tile_cells = max(round(job.get("TILE_SIZE", settings.DEFAULT_TILE_SIZE_M) / surface.cell_m), 1)
    arguments = {
        block_name(tile): {
            **common,
            "name": block_name(tile),
            "compounds": [list(vars(compound).values()) for compound in members],
            "sites": _sites(surface, {compound.block for compound in members}),
        }
        for tile, members in sorted(_by_tile(compounds, tile_cells, extent).items())
    }
    fitting = feedback.stage(tr("Finding roof planes"), 0.15, 1.0)
    has_roofs = work.run("roofs", reconstruct_tile, arguments, fitting, at_once=_TILES_AT_ONCE)
    store = finish_store(work.folder, [tile for tile in has_roofs if has_roofs[tile]], fallback)
    _report(store, feedback)
    return store


def _by_tile(
    compounds: list[Compound], tile_cells: int, extent: Window | None
) -> dict[Block, list[Compound]]:
    """The compounds by tile. Those that share an anchor stay or go together."""
    anchors = {
        compound.anchor
        for compound in compounds
        if extent is None or not compound.window.grown(1).clipped(extent).is_empty
    }
    tiles = defaultdict(list)
    for compound in compounds:
        if compound.anchor in anchors:
            row, col = compound.anchor
            tiles[row // tile_cells, col // tile_cells].append(compound)
    return tiles


def _sites(surface: Surface, blocks: set[Block]) -> dict[str, Any]:
    """Found here, because PROJ takes longer to start in a task's thread than small tasks do."""
    sites = {
        block_name(block): surface.site(Window.of_block(block, BLOCK_CELLS)) for block in blocks
    }
    return {
        name: [site.latitude, site.longitude, site.to_true.tolist()] for name, site in sites.items()
    }


def _without_results(
    job: Job,
    surface: Surface,
    footprints: Footprints,
    surveys: dict[str, Any],
    extent: Window | None,
) -> model.Buildings:
    """The footprints as they are reported if no plane is found on them."""
    tallies = np.zeros((len(footprints.id), survey.TALLIES), np.int64)
    for found in surveys.values():
        rows: Array = np.array(found["tallies"])
        tallies[rows[:, 0]] += rows[:, 1:]
    if not survey.lies_on_data(tallies).any():
        raise footprints_miss_data(job["FOOTPRINTS"])
    status = survey.reasons(footprints.shapes, tallies, surface.cell_m)
    if extent is not None:
        box = shapely.box(*extent.bounds_m(surface.cell_m))
        status[~shapely.intersects(footprints.shapes, box)] = None
    return model.Buildings(footprints.id, footprints.shapes, status)


def _report(store: RoofStore, feedback: Feedback) -> None:
    if not store.plane_count:
        feedback.warn(
            tr("No roof plane was found. The data may hold no buildings, or be too coarse.")
        )
    feedback.info(
        tr("Roof planes: {planes}. Buildings with planes: {buildings}.").format(
            planes=store.plane_count, buildings=store.status_counts.get(model.OK, 0)
        )
    )
    for status, count in store.status_counts.items():
        if status != model.OK:
            say = feedback.warn if status == model.NO_GEOMETRY else feedback.info
            say(
                tr("Buildings without a result, with the status '{status}': {count}.").format(
                    status=status, count=count
                )
            )
