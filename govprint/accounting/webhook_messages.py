"""What webhooks are told. No message names a document."""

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
    """In the transaction that made it true, so that no message is lost or false."""
    for webhook in Webhook.objects.filter(is_active=True):
        message = {"type": kind, "timestamp": timezone.now(), "data": describe()}
        body = json.dumps(message, cls=DjangoJSONEncoder)
        Delivery.objects.create(webhook=webhook, type=kind, body=body)
        deliver.schedule(webhook.pk)
