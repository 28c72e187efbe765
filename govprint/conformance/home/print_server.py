"""The kit as the paper's IPP Client: a print server that sends jobs in a person's name."""

import time
from collections.abc import Mapping
from dataclasses import replace

from govprint.conformance.attributes import number, write_ticket
from govprint.conformance.exchanges import Exchange
from govprint.conformance.home.connection import Tls
from govprint.conformance.home.evidence import Evidence
from govprint.conformance.home.printer import ENCLOSED, Printer
from govprint.conformance.samples import PDF, Sample
from govprint.conformance.timing import Timing
from govprint.conformance.tokens import basic
from govprint.ipp.codes import GroupTag, JobState, Operation
from govprint.ipp.message import Group


class PrintServer:
    def __init__(self, printer: Printer, evidence: Evidence, timing: Timing) -> None:
        self._printer, self._evidence, self._timing = printer, evidence, timing

    def submit(self, samples: list[Sample], token: str) -> int | None:
        """Sends a job whose documents each have a ticket. Returns its id if all went in."""
        seen = self._evidence.seen
        seen["create"] = created = self._create()
        job_id = number(created.said, "job-id") if created.ok else None
        if job_id is None:
            return None
        for sample in samples:
            seen["send"] = sent = self._send_document(job_id, sample, token, sample is samples[-1])
            if not sent.ok:
                self._send(Operation.CANCEL_JOB, {"job-id": job_id})
                return None
        return job_id

    def await_end(self, job_id: int) -> None:
        self._evidence.seen["print server's view"] = self._ended(job_id)

    def cancel_another(self) -> None:
        created = self._create()
        if created.ok and (job_id := number(created.said, "job-id")) is not None:
            seen = self._evidence.seen
            seen["cancel"] = self._send(Operation.CANCEL_JOB, {"job-id": job_id})
            if seen["cancel"].ok:
                seen["after cancel"] = self._ended(job_id)

    def _create(self) -> Exchange:
        # The print server names the job, so the name gives nothing away.
        owner = {"job-originating-user-name": self._evidence.target.user}
        return self._send(Operation.CREATE_JOB, {"job-name": f"kit-{time.time_ns()}", **owner})

    def _send_document(self, job_id: int, sample: Sample, token: str, is_last: bool) -> Exchange:
        about = {
            "job-id": job_id,
            "document-name": f"document-{time.time_ns()}",
            "document-format": PDF,
            "last-document": is_last,
        }
        ticket = Group.of(GroupTag.DOCUMENT, write_ticket(sample.ticket))
        known, refused = self._printer.spelling, []
        for is_base64 in (known.is_base64, not known.is_base64):
            access = replace(known, carrier=ENCLOSED, is_base64=is_base64).access(token)
            sent = self._send(Operation.SEND_DOCUMENT, about | access, ticket, pdf=sample.pdf())
            if sent.ok or not sent.status:
                return sent
            refused.append(sent)
        return refused[0]

    def _ended(self, job_id: int) -> Exchange:
        """Reads a job until it has ended or cannot be read, or until it is too late."""
        give_up_at = time.monotonic() + self._timing.event
        while True:
            found = self._send(Operation.GET_JOB_ATTRIBUTES, {"job-id": job_id})
            has_ended = (number(found.said, "job-state") or 0) >= JobState.CANCELED
            if has_ended or not found.ok or time.monotonic() > give_up_at:
                return found
            time.sleep(self._timing.pause)

    def _send(
        self, operation: Operation, about: Mapping[str, object], *groups: Group, pdf: bytes = b""
    ) -> Exchange:
        target = self._evidence.target
        identity = basic(target.print_server, target.print_server_secret)
        # The kit's certificate stands for the partner, so the print server does not present it.
        return self._printer.send(
            operation, about, *groups, identity=identity, tls=Tls.NO_CERTIFICATE, document=pdf
        )
