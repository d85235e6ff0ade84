"""From the job's point files to the stored surface."""

from __future__ import annotations

import hashlib
import math
import os
import shutil
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

import pyproj

from ..errors import InputError
from ..feedback import Feedback
from ..lidar import kinds
from ..lidar.blocks import Plan, grid_block
from ..lidar.density import cell_size_m, sample_density
from ..lidar.evidence import share_footprints
from ..lidar.gridding import HeightMethod
from ..lidar.roof_points import describe_roof_points
from ..lidar.sources import find_clouds
from ..lidar.spill import SQUARE_M, spill_file
from ..lidar.survey import Tile, names_of, no_points, report_gap, survey
from ..surface.frame import Frame
from ..surface.store import BLOCK_CELLS, Surface
from ..surface.window import Block, Window, block_name
from ..text import tr
from . import settings
from .job import Job
from .rehearsal import rehearse
from .work import Work

#: Buildings and trees farther than this from EXTENT stand too low to shade it.
SURROUNDINGS_M = 4000.0
_COMPLETE_CLASSES, _TRUST_CLASSES, _IGNORE_CLASSES = range(3)
_Z_UNITS_M = (None, 1.0, 0.3048, 1200 / 3937)
_EIGHT_NEIGHBOURS = 1
_DENSITY_SAMPLES = 5
#: Pulses a square metre: below the first nothing can be gridded, below the second few planes.
_LEAST_DENSITY, _LEAST_DENSITY_FOR_PLANES = 0.01, 2.0
#: A class that fewer of a file's points have was not assigned in earnest.
_LEAST_GROUND_SHARE = 0.005

Spills = Mapping[str, Mapping[str, Any]]


def grid_cloud(job: Job, work: Work, feedback: Feedback) -> Surface:
    """Decode, clean, classify and grid POINTS, and keep the points on roofs."""
    ignore = job.get("CLASS_USE") == _IGNORE_CLASSES
    class_kinds = kinds.kinds_of_classes(job.inputs, ignore=ignore)
    paths = find_clouds(job["POINTS"])
    frame, tiles = survey(
        paths,
        feedback,
        crs=job.get("CRS"),
        z_unit_m=_Z_UNITS_M[int(job.get("Z_UNIT", 0))],
        skip_damaged=job.get("SKIP_BAD_TILES", False),
    )
    rehearse(job, frame, tiles)
    reading = feedback.stage(tr("Reading points"), 0.0, 0.5)
    spills = _spill(job, work, frame, tiles, class_kinds, reading)
    if not any(spill["squares"] for spill in spills.values()):
        raise no_points(paths)
    measuring = feedback.stage(tr("Measuring point density"), 0.5, 0.52)
    density = _density(work, spills, _near_extent(job, frame, SQUARE_M), measuring)
    if density < _LEAST_DENSITY:
        raise InputError(
            tr(
                "{path} has too few points for a surface: {density:.2g} per m². Check the CRS, "
                "or use a denser cloud."
            ).format(path=names_of(paths), density=density)
        )
    flags = {name: _ground_flag(spill, class_kinds) for name, spill in spills.items()}
    plan = _plan(job, spills, class_kinds, density, not any(flags.values()), feedback)
    files = _files_by_block(job, frame, plan, spills)
    if job.get("FOOTPRINTS"):
        _share_footprints(job, work, frame, plan, files)
    arguments = {
        block_name(block): {
            "has_footprints": bool(job.get("FOOTPRINTS")),
            "plan": asdict(plan),
            "block": block,
            "files": {name: flags[name] for name in sorted(names)},
        }
        for block, names in sorted(files.items())
    }
    results = work.run("grid", grid_block, arguments, feedback.stage(tr("Gridding"), 0.52, 1.0))
    if not job.get("WORK_FOLDER"):
        shutil.rmtree(work.folder / "spill", ignore_errors=True)
    windows = {b: Window(*w) for b in files if (w := results[block_name(b)]["window"])}
    if not windows:
        raise no_points(paths)
    _report_counts(job, spills, results, class_kinds, feedback)
    describe_roof_points(work.folder, plan.patch_cells * plan.cell_m, density)
    return Surface.create(work.folder, frame, plan.cell_m, Window.around(windows.values()), windows)


