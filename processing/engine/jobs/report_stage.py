"""Write REPORT and SHEETS, from one pass over the tiles of a survey."""

from __future__ import annotations

import os
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

from ..feedback import Feedback
from ..report.roof_map import RoofMap
from ..report.roof_page import roof_page
from ..report.sheet import sheet, sheets_page
from ..report.sheet_choice import SheetChoice
from ..report.study import Study
from ..report.summary import Summary
from ..surface.window import Window
from ..text import tr
from . import settings
from .kept_work import HOW_TO_RUN
from .pv_stage import Survey, prices_for, system_for

_FILE_KEYS = ("POINTS", "DSM", "CANOPY", "ROOFS", "FOOTPRINTS", "DEM", "WEATHER", "SKY")
_MOST_NAMED_IDS = 20


def write_pages(survey: Survey, feedback: Feedback, gain_without_dem: float = 1.0) -> None:
    """Sheets that SHEET_BUILDINGS asks for go at the end of the report if there is no SHEETS.

    `gain_without_dem` is the light on all roofs without the DEM, over that with it.
    """
    job = survey.job
    report_path, sheets_path = job.output("REPORT"), job.output("SHEETS")
    ids = job.get("SHEET_BUILDINGS", "").strip()
    summary, choice = Summary(gain_without_dem), SheetChoice(ids)
    roof_map = _empty_map(survey) if report_path else None
    gatherers = [report_path and summary, roof_map, (sheets_path or ids) and choice]
    for tables in survey.tiles(feedback):
        for gatherer in gatherers:
            if gatherer:
                gatherer.add(tables)

    study, sheets = _study(survey, feedback), []
    for building in choice.buildings:
        feedback.stop_if_cancelled()
        sheets.append(sheet(study, building))
    # Only now, because a sheet that goes to one owner should not name other buildings.
    _warn_of_unmatched(choice.unmatched, feedback)
    study = _study(survey, feedback)
    if sheets_path:
        sheets_page(study, sheets).write(sheets_path)
    if report_path:
        page = roof_page(study, summary, roof_map)
        page.add(None if sheets_path else sheets)
        page.write(report_path)


def _empty_map(survey: Survey) -> RoofMap | None:
    store = survey.store
    if not store.plane_count:
        return None
    windows = [window for window in map(store.window, store.tiles) if not window.is_empty]
    return RoofMap(survey.surface, Window.around(windows), store.plane_count)


def _warn_of_unmatched(ids: list[str], feedback: Feedback) -> None:
    if ids:
        shown = ", ".join(f"“{name}”" for name in ids[:_MOST_NAMED_IDS])
        feedback.warn(
            tr(
                "SHEET_BUILDINGS has ids that match no building, and so get no sheet ({count}): "
                "{ids}. Take them from the field “building” of the Buildings layer."
            ).format(count=len(ids), ids=shown + "…" * (len(ids) > _MOST_NAMED_IDS))
        )


def _study(survey: Survey, feedback: Feedback) -> Study:
    """Pages get published, so they name the user's files but no folder and no scheduler."""
    job = survey.job
    paths = {key: _as_list(job.get(key)) for key in _FILE_KEYS}
    files = {key: list(map(settings.file_name, given)) for key, given in paths.items()}
    others = {key: value for key, value in job.inputs.items() if key not in (*paths, *HOW_TO_RUN)}
    sources = [*chain(*paths.values()), *_as_list(job.get("WORK_FOLDER"))]
    folders = {Path(source.partition("|")[0]).parent for source in sources}
    private = [f"{folder}{os.sep}" for folder in folders if folder.name]

    def public(message: str) -> str:
        for folder in sorted(private, key=len, reverse=True):
            message = message.replace(folder, "")
        return message.replace(job["SCHEDULER"], "…") if job.get("SCHEDULER") else message

    said = [list(map(public, messages)) for messages in (feedback.warnings, feedback.notes)]
    return Study(others, files, survey.surface, survey.sky, system_for(job), prices_for(job), *said)


def _as_list(given: str | Sequence[str] | None) -> list[str]:
    return [given] if isinstance(given, str) else list(given or ())
