"""`roofplanes`: a polygon for each roof plane, from a cloud or a DSM."""

from __future__ import annotations

from contextlib import ExitStack

import numpy as np

from ..feedback import Feedback
from ..files.vectors import VectorWriter
from ..roofs.columns import geometry_columns, geometry_schema
from ..roofs.store import RoofStore
from ..roofs.zonal import ZonalIrradiation
from ..surface.store import Surface
from ..text import tr
from . import settings
from .job import Job, Results
from .roof_stage import find_roofs
from .surface_stage import surface_for
from .work import open_work


def run(job: Job, feedback: Feedback) -> Results:
    with open_work(job, feedback) as work:
        surface = surface_for(job, work, feedback.stage(tr("Reading the surface"), 0.0, 0.5))
        zonal = ZonalIrradiation(job["IRRADIATION"], surface) if job.get("IRRADIATION") else None
        store = find_roofs(job, work, surface, feedback.stage(tr("Finding roof planes"), 0.5, 0.9))
        return _write(job, surface, store, zonal, feedback.stage(tr("Writing results"), 0.9, 1.0))


def _write(
    job: Job, surface: Surface, store: RoofStore, zonal: ZonalIrradiation | None, feedback: Feedback
) -> Results:
    is_clear_sky = zonal is not None and "CLEAR_SKY" in zonal.tags
    area_m2, unlit = 0.0, 0
    with ExitStack() as files:
        writer = None
        if path := job.output("ROOFS"):
            schema = {**geometry_schema(store.id_dtype), **(zonal.schema if zonal else {})}
            tags = settings.run_tags(job, clear_sky=is_clear_sky)
            writer = VectorWriter(
                path, "Polygon", surface.frame.crs_wkt, schema=schema, metadata=tags
            )
            files.enter_context(writer)
        for done, tile in enumerate(store.tiles):
            feedback.progress(done / len(store.tiles))
            roofs = store.load(tile)
            area_m2 += float(roofs.planes.area_m2.sum())
            if writer and len(roofs.planes.id):
                columns = geometry_columns(roofs)
                if zonal:
                    columns |= zonal.columns(roofs)
                    unlit += int(np.isnan(columns["kwh_m2"]).sum())
                writer.write(surface.frame.shapes_to_crs(roofs.planes.outline), columns)
    if unlit:
        feedback.warn(tr("Planes on which IRRADIATION has no value: {count}.").format(count=unlit))
    return {"PLANES": store.plane_count, "AREA_M2": area_m2, "CLEAR_SKY": is_clear_sky}