def _spill(
    job: Job,
    work: Work,
    frame: Frame,
    tiles: list[Tile],
    class_kinds: list[int],
    feedback: Feedback,
) -> Spills:
    named = {hashlib.sha256(os.fsencode(tile.path)).hexdigest()[:20]: tile for tile in tiles}
    frame_crs, common = pyproj.CRS(frame.crs_wkt), asdict(frame)
    arguments = {
        name: {
            "name": name,
            "path": str(tile.path),
            "frame": common,
            "crs_wkt": None if tile.reference.crs == frame_crs else tile.reference.crs.to_wkt(),
            "z_unit_m": tile.reference.z_unit_m,
            "kinds": class_kinds,
            "skip_damaged": job.get("SKIP_BAD_TILES", False),
        }
        for name, tile in named.items()
    }
    spills = work.run("spill", spill_file, arguments, feedback, at_once=4)
    for name, spill in spills.items():
        if "damage" in spill:
            report_gap(spill["damage"], named[name], feedback)
    return {name: spill for name, spill in spills.items() if "damage" not in spill}


def _near_extent(job: Job, frame: Frame, cell_m: float) -> Window | None:
    """The cells that can bear on the results, if EXTENT limits those."""
    extent = settings.extent_window(job, frame, cell_m)
    return extent and extent.grown(math.ceil(SURROUNDINGS_M / cell_m))


