"""Writes the messages that webhooks are sent. No message names a document.

Each is stored as a `Delivery` for every active webhook. `tasks.py` sends it later.
"""

import json
from collections.abc import Callable
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.utils import timezone

from govprint.accounting.models import Charge, Delivery, VisitorCharge, Webhook
from govprint.accounting.tasks import deliver
from govprint.jobs.models import Job

_PRINTED = ("impressions", "color_impressions", "sheets", "estimated", "printer", "reference")


def announce_finished(job: Job) -> None:
    _announce(
        "job.finished",
        lambda: {
            "job": job.pk,
            "person": job.user_name,
            "impressions": job.impressions_completed or 0,
            **_fields(job, "state", "state_reasons", "completed_at"),
        },
    )


def announce_charge(charge: Charge) -> None:
    _announce(
        "charge.created",
        lambda: {
            "job": charge.job_id,
            "person": charge.person.upn,
            **_fields(charge, "id", *_PRINTED, "printed_at", "service", "flagged"),
        },
    )


def announce_visitor_charge(charge: VisitorCharge) -> None:
    _announce(
        "visitor_charge.created",
        lambda: {"home": charge.home.slug, **_fields(charge, "id", *_PRINTED, "printed_at")},
    )


def _fields(row: object, *names: str) -> dict[str, Any]:
    return {name: getattr(row, name) for name in names}


def _announce(kind: str, describe: Callable[[], dict[str, Any]]) -> None:
    """Stores a message for each active webhook, and schedules its delivery.

    Call it in the transaction that makes the message true, so that none is lost or false.
    `describe` gives the message's data, and is not called if there is no webhook.
    """
    for webhook in Webhook.objects.filter(is_active=True):
        message = {"type": kind, "timestamp": timezone.now(), "data": describe()}
        body = json.dumps(message, cls=DjangoJSONEncoder)
        Delivery.objects.create(webhook=webhook, type=kind, body=body)
        deliver.schedule(webhook.pk)
