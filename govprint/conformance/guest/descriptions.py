"""The IPP attributes of the kit's printer, jobs and documents."""

import time

from govprint.conformance.attributes import A3, A4, number, write_ticket
from govprint.conformance.guest.evidence import USER, Document, Evidence, Job
from govprint.conformance.guest.set_up import PRINTER_PATH
from govprint.conformance.samples import PDF
from govprint.ipp.codes import Finishing, JobState, Operation, PrinterState
from govprint.ipp.values import Range

Plain = dict[str, object]
EVENTS = [
    *("job-fetchable", "document-fetchable", "document-completed", "document-state-changed"),
    *("job-completed", "job-config-changed", "job-created", "job-progress", "job-state-changed"),
    *("job-stopped", "printer-config-changed", "printer-queue-order-changed"),
    *("printer-state-changed", "printer-stopped"),
]


def printer_uri(evidence: Evidence) -> str:
    address = evidence.url.removeprefix("https://")
    has_port = address.rpartition(":")[2].isdigit()
    return f"ipps://{address}{'' if has_port else ':443'}{PRINTER_PATH}"


def up_time() -> int:
    return int(time.monotonic()) + 1


def describe_printer(evidence: Evidence, operations: list[Operation]) -> Plain:
    ways = ["basic", "oauth", *["certificate"] * bool(evidence.set_up.guest_certificate)]
    return {
        "printer-name": "conformance-kit",
        "printer-uri-supported": [printer_uri(evidence)] * len(ways),
        "uri-authentication-supported": ways,
        "uri-security-supported": ["tls"] * len(ways),
        "printer-state": PrinterState.IDLE,
        "printer-state-reasons": "none",
        "printer-is-accepting-jobs": False,
        "printer-up-time": up_time(),
        "queued-job-count": 0,
        "ipp-versions-supported": ["1.1", "2.0"],
        "ipp-features-supported": ["document-object", "infrastructure-printer"],
        "operations-supported": operations,
        "charset-configured": "utf-8",
        "charset-supported": "utf-8",
        "natural-language-configured": "en",
        "generated-natural-language-supported": "en",
        "compression-supported": "none",
        "pdl-override-supported": "attempted",
        "multiple-document-jobs-supported": True,
        "document-format-default": "application/octet-stream",
        "document-format-supported": [PDF, "application/octet-stream"],
        "document-access-supported": ["access-oauth-token", "access-oauth-uri"],
        "oauth-authorization-server-uri": evidence.url,
        "which-jobs-supported": ["completed", "not-completed", "fetchable"],
        "notify-pull-method-supported": "ippget",
        "notify-events-supported": EVENTS,
        "copies-default": 1,
        "copies-supported": Range(1, 99),
        "sides-default": "one-sided",
        "sides-supported": ["one-sided", "two-sided-long-edge"],
        "finishings-default": Finishing.NONE,
        "finishings-supported": [Finishing.NONE, Finishing.STAPLE, Finishing.PUNCH],
        "media-default": A4,
        "media-supported": [A4, A3],
    }


def job_status(job: Job) -> Plain:
    endings = {
        JobState.COMPLETED: "job-completed-successfully",
        JobState.CANCELED: "job-canceled-at-device",
        JobState.ABORTED: "aborted-by-system",
    }
    return {
        "job-id": job.id,
        "job-state": job.state,
        "job-state-reasons": endings.get(job.state, "none" if job.is_taken else "job-fetchable"),
        "job-impressions-completed": number(job.report, "job-impressions-completed") or 0,
    }


def describe_job(evidence: Evidence, job: Job) -> Plain:
    """Gives the job plain options, which each document's own must override."""
    return {
        **job_status(job),
        "job-uri": f"{printer_uri(evidence)}/{job.id}",
        "job-printer-uri": printer_uri(evidence),
        "job-name": f"kit-{job.id}",
        "job-originating-user-name": USER,
        "number-of-documents": len(job.documents) if job.says_how_many else None,
        "date-time-at-creation": job.created_at,
        "copies": 1,
        "sides": "one-sided",
        "media": A4,
    }


def describe_document(job: Job, document: Document) -> Plain:
    return {
        "document-number": document.number,
        "document-job-id": job.id,
        "document-name": f"kit-{job.id}-{document.number}",
        "document-format": document.format,
        "document-state": document.state,
        "document-state-reasons": "none" if document.exchanges else "document-fetchable",
        "last-document": document is job.documents[-1],
        "impressions": document.sample.impressions_per_copy,
        "date-time-at-created": job.created_at,
        "date-time-at-creation": job.created_at,
        **write_ticket(document.sample.ticket),
    }
