"""Turns what is known of an ended child job into a charge."""

from dataclasses import asdict, replace

from django.conf import settings
from django.utils import timezone

from govprint.accounting.models import Charge
from govprint.documents.counting import Usage, share_of
from govprint.ipp.codes import MAX_INTEGER
from govprint.jobs.models import Job, Stage
from govprint.people.models import Person


def charge_for(child: Job, parent: Job, person: Person) -> Charge | None:
    """Write the charge, unless nothing came out."""
    usage, estimated = _printed(child)
    if usage.impressions == 0:
        return None
    return Charge.objects.create(
        person=person,
        job=parent,
        child=child,
        **asdict(usage),
        estimated=estimated,
        service=child.partner.slug if child.partner else settings.SERVICE_SLUG,
        service_name=child.partner.name if child.partner else settings.SERVICE_NAME,
        printer=child.device_name or child.device_uuid,
        printed_at=child.completed_at or timezone.now(),
    )


def _printed(child: Job) -> tuple[Usage, bool]:
    expected = child.usage_with(child.used_ticket)
    reported = child.impressions_completed
    if not reported:
        by_document = (document.impressions_completed or 0 for document in child.documents.all())
        reported = min(sum(by_document), MAX_INTEGER)
    # Printers that do not count say that they completed 0.
    if child.stage == Stage.UNKNOWN or (child.stage == Stage.COMPLETED and not reported):
        return expected, True
    usage = share_of(expected, reported)
    if child.sheets_completed:
        usage = replace(usage, sheets=child.sheets_completed)
    if child.color_impressions_completed is not None:
        usage = replace(usage, color_impressions=min(child.color_impressions_completed, reported))
    return usage, False
