"""Writes the ledger: a charge for each child or visitor's job that printed, and refunds.

A charge is for what the printer reported, or for our own count, marked as estimated, where the
outcome is unknown or a completed job has no count. `govprint/jobs/printed.py` works that out. A
refund is a row of its own, and leaves the charge as it is. `govprint/releases/settlement.py` sees
that each job is charged only once.
"""

from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from govprint.accounting.models import Adjustment, Charge, VisitorCharge
from govprint.accounting.quota import MEASURES, amounts_of
from govprint.accounting.webhook_messages import announce_charge, announce_visitor_charge
from govprint.jobs.models import Job
from govprint.jobs.printed import output_of
from govprint.people.models import Person
from govprint.refusals import Refusal


def charge_for(child: Job, parent: Job, person: Person) -> Charge | None:
    """Charges a person for an ended child job. Returns None if nothing came out."""
    line = _line(child)
    if not line["impressions"]:
        return None
    released, partner = child.impressions or 0, child.partner
    charge = Charge.objects.create(
        **line,
        person=person,
        job=parent,
        child=child,
        partner=partner,
        service=partner.slug if partner else settings.SERVICE_SLUG,
        service_name=partner.name if partner else settings.SERVICE_NAME,
        released_impressions=released,
        # A banner page, or the blank back of a last sheet, is no cause for alarm.
        flagged=line["impressions"] > 2 * released + 2,
    )
    announce_charge(charge)
    return charge


def charge_for_visitor(job: Job) -> None:
    """Records what an ended visitor's job printed, if anything, against the visitor's home."""
    line = _line(job)
    if job.home and line["impressions"]:
        announce_visitor_charge(VisitorCharge.objects.create(**line, home=job.home))


@transaction.atomic
def refund(charge: Charge, reason: str, author: Person) -> Adjustment:
    """Gives back the quota that a charge used. A second refund of the same charge is refused."""
    amounts = {measure: getattr(charge, measure) for measure in MEASURES}
    fields = {"person": charge.person, "reason": reason, "author": author, **amounts}
    row, is_new = Adjustment.objects.get_or_create(
        {**fields, "counts_at": charge.recorded_at}, refunded=charge
    )
    if not is_new:
        raise Refusal("already_refunded", f"{charge} has already been refunded.")
    return row


def _line(job: Job) -> dict[str, Any]:
    """Returns the fields that both kinds of charge share.

    Both departments work these out in the same way, so that their statements agree.
    """
    output = output_of(job)
    return {
        **amounts_of(output.usage, as_guest=job.partner_id is not None),
        "sheets": output.usage.sheets,
        "two_sided": all(each.used_ticket.is_two_sided for each in job.printable_documents),
        "estimated": output.is_estimated,
        "printer": job.device_name or job.device_uuid,
        "reference": job.name if job.partner_id or job.home_id else "",
        "printed_at": job.completed_at or timezone.now(),
    }
