"""The operations by which a guest says what came out."""

from tests.support import wire
from tests.support.other_home.jobs import ENDED
from tests.support.other_home.messages import Reply
from tests.support.other_home.switches import Refused

_STATUS = {
    "job": {"job-impressions-completed", "job-media-sheets-completed", "job-pages-completed"},
    "document": {"impressions-completed", "media-sheets-completed", "pages-completed"},
}


def update_job_status(printer, call):
    job = printer.job(call)
    if printer.switches.in_order:
        (state,) = call.group(wire.JOB).get("output-device-job-state", [None])
        if state == wire.COMPLETED and any(each.state not in ENDED for each in job.documents):
            raise Refused(wire.NOT_POSSIBLE, "A document has not ended.")
    return _record(printer.switches, call, job, job, "job", call.group(wire.JOB))


def update_document_status(printer, call):
    switches, (job, document) = printer.switches, printer.document(call)
    reply = _record(switches, call, job, document, "document", call.group(wire.DOCUMENT))
    if switches.documents_end_the_job and all(d.state == wire.COMPLETED for d in job.documents):
        job.state = wire.COMPLETED
    return reply


def _record(switches, call, job, subject, kind, group):
    told = {name: values[0] for name, values in group.items()}
    state_name = f"output-device-{kind}-state"
    state = told.get(state_name)
    if not job.is_acknowledged:
        raise Refused(wire.NOT_POSSIBLE, "The job has not been acknowledged.")
    if job.state in ENDED and (switches.in_order or switches.documents_end_the_job):
        raise Refused(wire.NOT_POSSIBLE, "The job has ended.")
    if kind == "document" and switches.ends_a_document_once and subject.state in ENDED:
        raise Refused(wire.NOT_POSSIBLE, "The document has ended.")
    known = {state_name, f"{state_name}-reasons", f"{state_name}-message", *_STATUS[kind]}
    unknown = sorted(told.keys() - known - {"date-time-at-completed", "date-time-at-processing"})
    if unknown and switches.unknown_in_reports not in (None, wire.SUBSTITUTED):
        named = unknown if switches.unknown_in_reports == wire.NOT_SUPPORTED else []
        raise Refused(switches.unknown_in_reports, "The report has other attributes.", named)
    if state == wire.COMPLETED:
        if missing := {*switches.wants_in_reports.get(call.operation, ())} - told.keys():
            raise Refused(wire.BAD_REQUEST, f"The report lacks {', '.join(sorted(missing))}.")
        if kind in switches.wants_processing_first and "output-device-job-state" not in job.told:
            raise Refused(wire.NOT_POSSIBLE, "The job has not begun to print.")
    subject.told |= told
    if state in ENDED and subject.state not in ENDED:
        subject.state = state
    return Reply(ignored=unknown if switches.unknown_in_reports else [])
