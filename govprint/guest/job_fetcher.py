"""Fetches a visitor's jobs from their home (PWG 5100.18). It resumes if it is interrupted.

Get-Jobs lists what the visitor's token opens. The first pass sends Fetch-Job for each new job, fits
its ticket to our printer, and opens a job here with a `FetchedJob` row. The second pass
acknowledges each open job, fetches the documents that it lacks, and closes it. A worker then
checks it, `govprint/releases/visitor_jobs.py` queues it, and `govprint/jobs/output/delivery.py`
prints it. `reporting.py` tells the home how it went.

A job is saved here before it is acknowledged, since the home then stops listing it as fetchable. A
later run therefore finds it among our rows, and carries on from the first missing document. When we
are the home, `ipp_endpoint/operations/fetch.py` answers these requests.
"""

from contextlib import suppress
from dataclasses import replace

from django.db import transaction

from govprint.documents.fitting import Capabilities, Fit, fit
from govprint.documents.ticket import MONOCHROME, Ticket
from govprint.guest.models import FetchedJob, Visit
from govprint.guest.visits import credential_of
from govprint.i18n import say
from govprint.ipp.client import Client
from govprint.ipp.codes import GroupTag, Operation, Status
from govprint.ipp.errors import IppError
from govprint.ipp.message import Attributes
from govprint.ipp.text import MAX_TEXT_OCTETS
from govprint.jobs import intake, states
from govprint.jobs.models import Stage
from govprint.jobs.storage import store
from govprint.printers.queues import direct_queue
from govprint.printers.ticket_attributes import read_ticket
from govprint.printers.traits import PDF_MEDIA_TYPE
from govprint.refusals import Refusal

MAX_JOBS = 200


class Fetcher:
    """One attempt to fetch all that a visit's token opens. `home` is the connection to use."""

    def __init__(self, visit: Visit, home: Client) -> None:
        self._visit = visit
        self._home = home
        self.problem = ""
        """Why a job that was offered was not taken."""
        token, size = credential_of(visit).encode(), MAX_TEXT_OCTETS
        # Every request carries these. A long token is split, since one value has a size limit.
        self._access: dict[str, object] = {
            "output-device-uuid": visit.printer.uuid.urn,
            "requesting-user-name": visit.home.client_id,
            "access-oauth-token": [token[at : at + size] for at in range(0, len(token), size)],
            "access-oauth-uri": visit.home.url,
        }

    def fetch_all(self) -> None:
        """Fetches the jobs that are new or part-fetched. One that cannot be is declined or aborted.

        It raises TransportError, or an IppError that may pass, when it is worth trying again.
        """
        known = self._visit.fetched_jobs.values_list("home_job_id", flat=True)
        for job_id in sorted(self._fetchable_ids() - set(known))[:MAX_JOBS]:
            try:
                self._open_job(job_id)
            except IppError as error:
                self._decline(job_id, error)
        for fetched in self._visit.fetched_jobs.filter(job__stage=Stage.INCOMING).order_by("pk"):
            try:
                self._fill_job(fetched)
            except (IppError, Refusal) as error:
                if isinstance(error, IppError) and error.may_pass:
                    raise
                states.move(fetched.job, Stage.ABORTED, message=error.message)

    def _fetchable_ids(self) -> set[int]:
        asking = {"which-jobs": "fetchable", "requested-attributes": "job-id"}
        answer = self._home.send(Operation.GET_JOBS, {**self._access, **asking})
        return {number for job in answer.every(GroupTag.JOB) for number in job.integers("job-id")}

    def _open_job(self, job_id: int) -> None:
        """Reads a job's ticket from the home, and opens a job here with no documents yet."""
        answer = self._home.send(Operation.FETCH_JOB, self._about(job_id))
        said = answer.merged(GroupTag.OPERATION, GroupTag.JOB)
        printer = self._visit.printer
        ticket, unsupported = read_ticket(said, Capabilities())
        _refuse_to_miscount(unsupported)
        fitted = _fit_for_visitor(ticket, self._visit)
        with transaction.atomic():
            job = intake.open_job(
                direct_queue(printer),
                None,
                said.string("job-name") or "",
                fitted.ticket,
                changes=list(fitted.changes),
                home=self._visit.home,
                device_name=printer.name,
                user_name=said.string("job-originating-user-name") or "",
            )
            Visit.objects.filter(pk=self._visit.pk).update(state=Visit.State.PRINTING)
            FetchedJob.objects.create(
                visit=self._visit,
                job=job,
                home_job_id=job_id,
                document_count=max(said.integer("number-of-documents") or 1, 1),
            )

    def _decline(self, job_id: int, error: IppError) -> None:
        """Tells the home that we will not take a job. An error that may pass is raised instead."""
        if error.may_pass:
            raise error
        self.problem = error.message
        why = {"fetch-status-code": error.status, "fetch-status-message": error.message}
        with suppress(IppError):
            self._home.send(Operation.ACKNOWLEDGE_JOB, {**self._about(job_id), **why})

    def _fill_job(self, fetched: FetchedJob) -> None:
        """Acknowledges a job, fetches the documents that it lacks, and closes it."""
        about = self._about(fetched.home_job_id)
        try:
            self._home.send(Operation.ACKNOWLEDGE_JOB, about)
        except IppError as error:
            # Some homes say this to a repeat. If the job has really gone, the fetch will fail.
            if error.status != Status.NOT_FETCHABLE:
                raise
        for number in range(fetched.job.documents.count() + 1, fetched.document_count + 1):
            about_document = {**about, "document-number": number}
            accepted = {"document-format-accepted": PDF_MEDIA_TYPE, "compression-accepted": "none"}
            with store.new_upload() as file:
                asking = {**about_document, **accepted}
                with self._home.stream(Operation.FETCH_DOCUMENT, asking) as (_, data):
                    file.fill(data)
                self._home.send(Operation.ACKNOWLEDGE_DOCUMENT, about_document)
                intake.add_document(fetched.job, intake.Arrival(file, format=PDF_MEDIA_TYPE))
        intake.close_job(fetched.job)

    def _about(self, job_id: int) -> dict[str, object]:
        return {"job-id": job_id, **self._access}


def _fit_for_visitor(ticket: Ticket, visit: Visit) -> Fit:
    """Fits a ticket to the printer, in black and white if we allow that home's people no colour."""
    fitted = fit(ticket, visit.printer.capabilities)
    if visit.home.allows_color or fitted.ticket.print_color_mode == MONOCHROME:
        return fitted
    change = say("Black and white, because visitors cannot print in colour here.")
    return Fit(replace(fitted.ticket, print_color_mode=MONOCHROME), (*fitted.changes, change))


def _refuse_to_miscount(unsupported: Attributes) -> None:
    """Refuses a job whose number of copies we cannot print.

    A lesser printer may drop a staple, but must not print the wrong number of copies.
    """
    if "copies" in unsupported:
        raise IppError(
            Status.ATTRIBUTES_OR_VALUES_NOT_SUPPORTED,
            say("This service does not print so many copies."),
        )
