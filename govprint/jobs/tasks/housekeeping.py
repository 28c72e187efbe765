"""The tasks that belong to no job: watching printers, expiring jobs, and deleting old data."""

from contextlib import suppress
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models.signals import post_save
from django.dispatch import receiver
from django.utils import timezone

from govprint.jobs import queue_state
from govprint.jobs.expiry import expire_jobs
from govprint.jobs.notifications import subscriptions
from govprint.jobs.storage import store
from govprint.printers.drivers.base import PrinterError
from govprint.printers.drivers.network import NetworkDriver
from govprint.printers.models import Printer
from govprint.printers.queues import direct_queue
from govprint.work.durable import durable
from govprint.work.recurring import recurring


@durable("watch-printer")
def watch_printer(printer_id: int) -> datetime | None:
    """Asks an active network printer for its state, again every `PRINTER_CHECK_INTERVAL`."""
    watched = Printer.objects.filter(driver=Printer.Driver.IPP, is_active=True)
    if printer := watched.filter(pk=printer_id).first():
        queue_state.ask_printer(printer)
        return timezone.now() + settings.PRINTER_CHECK_INTERVAL
    return None


@durable("identify-printer")
def identify_printer(printer_id: int) -> None:
    printer = Printer.objects.get(pk=printer_id)
    with suppress(PrinterError):  # Not every printer can, and its panel shows the message anyway.
        NetworkDriver.of(printer).identify(printer.queue.identify_message)


@receiver(post_save, sender=Printer)
def _on_new_configuration(instance: Printer, update_fields: object, **signal: object) -> None:
    """Announces a printer's new settings, and starts watching it, when it is saved in full."""
    if update_fields is None:
        queue_state.announce_new_configuration(direct_queue(instance))
        watch_printer.schedule(instance.pk, at=timezone.now() + settings.PRINTER_CHECK_INTERVAL)


recurring("forget-notifications", every=subscriptions.EVENT_LIFE)(subscriptions.forget_expired)
recurring("erase-orphans", every=store.ORPHAN_AGE)(store.erase_orphans)


recurring(
    "expire-jobs", every=min(settings.HOLD_LIFETIME, settings.SAVED_LIFETIME, timedelta(minutes=1))
)(expire_jobs)
