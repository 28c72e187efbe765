"""The operations that list jobs and hand them over (PWG 5100.18 and 5100.5)."""

import gzip
import zlib

from tests.support import wire
from tests.support.other_home import descriptions
from tests.support.other_home.contents import PDF, contents
from tests.support.other_home.descriptions import format_label, requested, true_format
from tests.support.other_home.jobs import ENDED
from tests.support.other_home.messages import Reply
from tests.support.other_home.switches import (
    ANOTHER_PRINTER,
    COMPRESSION_NOT_SUPPORTED,
    EMPTY,
    UPN,
    Refused,
)
from tests.support.wire import DOCUMENT, JOB, KEYWORD, NOT_FETCHABLE, NOT_POSSIBLE

_FILTERS = {"which-jobs": "fetchable", "job-state-reasons": "job-fetchable"}


def get_jobs(printer, call):
    switches, jobs = printer.switches, printer.jobs
    unknown = [name for name in _FILTERS if name not in switches.lists_by and call.get(name)]
    if call.get("which-jobs") in ("not-completed", "all"):
        unknown = [name for name in unknown if name != "which-jobs"]
    is_filtered = any(call.get(name) == _FILTERS[name] for name in switches.lists_by)
    # RFC 8011 section 4.2.6.1 has a printer refuse a value of which-jobs that it does not know.
    if switches.other_filter == wire.NOT_SUPPORTED and unknown:
        raise Refused(wire.NOT_SUPPORTED, "No such filter.", unknown)
    if switches.other_filter and not is_filtered:
        raise Refused(switches.other_filter, "Ask for the fetchable jobs.")
    if is_filtered:
        jobs = [
            job
            for job in jobs
            if job.is_fetchable(printer.age)
            or (switches.lists_acknowledged_jobs and job.is_acknowledged and job.state not in ENDED)
        ]
    if switches.one_job_at_a_time == EMPTY:
        jobs = [job for job in jobs if _has_its_turn(printer, job)]
    jobs = jobs[(call.get("first-index") or 1) - 1 :][: call.get("limit")][: switches.page_size]
    if switches.empty_list and not jobs:
        raise Refused(switches.empty_list, "There are no jobs.")
    if switches.lists_only_ids:
        return Reply([(JOB, [(wire.INTEGER, "job-id", job.id)]) for job in jobs])
    usual = ("job-id", "job-uri")
    return Reply([(JOB, requested(call, "job", *_job(printer, call, j), usual)) for j in jobs])


def get_job_attributes(printer, call):
    return Reply([(JOB, requested(call, "job", *_job(printer, call, printer.job(call))))])


def get_documents(printer, call):
    job = printer.job(call)
    described = [_document(printer, call, job, each) for each in job.arrived(printer.age)]
    usual = ("document-number",)
    return Reply([(DOCUMENT, requested(call, "document", *each, usual)) for each in described])


def get_document_attributes(printer, call):
    described = _document(printer, call, *printer.document(call))
    return Reply([(DOCUMENT, requested(call, "document", *described))])


def fetch_job(printer, call):
    switches, job = printer.switches, printer.job(call)
    is_ours = job.is_acknowledged and job.state not in ENDED and not switches.in_order
    if not (job.is_fetchable(printer.age) or is_ours or switches.hands_over_any_job):
        raise Refused(NOT_FETCHABLE, "The job is not fetchable.")
    if switches.one_job_at_a_time and not _has_its_turn(printer, job):
        raise Refused(switches.one_job_at_a_time, "The device has a job already.")
    job.was_fetched = True
    description, ticket = _job(printer, call, job)
    groups = [(JOB, description + ticket)]
    if switches.repeats_creation_request:
        created_with = [
            (wire.CHARSET, "attributes-charset", "utf-8"),
            (wire.LANGUAGE, "attributes-natural-language", "en"),
            (wire.NAME, "requesting-user-name", UPN),
        ]
        groups.insert(0, (wire.OPERATION, created_with))
    if "Fetch-Job" in switches.document_ticket_in:
        for document in job.documents:
            description, ticket = _document(printer, call, job, document)
            groups.append((DOCUMENT, description + ticket))
    return Reply(groups)


