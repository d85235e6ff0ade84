"""What the headers of a job's files say, and the frame that they share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..surface.frame import Frame
from ..text import tr
from .las_file import DamagedFileError, absurd_extent, read_chunks, read_header
from .reference import Reference, frame_for, reference_of, unit_of

#: Header bounds are never used, but ones as wide as this show that the header is corrupt.
_ABSURD_SPAN_M = 1e7
_GLANCE_POINTS = 1001
#: Surveys often reach a little beyond the area that their CRS is meant for.
_AREA_SLACK_DEG = 5.0


@dataclass(frozen=True)
class Tile:
    """A file with points. ``claimed_bounds`` are its header's, good only for messages."""

    path: Path
    reference: Reference
    claimed_bounds: tuple[float, ...]


def survey(
    paths: Sequence[Path],
    feedback: Feedback,
    *,
    crs: str | None = None,
    z_unit_m: float | None = None,
    skip_damaged: bool = False,
) -> tuple[Frame, list[Tile]]:
    """Check all headers before any long work. The first sound file sets the frame."""
    frame, tiles, damage = None, [], None
    for path in paths:
        feedback.stop_if_cancelled()
        try:
            header = read_header(path)
            if header.point_count == 0:
                feedback.warn(tr("{path} holds no points.").format(path=path))
                continue
            tile = _tile(path, header, reference_of(path, header, crs, z_unit_m))
            frame = frame or _frame_of(tile, feedback)
        except DamagedFileError as error:
            if not skip_damaged:
                raise
            damage = damage or error
            report_gap(str(error), None, feedback)
            continue
        tiles.append(tile)
        _report_units(tile.reference, feedback)
    if frame is None:
        raise damage or no_points(paths)
    if any(tile.reference.crs != tiles[0].reference.crs for tile in tiles):
        feedback.info(tr("The files differ in CRS. Results follow the first file."))
    return frame, tiles


def no_points(paths: Sequence[Path]) -> InputError:
    return InputError(
        tr(
            "{path} is empty, or holds only noise and scattered points. Check the CRS, or choose "
            "another point cloud."
        ).format(path=names_of(paths))
    )


def names_of(paths: Sequence[Path]) -> str:
    return ", ".join(map(str, paths[:3])) + (", …" if len(paths) > 3 else "")


def report_gap(damage: str, tile: Tile | None, feedback: Feedback) -> None:
    if tile is None:
        feedback.warn(tr("Skipped, which leaves a gap: {cause}").format(cause=damage))
    else:
        bounds = ", ".join(f"{edge:.8g}" for edge in tile.claimed_bounds)
        feedback.warn(
            tr("Skipped, which leaves a gap at {bounds}: {cause}").format(
                bounds=bounds, cause=damage
            )
        )


def _tile(path: Path, header: Any, reference: Reference) -> Tile:
    spans = [float(high) - float(low) for low, high in zip(header.mins, header.maxs, strict=True)]
    if max(spans) * unit_of(reference.crs) >= _ABSURD_SPAN_M:
        raise absurd_extent(path)
    return Tile(path, reference, (*header.mins[:2], *header.maxs[:2]))


def _frame_of(tile: Tile, feedback: Feedback) -> Frame:
    crs = tile.reference.crs
    points = next(read_chunks(tile.path, _GLANCE_POINTS))
    x, y = float(np.median(points.x)), float(np.median(points.y))
    frame = frame_for(tile.path, crs, x, y)
    if crs.is_geographic:
        feedback.info(tr("The cloud is in degrees. Results are in the local UTM zone."))
    elif (area := crs.area_of_use) is not None:
        site = frame.site(*frame.from_crs(x, y))
        eastwards = (site.longitude - area.west + _AREA_SLACK_DEG) % 360
        width = (area.east - area.west) % 360 or 360
        is_between = area.south - _AREA_SLACK_DEG <= site.latitude <= area.north + _AREA_SLACK_DEG
        if not is_between or eastwards > width + 2 * _AREA_SLACK_DEG:
            feedback.warn(
                tr(
                    "{path} lies at latitude {latitude:.1f}, longitude {longitude:.1f}, outside "
                    "the area of {crs}. Check the CRS."
                ).format(
                    path=tile.path, latitude=site.latitude, longitude=site.longitude, crs=crs.name
                )
            )
    return frame


def _report_units(reference: Reference, feedback: Feedback) -> None:
    if reference.is_z_assumed:
        text = tr("CRS {crs}. Horizontal unit: {across}. Vertical unit: {up} (not declared).")
    else:
        text = tr("CRS {crs}. Horizontal unit: {across}. Vertical unit: {up}.")
    crs = reference.crs
    across = tr("degree") if crs.is_geographic else _unit_name(unit_of(crs))
    feedback.info(text.format(crs=crs.name, across=across, up=_unit_name(reference.z_unit_m)))


def _unit_name(unit_m: float) -> str:
    names = {1.0: tr("metre"), 0.3048: tr("foot"), 0.3048006: tr("US survey foot")}
    return names.get(round(unit_m, 7), f"{unit_m:.7g} m")
