"""The surface of a job that takes either a point cloud or a DSM."""

from __future__ import annotations

from ..errors import InputError
from ..feedback import Feedback
from ..surface.store import Surface
from ..text import tr
from .job import Job
from .work import Work


def surface_for(job: Job, work: Work, feedback: Feedback) -> Surface:
    if job.get("POINTS"):
        from .cloud_stage import grid_cloud

        if job.get("DSM") or job.get("CANOPY"):
            feedback.info(tr("The surface is made from POINTS; DSM and CANOPY are not used."))
        return grid_cloud(job, work, feedback)
    if not job.get("DSM"):
        raise InputError(tr("Give a point cloud as POINTS, or a surface model as DSM."))
    from .dsm_stage import import_dsm

    return import_dsm(job, work, feedback, for_roofs=True)
