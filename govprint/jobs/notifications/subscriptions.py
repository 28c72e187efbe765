"""The life of a subscription (RFC 3995)."""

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


def live() -> QuerySet[Subscription]:
    return Subscription.objects.filter(Q(expires_at=None) | Q(expires_at__gt=timezone.now()))


def grant_lease(subscription: Subscription, seconds: int | None) -> None:
    """A lease of 0 seconds never ends. The subscription is not saved."""
    seconds = DEFAULT_LEASE_SECONDS if seconds is None else min(seconds, MAX_LEASE_SECONDS)
    subscription.lease_seconds = seconds
    subscription.expires_at = timezone.now() + timedelta(seconds=seconds) if seconds else None


def forget_expired() -> None:
    now = timezone.now()
    Subscription.objects.filter(expires_at__lt=now).delete()
    Subscription.objects.filter(job__completed_at__lt=now - EVENT_LIFE).delete()
    delete_in_batches(Event.objects.filter(happened_at__lt=now - EVENT_LIFE))