def _density(work: Work, spills: Spills, wanted: Window | None, feedback: Feedback) -> float:
    """The median density in a few well-filled squares, spread over the whole cloud."""
    counts: Counter[Block] = Counter()
    for spill in spills.values():
        counts.update({(row, col): count for row, col, count in spill["squares"]})
    if wanted is not None:
        counts = Counter({s: n for s, n in counts.items() if _touches(s, 1, wanted)})
        if not counts:
            raise settings.extent_misses_data()
    # Squares that hold only strays, or a sliver of the cloud, tell nothing.
    least = sum(count**2 for count in counts.values()) / counts.total() / 10
    squares = sorted(square for square, count in counts.items() if count >= least)
    arguments = {
        block_name(square): {
            "square": square,
            "files": [
                name
                for name, spill in spills.items()
                if any((row, col) == square for row, col, _ in spill["squares"])
            ],
        }
        for square in squares[:: -(-len(squares) // _DENSITY_SAMPLES)]
    }
    return float(
        statistics.median(work.run("density", sample_density, arguments, feedback).values())
    )


def _touches(block: Block, size: int, window: Window) -> bool:
    return not Window.of_block(block, size).clipped(window).is_empty


def _ground_flag(spill: Mapping[str, Any], class_kinds: list[int]) -> int:
    """UNGROUNDED for a file that has points without a class, and no ground among the others."""
    by_kind: Counter[int] = Counter()
    for code, count in spill["classes"]:
        by_kind[class_kinds[code]] += count * (code != kinds.WATER_CLASS)
    is_needed = by_kind[kinds.LOOSE] > 0
    is_missing = by_kind[kinds.GROUND] < _LEAST_GROUND_SHARE * by_kind.total()
    return kinds.UNGROUNDED if is_needed and is_missing else 0


def _plan(
    job: Job,
    spills: Spills,
    class_kinds: list[int],
    density: float,
    has_ground: bool,
    feedback: Feedback,
) -> Plan:
    asked_m = float(job.get("CELL_SIZE", 0.5))
    cell_m = cell_size_m(asked_m, density)
    feedback.info(
        tr("About {density:.3g} points per m²; cells of {cell_m:g} m.").format(
            density=density, cell_m=cell_m
        )
    )
    if cell_m != asked_m:
        feedback.warn(
            tr(
                "The cloud is too sparse for cells of {asked_m:g} m. A coarser grid of "
                "{cell_m:g} m is used."
            ).format(asked_m=asked_m, cell_m=cell_m)
        )
    if density < _LEAST_DENSITY_FOR_PLANES:
        feedback.warn(tr("In a cloud this sparse, small roof planes are missed or merged."))
    codes = {code for spill in spills.values() for code, _ in spill["classes"]}
    has_buildings = any(class_kinds[code] == kinds.ROOF for code in codes)
    completes = job.get("CLASS_USE") != _TRUST_CLASSES
    if not has_ground:
        feedback.info(tr("No ground class: the ground is found from the points."))
    if completes and not has_buildings:
        feedback.info(
            tr("No building class: buildings are found from height, planarity and returns.")
        )
    is_published = job.get("NORMAL_METHOD") == _EIGHT_NEIGHBOURS
    method = job.get("HEIGHT_METHOD", HeightMethod.MEAN if is_published else HeightMethod.PLANE_FIT)
    return Plan(cell_m, density, int(method), has_buildings, has_ground, completes)


def _files_by_block(job: Job, frame: Frame, plan: Plan, spills: Spills) -> dict[Block, set[str]]:
    """The files that reach each block or its margin, for the blocks that have points."""
    files, occupied = defaultdict(set), set()
    for name, spill in spills.items():
        for row, col, _ in spill["squares"]:
            left, bottom, right, top = Window.of_block((row, col), 1).bounds_m(SQUARE_M)
            cells = Window.covering((left, bottom, right - 1e-4, top - 1e-4), plan.cell_m)
            occupied.update(cells.blocks(BLOCK_CELLS))
            for block in cells.grown(int(plan.margin_m / plan.cell_m) + 2).blocks(BLOCK_CELLS):
                files[block].add(name)
    if (wanted := _near_extent(job, frame, plan.cell_m)) is not None:
        occupied = {block for block in occupied if _touches(block, BLOCK_CELLS, wanted)}
        if not occupied:
            raise settings.extent_misses_data()
    return {block: files[block] for block in occupied}


def _share_footprints(
    job: Job, work: Work, frame: Frame, plan: Plan, blocks: Iterable[Block]
) -> None:
    from ..roofs.footprints import footprints_miss_data, read_footprints

    shapes = read_footprints(job["FOOTPRINTS"], frame).shapes
    if not share_footprints(work.folder, shapes, blocks, plan.cell_m, plan.margin_m):
        raise footprints_miss_data(job["FOOTPRINTS"])


def _report_counts(
    job: Job, spills: Spills, results: Spills, class_kinds: list[int], feedback: Feedback
) -> None:
    counts: Counter[str] = Counter()
    for result in results.values():
        counts.update(result["counts"])
    for spill in spills.values():
        counts["read"] += spill["withheld"] + sum(count for _, count in spill["classes"])
        counts["flagged"] += spill["withheld"]
        counts["flagged"] += sum(n for code, n in spill["classes"] if not class_kinds[code])
    # With EXTENT, points that were not met again may simply lie too far away.
    repeated = 0 if job.get("EXTENT") else counts["read"] - counts["flagged"] - counts["distinct"]
    feedback.info(
        tr(
            "Points read: {read:,}. Left out: {flagged:,} marked as noise or withheld, "
            "{repeated:,} duplicate or overlap points, {outliers:,} outliers, {thin:,} on thin "
            "objects such as birds, wires and cranes."
        ).format(
            read=counts["read"],
            flagged=counts["flagged"],
            repeated=repeated + counts["overlap"],
            outliers=counts["outliers"],
            thin=counts["thin"],
        )
    )
    if counts["recovered"]:
        feedback.info(
            tr("Roof points found outside the building class: {count:,}.").format(
                count=counts["recovered"]
            )
        )
