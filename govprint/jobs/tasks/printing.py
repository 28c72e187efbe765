"""Work on a job between its release and paper.

Tasks that talk to a printer belong to the printer, so a dead one ties up few workers.
"""

from datetime import datetime

from django.conf import settings
from django.utils import timezone

from govprint.i18n import say
from govprint.jobs import states
from govprint.jobs.models import Job, Stage
from govprint.jobs.output import delivery, printer_progress, proxy_documents, proxy_handover
from govprint.printers.models import Printer
from govprint.work.durable import after, durable

POLL_SECONDS = 1


@durable("prepare-job")
def prepare_job(job_id: int) -> None:
    if job := Job.objects.filter(pk=job_id, stage=Stage.PREPARING).first():
        proxy_documents.prepare_for_partner(job)


@durable("feed-printer")
def feed_printer(printer_id: int) -> datetime | None:
    printer = Printer.objects.get(pk=printer_id)
    if not printer.has_proxy:
        return None if delivery.send_queued_jobs(printer) else after(POLL_SECONDS)
    while job := delivery.next_in_line(printer):
        proxy_documents.prepare_for_own_proxy(job, printer)
    return None


@durable("follow-printer")
def follow_printer(printer_id: int) -> datetime | None:
    return (
        after(POLL_SECONDS)
        if printer_progress.follow_jobs(Printer.objects.get(pk=printer_id))
        else None
    )


@durable("give-up-on-proxy")
def give_up_on_proxy(job_id: int) -> datetime | None:
    job = Job.objects.get(pk=job_id)
    at_printer = job.queue.jobs.filter(state="processing", stage=Stage.PRINTING)
    if not at_printer.exists():  # Otherwise it is busy, perhaps with this job.
        proxy_handover.abandon_unless_taken(job, say("The printer's proxy did not fetch it."))
    return None if job.has_ended else timezone.now() + settings.PRINTER_PATIENCE


@durable("give-up-on-report")
def give_up_on_report(job_id: int) -> None:
    message = say("We were never told whether it printed.") + f" {printer_progress.LOOK_FIRST}"
    job = Job.objects.get(pk=job_id)
    states.move(job, Stage.UNKNOWN, message=message, only_from=states.AT_PRINTER)
