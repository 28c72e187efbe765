"""The tasks that start a job which needs nobody to release it, and settle one that has ended."""

from datetime import datetime

from govprint.jobs import states
from govprint.jobs.models import Job, Stage
from govprint.refusals import Refusal
from govprint.releases.gate import release
from govprint.releases.settlement import settle
from govprint.releases.visitor_jobs import admit
from govprint.work.durable import after, durable

PAUSED_POLL_SECONDS = 2
# The job-state-reasons keyword for each refusal code that has one.
_HOLD_REASONS = {"quota_exceeded": "account-limit-reached", "account_closed": "account-closed"}


@durable("print-direct")
def print_direct(job_id: int) -> datetime | None:
    """Releases a job that was sent to one printer's queue, or holds it with the reason why not.

    While the queue is paused, the job waits and this runs again. A visitor's job is admitted
    instead, by `visitor_jobs.py`.
    """
    job = Job.objects.get(pk=job_id)
    if job.stage == Stage.READY and job.home:
        admit(job, job.home)
    elif job.stage == Stage.READY and job.owner and job.queue.printer:
        if job.queue.is_paused:
            return after(PAUSED_POLL_SECONDS)
        try:
            release(job.owner, [job.pk], job.queue.printer, stage=Stage.READY)
        except Refusal as refusal:
            reason = _HOLD_REASONS.get(refusal.code, "")
            states.move(
                job, Stage.HELD, reason=reason, message=refusal.message, only_from=[Stage.READY]
            )
    return None


@durable("settle-job")
def settle_job(child_id: int) -> None:
    settle(Job.objects.get(pk=child_id))
