"""Sends queued jobs to a printer that we drive, in order, and follows each to its end."""

from contextlib import suppress
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone

from govprint.documents import sandbox
from govprint.documents.counting import Usage, share_of
from govprint.documents.errors import Unprintable
from govprint.documents.scratch import Scratch
from govprint.ipp.client import Payload
from govprint.ipp.codes import JobState
from govprint.jobs import states, store
from govprint.jobs.checking import limits
from govprint.jobs.models import Job, Stage
from govprint.printers.drivers import driver_for
from govprint.printers.drivers.base import (
    Driver,
    OutcomeUnknown,
    PrinterError,
    PrinterRefused,
    PrinterUnavailable,
    Printout,
    Progress,
)
from govprint.printers.models import Printer

LOOK_FIRST = "Look at the printer before you print it again."


def send_queued_jobs(printer: Printer) -> bool:
    """Says whether the queue is now empty. Only one call may run at a time for a printer."""
    driver = driver_for(printer)
    jobs = Job.objects.filter(queue__printer=printer, state__in=["pending", "processing"])
    for interrupted in jobs.filter(stage=Stage.SENDING):
        _recover(interrupted, driver)
    while job := next_in_line(printer):
        try:
            _send(job, driver)
        except PrinterUnavailable as error:
            _wait_or_give_up(jobs, str(error))
            return False
    return True


def next_in_line(printer: Printer) -> Job | None:
    waiting = Job.objects.filter(queue__printer=printer, state="pending", stage=Stage.QUEUED)
    return waiting.filter(queue__is_paused=False).order_by("pk").first()


def follow(job: Job, printer: Printer) -> None:
    """Ask the printer once what has become of a job that it took."""
    driver, printer_job_id = driver_for(printer), job.printer_job_id or 0
    if job.cancel_requested and job.stage != Stage.CANCELING:
        _cancel_at_printer(job, driver, printer_job_id)
    try:
        progress = driver.progress(printer_job_id, job.user_name)
    except PrinterError as error:
        if isinstance(error, PrinterRefused) or _is_out_of_patience(job):
            states.move(job, Stage.UNKNOWN, message=f"{error} {LOOK_FIRST}")
        elif job.stalled_since is None:
            states.amend(job, "job-progress", stalled_since=timezone.now())
    else:
        _record(job, progress)


def _send(job: Job, driver: Driver) -> None:
    if job.cancel_requested:
        states.move(job, Stage.CANCELED)
        return
    try:
        with Scratch.create() as pdf:
            sources = [store.read(document) for document in job.printable_documents]
            sandbox.lay_out(sources, job.ticket, pdf, limits())
            # The attempt is on record before it starts, so a crash cannot lead to a second.
            if not states.move(job, Stage.SENDING):
                return
            printer_job_id = driver.send(_printout(job, pdf))
    except Unprintable as error:
        states.move(job, Stage.ABORTED, reason=error.reason, message=error.message)
    except PrinterUnavailable as error:
        states.move(job, Stage.QUEUED, reason="printer-stopped", message=str(error))
        raise
    except PrinterRefused as error:
        states.move(job, Stage.ABORTED, message=str(error))
    except OutcomeUnknown as error:
        states.move(job, Stage.UNKNOWN, message=f"{error} {LOOK_FIRST}")
    else:
        if printer_job_id is None:
            _complete(job)
        else:
            states.move(job, Stage.PRINTING, printer_job_id=printer_job_id, stalled_since=None)


def _printout(job: Job, pdf: Scratch) -> Printout:
    payload = Payload(pdf.size, pdf.chunks())
    return Printout(_reference(job), job.name, job.user_name, job.ticket.after_layout(), payload)


def _reference(job: Job) -> str:
    return f"{job.pk:06}-{job.uuid.hex[:8]}"


def _recover(job: Job, driver: Driver) -> None:
    match driver.was_printed(_reference(job)):
        case True:
            _complete(job)
        case False:
            states.move(job, Stage.QUEUED)
        case None:
            message = f"The service stopped while sending the job. {LOOK_FIRST}"
            states.move(job, Stage.UNKNOWN, message=message)


def _wait_or_give_up(jobs: QuerySet[Job], problem: str) -> None:
    if jobs.filter(stage=Stage.PRINTING, stalled_since=None).exists():
        return  # It is busy with an earlier job of ours.
    for job in jobs.filter(stage=Stage.QUEUED):
        if _is_out_of_patience(job):
            states.move(job, Stage.ABORTED, message=problem, only_from=[Stage.QUEUED])
        elif job.stalled_since is None:
            states.amend(job, "job-progress", stalled_since=timezone.now(), state_message=problem)


def _is_out_of_patience(job: Job) -> bool:
    now = timezone.now()
    return now - (job.stalled_since or now) > settings.PRINTER_PATIENCE


def _cancel_at_printer(job: Job, driver: Driver, printer_job_id: int) -> None:
    with suppress(PrinterUnavailable, OutcomeUnknown):  # The next look asks again.
        with suppress(PrinterRefused):  # Too late: its progress will say what came out.
            driver.cancel(printer_job_id, job.user_name)
        states.move(job, Stage.CANCELING)


def _record(job: Job, progress: Progress) -> None:
    if progress.state == JobState.COMPLETED:
        _complete(job)
    elif progress.state.is_final:
        canceled = progress.state == JobState.CANCELED
        states.move(
            job,
            Stage.CANCELED if canceled else Stage.ABORTED,
            reason="job-canceled-at-device" if canceled and not job.cancel_requested else "",
            message=progress.message,
            **_printed(share_of(job.usage_with(job.ticket), progress.impressions or 0)),
        )
    else:
        stopped = progress.state == JobState.PROCESSING_STOPPED
        stage = Stage.STOPPED if stopped else Stage.PRINTING
        if job.stage != stage:
            states.move(job, stage, message=progress.message)
        if job.stalled_since or job.impressions_completed != progress.impressions:
            counted = progress.impressions
            states.amend(job, "job-progress", impressions_completed=counted, stalled_since=None)


def _complete(job: Job) -> None:
    """We laid out the pages, so our count stands. Printers' own often omit copies, or say 0."""
    states.move(job, Stage.COMPLETED, **_printed(job.usage_with(job.ticket)))


def _printed(usage: Usage) -> dict[str, Any]:
    return {
        "impressions_completed": usage.impressions,
        "color_impressions_completed": usage.color_impressions,
        "sheets_completed": usage.sheets,
    }
