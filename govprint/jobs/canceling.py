"""Cancels a job, wherever it has got to."""

from contextlib import suppress
from http import HTTPStatus

from django.db import transaction

from govprint.jobs import states
from govprint.jobs.models import Job, Stage
from govprint.refusals import Refusal


@transaction.atomic
def cancel(job: Job, reason: str = "job-canceled-by-user") -> None:
    """Once a printer has the job, it ends only when the printer says what came out."""
    states.lock(job)
    if job.has_ended or job.cancel_requested:
        how = "has already ended" if job.has_ended else "is already being cancelled"
        raise Refusal("job_ended", f"{job} {how}.", HTTPStatus.CONFLICT)
    if job.stage not in (Stage.RELEASED, Stage.SENDING, *states.AT_PRINTER):
        states.move(job, Stage.CANCELED, reason=reason)
        return
    stopping = [reason, "processing-to-stop-point"]
    states.amend(job, "job-state-changed", cancel_requested=True, state_reasons=stopping)
    if job.stage == Stage.RELEASED:
        for child in job.children.filter(completed_at=None):
            with suppress(Refusal):  # It ended just now.
                cancel(child, reason)
    elif job.fetched_at:
        states.move(job, Stage.CANCELING, reason=reason)
