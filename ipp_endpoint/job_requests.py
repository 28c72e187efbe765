"""Reads what a request to make a job, or to add a document, asks for."""

from dataclasses import dataclass

from govprint.documents.ticket import Ticket
from govprint.ipp.codes import GroupTag, Status
from govprint.ipp.message import Attributes
from govprint.ipp.values import UNSUPPORTED
from govprint.jobs.intake import UNKNOWN_FORMAT
from govprint.printers.ticket_attributes import TICKET_ATTRIBUTES, read_ticket
from ipp_endpoint.calls import Call, Unsupported, unsupported_value
from ipp_endpoint.describing.queue import FORMATS
from ipp_endpoint.describing.template import FIXED_CHOICES

# To ignore one of these would print, unprotected, what its sender meant to protect.
_PROTECTIONS = ("job-password", "job-save-accesses", "job-save-disposition", "job-storage")


@dataclass(frozen=True)
class JobRequest:
    name: str
    ticket: Ticket
    ignored: Attributes


@dataclass(frozen=True)
class DocumentRequest:
    name: str
    format: str


def read_job_request(call: Call) -> JobRequest:
    # Some clients put Job Template attributes among the operation attributes.
    everything = call.request.merged(GroupTag.OPERATION, GroupTag.JOB)
    for name in _PROTECTIONS:
        if any(value.data for value in everything.get(name, ())):
            problem = f"{name} is not supported, so the job was not accepted."
            raise Unsupported(Attributes({name: [UNSUPPORTED]}), problem)
    ticket, ignored = read_ticket(everything, call.queue.capabilities)
    for name, values in call.request.group(GroupTag.JOB).items():
        if name in FIXED_CHOICES:
            if any(value not in FIXED_CHOICES[name] for value in values):
                ignored[name] = values
        elif name not in (*TICKET_ATTRIBUTES, "job-name"):
            ignored[name] = [UNSUPPORTED]
    if ignored and call.attributes.boolean("ipp-attribute-fidelity"):
        raise Unsupported(ignored, f"This queue cannot do what is asked in {', '.join(ignored)}.")
    name = everything.string("job-name") or everything.string("document-name") or ""
    return JobRequest(name, ticket, ignored)


def read_document_request(call: Call) -> DocumentRequest:
    attributes = call.attributes
    if attributes.string("compression") not in (None, "none"):
        status = Status.COMPRESSION_NOT_SUPPORTED
        raise unsupported_value(attributes, "compression", "must be none", status)
    media_type = attributes.string("document-format") or UNKNOWN_FORMAT
    media_type = media_type.partition(";")[0].strip().lower()
    if media_type not in FORMATS:
        advice = f"must be one of {', '.join(FORMATS)}"
        status = Status.DOCUMENT_FORMAT_NOT_SUPPORTED
        raise unsupported_value(attributes, "document-format", advice, status)
    return DocumentRequest(attributes.string("document-name") or "", media_type)
