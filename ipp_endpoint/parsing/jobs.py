"""Reads what a request to make a job, or to add a document, asks for."""

from dataclasses import dataclass
from typing import Any

from govprint.documents.ticket import Ticket
from govprint.home.models import Authorization
from govprint.home.print_server_jobs import check_is_theirs
from govprint.ipp.codes import GroupTag, Operation, Status
from govprint.ipp.errors import BadRequest
from govprint.ipp.message import Attributes, Group
from govprint.ipp.text import clean_text, repair_utf8
from govprint.ipp.values import UNSUPPORTED
from govprint.jobs import intake
from govprint.jobs.models import Job
from govprint.jobs.storage.limits import check_storage_limits
from govprint.jobs.storage.store import NewFile
from govprint.people.models import Person, normalize_upn
from govprint.policy.permitted import Policy
from govprint.printers.ticket_attributes import TICKET_ATTRIBUTES, read_ticket
from ipp_endpoint.callers import carried_token
from ipp_endpoint.calls import Call, Reply, Unsupported, unsupported_value
from ipp_endpoint.describing.queue import document_formats
from ipp_endpoint.describing.template import FIXED_CHOICES, HOLDS
from ipp_endpoint.parsing.compression import COMPRESSIONS
from ipp_endpoint.parsing.policy import POLICY_ATTRIBUTES, Binding, bind
from ipp_endpoint.parsing.saved_jobs import (
    SAVE_ATTRIBUTES,
    SaveRequest,
    read_save_request,
    refuse_save_attributes,
)

_READ_ELSEWHERE = (
    *("job-name", "job-hold-until", "job-originating-user-name", "document-name"),
    *("document-access", *TICKET_ATTRIBUTES, *SAVE_ATTRIBUTES, *POLICY_ATTRIBUTES),
)
_UNBOUND = Binding(Policy(), "", None)


@dataclass(frozen=True)
class TicketRequest:
    ticket: Ticket
    ignored: Attributes
    changes: list[str]
    binding: Binding

    @property
    def job_fields(self) -> dict[str, Any]:
        granted = self.binding.granted
        return {"changes": self.changes, "granted_policy": granted and granted.to_json()}

    def reply(self, *groups: Group, status: int = Status.OK) -> Reply:
        return Reply(list(groups), status, " ".join(self.changes), unsupported=self.ignored)


@dataclass(frozen=True)
class NewJobRequest:
    owner: Person
    name: str
    template: TicketRequest
    hold: bool
    save: SaveRequest
    joining: Authorization | None


@dataclass(frozen=True)
class DocumentRequest:
    name: str
    format: str
    compression: str
    password: str

    def arriving_in(self, file: NewFile) -> intake.Arrival:
        return intake.Arrival(file, self.name, self.format, self.password)


def read_job_request(call: Call) -> NewJobRequest:
    intake.check_accepting(call.queue)
    said = call.everything
    owner = _named_owner(said) if call.caller.print_server else call.person
    save = read_save_request(call, owner)
    template = read_template(call, bind(call, owner))
    if call.request.code != Operation.PRINT_JOB:  # That is checked along with its size.
        check_storage_limits(owner.pk, saved=save.saving is not None, more_jobs=1)
    name = said.string("job-name") or said.string("document-name") or ""
    hold = asks_to_hold(call) or save.hold
    return NewJobRequest(owner, name, template, hold, save, release_to_join(call, owner))


def asks_to_hold(call: Call) -> bool:
    """A time that we do not know still holds it, which is nearer to what was meant."""
    return call.everything.string("job-hold-until") not in (None, "no-hold")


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
        call.everything.string("document-name"),
        attributes.octets("document-password"),
    )
    return DocumentRequest(name or "", media_type, compression, repair_utf8(password))


def read_document_ticket(call: Call, job: Job | None) -> TicketRequest:
    refuse_save_attributes(call)
    owner = job.owner if job else call.caller.person
    binding = bind(call, owner, job.application if job else "") if owner else _UNBOUND
    is_settled = job is not None and job.documents.exists()
    return read_template(call, binding, job.ticket if job else None, is_settled=is_settled)


def release_to_join(call: Call, owner: Person | None) -> Authorization | None:
    authorization = carried_token(call.everything) if call.caller.print_server else None
    if authorization:
        check_is_theirs(authorization, owner)
    return authorization


def read_template(
    call: Call, binding: Binding, base: Ticket | None = None, *, is_settled: bool = False
) -> TicketRequest:
    """A job has one ticket. Its first document may change it, and then it is settled."""
    said, offered = call.everything, call.queue.capabilities
    base = base or binding.default_ticket(call)
    ticket, ignored = read_ticket(said, offered, base)
    if is_settled:
        for name, values in said.items():
            if read_ticket(Attributes({name: values}), offered, base)[0] != base:
                ignored[name] = values
        ticket = base
    for name, values in call.request.merged(GroupTag.JOB, GroupTag.DOCUMENT).items():
        if name in FIXED_CHOICES:
            if any(value not in FIXED_CHOICES[name] for value in values):
                ignored[name] = values
        elif name not in _READ_ELSEWHERE:
            ignored[name] = [UNSUPPORTED]
    if said.string("job-hold-until") not in (None, *HOLDS):
        ignored["job-hold-until"] = said["job-hold-until"]
    ticket, forbidden, changes = binding.restrict(call, ticket)
    ignored.update(forbidden)
    if ignored and call.attributes.boolean("ipp-attribute-fidelity"):
        subject = "Your account" if len(forbidden) == len(ignored) else "This queue"
        raise Unsupported(ignored, f"{subject} cannot do what is asked in {', '.join(ignored)}.")
    return TicketRequest(ticket, ignored, changes, binding)


def _named_owner(said: Attributes) -> Person:
    """A print server is believed. CUPS, as one, can send only requesting-user-name."""
    for name in ("job-originating-user-name", "requesting-user-name"):
        if upn := normalize_upn(clean_text(said.string(name) or "")):
            if person := Person.objects.filter(upn=upn, is_active=True).first():
                return person
            raise unsupported_value(said, name, "is not the UPN of an active person here")
    raise BadRequest("The request needs job-originating-user-name, with the person's UPN.")
