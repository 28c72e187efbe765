"""Records events, and hands each to the subscriptions that may hear it.

An event is one `Event` row, written in the transaction that causes it. Each subscription that asked
for it, and may see its job, gets a `Notification` row with that subscription's next sequence
number. Nothing is pushed to subscribers: they collect their notifications with Get-Notifications.
Once the transaction commits, `wake_ups.py` wakes any such request that is waiting.
"""

from collections.abc import Iterable
from functools import partial

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from govprint.jobs.models import Document, Event, Job, Notification, Subscription
from govprint.jobs.notifications import subscriptions, wake_ups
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
    _record(job, [_of_job(job, name)])


def record_document_event(document: Document, name: str) -> None:
    _record(document.job, [_of_document(document, name)])


def record_creation(job: Job, documents: Iterable[Document]) -> None:
    created = (_of_document(document, "document-created") for document in documents)
    _record(job, [_of_job(job, "job-created"), *created])


def _of_job(job: Job, name: str) -> Event:
    return Event(
        queue_id=job.queue_id,
        job=job,
        name=name,
        state=job.state,
        state_reasons=job.state_reasons,
        job_impressions_completed=job.impressions_completed or 0,
    )


def _of_document(document: Document, name: str) -> Event:
    # document-completed carries the job's count too, because a Guest Service may have subscribed
    # to no other event that does.
    so_far = document.job.reported_impressions() if name == "document-completed" else None
    return Event(
        queue_id=document.job.queue_id,
        job=document.job,
        document_number=document.number,
        name=name,
        state=document.state,
        job_impressions_completed=so_far,
        document_impressions_completed=document.impressions_completed or 0,
    )


def _record(job: Job, events: list[Event]) -> None:
    audience = list(_audience(job).order_by("pk"))
    for event in Event.objects.bulk_create(events):
        _notify(event, audience)


def record_queue_event(queue: Queue, name: str) -> None:
    """Records an event of the queue, for all its live subscriptions but those to ended jobs."""
    event = Event.objects.create(
        queue=queue,
        name=name,
        state=queue.state,
        state_reasons=queue.state_reasons,
        is_accepting=queue.is_accepting,
    )
    unfinished = Q(job=None) | Q(job__completed_at=None)
    _notify(event, subscriptions.live().filter(unfinished, queue=queue).order_by("pk"))


def catch_up(subscription: Subscription) -> None:
    """Tells a subscription that was made along with its job of the job's first events."""
    for event in Event.objects.filter(job=subscription.job_id).order_by("pk"):
        _notify(event, [subscription])


def _audience(job: Job) -> QuerySet[Subscription]:
    """Returns the subscriptions that may hear of a job.

    Those of a submitted job belong to whoever submitted it. Those of any other belong to the proxy
    that is to fetch it.
    """
    whose: dict[str, int | None]
    if not job.is_submitted:
        whose = {"partner": job.partner_id, "person": None, "print_server": None}
    else:
        whose = (
            {"print_server": job.print_server_id}
            if job.print_server_id
            else {"person": job.owner_id}
        )
    # A subscription that has just expired hears it to no effect, which is cheaper than a filter.
    return Subscription.objects.filter(Q(job=None) | Q(job=job.pk), queue=job.queue_id, **whose)


def _notify(event: Event, audience: Iterable[Subscription]) -> None:
    names = (event.name, WIDER_EVENTS.get(event.name))
    for subscription in audience:
        heard_as = next((name for name in names if name in subscription.events), None)
        if heard_as is None:
            continue
        row = Subscription.objects.filter(pk=subscription.pk)
        # The update locks the row, which keeps sequence numbers in order and without gaps.
        if row.update(sequence=F("sequence") + 1, notified_at=timezone.now()):
            sequence = row.values_list("sequence", flat=True).get()
            transaction.on_commit(partial(wake_ups.announce, subscription.pk, sequence))
            Notification.objects.create(
                subscription=subscription,
                sequence=sequence,
                event=event,
                subscribed_event=heard_as,
            )
