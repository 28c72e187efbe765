"""The events that a subscription can ask for, its lease, and its expiry (RFC 3995)."""

from datetime import timedelta

from django.db.models import Q, QuerySet
from django.utils import timezone

from govprint.backends.batches import delete_in_batches
from govprint.jobs.models import Event, Subscription

EVENTS = (
    *("job-created", "job-state-changed", "job-stopped", "job-completed"),
    *("job-config-changed", "job-progress", "job-fetchable"),
    *("document-created", "document-state-changed", "document-stopped", "document-completed"),
    *("document-config-changed", "document-fetchable"),
    *("printer-state-changed", "printer-stopped"),
    *("printer-config-changed", "printer-queue-order-changed"),
    "none",
)
DEFAULT_EVENT = "job-completed"
DEFAULT_LEASE_SECONDS = 24 * 3600
MAX_LEASE_SECONDS = 2**26 - 1
EVENT_LIFE = timedelta(minutes=5)
"""How long an event is kept for subscribers to collect."""


def live() -> QuerySet[Subscription]:
    """Returns the subscriptions whose leases have not run out."""
    return Subscription.objects.filter(Q(expires_at=None) | Q(expires_at__gt=timezone.now()))


def grant_lease(subscription: Subscription, seconds: int | None) -> None:
    """Starts a lease, without saving the subscription. 0 seconds never ends, and None is a day."""
    seconds = DEFAULT_LEASE_SECONDS if seconds is None else min(seconds, MAX_LEASE_SECONDS)
    subscription.lease_seconds = seconds
    subscription.expires_at = timezone.now() + timedelta(seconds=seconds) if seconds else None


def forget_expired() -> None:
    """Deletes lapsed subscriptions, those to jobs that ended a while ago, and old events."""
    now = timezone.now()
    Subscription.objects.filter(expires_at__lt=now).delete()
    Subscription.objects.filter(job__completed_at__lt=now - EVENT_LIFE).delete()
    delete_in_batches(Event.objects.filter(happened_at__lt=now - EVENT_LIFE))
