"""The tables of events, subscriptions and notifications. `notifications/events.py` links them."""

import uuid

from django.db import models
from django.utils import timezone

from govprint.jobs.models.jobs import Job
from govprint.partners.models import Partner, PrintServer
from govprint.people.models import Person
from govprint.printers.models import Queue


class Event(models.Model):
    """Something that happened to a queue, a job or a document. It holds nobody's name."""

    queue = models.ForeignKey(Queue, models.CASCADE, related_name="+")
    job = models.ForeignKey(Job, models.CASCADE, null=True, related_name="events")
    document_number = models.PositiveIntegerField(null=True)
    name = models.CharField(max_length=40)
    state = models.CharField(max_length=20)
    state_reasons = models.JSONField(default=list)
    job_impressions_completed = models.PositiveIntegerField(null=True)
    document_impressions_completed = models.PositiveIntegerField(null=True)
    is_accepting = models.BooleanField(null=True)
    happened_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name


class Subscription(models.Model):
    """RFC 3995's Subscription object, with one of four kinds of subscriber.

    The subscriber is the `partner`, the `person` or the `print_server`. When all three are null, it
    is the IPP Proxy of the queue's printer.
    """

    id = models.AutoField(primary_key=True)
    uuid = models.UUIDField(default=uuid.uuid4, editable=False)
    queue = models.ForeignKey(Queue, models.CASCADE, related_name="subscriptions")
    job = models.ForeignKey(Job, models.CASCADE, null=True, related_name="subscriptions")
    """The one job that it follows, or null if it follows the queue."""
    partner = models.ForeignKey(Partner, models.CASCADE, null=True, related_name="+")
    person = models.ForeignKey(Person, models.CASCADE, null=True, related_name="+")
    print_server = models.ForeignKey(PrintServer, models.CASCADE, null=True, related_name="+")
    subscriber_name = models.CharField(max_length=255)
    events = models.JSONField()
    user_data = models.BinaryField(default=bytes)
    lease_seconds = models.PositiveIntegerField(default=0)
    expires_at = models.DateTimeField(null=True)
    sequence = models.PositiveIntegerField(default=0)
    """The sequence number of its latest notification."""
    notified_at = models.DateTimeField(null=True, db_index=True)
    """When it last had a notification. Web processes poll this for news from other processes."""

    def __str__(self) -> str:
        return f"Subscription {self.pk}"


class Notification(models.Model):
    """One event, as one subscription hears it."""

    subscription = models.ForeignKey(Subscription, models.CASCADE, related_name="notifications")
    sequence = models.PositiveIntegerField()
    event = models.ForeignKey(Event, models.CASCADE, related_name="+")
    subscribed_event = models.CharField(max_length=40)
    """The name that the subscriber asked for, which may be wider than the event's own."""

    class Meta:
        ordering = ["sequence"]
        constraints = [
            models.UniqueConstraint(fields=["subscription", "sequence"], name="one_per_sequence")
        ]

    def __str__(self) -> str:
        return f"Notification {self.sequence} of subscription {self.subscription_id}"
