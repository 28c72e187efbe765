"""An IPP Proxy's dealings with a job that it may fetch, from taking it to reporting on it.

The proxy is a partner's, or the one beside a printer of ours. It reads a FETCHABLE job
(`note_fetched`), takes it on (`acknowledge`) or refuses it (`decline`), and fetches each document
(`hand_over`). It then reports states and counts until the job ends (`report_on_job` and
`report_on_document`). A proxy may repeat a request whose answer was lost, so each step is safe to
repeat.

The IPP operations are in `ipp_endpoint/operations/fetch.py` and `reporting.py`.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db import transaction
from django.utils import timezone

from govprint.audit import trail
from govprint.audit.models import Action
from govprint.documents.fitting import changes_between
from govprint.documents.ticket import Ticket
from govprint.i18n import say
from govprint.ipp.codes import JobState
from govprint.jobs import states
from govprint.jobs.models import Document, Job, Stage

# Our stage for each job-state that a proxy may report.
_STAGES = {
    JobState.PENDING: Stage.PRINTING,
    JobState.PENDING_HELD: Stage.STOPPED,
    JobState.PROCESSING: Stage.PRINTING,
    JobState.PROCESSING_STOPPED: Stage.STOPPED,
    JobState.CANCELED: Stage.CANCELED,
    JobState.ABORTED: Stage.ABORTED,
    JobState.COMPLETED: Stage.COMPLETED,
}


@dataclass(frozen=True)
class Report:
    """What a proxy says of a job or a document. The counts are totals so far.

    None, or an empty string, means that the proxy did not say.
    """

    state: JobState | None = None
    message: str = ""
    impressions: int | None = None
    color_impressions: int | None = None
    sheets: int | None = None
    completed_at: datetime | None = None
    ticket: Ticket | None = None
    device_name: str = ""
    outcome_unknown: bool = False


def note_fetched(job: Job, device_uuid: str) -> None:
    """Records when the job was first fetched, and for which device if it had none."""
    fields = {"fetched_at": timezone.now(), "device_uuid": job.device_uuid or device_uuid}
    Job.objects.filter(pk=job.pk, fetched_at=None).update(**fields)


@transaction.atomic
def acknowledge(job: Job, device_uuid: str) -> bool:
    """Records that the proxy takes the job on. Says whether it has it, so a repeat succeeds."""
    note_fetched(job, device_uuid)
    states.move(job, Stage.PRINTING, only_from=[Stage.FETCHABLE])
    return job.stage in (Stage.PRINTING, Stage.STOPPED)


@transaction.atomic
def hand_over(document: Document, device_uuid: str) -> bool:
    """Records that a document is being fetched. Returns False if its job cannot be taken.

    Taking a document acknowledges its job, so that none leaves unaccounted for.
    """
    if not acknowledge(document.job, device_uuid):
        return False
    Document.objects.filter(pk=document.pk, fetched_at=None).update(fetched_at=timezone.now())
    job = document.job
    fetcher = job.partner or f"The proxy of {job.queue}"
    trail.record(Action.FETCH, fetcher, f"{document}, for {job.user_name}")
    return True


def decline(job: Job, message: str) -> None:
    """Aborts a job that the proxy has refused."""
    states.move(
        job, Stage.ABORTED, message=message or say("The printer's service did not take it.")
    )


@transaction.atomic
def abandon_unless_taken(job: Job, message: str) -> None:
    """Aborts a job if none of its documents has been fetched, since it cannot have printed."""
    states.lock(job)
    if not _was_taken(job):
        states.move(job, Stage.ABORTED, message=message)


@transaction.atomic
def report_on_job(job: Job, report: Report) -> None:
    """Saves the counts and the ticket that a proxy reports, and moves the job to match its state.

    A report on a job that has ended is a repeat, and changes nothing.
    """
    states.lock(job)
    said = _said(
        impressions_completed=report.impressions,
        color_impressions_completed=report.color_impressions,
        sheets_completed=report.sheets,
        used_ticket_json=report.ticket and report.ticket.to_json(),
        changes=report.ticket and _with_changes(job, report.ticket),
        device_name=job.device_name or report.device_name or None,
    )
    if any(getattr(job, name) != value for name, value in said.items()):
        states.amend(job, "job-progress", **said)
    stage = _STAGES[report.state] if report.state else job.stage
    if stage == Stage.ABORTED and report.outcome_unknown:
        stage = Stage.UNKNOWN
    elif stage == Stage.COMPLETED and not job.impressions_completed and not _was_taken(job):
        stage = Stage.ABORTED  # ippproxy says "completed" even when its fetch failed.
    if stage != job.stage:
        at_device = stage == Stage.CANCELED and not job.cancel_requested
        states.move(
            job,
            Stage(stage),
            reason="job-canceled-at-device" if at_device else "",
            message=report.message,
            only_from=states.AT_PRINTER,
            **_said(completed_at=report.completed_at if stage in states.ENDED else None),
        )


@transaction.atomic
def report_on_document(document: Document, report: Report) -> None:
    """Saves a document's state and count, and whatever the report says of its job as a whole."""
    states.lock(document.job)
    if document.job.has_ended:
        return
    of_job = Report(sheets=report.sheets, ticket=report.ticket, device_name=report.device_name)
    report_on_job(document.job, of_job)
    if report.impressions is not None:
        # This is saved even if the document has ended: its last count may follow its last state.
        document.impressions_completed = report.impressions
        document.save(update_fields=["impressions_completed"])
    if report.state and report.state.keyword != document.state:
        ended_at = report.completed_at if report.state.is_final else None
        states.move_document(document, report.state, completed_at=ended_at)


def _with_changes(job: Job, used: Ticket) -> list[str]:
    """Returns the job's `changes`, and a sentence for each way in which the used ticket differs."""
    return list(dict.fromkeys([*job.changes, *changes_between(job.ticket, used)]))


def _was_taken(job: Job) -> bool:
    return job.documents.exclude(fetched_at=None).exists()


def _said(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}
