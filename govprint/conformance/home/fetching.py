"""Takes a job from a home as table 5 lays out, and reports it as printed."""

import time
from collections.abc import Callable
from datetime import UTC, datetime

from govprint.conformance.attributes import number
from govprint.conformance.exchanges import Exchange
from govprint.conformance.home.connection import Tls
from govprint.conformance.home.evidence import TakenDocument, TakenJob
from govprint.conformance.home.printer import Printer
from govprint.conformance.samples import PDF, Sample
from govprint.ipp.codes import GroupTag, JobState, Operation, Status
from govprint.ipp.message import Group

# The formats that the paper names, each with how its data starts.
FORMATS = {
    PDF: b"%PDF-",
    "image/jpeg": b"\xff\xd8",
    "image/pwg-raster": b"RaS2",
    "application/oxps": b"PK",
}
MOST_DOCUMENTS = 10
_NOT_THERE_YET = (Status.NOT_FOUND, Status.NOT_POSSIBLE)


class Fetcher:
    """Fetches with one token, and waits for what is late until `give_up_at`.

    `is_guess` says that the home lists jobs with no token, so the token's spelling is unproved.
    """

    def __init__(
        self, printer: Printer, token: str, give_up_at: float, is_guess: bool = False
    ) -> None:
        self._printer, self._token, self._give_up_at = printer, token, give_up_at
        self._is_guess = is_guess

    def fetch_job(self, job_id: int, samples: list[Sample], listing: Exchange) -> TakenJob:
        fetch = self._when_ready(lambda: self._as_partner(Operation.FETCH_JOB, job_id))
        return TakenJob(job_id, samples, listing, fetch)

    def decline(self, job_id: int) -> Exchange:
        why = {
            "fetch-status-code": Status.DOCUMENT_FORMAT_NOT_SUPPORTED,
            "fetch-status-message": "The conformance kit declined this job as a test.",
        }
        about = self._printer.about(job_id) | why
        return self._printer.send_as_partner(Operation.ACKNOWLEDGE_JOB, about, token=self._token)

    def take(self, job: TakenJob, try_other_tokens: Callable[[], None] = lambda: None) -> None:
        """Acknowledges a job, fetches its documents, and reports on them all.

        Other tokens are tried before and after the first fetch, because a home may refuse everyone
        a document that is not ready, or that has been fetched.
        """
        job.acknowledgement = self._as_partner(Operation.ACKNOWLEDGE_JOB, job.id)
        try_other_tokens()
        stated = number(job.attributes, "number-of-documents")
        for index in range(1, min(max(stated or MOST_DOCUMENTS, 1), MOST_DOCUMENTS) + 1):
            is_due = index <= (stated or len(job.samples))
            fetch = self._fetch_document(job.id, index, is_due)
            if fetch.ok or is_due:
                job.documents.append(document := TakenDocument(index, fetch))
            if not fetch.ok:
                break
            if index == 1:
                try_other_tokens()
            document.described = self._as_partner(Operation.GET_DOCUMENT_ATTRIBUTES, job.id, index)
            document.acknowledgement = self._as_partner(
                Operation.ACKNOWLEDGE_DOCUMENT, job.id, index
            )
        if job.documents[0].fetch.ok:
            self._report(job)

    def ask_for_document(
        self, job_id: int, index: int, token: str, identity: str | None = None, tls: Tls = Tls.USUAL
    ) -> Exchange:
        accepted = {"document-format-accepted": list(FORMATS), "compression-accepted": "none"}
        asking = self._printer.about(job_id, index) | accepted
        operation = Operation.FETCH_DOCUMENT
        return self._printer.send(operation, asking, token=token, identity=identity, tls=tls)

    def _fetch_document(self, job_id: int, index: int, is_due: bool) -> Exchange:
        def ask() -> Exchange:
            return self.ask_for_document(job_id, index, self._token)

        if self._is_guess and index == 1:
            first = ask()
            if found := first if first.ok else self._printer.learn_again(ask):
                return found
        return self._when_ready(ask, *_NOT_THERE_YET) if is_due else ask()

    def _report(self, job: TakenJob) -> None:
        # Some homes take a job's end only after its start.
        begun = {
            "output-device-job-state": JobState.PROCESSING,
            "output-device-job-state-reasons": "job-printing",
        }
        self._as_partner(Operation.UPDATE_JOB_STATUS, job.id, None, Group.of(GroupTag.JOB, begun))
        when = {"date-time-at-completed": datetime.now(UTC)}
        for document, sample in zip(job.documents, job.samples, strict=False):
            status = {
                "output-device-document-state": JobState.COMPLETED,
                "output-device-document-state-reasons": "completed-successfully",
                "impressions-completed": sample.impressions,
            }
            group = Group.of(GroupTag.DOCUMENT, status | when)
            if document.fetch.ok:
                document.report = self._as_partner(
                    Operation.UPDATE_DOCUMENT_STATUS, job.id, document.number, group
                )
        totals = {
            "output-device-job-state": JobState.COMPLETED,
            "output-device-job-state-reasons": "job-completed-successfully",
            "job-impressions-completed": job.impressions,
            "job-media-sheets-completed": job.sheets,
        }
        group = Group.of(GroupTag.JOB, totals | when)
        job.report = self._as_partner(Operation.UPDATE_JOB_STATUS, job.id, None, group)
        job.read_back = self._as_partner(Operation.GET_JOB_ATTRIBUTES, job.id)

    def _as_partner(
        self, operation: Operation, job_id: int, index: int | None = None, *groups: Group
    ) -> Exchange:
        about = self._printer.about(job_id, index)
        return self._printer.send_as_partner(operation, about, *groups, token=self._token)

    def _when_ready(self, ask: Callable[[], Exchange], *doubtful: Status) -> Exchange:
        began = time.monotonic()
        while self._printer.is_early(exchange := ask(), self._give_up_at, began, doubtful):
            pass
        return exchange


def deadline(wait: float, token_life: float | None = None) -> float:
    """Returns when to stop waiting for a late job: after `wait`, or when the token dies."""
    return time.monotonic() + min(wait, token_life or wait)
