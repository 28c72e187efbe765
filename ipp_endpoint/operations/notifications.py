"""The ippget delivery method (RFC 3996)."""

from django.utils import timezone

from govprint.ipp.codes import GroupTag, JobState, Operation
from govprint.ipp.errors import BadRequest
from govprint.ipp.message import Group
from govprint.jobs.models import Event, Notification
from ipp_endpoint.calls import Call, Reply
from ipp_endpoint.describing.job import document_reason
from ipp_endpoint.describing.selection import Plain, up_time
from ipp_endpoint.lookups import named_subscription
from ipp_endpoint.operations.subscriptions import SUBSCRIBERS
from ipp_endpoint.registry import handles

MAX_SUBSCRIPTIONS = 100
MAX_EVENTS = 500
POLL_SECONDS = 5


@handles(Operation.GET_NOTIFICATIONS, SUBSCRIBERS)
def get_notifications(call: Call) -> Reply:
    ids = call.attributes.integers("notify-subscription-ids")
    if not 1 <= len(ids) <= MAX_SUBSCRIPTIONS:
        raise BadRequest(f"notify-subscription-ids needs from 1 to {MAX_SUBSCRIPTIONS} values.")
    firsts = dict(zip(ids, call.attributes.integers("notify-sequence-numbers"), strict=False))
    groups: list[Group] = []
    awaited = {}
    for subscription in (named_subscription(call, number) for number in dict.fromkeys(ids)):
        first = firsts.get(subscription.pk, 1)
        due = subscription.notifications.filter(sequence__gte=first).select_related("event__job")
        groups += (_notification_group(call, item) for item in due[: MAX_EVENTS - len(groups)])
        awaited[subscription.pk] = max(first, subscription.sequence + 1)
    waits = call.attributes.boolean("notify-wait")
    return Reply(
        groups,
        operation_attributes={
            "notify-get-interval": 1 if waits else POLL_SECONDS,
            "printer-up-time": up_time(timezone.now()),
        },
        awaited=awaited if waits and not groups else {},
    )


def _notification_group(call: Call, notification: Notification) -> Group:
    subscription, event = notification.subscription, notification.event
    common: Plain = {
        "notify-subscription-id": subscription.pk,
        "notify-subscription-uuid": subscription.uuid.urn,
        "notify-sequence-number": notification.sequence,
        "notify-subscribed-event": notification.subscribed_event,
        "notify-printer-uri": call.queue.uri,
        "notify-charset": "utf-8",
        "notify-natural-language": "en",
        "notify-user-data": bytes(subscription.user_data),
        "notify-text": f"{event.name.replace('-', ' ').capitalize()}.",
        "printer-up-time": up_time(event.happened_at),
        "printer-current-time": event.happened_at,
    }
    return Group.of(GroupTag.EVENT_NOTIFICATION, {**common, **_subject(event)})


def _subject(event: Event) -> Plain:
    # RFC 3995 calls it job-id, and CUPS and ippproxy look for notify-job-id.
    job: Plain = {
        "job-id": event.job_id,
        "notify-job-id": event.job_id,
        "output-device-uuid-assigned": (event.job and event.job.device_uuid) or None,
    }
    if event.document_number is None:
        return {
            **job,
            "job-state": JobState.from_keyword(event.state),
            "job-state-reasons": event.state_reasons,
            "job-impressions-completed": event.impressions_completed or 0,
        }
    fetchable = event.name == "document-fetchable"
    return {
        **job,
        "document-number": event.document_number,
        "document-state": JobState.from_keyword(event.state),
        "document-state-reasons": event.name if fetchable else document_reason(event.state),
        "impressions-completed": event.impressions_completed or 0,
    }
