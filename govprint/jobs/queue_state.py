"""A queue's printer-state, and the events that announce its changes.

The state is worked out from whether the queue is paused, what its printer last reported, and
whether a job is printing. It is stored on the queue, so that `refresh` can tell when it has
changed. Call `refresh` after changing any of those three.
"""

from typing import Any

from django.db import transaction
from django.utils import timezone

from govprint.jobs.models import Stage
from govprint.jobs.notifications.events import record_queue_event
from govprint.printers.discovery import STATE_FIELDS, read_state
from govprint.printers.models import Printer, Queue
from govprint.printers.queues import direct_queue


@transaction.atomic
def refresh(queue: Queue, **changes: Any) -> None:
    """Saves any `changes` to the queue's fields, works out its state, and announces any change."""
    row = Queue.objects.filter(pk=queue.pk)
    if changes:
        row.update(**changes)
    was_accepting = queue.is_accepting
    queue.refresh_from_db()
    state, reasons = _state_of(queue)
    if (state, reasons, was_accepting) == (queue.state, queue.state_reasons, queue.is_accepting):
        return
    has_stopped = state == "stopped" != queue.state
    queue.state, queue.state_reasons = state, reasons
    row.update(state=state, state_reasons=reasons, state_changed_at=timezone.now())
    record_queue_event(queue, "printer-stopped" if has_stopped else "printer-state-changed")


@transaction.atomic
def announce_new_configuration(queue: Queue) -> None:
    Queue.objects.filter(pk=queue.pk).update(config_changed_at=timezone.now())
    refresh(queue)
    record_queue_event(queue, "printer-config-changed")


def ask_printer(printer: Printer) -> None:
    """Asks a network printer for its state, and brings its row and its queue's up to date."""
    before = printer.device_state, printer.device_state_reasons
    read_state(printer)
    if (printer.device_state, printer.device_state_reasons) != before:
        with transaction.atomic():
            printer.save(update_fields=STATE_FIELDS)
            refresh(direct_queue(printer))


def _state_of(queue: Queue) -> tuple[str, list[str]]:
    """Returns the printer-state and printer-state-reasons that the queue should have."""
    printer = queue.printer
    reasons = list(printer.device_state_reasons) if printer else []
    reasons += ["identify-printer-requested"] if queue.identify_awaits_proxy else []
    if queue.is_paused:
        return "stopped", ["paused", *(reason for reason in reasons if reason != "paused")]
    if printer and printer.problem:
        return "stopped", reasons
    busy = queue.jobs.filter(state="processing", stage__in=[Stage.SENDING, Stage.PRINTING])
    return "processing" if printer and busy.exists() else "idle", reasons
