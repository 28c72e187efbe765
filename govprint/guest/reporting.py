"""Tells a visitor's home what came out, where and when.

The task `report_job` calls this. While a job prints, progress reports are sent but may be lost.
When it ends, the final report is sent until the home answers, because the home charges by it.
Reports go under our own identity, since the visitor's token may have gone by then. When we are the
home, `ipp_endpoint/operations/reporting.py` takes them.
"""

from django.utils import timezone

from govprint.documents.counting import count
from govprint.guest.connection import infrastructure_printer
from govprint.guest.models import FetchedJob
from govprint.ipp.client import Client
from govprint.ipp.codes import GroupTag, JobState, Operation
from govprint.ipp.errors import IppError
from govprint.ipp.message import Group
from govprint.ipp.values import UNKNOWN
from govprint.jobs.models import Job, Stage
from govprint.printers.ticket_attributes import ticket_attributes


def report(fetched: FetchedJob) -> None:
    """Sends the final report: each document's status, and then the job's.

    It raises TransportError, or an IppError that may pass, when it is worth trying again.
    """
    visit, job = fetched.visit, fetched.job
    about = _about(fetched)
    outcome = {"output-device-assigned": visit.printer.name, **_outcome(job)}
    with infrastructure_printer(visit.home) as home:
        for number, status in _document_statuses(job).items():
            about_document = {**about, "document-number": number}
            group = Group.of(GroupTag.DOCUMENT, {**status, **outcome})
            _tell(home, Operation.UPDATE_DOCUMENT_STATUS, about_document, group)
        group = Group.of(GroupTag.JOB, {**_job_status(job), **outcome})
        fetched.report_refusal = _tell(home, Operation.UPDATE_JOB_STATUS, about, group)
    fetched.reported_at = timezone.now()
    fetched.save(update_fields=["reported_at", "report_refusal"])


def report_progress(fetched: FetchedJob) -> None:
    """Says that a job is printing, or what is holding it up, for the visitor's phone to show."""
    job = fetched.job
    is_stuck = job.stage == Stage.STOPPED or job.stalled_since is not None
    status = {
        "output-device-job-state": JobState.PROCESSING_STOPPED if is_stuck else JobState.PROCESSING,
        "output-device-job-state-message": job.state_message or None,
        "job-impressions-completed": None if is_stuck else job.impressions_completed or 0,
    }
    with infrastructure_printer(fetched.visit.home) as home:
        home.send(Operation.UPDATE_JOB_STATUS, _about(fetched), Group.of(GroupTag.JOB, status))


def _about(fetched: FetchedJob) -> dict[str, object]:
    return {
        "job-id": fetched.home_job_id,
        "output-device-uuid": fetched.visit.printer.uuid.urn,
        "requesting-user-name": fetched.visit.home.client_id,
    }


def _tell(home: Client, operation: Operation, about: dict[str, object], group: Group) -> str:
    """Sends one update. Returns the home's reason if it refuses for good, and else ""."""
    try:
        home.send(operation, about, group)
    except IppError as error:
        if error.may_pass:
            raise
        return error.message
    return ""


def _outcome(job: Job) -> dict[str, object]:
    """Returns when the job ended, and the options that were really used, as -actual attributes."""
    used = ticket_attributes(job.used_ticket)
    del used["page-ranges"]
    actual = {f"{name}-actual": value for name, value in used.items()}
    return {"date-time-at-completed": job.completed_at, **actual}


def _job_status(job: Job) -> dict[str, object]:
    status: dict[str, object] = {
        "output-device-job-state": JobState.from_keyword(job.state),
        "output-device-job-state-reasons": job.state_reasons,
        "output-device-job-state-message": job.state_message or None,
    }
    if job.stage == Stage.UNKNOWN:
        # Any count would be a guess. The home is told that there is none.
        return {**status, "job-impressions-completed": UNKNOWN}
    if job.impressions_completed is None and job.stage == Stage.COMPLETED:
        return status  # The printer's own proxy gave no count, so the home will estimate.
    impressions, color = job.impressions_completed or 0, job.color_impressions_completed or 0
    return {
        **status,
        "job-impressions-completed": impressions,
        "job-impressions-completed-col": {"full-color": color, "monochrome": impressions - color},
        "job-media-sheets-completed": job.sheets_completed or 0,
    }


def _document_statuses(job: Job) -> dict[int, dict[str, object]]:
    """Returns each document's state and count, by its number.

    Only the whole job has a count, so a part-printed job's impressions are put down to its
    documents in order.
    """
    left = job.impressions_completed or 0
    statuses: dict[int, dict[str, object]] = {}
    for document in job.documents.all():
        printed = min(left, count([document.contents], job.used_ticket).impressions)
        left -= printed
        statuses[document.number] = {
            "output-device-document-state": JobState.from_keyword(document.state),
            "impressions-completed": UNKNOWN if job.stage == Stage.UNKNOWN else printed,
        }
    return statuses
