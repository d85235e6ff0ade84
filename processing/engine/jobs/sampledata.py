"""`sampledata`: the sample town's files."""

from __future__ import annotations

from ..feedback import Feedback
from ..text import tr
from .job import Job, Results
from .sample_town import FILES, write_sample


def run(job: Job, feedback: Feedback) -> Results:
    folder = job.output("OUTPUT")
    if folder is None:
        feedback.warn(tr("No folder was given, so nothing was written."))
        return {"FILES": 0}
    feedback.stage(tr("Making the sample town"), 0, 1)
    write_sample(folder)
    return {"FILES": len(FILES)}
