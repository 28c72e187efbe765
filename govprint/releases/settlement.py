"""Closes the account of a child job that has ended, and passes its outcome to its parent."""

from typing import Any

from django.db import transaction

from govprint.accounting.ledger import charge_for
from govprint.accounting.models import Charge, Reservation
from govprint.jobs import states
from govprint.jobs.models import Job, Stage


@transaction.atomic
def settle(child: Job) -> None:
    """Happens once for each child, however often it is called."""
    if child.parent is None or child.owner is None or not child.has_ended:
        return
    states.lock(child.parent)
    reservations, _ = Reservation.objects.filter(child=child).delete()
    if reservations:
        _pass_on(child, child.parent, charge_for(child, child.parent, child.owner))


def _pass_on(child: Job, parent: Job, charge: Charge | None) -> None:
    printed: dict[str, Any] = {
        "changes": child.changes,
        "impressions_completed": charge.impressions if charge else None,
        "color_impressions_completed": charge.color_impressions if charge else None,
        "sheets_completed": charge.sheets if charge else None,
    }
    if child.stage in (Stage.COMPLETED, Stage.UNKNOWN):
        stage, message = Stage(child.stage), child.state_message
        states.move(parent, stage, message=message, device_name=child.device_name, **printed)
    elif parent.cancel_requested:
        states.move(parent, Stage.CANCELED, reason=parent.state_reasons[0], **printed)
    else:
        outcome = "It printed only in part" if charge else "It did not print"
        where = f" at {child.device_name}" if child.device_name else ""
        message = f"{outcome}{where}. {child.state_message}".strip()
        states.move(parent, Stage.HELD, message=message, changes=[])
