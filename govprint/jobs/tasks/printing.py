"""Work on a job between its release and paper.

Tasks that talk to a printer belong to the printer, so a dead one ties up few workers.
"""

from datetime import datetime

from django.conf import settings
from django.utils import timezone

from govprint.jobs import delivery, fetching, following, preparing, queue_state, states
from govprint.jobs.models import Job, Stage
from govprint.printers.models import Printer
from govprint.wording import say
from govprint.work.durable import after, durable

POLL_SECONDS = 1


@durable("prepare-job")
def prepare_job(job_id: int) -> None:
    if job := Job.objects.filter(pk=job_id, stage=Stage.PREPARING).first():
        preparing.prepare_for_partner(job)


@durable("feed-printer")
def feed_printer(printer_id: int) -> datetime | None:
    printer = Printer.objects.get(pk=printer_id)
    if not printer.has_proxy:
        return None if delivery.send_queued_jobs(printer) else after(POLL_SECONDS)
    while job := delivery.next_in_line(printer):
        preparing.prepare_for_own_proxy(job, printer)
    return None


@durable("follow-printer")
def follow_printer(printer_id: int) -> datetime | None:
    return (
        after(POLL_SECONDS) if following.follow_jobs(Printer.objects.get(pk=printer_id)) else None
    )


@durable("give-up-on-proxy")
def give_up_on_proxy(job_id: int) -> datetime | None:
    job = Job.objects.get(pk=job_id)
    at_printer = job.queue.jobs.filter(state="processing", stage=Stage.PRINTING)
    if not at_printer.exists():  # Otherwise it is busy, perhaps with this job.
        fetching.abandon_unless_taken(job, say("The printer's proxy did not fetch it."))
    return None if job.has_ended else timezone.now() + settings.PRINTER_PATIENCE


@durable("give-up-on-report")
def give_up_on_report(job_id: int) -> None:
    message = say("We were never told whether it printed.") + f" {following.LOOK_FIRST}"
    job = Job.objects.get(pk=job_id)
    states.move(job, Stage.UNKNOWN, message=message, only_from=states.AT_PRINTER)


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


@states.on_reaching(Stage.PRINTING)
def _watch(job: Job) -> None:
    started = job.processing_at or timezone.now()
    give_up_on_report.schedule(job.pk, at=started + settings.REPORT_DEADLINE)
    if job.queue.printer_id and job.printer_job_id is not None:
        follow_printer.schedule(job.queue.printer_id)


@states.on_reaching(*states.ENDED)
def _stop_watching(job: Job) -> None:
    if job.processing_at and not job.is_submitted:
        give_up_on_report.cancel(job.pk)


@states.on_reaching(Stage.QUEUED, Stage.SENDING, *states.AT_PRINTER, *states.ENDED)
def _show_on_queue(job: Job) -> None:
    if job.queue.printer_id and not job.is_submitted:
        queue_state.refresh(job.queue)
