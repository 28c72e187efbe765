"""The tasks that work on a job between its release and paper.

A task that talks to a printer is scheduled for the printer and not for each job, so a dead printer
ties up few workers. A task that returns a time is run again then. `workflow/owed_work.py` says
which stage calls for which task.
"""

from datetime import datetime, timedelta

from django.conf import settings
from django.utils import timezone

from govprint.i18n import say
from govprint.jobs.models import Job, Stage
from govprint.jobs.output import delivery, printer_progress, proxy_documents, proxy_handover
from govprint.printers.models import Printer
from govprint.work.durable import after, durable

POLL_SECONDS = 1
LAST_REPORT_WAIT = timedelta(minutes=10)


@durable("prepare-job")
def prepare_job(job_id: int) -> None:
    """Makes a child job's documents ready for the partner that is to fetch them."""
    if job := Job.objects.filter(pk=job_id, stage=Stage.PREPARING).first():
        proxy_documents.prepare_for_partner(job)


@durable("feed-printer")
def feed_printer(printer_id: int) -> datetime | None:
    """Sends a printer its queued jobs, or makes them ready for its proxy to fetch."""
    printer = Printer.objects.get(pk=printer_id)
    if not printer.has_proxy:
        return None if delivery.send_queued_jobs(printer) else after(POLL_SECONDS)
    while job := delivery.next_in_line(printer):
        proxy_documents.prepare_for_own_proxy(job, printer)
    return None


@durable("follow-printer")
def follow_printer(printer_id: int) -> datetime | None:
    """Polls a network printer for as long as it has any job of ours."""
    return (
        after(POLL_SECONDS)
        if printer_progress.follow_jobs(Printer.objects.get(pk=printer_id))
        else None
    )


@durable("give-up-on-proxy")
def give_up_on_proxy(job_id: int) -> datetime | None:
    """Aborts a job that our printer's proxy has not fetched, unless the proxy is busy printing."""
    job = Job.objects.get(pk=job_id)
    at_printer = job.queue.jobs.filter(state="processing", stage=Stage.PRINTING)
    if not at_printer.exists():  # Otherwise the proxy is busy, perhaps with this job.
        proxy_handover.abandon_unless_taken(job, say("The printer's proxy did not fetch it."))
    return None if job.has_ended else timezone.now() + settings.PRINTER_PATIENCE


@durable("give-up-on-report")
def give_up_on_report(job_id: int) -> None:
    """Ends a job that is still at a printer when the deadline for a report passes."""
    message = say("We were never told whether it printed.") + f" {printer_progress.LOOK_FIRST}"
    proxy_handover.end_unreported(Job.objects.get(pk=job_id), message)


def await_last_report(job: Job) -> None:
    """Shortens the wait for a partner's report on a job, once its documents have all printed.

    Table 8 of the GovPrint paper has the whole outcome on the document, so no more may come.
    """
    if job.partner_id and not job.has_ended and proxy_handover.have_all_printed(job):
        give_up_on_report.schedule(job.pk, at=timezone.now() + LAST_REPORT_WAIT)
