"""Webhooks, the messages for each, and the attempts to deliver those."""

import uuid

from django.db import models
from django.utils import timezone

from govprint.validators import validate_certificates, validate_service_url


class Webhook(models.Model):
    """An address of the department's own that hears of each finished job and charge."""

    name = models.CharField(max_length=100)
    url = models.CharField("URL", max_length=1000, validators=[validate_service_url])
    ca_certificates = models.TextField(
        "certificate authority",
        blank=True,
        validators=[validate_certificates],
        help_text="In PEM form. Leave empty if a public authority signs its certificate.",
    )
    is_active = models.BooleanField("active", default=True)
    sealed_secret = models.TextField(editable=False)

    def __str__(self) -> str:
        return self.name


class Delivery(models.Model):
    """One message for one webhook. `due_at` is null once it has been delivered or given up."""

    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="deliveries")
    uuid = models.UUIDField("message ID", default=uuid.uuid4)
    type = models.CharField(max_length=40)
    body = models.TextField()
    created_at = models.DateTimeField(default=timezone.now, db_index=True)
    due_at = models.DateTimeField("next try", null=True, default=timezone.now, db_index=True)
    failures = models.PositiveIntegerField(default=0)
    delivered_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name = "webhook delivery"
        verbose_name_plural = "webhook deliveries"

    def __str__(self) -> str:
        return f"Delivery {self.pk}"


class DeliveryAttempt(models.Model):
    delivery = models.ForeignKey(Delivery, models.CASCADE, related_name="attempts")
    made_at = models.DateTimeField(default=timezone.now)
    outcome = models.CharField(max_length=255)

    class Meta:
        verbose_name = "attempt"

    def __str__(self) -> str:
        return f"Attempt {self.pk}"
