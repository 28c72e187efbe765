"""The kit's subscriptions and events (RFC 3995 and RFC 3996).

A lease is short, so that a renewal can be seen. It is never enforced, so that a guest which does
not renew fails only that check.
"""

from math import ceil

from govprint.conformance.attributes import number, texts
from govprint.conformance.exchanges import Exchange
from govprint.conformance.guest.descriptions import job_status, printer_uri, up_time
from govprint.conformance.guest.evidence import Document, Evidence, Job, Subscription
from govprint.ipp.codes import GroupTag, Status
from govprint.ipp.errors import IppError
from govprint.ipp.message import Attributes, Group, operation_group

# A subscription to a wider event also hears the narrower ones (RFC 3995 section 5.3.3.4).
_WIDER = {"job": "job-state-changed", "document": "document-state-changed"}


def heard_as(event: str, subscribed: list[str]) -> str:
    """Returns the name under which a subscription hears an event, or "" if it does not."""
    wider = _WIDER[event.partition("-")[0]]
    if event in subscribed or "all" in subscribed:
        return event
    return wider if wider in subscribed else ""


def raise_event(evidence: Evidence, event: str, job: Job, document: Document | None = None) -> None:
    for subscription_id, subscription in evidence.subscriptions.items():
        if name := heard_as(event, subscription.events):
            subscription.queued.append(
                {
                    "notify-subscription-id": subscription_id,
                    "notify-sequence-number": len(subscription.queued) + 1,
                    "notify-subscribed-event": name,
                    "notify-printer-uri": printer_uri(evidence),
                    "notify-charset": "utf-8",
                    "notify-natural-language": "en",
                    "notify-text": f"Job {job.id}: {event}.",
                    "printer-up-time": up_time(),
                    "notify-job-id": job.id,
                    **job_status(job),
                    "document-number": document and document.number,
                    "document-state": document and document.state,
                }
            )


def create(evidence: Evidence, exchange: Exchange) -> list[Group]:
    made = []
    for template in exchange.request.ipp[0].every(GroupTag.SUBSCRIPTION) or [exchange.asked]:
        if "ippget" not in texts(template, "notify-pull-method"):
            raise IppError(Status.BAD_REQUEST, "notify-pull-method must be ippget.")
        events = texts(template, "notify-events") or ["job-completed"]
        subscription = Subscription(exchange, events, _lease(evidence, template))
        evidence.subscriptions[made_id := evidence.new_id()] = subscription
        granted = {"notify-subscription-id": made_id, "notify-lease-duration": subscription.lease}
        made.append(Group.of(GroupTag.SUBSCRIPTION, granted))
    return made


def renew(evidence: Evidence, exchange: Exchange) -> list[Group]:
    _named(evidence, number(exchange.asked, "notify-subscription-id"))
    granted = {"notify-lease-duration": _lease(evidence, exchange.asked)}
    return [Group.of(GroupTag.SUBSCRIPTION, granted)]


def cancel(evidence: Evidence, exchange: Exchange) -> list[Group]:
    _named(evidence, number(exchange.asked, "notify-subscription-id")).is_cancelled = True
    return []


def notifications(evidence: Evidence, exchange: Exchange) -> list[Group]:
    asked, interval = exchange.asked, evidence.timing.interval
    ids: list[int | None] = [*asked.lenient("notify-subscription-ids", int)] or [None]
    starts = asked.lenient("notify-sequence-numbers", int) + [1] * len(ids)
    wanted = [(_named(evidence, each), start) for each, start in zip(ids, starts, strict=False)]

    def events() -> list[dict[str, object]]:
        return [event for each, start in wanted for event in each.queued[max(start, 1) - 1 :]]

    if True in asked.lenient("notify-wait", bool):
        evidence.wait_until(events, interval)
    timing = operation_group({"notify-get-interval": ceil(interval), "printer-up-time": up_time()})
    return [timing, *(Group.of(GroupTag.EVENT_NOTIFICATION, event) for event in events())]


def _lease(evidence: Evidence, template: Attributes) -> int:
    asked = number(template, "notify-lease-duration")
    return evidence.timing.lease if asked is None else min(max(asked, 0), evidence.timing.lease)


def _named(evidence: Evidence, subscription_id: int | None) -> Subscription:
    if subscription_id is None:
        raise IppError(Status.BAD_REQUEST, "The request names no subscription.")
    subscription = evidence.subscriptions.get(subscription_id)
    if subscription is None or subscription.is_cancelled:
        raise IppError(Status.NOT_FOUND, "There is no such subscription.")
    return subscription
