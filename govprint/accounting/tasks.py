"""Delivers webhook messages at least once, trying again after longer and longer waits.

A `Delivery` is owed for as long as it has a `due_at`. Success clears that. Each failure sets it by
the next wait in `BACKOFF`, and when those run out it is cleared and the delivery is given up.
"""

from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from govprint.accounting.models import Delivery, Webhook
from govprint.accounting.webhooks import ANSWER_SECONDS, post
from govprint.http.outbound import outside_client
from govprint.http.tls import shared_context
from govprint.work.durable import durable

BACKOFF = (
    timedelta(seconds=5),
    *(timedelta(minutes=minutes) for minutes in (1, 5, 30)),
    *(timedelta(hours=hours) for hours in (2, 5, 10, 14, 20, 24)),
)


@transaction.atomic
def resend(delivery: Delivery) -> None:
    """Makes a delivery due at once, with all its tries again, even if it has been delivered."""
    Delivery.objects.filter(pk=delivery.pk).update(due_at=timezone.now(), failures=0)
    deliver.schedule(delivery.webhook_id)


@durable("deliver-webhook")
def deliver(webhook_id: int) -> datetime | None:
    """Posts up to 20 of a webhook's due messages. Returns when the next is due, if any is owed.

    There is one task for each webhook, so that a dead address ties up only one worker.
    """
    webhook = Webhook.objects.filter(pk=webhook_id, is_active=True).first()
    if webhook is None:
        return None
    owed = webhook.deliveries.exclude(due_at=None).order_by("due_at")
    with outside_client(shared_context(webhook.ca_certificates), seconds=ANSWER_SECONDS) as http:
        for delivery in owed.filter(due_at__lte=timezone.now())[:20]:
            _record(delivery, *post(http, webhook, delivery))
    return owed.values_list("due_at", flat=True).first()


@transaction.atomic
def _record(delivery: Delivery, succeeded: bool, outcome: str) -> None:
    """Records an attempt, and sets when to try again, if at all."""
    delivery.attempts.create(outcome=outcome)
    now, wait = timezone.now(), BACKOFF[delivery.failures : delivery.failures + 1]
    if succeeded:
        delivery.delivered_at, delivery.due_at = now, None
    else:
        delivery.failures += 1
        delivery.due_at = now + wait[0] if wait else None
    delivery.save(update_fields=["delivered_at", "due_at", "failures"])