def acknowledge_job(printer, call):
    job = printer.job(call)
    is_out_of_order = printer.switches.in_order and (job.is_acknowledged or not job.was_fetched)
    if is_out_of_order or not (job.is_fetchable(printer.age) or job.state == wire.PROCESSING):
        raise Refused(NOT_FETCHABLE, "The job is not fetchable.")
    if job.state == wire.PROCESSING and job.device == ANOTHER_PRINTER:
        raise Refused(NOT_FETCHABLE, "Another device has the job.")
    if _is_declined(call):
        job.state = wire.ABORTED
    else:
        job.state, job.is_acknowledged = wire.PROCESSING, True
        job.device = call.get("output-device-uuid")
    return Reply()


def fetch_document(printer, call):
    switches, (job, document) = printer.switches, printer.document(call)
    if job.state in (*ENDED, wire.HELD) and not switches.hands_over_any_job:
        raise Refused(NOT_FETCHABLE, "The job is not fetchable.")
    if document.state == wire.CANCELED:
        raise Refused(NOT_FETCHABLE, "The document was cancelled.")
    if document.refusal:
        raise Refused(document.refusal, "The document cannot be had.")
    if printer.age < document.fetchable_after:
        raise Refused(switches.early_document, "The document is not ready.")
    if switches.in_order:
        earlier = job.documents[: job.documents.index(document)]
        if not all(each.is_acknowledged for each in [job, *earlier]) or document.is_acknowledged:
            raise Refused(NOT_FETCHABLE, "It is not this document's turn.")
    _check_format(printer, call, document)
    compression, data = _compressed(switches, call, document)
    document.was_fetched = True
    description, ticket = _document(printer, call, job, document)
    attributes = [(KEYWORD, "compression", compression), *format_label(switches, document)]
    if "operation" in switches.document_ticket_in:
        return Reply([], attributes + document.ticket, data)
    of_job = [(JOB, job.ticket)] if "Fetch-Document" in switches.job_ticket_in else []
    return Reply([*of_job, (DOCUMENT, description + ticket)], attributes, data)


def acknowledge_document(printer, call):
    _, document = printer.document(call)
    if _is_declined(call):
        document.state = wire.ABORTED
    elif not document.was_fetched or (printer.switches.in_order and document.is_acknowledged):
        raise Refused(NOT_POSSIBLE, "The document is not waiting to be acknowledged.")
    else:
        document.is_acknowledged = True
    return Reply()


def _has_its_turn(printer, job):
    return all(each.state in ENDED for each in printer.jobs[: printer.jobs.index(job)])


def _is_declined(call):
    """The registry allows any status in fetch-status-code but successful-ok."""
    if call.get("fetch-status-code") == wire.OK:
        raise Refused(wire.BAD_REQUEST, "fetch-status-code cannot be successful-ok.")
    return (call.get("fetch-status-code") or 0) >= wire.BAD_REQUEST


def _check_format(printer, call, document):
    """This home cannot convert, so it hands over a document only in the format that it holds."""
    source, held = printer.switches.formats_from, true_format(document)
    accepted = call.attributes.get("document-format-accepted")
    if source == "device":
        device = printer.devices.get(call.get("output-device-uuid"), {})
        accepted = device.get("document-format-supported", [PDF])
    if source == "label":
        held = printer.switches.format_label
    if accepted and held not in accepted:
        raise Refused(wire.FORMAT_NOT_SUPPORTED, f"The document is {held}.")


def _compressed(switches, call, document):
    data = contents(document.kind, document.label, document.pages)
    method, accepted = switches.compression, call.attributes.get("compression-accepted")
    if not method or (switches.compresses_if_accepted and method not in (accepted or ())):
        return "none", data
    if accepted and method not in accepted:
        raise Refused(COMPRESSION_NOT_SUPPORTED, f"The document is held in {method}.")
    return method, gzip.compress(data) if method == "gzip" else zlib.compress(data, wbits=-15)


def _job(printer, call, job):
    switches, uri = printer.switches, printer.uri
    return descriptions.job_attributes(switches, uri, job, printer.age, call.operation)


def _document(printer, call, job, document):
    switches, age = printer.switches, printer.age
    return descriptions.document_attributes(switches, job, document, age, call.operation)
