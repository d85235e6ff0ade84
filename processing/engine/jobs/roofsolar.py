"""`roofsolar`: from a point cloud to light, panels and yield on every roof."""

from __future__ import annotations

from ..feedback import Feedback
from ..text import tr
from .cloud_stage import grid_cloud
from .job import Job, Results
from .lighting_stage import prepare_lighting
from .pv_stage import Survey, system_for
from .roof_light_stage import light_roofs
from .roof_stage import find_roofs
from .shade_stage import dem_for
from .work import open_work


def run(job: Job, feedback: Feedback) -> Results:
    system_for(job)  # an impossible module is refused before the long work
    with open_work(job, feedback) as work:
        surface = grid_cloud(job, work, feedback.stage(tr("Reading points"), 0.0, 0.35))
        lighting = feedback.stage(tr("Building the sky"), 0.35, 0.4)
        sky = prepare_lighting(job, work.folder, surface.site(), lighting)
        dem = dem_for(job, surface, feedback)
        store = find_roofs(job, work, surface, feedback.stage(tr("Finding buildings"), 0.4, 0.6))
        survey = Survey(job, surface, store, sky)
        return light_roofs(survey, work, dem, "ROOFS", feedback.stage(tr("Shading"), 0.6, 1.0))
