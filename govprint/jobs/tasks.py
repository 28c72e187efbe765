"""The work that each stage of a job calls for."""

from datetime import datetime

from django.conf import settings

from govprint.jobs import checking, children, delivery, states, store, subscriptions
from govprint.jobs.models import Job, Stage
from govprint.printers.models import Printer
from govprint.work.durable import after, durable
from govprint.work.upkeep import recurring

PRINTER_POLL_SECONDS = 1


@durable("check-job")
def check_job(job_id: int) -> None:
    if job := Job.objects.filter(pk=job_id, stage=Stage.CHECKING).first():
        checking.check(job)


@durable("prepare-job")
def prepare_job(job_id: int) -> None:
    if job := Job.objects.filter(pk=job_id, stage=Stage.PREPARING).first():
        children.prepare(job)


@durable("feed-printer")
def feed_printer(printer_id: int) -> datetime | None:
    is_empty = delivery.send_queued_jobs(Printer.objects.get(pk=printer_id))
    return None if is_empty else after(PRINTER_POLL_SECONDS)


@durable("follow-job")
def follow_job(job_id: int) -> datetime | None:
    job = Job.objects.get(pk=job_id)
    if job.stage in states.AT_PRINTER and job.queue.printer:
        delivery.follow(job, job.queue.printer)
    return None if job.has_ended else after(PRINTER_POLL_SECONDS)


@durable("give-up-on-report")
def give_up_on_report(job_id: int) -> None:
    message = f"The printer's service never said whether it printed. {delivery.LOOK_FIRST}"
    job = Job.objects.get(pk=job_id)
    states.move(job, Stage.UNKNOWN, message=message, only_from=states.AT_PRINTER)


@states.on_reaching(Stage.CHECKING)
def _check(job: Job) -> None:
    check_job.schedule(job.pk)


@states.on_reaching(Stage.PREPARING)
def _prepare(job: Job) -> None:
    prepare_job.schedule(job.pk)


@states.on_reaching(Stage.QUEUED)
def _feed(job: Job) -> None:
    # A job that has been tried before is back because its printer's task put it back.
    if job.queue.printer_id and job.processing_at is None:
        feed_printer.schedule(job.queue.printer_id)


@states.on_reaching(Stage.PRINTING)
def _watch(job: Job) -> None:
    if job.fetched_at:
        give_up_on_report.schedule(job.pk, at=job.fetched_at + settings.REPORT_DEADLINE)
    else:
        follow_job.schedule(job.pk)


@states.on_reaching(*states.ENDED)
def _stop_watching(job: Job) -> None:
    if job.fetched_at:
        give_up_on_report.cancel(job.pk)


recurring("forget-notifications", every=subscriptions.EVENT_LIFE)(subscriptions.forget_expired)
recurring("erase-orphans", every=store.ORPHAN_AGE)(store.erase_orphans)
