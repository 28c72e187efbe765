"""Work on a job before it is released."""

from datetime import timedelta

from govprint.jobs import checking, states
from govprint.jobs.models import Job, Stage
from govprint.wording import say
from govprint.work.durable import durable

LONGEST_UPLOAD = timedelta(hours=1)


@durable("check-jobs-of")
def check_jobs_of(person_id: int) -> None:
    """One at a time for each person, so that nobody's documents can take every worker."""
    unchecked = Job.objects.filter(owner=person_id, stage=Stage.CHECKING).order_by("pk")
    while job := unchecked.first():
        checking.check(job)


@durable("check-visitors-job")
def check_visitors_job(job_id: int) -> None:
    if job := Job.objects.filter(pk=job_id, stage=Stage.CHECKING).first():
        checking.check(job)


@durable("abandon-open-job")
def abandon_open_job(job_id: int) -> None:
    states.move(
        Job.objects.get(pk=job_id),
        Stage.ABORTED,
        reason="submission-interrupted",
        message=say("Your computer stopped before it had sent the whole job. Print it again."),
        only_from=[Stage.INCOMING],
    )


@states.on_reaching(Stage.CHECKING)
def _check(job: Job) -> None:
    if job.owner_id:
        check_jobs_of.schedule(job.owner_id)
    else:
        check_visitors_job.schedule(job.pk)
