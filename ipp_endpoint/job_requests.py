"""Reads what a request to make a job, or to add a document, asks for."""

from dataclasses import dataclass

from govprint.documents.ticket import Ticket
from govprint.home.joining import check_is_theirs
from govprint.home.models import Authorization
from govprint.ipp.codes import GroupTag, Status
from govprint.ipp.errors import BadRequest
from govprint.ipp.message import Attributes
from govprint.ipp.text import clean_text, repair_utf8
from govprint.ipp.values import UNSUPPORTED
from govprint.jobs import intake
from govprint.jobs.models import Job
from govprint.people.models import Person, normalize_upn
from govprint.printers.ticket_attributes import TICKET_ATTRIBUTES, read_ticket
from ipp_endpoint.callers import carried_token
from ipp_endpoint.calls import Call, Unsupported, unsupported_value
from ipp_endpoint.describing.queue import document_formats
from ipp_endpoint.describing.template import FIXED_CHOICES, HOLDS
from ipp_endpoint.inflating import COMPRESSIONS

# To ignore one of these would print, unprotected, what its sender meant to protect.
_PROTECTIONS = ("job-password", "job-save-accesses", "job-save-disposition", "job-storage")
_READ_ELSEWHERE = ("job-name", "job-hold-until", "job-originating-user-name", "document-name")


@dataclass(frozen=True)
class JobRequest:
    owner: Person
    name: str
    ticket: Ticket
    hold: bool
    joining: Authorization | None
    ignored: Attributes


@dataclass(frozen=True)
class DocumentRequest:
    name: str
    format: str
    compression: str
    password: str


def read_job_request(call: Call) -> JobRequest:
    intake.check_accepting(call.queue)
    everything = _everything(call)
    for name in _PROTECTIONS:
        if any(value.data for value in everything.get(name, ())):
            problem = f"{name} is not supported, so the job was not accepted."
            raise Unsupported(Attributes({name: [UNSUPPORTED]}), problem)
    ticket, ignored = _read_template(call)
    until = everything.string("job-hold-until") or "no-hold"
    if until not in HOLDS:  # It is still held, which is nearer to what was meant than printing.
        ignored["job-hold-until"] = everything["job-hold-until"]
    _check_fidelity(call, ignored)
    owner = _named_owner(everything) if call.caller.print_server else call.person
    name = everything.string("job-name") or everything.string("document-name") or ""
    return JobRequest(
        owner, name, ticket, until != "no-hold", release_to_join(call, owner), ignored
    )


def read_document_request(call: Call) -> DocumentRequest:
    attributes = call.attributes
    compression = attributes.string("compression") or "none"
    if compression not in COMPRESSIONS:
        advice, status = (
            f"must be one of {', '.join(COMPRESSIONS)}",
            Status.COMPRESSION_NOT_SUPPORTED,
        )
        raise unsupported_value(attributes, "compression", advice, status)
    media_type = attributes.string("document-format") or intake.UNKNOWN_FORMAT
    media_type = media_type.partition(";")[0].strip().lower()
    if media_type not in document_formats():
        advice, status = "is not in document-format-supported", Status.DOCUMENT_FORMAT_NOT_SUPPORTED
        raise unsupported_value(attributes, "document-format", advice, status)
    name, password = (
        _everything(call).string("document-name"),
        attributes.octets("document-password"),
    )
    return DocumentRequest(name or "", media_type, compression, repair_utf8(password))


def read_document_ticket(call: Call, job: Job | None) -> tuple[Ticket, Attributes]:
    """A job has one ticket. Its first document may change it, and later ones must agree."""
    ticket, ignored = _read_template(call, job.ticket if job else None)
    if job and ticket != job.ticket and job.documents.exists():
        for name, values in _everything(call).items():
            alone, _ = read_ticket(Attributes({name: values}), call.queue.capabilities, job.ticket)
            if alone != job.ticket:
                ignored[name] = values
        ticket = job.ticket
    _check_fidelity(call, ignored)
    return ticket, ignored


def release_to_join(call: Call, owner: Person | None) -> Authorization | None:
    authorization = carried_token(_everything(call)) if call.caller.print_server else None
    if authorization:
        check_is_theirs(authorization, owner)
    return authorization


def _everything(call: Call) -> Attributes:
    """Some clients put template attributes among the operation attributes, and the reverse."""
    return call.request.merged(GroupTag.OPERATION, GroupTag.JOB, GroupTag.DOCUMENT)


def _read_template(call: Call, base: Ticket | None = None) -> tuple[Ticket, Attributes]:
    ticket, ignored = read_ticket(_everything(call), call.queue.capabilities, base)
    for name, values in call.request.merged(GroupTag.JOB, GroupTag.DOCUMENT).items():
        if name in FIXED_CHOICES:
            if any(value not in FIXED_CHOICES[name] for value in values):
                ignored[name] = values
        elif name not in (*TICKET_ATTRIBUTES, *_READ_ELSEWHERE, "document-access"):
            ignored[name] = [UNSUPPORTED]
    return ticket, ignored


def _check_fidelity(call: Call, ignored: Attributes) -> None:
    if ignored and call.attributes.boolean("ipp-attribute-fidelity"):
        raise Unsupported(ignored, f"This queue cannot do what is asked in {', '.join(ignored)}.")


def _named_owner(said: Attributes) -> Person:
    """A print server is believed. CUPS, as one, can send only requesting-user-name."""
    for name in ("job-originating-user-name", "requesting-user-name"):
        if upn := normalize_upn(clean_text(said.string(name) or "")):
            if person := Person.objects.filter(upn=upn, is_active=True).first():
                return person
            raise unsupported_value(said, name, "is not the UPN of an active person here")
    raise BadRequest("The request needs job-originating-user-name, with the person's UPN.")
