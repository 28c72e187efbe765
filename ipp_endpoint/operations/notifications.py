"""The ippget delivery method (RFC 3996)."""

from django.utils import timezone

from govprint.ipp.codes import Operation, Status
from govprint.ipp.errors import BadRequest
from govprint.ipp.message import Group
from ipp_endpoint.callers import SUBSCRIBERS
from ipp_endpoint.calls import Call, Reply
from ipp_endpoint.describing.selection import up_time
from ipp_endpoint.describing.subscription import notification_group
from ipp_endpoint.lookups import named_subscription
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
    subscriptions = [named_subscription(call, number) for number in dict.fromkeys(ids)]
    # Read before the events, so that none can come between the two.
    are_over = all(each.job and each.job.has_ended for each in subscriptions)
    groups: list[Group] = []
    awaited = {}
    for subscription in subscriptions:
        first = firsts.get(subscription.pk, 1)
        due = subscription.notifications.filter(sequence__gte=first).select_related("event__job")
        groups += (notification_group(each, call.uri) for each in due[: MAX_EVENTS - len(groups)])
        awaited[subscription.pk] = max(first, subscription.sequence + 1)
    now = {"printer-up-time": up_time(timezone.now())}
    waits = call.attributes.boolean("notify-wait")
    # The PWG's suite wants a waiter told when to come back, so it hears "complete" next time.
    if are_over and not (groups and (waits or len(groups) == MAX_EVENTS)):
        return Reply(groups, Status.OK_EVENTS_COMPLETE, operation_attributes=now)
    return Reply(
        groups,
        operation_attributes={**now, "notify-get-interval": 1 if waits else POLL_SECONDS},
        awaited=awaited if waits and not groups else {},
    )
