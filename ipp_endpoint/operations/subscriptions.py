"""Operations on subscriptions (RFC 3995)."""

from govprint.ipp.codes import GroupTag, Operation, Status
from govprint.ipp.errors import BadRequest
from govprint.ipp.message import Group
from govprint.jobs.subscriptions import grant_lease
from ipp_endpoint.callers import Role
from ipp_endpoint.calls import Call, Reply
from ipp_endpoint.lookups import named_subscription
from ipp_endpoint.registry import handles
from ipp_endpoint.subscribing import lease_asked, subscribe

SUBSCRIBERS = Role.PERSON | Role.PARTNER


@handles(Operation.CREATE_PRINTER_SUBSCRIPTIONS, SUBSCRIBERS)
def create_printer_subscriptions(call: Call) -> Reply:
    if not call.request.every(GroupTag.SUBSCRIPTION):
        raise BadRequest("The request needs a subscription attributes group.")
    groups = subscribe(call)
    made = ["notify-subscription-id" in group.attributes for group in groups]
    if all(made):
        return Reply(groups)
    status = Status.OK_IGNORED_SUBSCRIPTIONS if any(made) else Status.IGNORED_ALL_SUBSCRIPTIONS
    return Reply(groups, status, "See notify-status-code for why a subscription was not made.")


@handles(Operation.RENEW_SUBSCRIPTION, SUBSCRIBERS)
def renew_subscription(call: Call) -> Reply:
    subscription = named_subscription(call)
    asked = call.request.merged(GroupTag.OPERATION, GroupTag.SUBSCRIPTION)
    grant_lease(subscription, lease_asked(asked))
    subscription.save(update_fields=["lease_seconds", "expires_at"])
    granted = {"notify-lease-duration": subscription.lease_seconds}
    return Reply([Group.of(GroupTag.SUBSCRIPTION, granted)])


@handles(Operation.CANCEL_SUBSCRIPTION, SUBSCRIBERS)
def cancel_subscription(call: Call) -> Reply:
    named_subscription(call).delete()
    return Reply()
