"""Get-Notifications, by which a subscriber reads its events: the ippget method (RFC 3996).

Each subscription numbers its notifications, and the client asks for those from a given number on.
This is how a partner hears that a job has become fetchable, or has been cancelled.

The handler never waits. If the client sets notify-wait and there is nothing yet, the reply's
`awaited` tells the view to wait, which it does with `long_poll/waiters.py`.
"""

from dataclasses import replace

from django.utils import timezone

from govprint.ipp.codes import Operation, Status
from govprint.ipp.errors import BadRequest, IppError
from govprint.ipp.message import Group
from govprint.jobs.models import Notification
from ipp_endpoint.callers import SUBSCRIBERS
from ipp_endpoint.calls import Call, Reply
from ipp_endpoint.describing.selection import up_time
from ipp_endpoint.describing.subscription import notification_group
from ipp_endpoint.lookups import own_subscriptions
from ipp_endpoint.registry import handles

# The most subscriptions that one request may name, and the most events in one answer.
MAX_SUBSCRIPTIONS = 100
MAX_EVENTS = 500
# When a client that does not wait is told to ask again.
POLL_SECONDS = 5


@handles(Operation.GET_NOTIFICATIONS, SUBSCRIBERS)
def get_notifications(call: Call) -> Reply:
    ids = call.attributes.integers("notify-subscription-ids")
    if not 1 <= len(ids) <= MAX_SUBSCRIPTIONS:
        raise BadRequest(f"notify-subscription-ids needs from 1 to {MAX_SUBSCRIPTIONS} values.")
    firsts = dict(zip(ids, call.attributes.integers("notify-sequence-numbers"), strict=False))
    # A job's end is read with the sequence, so that no event can come between the two.
    own = own_subscriptions(call).filter(pk__in=ids)
    found = {row[0]: row[1:] for row in own.values_list("pk", "sequence", "job__completed_at")}
    are_over = all(job_ended_at for _, job_ended_at in found.values())
    groups: list[Group] = []
    awaited = {}
    for number in dict.fromkeys(ids):
        if number not in found:
            raise IppError(Status.NOT_FOUND, f"There is no subscription {number}.")
        first, (newest, job_ended_at) = firsts.get(number, 1), found[number]
        if newest >= first:
            due = Notification.objects.filter(subscription=number, sequence__gte=first)
            due = due.select_related("subscription", "event__job")[: MAX_EVENTS - len(groups)]
            groups += (notification_group(each, call.uri) for each in due)
        if not job_ended_at:
            awaited[number] = max(first, newest + 1)
    now = _clock()
    waits = call.attributes.boolean("notify-wait")
    # "Complete" means that every subscription's job has ended. It is put off until the next request
    # if this answer is full, or brings events to a waiter: the PWG's suite wants a waiter told when
    # to come back.
    if are_over and not (groups and (waits or len(groups) == MAX_EVENTS)):
        return Reply(groups, Status.OK_EVENTS_COMPLETE, operation_attributes=now)
    return Reply(
        groups,
        operation_attributes={**now, "notify-get-interval": 1 if waits else POLL_SECONDS},
        awaited=awaited if waits and not groups else {},
    )


def still_nothing(reply: Reply) -> Reply:
    """Returns the answer after a wait without an event: the same empty reply, with the time now.

    It tells the caller nothing, so their credentials need no second check.
    """
    return replace(reply, operation_attributes={**reply.operation_attributes, **_clock()})


def _clock() -> dict[str, int]:
    return {"printer-up-time": up_time(timezone.now())}
