"""Records events, and hands each to the subscriptions that may hear it."""

from collections.abc import Sequence
from functools import partial

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from govprint.jobs import subscriptions, wake_ups
from govprint.jobs.models import Document, Event, Job, Notification, Subscription
from govprint.printers.models import Queue

# RFC 3995 section 5.3.3.4: subscribing to the wider event also gets the narrower one.
WIDER_EVENTS = {
    "job-created": "job-state-changed",
    "job-completed": "job-state-changed",
    "job-stopped": "job-state-changed",
    "document-created": "document-state-changed",
    "document-completed": "document-state-changed",
    "document-stopped": "document-state-changed",
    "printer-stopped": "printer-state-changed",
}


def record_job_event(job: Job, name: str) -> None:
    _record(job, name, job.state, job.state_reasons, job.impressions_completed)


def record_document_event(document: Document, name: str) -> None:
    completed = document.impressions_completed
    _record(document.job, name, document.state, (), completed, document.number)


def _record(
    job: Job,
    name: str,
    state: str,
    reasons: Sequence[str],
    impressions: int | None,
    document_number: int | None = None,
) -> None:
    event = Event.objects.create(
        queue_id=job.queue_id,
        job=job,
        document_number=document_number,
        name=name,
        state=state,
        state_reasons=list(reasons),
        impressions_completed=impressions,
    )
    _notify(event, _audience(job))


def record_queue_event(queue: Queue, name: str) -> None:
    event = Event.objects.create(
        queue=queue,
        name=name,
        state=queue.state,
        state_reasons=queue.state_reasons,
        is_accepting=queue.is_accepting,
    )
    unfinished = Q(job=None) | Q(job__completed_at=None)
    _notify(event, subscriptions.live().filter(unfinished, queue=queue))


def catch_up(subscription: Subscription) -> None:
    """Tell a subscription that was made along with its job of the job's first events."""
    for event in Event.objects.filter(job=subscription.job_id).order_by("pk"):
        _notify(event, Subscription.objects.filter(pk=subscription.pk))


def _audience(job: Job) -> QuerySet[Subscription]:
    """A job is heard of by those who submitted it, or else by the proxy that is to fetch it."""
    listening = subscriptions.live().filter(Q(job=None) | Q(job=job), queue_id=job.queue_id)
    if not job.is_submitted:
        return listening.filter(partner=job.partner, person=None, print_server=None)
    if job.print_server_id:
        return listening.filter(print_server_id=job.print_server_id)
    return listening.filter(person=job.owner)


def _notify(event: Event, audience: QuerySet[Subscription]) -> None:
    names = (event.name, WIDER_EVENTS.get(event.name))
    for subscription in audience.order_by("pk"):
        heard_as = next((name for name in names if name in subscription.events), None)
        row = Subscription.objects.filter(pk=subscription.pk)
        # The update locks the row, which keeps sequence numbers in order and without gaps.
        if heard_as and row.update(sequence=F("sequence") + 1, notified_at=timezone.now()):
            sequence = row.values_list("sequence", flat=True).get()
            transaction.on_commit(partial(wake_ups.announce, subscription.pk, sequence))
            Notification.objects.create(
                subscription=subscription,
                sequence=sequence,
                event=event,
                subscribed_event=heard_as,
            )
