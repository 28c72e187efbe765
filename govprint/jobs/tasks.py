"""The work that each stage of a job calls for."""

from contextlib import suppress
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models.signals import post_save
from django.dispatch import receiver
from django.utils import timezone

from govprint.jobs import (
    checking,
    delivery,
    fetching,
    preparing,
    queue_state,
    states,
    store,
    subscriptions,
)
from govprint.jobs.models import Job, Stage
from govprint.printers.drivers.base import PrinterError
from govprint.printers.drivers.network import NetworkDriver
from govprint.printers.models import Printer
from govprint.printers.queues import direct_queue
from govprint.work.durable import after, durable
from govprint.work.upkeep import recurring

PRINTER_POLL_SECONDS = 1
LONGEST_UPLOAD = timedelta(hours=1)


@durable("check-job")
def check_job(job_id: int) -> None:
    if job := Job.objects.filter(pk=job_id, stage=Stage.CHECKING).first():
        checking.check(job)


@durable("prepare-job")
def prepare_job(job_id: int) -> None:
    if job := Job.objects.filter(pk=job_id, stage=Stage.PREPARING).first():
        preparing.prepare_for_partner(job)


@durable("feed-printer")
def feed_printer(printer_id: int) -> datetime | None:
    printer = Printer.objects.get(pk=printer_id)
    if not printer.has_proxy:
        return None if delivery.send_queued_jobs(printer) else after(PRINTER_POLL_SECONDS)
    while job := delivery.next_in_line(printer):
        preparing.prepare_for_own_proxy(job)
    return None


@durable("give-up-on-proxy")
def give_up_on_proxy(job_id: int) -> datetime | None:
    job = Job.objects.get(pk=job_id)
    if job.has_ended:
        return None
    at_printer = job.queue.jobs.filter(state="processing", stage=Stage.PRINTING)
    if not at_printer.exists():  # Otherwise it is busy, perhaps with this job.
        fetching.abandon_unless_taken(job, "The printer's proxy did not fetch it.")
    return timezone.now() + settings.PRINTER_PATIENCE


@durable("abandon-open-job")
def abandon_open_job(job_id: int) -> None:
    states.move(
        Job.objects.get(pk=job_id),
        Stage.ABORTED,
        reason="submission-interrupted",
        message="Your computer stopped before it had sent the whole job. Print it again.",
        only_from=[Stage.INCOMING],
    )


@durable("identify-printer")
def identify_printer(printer_id: int) -> None:
    printer = Printer.objects.get(pk=printer_id)
    with suppress(PrinterError):  # Not every printer can, and its panel shows the message anyway.
        NetworkDriver(printer.uri, printer.certificate).identify(printer.queue.identify_message)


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


@states.on_reaching(Stage.FETCHABLE)
def _await_proxy(job: Job) -> None:
    if job.queue.printer_id:
        give_up_on_proxy.schedule(job.pk, at=timezone.now() + settings.PRINTER_PATIENCE)


@states.on_reaching(Stage.QUEUED, Stage.SENDING, *states.AT_PRINTER, *states.ENDED)
def _show_on_queue(job: Job) -> None:
    if job.queue.printer_id and not job.is_submitted:
        queue_state.refresh(job.queue)


@receiver(post_save, sender=Printer)
def _announce_change(instance: Printer, update_fields: object, **signal: object) -> None:
    if update_fields is None:
        queue_state.announce_new_configuration(direct_queue(instance))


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
