"""The kit's Infrastructure Printer (PWG 5100.18), and the routing of every request to the kit.

Get-Jobs and Fetch-Document need the token. Once a job has been listed, the guest's own identity is
enough for the rest, as table 5 has it.
"""

from collections.abc import Callable
from functools import partial

from govprint.conformance.attributes import number, text, texts, token_in
from govprint.conformance.exchanges import IPP, NOT_IPP, Body, Exchange
from govprint.conformance.guest import authorization_server as oauth
from govprint.conformance.guest import set_up, subscriptions
from govprint.conformance.guest.descriptions import (
    describe_document,
    describe_job,
    describe_printer,
    job_status,
)
from govprint.conformance.guest.evidence import Document, Evidence, Job, Visit, is_refusal
from govprint.conformance.guest.listener import Handshake
from govprint.conformance.samples import PDF
from govprint.conformance.tokens import base64
from govprint.ipp.codes import GroupTag, JobState, Operation, Status
from govprint.ipp.encoder import encode
from govprint.ipp.errors import IppError
from govprint.ipp.message import Attributes, Group, Message, operation_group

UNPRINTABLE = b"\x00\x01 This is in no format that a printer knows. \xfe\xff"


class Home:
    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence
        self.handlers: dict[int, Callable[[Exchange], list[Group]]] = {
            Operation.GET_PRINTER_ATTRIBUTES: self._get_printer_attributes,
            Operation.CREATE_PRINTER_SUBSCRIPTIONS: partial(subscriptions.create, evidence),
            Operation.RENEW_SUBSCRIPTION: partial(subscriptions.renew, evidence),
            Operation.CANCEL_SUBSCRIPTION: partial(subscriptions.cancel, evidence),
            Operation.GET_NOTIFICATIONS: partial(subscriptions.notifications, evidence),
            Operation.GET_JOBS: self._get_jobs,
            Operation.GET_JOB_ATTRIBUTES: self._fetch_job,
            Operation.FETCH_JOB: self._fetch_job,
            Operation.ACKNOWLEDGE_JOB: self._acknowledge_job,
            Operation.GET_DOCUMENTS: self._get_documents,
            Operation.GET_DOCUMENT_ATTRIBUTES: self._get_document_attributes,
            Operation.FETCH_DOCUMENT: self._fetch_document,
            Operation.ACKNOWLEDGE_DOCUMENT: self._acknowledge_document,
            Operation.UPDATE_DOCUMENT_STATUS: self._update_document_status,
            Operation.UPDATE_JOB_STATUS: self._update_job_status,
            # The kit has no use for what these say, and never differs from a guest on a job.
            Operation.UPDATE_OUTPUT_DEVICE_ATTRIBUTES: lambda _: [],
            Operation.DEREGISTER_OUTPUT_DEVICE: lambda _: [],
            Operation.UPDATE_ACTIVE_JOBS: lambda _: [],
        }

    def answer(self, exchange: Exchange, handshake: Handshake) -> None:
        evidence, path = self.evidence, exchange.url.partition("?")[0].rstrip("/")
        is_known = oauth.is_the_guest(exchange.request, evidence.set_up, handshake.has_certificate)
        endpoints = {set_up.DEVICE_PATH: oauth.device_authorization, set_up.TOKEN_PATH: oauth.token}
        with evidence.changed:
            if path in set_up.METADATA_PATHS:
                oauth.metadata(evidence, exchange)
            elif path in endpoints and not is_known:
                oauth.answer_json(exchange, 401, error="invalid_client")
            elif path in endpoints:
                endpoints[path](evidence, exchange)
            elif not path.startswith(set_up.PRINTER_PATH):
                note = "This is the govprint conformance kit. It confirms each code by itself."
                oauth.answer_json(exchange, 404 if path else 200, message=note)
            elif exchange.operation == NOT_IPP:
                oauth.answer_json(exchange, 400, message="The body is not an IPP request.")
            elif is_known or self._is_open(exchange):
                self._answer_ipp(exchange)
            else:
                exchange.status, exchange.answer = 401, Body({"www-authenticate": oauth.CHALLENGE})
            evidence.exchanges.append(exchange)
            evidence.changed.notify_all()

    def visit_of(self, exchange: Exchange) -> Visit | None:
        """Returns the visit whose token a request carries, in any spelling."""
        given = {_bearer(exchange), token_in(exchange.asked)}
        given |= {each.rstrip("=") for each in given}
        for grant in self.evidence.grants:
            if grant.token and {grant.token, base64(grant.token).rstrip("=")} & given:
                return grant.visit
        return None

    def _is_open(self, exchange: Exchange) -> bool:
        is_public = exchange.operation == Operation.GET_PRINTER_ATTRIBUTES
        return is_public or bool(_bearer(exchange) and self.visit_of(exchange))

    def _answer_ipp(self, exchange: Exchange) -> None:
        request, code, groups = exchange.request.ipp[0], int(Status.OK), []
        exchange.answer = Body({"content-type": IPP})
        try:
            if exchange.operation not in self.handlers:
                raise IppError(Status.OPERATION_NOT_SUPPORTED, "The kit has no such operation.")
            groups = self.handlers[exchange.operation](exchange)
        except IppError as error:
            code, groups = error.status, [operation_group({"status-message": error.message})]
        if not groups or groups[0].tag != GroupTag.OPERATION:
            groups.insert(0, operation_group({}))
        head = encode(Message(code, request.request_id, request.version, groups))
        exchange.status = 200
        exchange.answer = Body(exchange.answer.headers, head + exchange.answer.octets)

    def _token_visit(self, exchange: Exchange) -> Visit:
        if visit := self.visit_of(exchange):
            return visit
        raise IppError(Status.NOT_AUTHORIZED, "This needs a valid access token.")

    def _job(self, exchange: Exchange) -> Job:
        asked, holder = exchange.asked, self.visit_of(exchange)
        job_id = str(number(asked, "job-id") or text(asked, "job-uri").rpartition("/")[2])
        for visit in self.evidence.visits.values():
            for job in visit.jobs:
                if str(job.id) == job_id and (job.is_listed or visit is holder):
                    job.is_listed = True
                    return job
        raise IppError(Status.NOT_FOUND, "There is no such job.")

    def _document(self, exchange: Exchange) -> tuple[Job, Document]:
        job, wanted = self._job(exchange), number(exchange.asked, "document-number")
        if wanted is None:
            raise IppError(Status.BAD_REQUEST, "document-number is required.")
        if not 1 <= wanted <= len(job.documents):
            raise IppError(Status.NOT_FOUND, "There is no such document.")
        return job, job.documents[wanted - 1]

    def _get_printer_attributes(self, exchange: Exchange) -> list[Group]:
        operations = [Operation(code) for code in self.handlers]
        return [Group.of(GroupTag.PRINTER, describe_printer(self.evidence, operations))]

    def _get_jobs(self, exchange: Exchange) -> list[Group]:
        jobs, asked = self._token_visit(exchange).jobs, exchange.asked
        which = text(asked, "which-jobs")
        if which == "fetchable" or texts(asked, "job-state-reasons"):
            jobs = [job for job in jobs if not job.is_taken]
        elif which != "all":
            jobs = [job for job in jobs if job.state.is_final == (which == "completed")]
        for job in jobs:
            job.is_listed = True
        return [Group.of(GroupTag.JOB, describe_job(self.evidence, job)) for job in jobs]

    def _fetch_job(self, exchange: Exchange) -> list[Group]:
        job = self._job(exchange)
        job.exchanges.append(exchange)
        return [Group.of(GroupTag.JOB, describe_job(self.evidence, job))]

    def _acknowledge_job(self, exchange: Exchange) -> list[Group]:
        job = self._job(exchange)
        job.exchanges.append(exchange)
        job.is_taken = True
        if is_refusal(exchange.asked):
            job.state = JobState.ABORTED
        return [Group.of(GroupTag.JOB, job_status(job))]

    def _get_documents(self, exchange: Exchange) -> list[Group]:
        job = self._job(exchange)
        return [Group.of(GroupTag.DOCUMENT, describe_document(job, d)) for d in job.documents]

    def _get_document_attributes(self, exchange: Exchange) -> list[Group]:
        return [Group.of(GroupTag.DOCUMENT, describe_document(*self._document(exchange)))]

    def _fetch_document(self, exchange: Exchange) -> list[Group]:
        visit, (job, document) = self._token_visit(exchange), self._document(exchange)
        if job not in visit.jobs:
            raise IppError(Status.NOT_FOUND, "There is no such job.")
        described = Group.of(GroupTag.DOCUMENT, describe_document(job, document))
        document.exchanges.append(exchange)
        job.is_taken = True
        exchange.answer.octets = document.sample.pdf() if document.format == PDF else UNPRINTABLE
        if job.is_chunked:
            exchange.answer.headers["transfer-encoding"] = "chunked"
        sent_as = {"compression": "none", "document-format": document.format}
        return [operation_group(sent_as), described]

    def _acknowledge_document(self, exchange: Exchange) -> list[Group]:
        self._document(exchange)[1].exchanges.append(exchange)
        return []

    def _update_document_status(self, exchange: Exchange) -> list[Group]:
        job, document = self._document(exchange)
        document.exchanges.append(exchange)
        was, document.state = document.state, _state(exchange.asked, "document") or document.state
        if document.state.is_final and not was.is_final:
            subscriptions.raise_event(self.evidence, "document-completed", job, document)
        return []

    def _update_job_status(self, exchange: Exchange) -> list[Group]:
        job = self._job(exchange)
        job.exchanges.append(exchange)
        was, job.state = job.state, _state(exchange.asked, "job") or job.state
        if job.state.is_final and not was.is_final:
            subscriptions.raise_event(self.evidence, "job-completed", job)
        return [Group.of(GroupTag.JOB, job_status(job))]


def _bearer(exchange: Exchange) -> str:
    scheme, _, token = exchange.request.headers.get("authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else ""


def _state(said: Attributes, subject: str) -> JobState | None:
    return JobState.find(number(said, f"output-device-{subject}-state", f"{subject}-state"))
