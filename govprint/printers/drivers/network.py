"""A printer that is reached over IPP."""

import ssl
from collections.abc import Mapping

from govprint.ipp.client import Client, Payload, http_client
from govprint.ipp.codes import GroupTag, JobState, Operation, Status
from govprint.ipp.errors import IppError, NotAnswered, NotDelivered
from govprint.ipp.message import Attributes, Group, Message
from govprint.ipp.text import clean_text
from govprint.ipp.tls import client_context
from govprint.printers.drivers.base import (
    OutcomeUnknown,
    PrinterRefused,
    PrinterUnavailable,
    Printout,
    Progress,
)
from govprint.printers.ticket_attributes import ticket_attributes

_BUSY = (
    Status.BUSY,
    Status.SERVICE_UNAVAILABLE,
    Status.TEMPORARY_ERROR,
    Status.NOT_ACCEPTING_JOBS,
)
_PROGRESS_ATTRIBUTES = ["job-state", "job-state-message", "job-impressions-completed"]


class NetworkDriver:
    def __init__(self, uri: str, pinned_certificate: str = "") -> None:
        self._uri = uri
        self._tls = client_context(pinned_certificate)
        if pinned_certificate:
            # The certificate itself is the identity. Printers seldom put their address in it.
            self._tls.check_hostname = False
            self._tls.verify_flags = ssl.VERIFY_X509_PARTIAL_CHAIN

    def describe(self, names: list[str]) -> Attributes:
        answer = self._ask(Operation.GET_PRINTER_ATTRIBUTES, {"requested-attributes": names})
        return answer.group(GroupTag.PRINTER)

    def send(self, printout: Printout) -> int | None:
        answer = self._ask(
            Operation.PRINT_JOB,
            {
                "requesting-user-name": clean_text(printout.user_name),
                "job-name": clean_text(printout.name),
                "document-format": "application/pdf",
            },
            Group.of(GroupTag.JOB, {**ticket_attributes(printout.ticket), "number-up": None}),
            payload=printout.pdf,
        )
        if job_ids := answer.group(GroupTag.JOB).lenient("job-id", int):
            return job_ids[0]
        raise OutcomeUnknown("The printer took the job but gave no way to follow it.")

    def was_printed(self, reference: str) -> None:
        return None

    def progress(self, printer_job_id: int, user_name: str) -> Progress:
        asking = {"job-id": printer_job_id, "requesting-user-name": clean_text(user_name)}
        job = self._ask(
            Operation.GET_JOB_ATTRIBUTES, {**asking, "requested-attributes": _PROGRESS_ATTRIBUTES}
        ).group(GroupTag.JOB)
        state = JobState.find(next(iter(job.lenient("job-state", int)), None))
        if state is None:
            raise OutcomeUnknown("The printer does not say what became of the job.")
        counts = [count for count in job.lenient("job-impressions-completed", int) if count >= 0]
        message = clean_text(" ".join(job.lenient("job-state-message", str)))
        return Progress(state, max(counts, default=None), message)

    def cancel(self, printer_job_id: int, user_name: str) -> None:
        self._ask(
            Operation.CANCEL_JOB,
            {"job-id": printer_job_id, "requesting-user-name": clean_text(user_name)},
        )

    def identify(self, message: str) -> None:
        self._ask(Operation.IDENTIFY_PRINTER, {"message": message or None})

    def _ask(
        self,
        operation: Operation,
        attributes: Mapping[str, object],
        *groups: Group,
        payload: Payload | None = None,
    ) -> Message:
        try:
            with http_client(self._tls) as http:
                return Client(self._uri, http).send(operation, attributes, *groups, payload=payload)
        except NotDelivered as error:
            raise PrinterUnavailable(f"The printer cannot be reached ({error}).") from error
        except NotAnswered as error:
            raise OutcomeUnknown(f"The printer did not answer ({error}).") from error
        except IppError as error:
            if error.status in _BUSY:
                raise PrinterUnavailable("The printer is busy or is not taking jobs.") from error
            raise PrinterRefused(f"The printer refused: {error.message}") from error
