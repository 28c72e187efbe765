"""A queue, as the attributes of an IPP Printer."""

from collections.abc import Collection

from django.conf import settings
from django.utils import timezone

from govprint.addresses import public_url
from govprint.ipp.codes import GroupTag, PrinterState
from govprint.ipp.message import Group
from govprint.ipp.text import clean_text
from govprint.ipp.values import Range
from govprint.jobs import subscriptions
from govprint.jobs.children import PDF
from govprint.jobs.intake import UNKNOWN_FORMAT
from govprint.printers.models import Queue
from govprint.printers.ticket_attributes import TICKET_ATTRIBUTES
from ipp_endpoint.describing.selection import Plain, select, up_time
from ipp_endpoint.describing.template import FIXED_CHOICES, job_template, media_description
from ipp_endpoint.registry import operations_at

FORMATS = [PDF, UNKNOWN_FORMAT]
UNFINISHED = ["pending", "pending-held", "processing", "processing-stopped"]
FINISHED = ["canceled", "aborted", "completed"]
WHICH_JOBS = {
    "not-completed": UNFINISHED,
    "completed": FINISHED,
    "all": UNFINISHED + FINISHED,
    **{state: [state] for state in (*UNFINISHED, "canceled", "aborted")},
}


def printer_group(queue: Queue, requested: Collection[str]) -> Group:
    offered = queue.capabilities
    sections = {
        "printer-description": {
            **_identity(queue),
            **_protocol(queue),
            **_state(queue),
            **media_description(offered),
        },
        "job-template": job_template(offered),
        "subscription-template": _subscription_template(),
    }
    return select(GroupTag.PRINTER, requested, sections)


def _identity(queue: Queue) -> Plain:
    printer, color = queue.printer, queue.capabilities.color
    return {
        "printer-name": printer.slug if printer else queue.path.rpartition("/")[2],
        "printer-info": clean_text(printer.name if printer else settings.SERVICE_NAME, 127),
        "printer-location": clean_text(printer.location if printer else "", 127),
        "printer-organization": clean_text(settings.SERVICE_NAME),
        "printer-make-and-model": "govprint Queue",
        "printer-device-id": "MFG:govprint;MDL:Queue;CMD:PDF;",
        "printer-more-info": public_url("/set-up/"),
        "printer-uuid": (printer or queue).uuid.urn,
        "printer-kind": "document",
        "color-supported": color,
        # Required, though a queue has no speed of its own.
        "pages-per-minute": 0,
        "pages-per-minute-color": 0 if color else None,
    }


def _protocol(queue: Queue) -> Plain:
    attributes: Plain = {
        "printer-uri-supported": queue.uri,
        "uri-security-supported": "tls",
        "uri-authentication-supported": "basic",
        "ipp-versions-supported": ["1.0", "1.1", "2.0"],
        "operations-supported": operations_at(queue),
        "charset-configured": "utf-8",
        "charset-supported": ["utf-8", "us-ascii"],
        "natural-language-configured": "en",
        "generated-natural-language-supported": "en",
        "compression-supported": "none",
        "document-format-default": UNKNOWN_FORMAT,
        "document-format-supported": FORMATS,
        "pdl-override-supported": "attempted",
        "job-creation-attributes-supported": [*TICKET_ATTRIBUTES, *FIXED_CHOICES],
        "job-k-octets-supported": Range(0, min(settings.MAX_DOCUMENT_BYTES // 1024, 2**31 - 1)),
        "which-jobs-supported": list(WHICH_JOBS),
        "ippget-event-life": int(subscriptions.EVENT_LIFE.total_seconds()),
    }
    if queue.kind == Queue.Kind.INFRASTRUCTURE:
        attributes |= {
            "ipp-features-supported": "infrastructure-printer",
            "which-jobs-supported": [*WHICH_JOBS, "fetchable"],
            "document-access-supported": ["access-oauth-token", "access-oauth-uri"],
            "oauth-authorization-server-uri": settings.SERVICE_URL,
            "oauth-authorization-scope": "release",
        }
    return attributes


def _state(queue: Queue) -> Plain:
    now = timezone.now()
    unfinished = queue.jobs.filter(state__in=UNFINISHED)
    busy = queue.printer and unfinished.filter(state="processing").exists()
    return {
        "printer-state": PrinterState.PROCESSING if busy else PrinterState.IDLE,
        "printer-state-reasons": "none",
        "printer-is-accepting-jobs": True,
        "queued-job-count": unfinished.count(),
        "printer-up-time": up_time(now),
        "printer-current-time": now,
    }


def _subscription_template() -> Plain:
    return {
        "notify-pull-method-supported": "ippget",
        "notify-events-default": subscriptions.DEFAULT_EVENT,
        "notify-events-supported": list(subscriptions.EVENTS),
        "notify-max-events-supported": len(subscriptions.EVENTS),
        "notify-lease-duration-default": subscriptions.DEFAULT_LEASE_SECONDS,
        "notify-lease-duration-supported": Range(0, subscriptions.MAX_LEASE_SECONDS),
    }
