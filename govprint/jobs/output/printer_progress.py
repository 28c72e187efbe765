"""Follows jobs at a network printer to their end, and records what came out.

The task `follow_printer` calls `follow_jobs` for as long as the printer has a job of ours. Each
call passes on any request to cancel, asks for each job's state, and moves the job to match. A job
ends as UNKNOWN if the printer has forgotten it, or does not answer for longer than
`PRINTER_PATIENCE`. `delivery.py` also calls `complete`, for a folder printer's job.
"""

from contextlib import suppress

from django.conf import settings
from django.utils import timezone

from govprint.documents.counting import share_of
from govprint.i18n import say
from govprint.ipp.codes import JobState
from govprint.jobs import queue_state, states
from govprint.jobs.models import Job, Stage
from govprint.jobs.output import rendering
from govprint.jobs.printed import count_fields
from govprint.printers.drivers.base import PrinterError, PrinterRefused, Progress
from govprint.printers.drivers.network import NetworkDriver
from govprint.printers.models import Printer
from govprint.printers.traits import PDF_MEDIA_TYPE

LOOK_FIRST = say("Look at the printer before you print it again.")


def follow_jobs(printer: Printer) -> bool:
    """Asks once about each job that the printer has. Says whether any is still there."""
    driver = NetworkDriver.of(printer)
    sent = Job.objects.filter(queue__printer=printer, completed_at=None, fetched_at=None)
    jobs = list(sent.filter(stage__in=states.AT_PRINTER).order_by("pk"))
    if not jobs:
        return False
    queue_state.ask_printer(printer)
    silence = ""
    for job in jobs:
        try:
            if not silence:  # After one failure, do not wait for a time-out on every other job.
                _look(job, printer, driver)
        except PrinterRefused:
            message = say("The printer has no record of the job.") + f" {LOOK_FIRST}"
            states.move(job, Stage.UNKNOWN, message=message)
        except PrinterError as error:
            silence = str(error)
        if silence and has_waited_too_long(job, silence):
            states.move(job, Stage.UNKNOWN, message=f"{silence} {LOOK_FIRST}")
    return not all(job.has_ended for job in jobs)


def has_waited_too_long(job: Job, problem: str) -> bool:
    """Says whether a job has been stalled for longer than `PRINTER_PATIENCE`.

    The first call starts the wait. Each call keeps the problem on show to the job's owner.
    """
    now = timezone.now()
    if job.stalled_since is None or job.state_message != problem:
        since = job.stalled_since or now
        states.amend(job, "job-progress", stalled_since=since, state_message=problem)
    return now - (job.stalled_since or now) > settings.PRINTER_PATIENCE


def complete(job: Job) -> None:
    """Ends a job as printed, with our own count of what it used.

    We laid out the pages, so our count stands. A printer's own often omits copies, or is 0.
    """
    states.move(job, Stage.COMPLETED, **count_fields(job.usage_with(job.used_ticket)))


def switch_to_raster(printer: Printer) -> bool:
    """Switches a printer that has failed on a PDF to PWG Raster. Says whether it could."""
    if rendering.format_for(printer) != PDF_MEDIA_TYPE or not printer.traits.raster_types:
        return False
    printer.prefers_raster = True
    printer.save(update_fields=["prefers_raster"])
    return True


def _look(job: Job, printer: Printer, driver: NetworkDriver) -> None:
    """Passes on any request to cancel one job, and records what the printer says of it."""
    printer_job_id = job.printer_job_id or 0
    if job.cancel_requested and job.stage != Stage.CANCELING:
        with suppress(PrinterRefused):  # Too late: its progress will say what came out.
            driver.cancel(printer_job_id, job.user_name)
        states.move(job, Stage.CANCELING)
    progress = driver.progress(printer_job_id, job.user_name)
    if progress.state == JobState.COMPLETED:
        complete(job)
    elif progress.state.is_final:
        _record_failure(job, printer, progress)
    else:
        _record_progress(job, printer, progress)


def _record_failure(job: Job, printer: Printer, progress: Progress) -> None:
    """Ends a job that the printer cancelled or aborted, with the share of it that came out.

    It is not sent again automatically, since a printer's count of 0 cannot be trusted.
    """
    message = progress.message or printer.problem
    if progress.failed_on_format and switch_to_raster(printer):
        message += " " + say("Print it again, and it will be sent in a simpler form.")
    whole, canceled = job.usage_with(job.used_ticket), progress.state == JobState.CANCELED
    states.move(
        job,
        Stage.CANCELED if canceled else Stage.ABORTED,
        reason="job-canceled-at-device" if canceled and not job.cancel_requested else "",
        message=message,
        **count_fields(
            share_of(whole, min(_or_last_seen(progress.impressions, job), whole.impressions))
        ),
    )


def _or_last_seen(impressions: int | None, job: Job) -> int:
    return (job.impressions_completed or 0) if impressions is None else impressions


def _record_progress(job: Job, printer: Printer, progress: Progress) -> None:
    is_stopped = progress.state == JobState.PROCESSING_STOPPED or printer.problem
    stage = Stage.STOPPED if is_stopped else Stage.PRINTING
    message = (printer.problem or progress.message) if is_stopped else ""
    if job.stage != stage:
        states.move(job, stage, message=message)
    counted = _or_last_seen(progress.impressions, job)
    if job.stalled_since or (job.impressions_completed or 0) != counted:
        fields = {"impressions_completed": counted, "stalled_since": None, "state_message": message}
        states.amend(job, "job-progress", **fields)
