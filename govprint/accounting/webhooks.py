"""Posts one message to a webhook, signed as Standard Webhooks says."""

import base64
import os

import httpx
import standardwebhooks
from django.utils import timezone

from govprint.accounting.models import Delivery, Webhook
from govprint.crypto.sealing import seal, unseal
from govprint.ipp.text import clean_text

SECRET_PURPOSE = "webhook secret"
ANSWER_SECONDS = 15


def give_new_secret(webhook: Webhook) -> str:
    """Saves the webhook with a new signing secret, which is stored encrypted, and returns that."""
    secret = "whsec_" + base64.b64encode(os.urandom(32)).decode()
    webhook.sealed_secret = seal(secret, SECRET_PURPOSE)
    webhook.save()
    return secret


def post(http: httpx.Client, webhook: Webhook, delivery: Delivery) -> tuple[bool, str]:
    """Makes one attempt at a delivery. Returns whether it succeeded, and the outcome in words."""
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
    except httpx.ProxyError as error:
        return False, clean_text(f"Not sent: {error}")
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        return False, clean_text(f"No answer: {error!r}")
