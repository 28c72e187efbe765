"""Delivers messages at least once, signed as Standard Webhooks says."""

import base64
import os
from datetime import datetime, timedelta

import httpx
import standardwebhooks
from django.db import transaction
from django.utils import timezone

from govprint.accounting.models import Delivery, Webhook
from govprint.ipp.client import http_client
from govprint.ipp.text import clean_text
from govprint.ipp.tls import shared_context
from govprint.sealing import seal, unseal
from govprint.work.durable import durable

SECRET_PURPOSE = "webhook secret"
ANSWER_SECONDS = 15
BACKOFF = (
    timedelta(seconds=5),
    *(timedelta(minutes=minutes) for minutes in (1, 5, 30)),
    *(timedelta(hours=hours) for hours in (2, 5, 10, 14, 20, 24)),
)


def give_new_secret(webhook: Webhook) -> str:
    secret = "whsec_" + base64.b64encode(os.urandom(32)).decode()
    webhook.sealed_secret = seal(secret, SECRET_PURPOSE)
    webhook.save()
    return secret


@transaction.atomic
def resend(delivery: Delivery) -> None:
    Delivery.objects.filter(pk=delivery.pk).update(due_at=timezone.now(), failures=0)
    deliver.schedule(delivery.webhook_id)


@durable("deliver-webhook")
def deliver(webhook_id: int) -> datetime | None:
    """One task for each address, so that a dead one ties up one worker."""
    webhook = Webhook.objects.filter(pk=webhook_id, is_active=True).first()
    if webhook is None:
        return None
    owed = webhook.deliveries.exclude(due_at=None).order_by("due_at")
    with http_client(shared_context(webhook.ca_certificates), seconds=ANSWER_SECONDS) as http:
        for delivery in owed.filter(due_at__lte=timezone.now())[:20]:
            _record(delivery, *_post(http, webhook, delivery))
    return owed.values_list("due_at", flat=True).first()


def _post(http: httpx.Client, webhook: Webhook, delivery: Delivery) -> tuple[bool, str]:
    signer = standardwebhooks.Webhook(unseal(webhook.sealed_secret, SECRET_PURPOSE))
    message_id, now = f"msg_{delivery.uuid.hex}", timezone.now()
    headers = {
        "Content-Type": "application/json",
        "webhook-id": message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": signer.sign(message_id, now, delivery.body),
    }
    try:
        with http.stream("POST", webhook.url, content=delivery.body, headers=headers) as response:
            return response.is_success, f"HTTP {response.status_code}"
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        return False, clean_text(f"No answer: {error!r}")


@transaction.atomic
def _record(delivery: Delivery, succeeded: bool, outcome: str) -> None:
    delivery.attempts.create(outcome=outcome)
    now, wait = timezone.now(), BACKOFF[delivery.failures : delivery.failures + 1]
    if succeeded:
        delivery.delivered_at, delivery.due_at = now, None
    else:
        delivery.failures += 1
        delivery.due_at = now + wait[0] if wait else None
    delivery.save(update_fields=["delivered_at", "due_at", "failures"])
