"""`pvsystem`: panels, yield and value for roof planes that are already drawn."""

from __future__ import annotations

from ..feedback import Feedback
from ..roofs.given import store_given_roofs
from ..text import tr
from .job import Job, Results
from .lighting_stage import prepare_lighting
from .pv_stage import Survey, system_for
from .roof_light_stage import light_roofs
from .shade_stage import dem_for
from .surface_stage import surface_for
from .work import open_work


def run(job: Job, feedback: Feedback) -> Results:
    system_for(job)  # an impossible module is refused before the long work
    with open_work(job, feedback) as work:
        surface = surface_for(job, work, feedback.stage(tr("Reading the surface"), 0.0, 0.3))
        reading = feedback.stage(tr("Reading the roofs"), 0.3, 0.4)
        store = store_given_roofs(job["ROOFS"], surface, reading)
        lighting = feedback.stage(tr("Building the sky"), 0.4, 0.5)
        sky = prepare_lighting(job, work.folder, surface.site(), lighting)
        survey, dem = Survey(job, surface, store, sky), dem_for(job, surface, feedback)
        return light_roofs(survey, work, dem, "PV_ROOFS", feedback.stage(tr("Shading"), 0.5, 1.0))
