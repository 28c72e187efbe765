"""Charges for a child job that has ended, and passes its outcome to its parent.

The gate reserved quota for the child. Settling deletes that reservation and charges for what came
out, in one transaction. Only the call that deletes the reservation goes on to charge, so a repeat
does nothing. A visitor's job is settled in the same way, but has no parent.
"""

from typing import Any

from django.db import transaction

from govprint.accounting.ledger import charge_for, charge_for_visitor
from govprint.accounting.models import Charge, Reservation
from govprint.i18n import say
from govprint.jobs import states
from govprint.jobs.models import Job, Stage


@transaction.atomic
def settle(child: Job) -> None:
    """Settles a child or a visitor's job if it has ended. It acts once, however often called."""
    if not child.has_ended or child.whole_id:
        return
    if child.parent:
        states.lock(child.parent)
    reservations, _ = Reservation.objects.filter(job=child).delete()
    if reservations and child.parent and child.owner:
        _pass_on(child, child.parent, charge_for(child, child.parent, child.owner))
    elif reservations:
        charge_for_visitor(child)


def _pass_on(child: Job, parent: Job, charge: Charge | None) -> None:
    """Moves the parent on, according to how its child ended.

    If the child printed or may have, or the parent was cancelled, the parent ends too, or goes to
    SAVED if it is a saved job. Otherwise it is held again, with a message that says what went
    wrong.
    """
    printed: dict[str, Any] = {
        "changes": child.changes,
        "impressions_completed": charge.impressions if charge else None,
        "color_impressions_completed": charge.color_impressions if charge else None,
        "sheets_completed": charge.sheets if charge else None,
    }
    is_over = child.stage in (Stage.COMPLETED, Stage.UNKNOWN)
    if parent.saved_until and (is_over or parent.cancel_requested):
        message, printed["changes"] = child.state_message, []
        states.move(parent, Stage.SAVED, message=message, cancel_requested=False, **printed)
    elif is_over:
        stage, message = Stage(child.stage), child.state_message
        states.move(parent, stage, message=message, device_name=child.device_name, **printed)
    elif parent.cancel_requested:
        states.move(parent, Stage.CANCELED, reason=parent.state_reasons[0], **printed)
    else:
        outcome = _outcome(child.device_name, in_part=charge is not None)
        message = f"{outcome} {child.state_message}".strip()
        states.move(parent, Stage.HELD, message=message, changes=[])


def _outcome(printer: str, *, in_part: bool) -> str:
    if not printer:
        return say("It printed only in part.") if in_part else say("It did not print.")
    if in_part:
        return say("It printed only in part at {printer}.", printer=printer)
    return say("It did not print at {printer}.", printer=printer)
