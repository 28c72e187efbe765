"""The attributes that describe the Infrastructure Printer, its jobs and their documents."""

import struct

from tests.support import wire
from tests.support.other_home.access import advertised_server
from tests.support.other_home.contents import DAMAGED_PDF, HALF_A_PDF, PDF
from tests.support.other_home.oauth import changed
from tests.support.other_home.switches import PROXYING
from tests.support.wire import BOOLEAN, CHARSET, ENUM, INTEGER, KEYWORD, MIME, NAME, URI

NAME_WITH_LANGUAGE = 0x36


def printer_attributes(switches, oauth, uri):
    operations = {*PROXYING, "Get-Printer-Attributes", "Create-Job", "Send-Document", "Cancel-Job"}
    codes = sorted(wire.OPERATIONS[name] for name in operations - {*switches.unsupported})
    authentication = {None: "oauth", "certificate": "certificate"}.get(switches.identity, "basic")
    attributes = {
        "printer-name": (NAME, "int_print"),
        "printer-uri-supported": (URI, uri),
        "uri-authentication-supported": (KEYWORD, authentication),
        "uri-security-supported": (KEYWORD, "tls"),
        "printer-state": (ENUM, 3),
        "printer-state-reasons": (KEYWORD, "none"),
        "printer-is-accepting-jobs": (BOOLEAN, True),
        "charset-supported": (CHARSET, "utf-8"),
        "ipp-versions-supported": (KEYWORD, "1.1", *([] if switches.refuses_ipp_2 else ["2.0"])),
        "ipp-features-supported": (KEYWORD, "infrastructure-printer"),
        "operations-supported": (ENUM, *codes),
        "document-format-default": (MIME, "application/octet-stream"),
        "document-format-supported": (MIME, PDF, "application/octet-stream"),
        "document-access-supported": (KEYWORD, "access-oauth-token", "access-oauth-uri"),
        "oauth-authorization-server-uri": (URI, advertised_server(switches, oauth)),
    }
    members = changed(attributes, switches.advertises)
    return [(tag, name, *values) for name, (tag, *values) in members.items()]


def job_attributes(switches, uri, job, age, operation):
    """Returns the job's description and its ticket, as far as this operation gives them."""
    waiting = switches.fetchable_state if job.is_fetchable(age) else wire.PENDING
    reasons = job.reasons(age, switches.incoming_reason)
    if switches.lists_acknowledged_jobs and job.is_acknowledged:
        reasons = ["job-fetchable"]
    description = [
        (INTEGER, "job-id", job.id),
        (URI, "job-uri", f"{uri}/{job.id}"),
        _name(switches, "job-name", f"GP-{job.id}"),
        _name(switches, "job-originating-user-name", job.owner),
        (ENUM, "job-state", job.state or waiting),
        (KEYWORD, "job-state-reasons", *reasons),
    ]
    if job.device:
        description.append((URI, "output-device-uuid-assigned", job.device))
    if operation in switches.count_in:
        description.append((INTEGER, "number-of-documents", len(job.arrived(age))))
    return description, job.ticket if operation in switches.job_ticket_in else []


def document_attributes(switches, job, document, age, operation):
    """Returns the document's description and its ticket, as far as this operation gives them."""
    number = job.documents.index(document) + 1
    is_fetchable = age >= document.fetchable_after and not document.is_acknowledged
    description = [
        (INTEGER, "document-number", number),
        (INTEGER, "document-job-id", job.id),
        _name(switches, "document-name", f"GP-{job.id}-{number}"),
        (ENUM, "document-state", document.state),
        (KEYWORD, "document-state-reasons", "document-fetchable" if is_fetchable else "none"),
        *format_label(switches, document),
    ]
    if switches.marks_last_document:
        description.append((BOOLEAN, "last-document", document is job.documents[-1]))
    return description, document.ticket if operation in switches.document_ticket_in else []


def true_format(document):
    return PDF if document.kind in (DAMAGED_PDF, HALF_A_PDF) else document.kind


def format_label(switches, document):
    label = true_format(document) if switches.format_label == "true" else switches.format_label
    return [(MIME, "document-format", label)] if label else []


def requested(call, kind, description, template, default=("all",)):
    """Those attributes that requested-attributes names, singly or by group."""
    names = set(call.attributes.get("requested-attributes", default))
    groups = {f"{kind}-description": description, f"{kind}-template": template}
    return [
        attribute
        for group, attributes in groups.items()
        for attribute in attributes
        if names & {"all", group, attribute[1]}
    ]


def _name(switches, name, text):
    if not switches.names_have_language:
        return (NAME, name, text)
    value = struct.pack(">H5sH", 5, b"en-gb", len(text)) + text.encode()
    return (NAME_WITH_LANGUAGE, name, value)
