"""The operations on subscriptions (RFC 3995). Their events are read through `notifications.py`."""

from govprint.ipp.codes import GroupTag, Operation, Status
from govprint.ipp.errors import BadRequest, IppError
from govprint.ipp.message import Group
from govprint.jobs.models import Job
from govprint.jobs.notifications.subscriptions import grant_lease
from ipp_endpoint.callers import SUBSCRIBERS, Role
from ipp_endpoint.calls import Call, Reply
from ipp_endpoint.describing.subscription import subscription_group
from ipp_endpoint.lookups import named_job, named_subscription, own_subscriptions
from ipp_endpoint.parsing.subscriptions import lease_asked, subscribe
from ipp_endpoint.registry import handles


@handles(Operation.CREATE_PRINTER_SUBSCRIPTIONS, SUBSCRIBERS)
def create_printer_subscriptions(call: Call) -> Reply:
    return _create(call, None)


@handles(Operation.CREATE_JOB_SUBSCRIPTIONS, SUBSCRIBERS | Role.TOKEN)
def create_job_subscriptions(call: Call) -> Reply:
    # CUPS's own clients put the job's id in the subscription group.
    said = call.request.merged(GroupTag.SUBSCRIPTION, GroupTag.OPERATION)
    job = named_job(call, said.integer("notify-job-id"))
    if job.has_ended:
        raise IppError(Status.NOT_POSSIBLE, f"{job} has ended, and will have no more events.")
    return _create(call, job)


@handles(Operation.GET_SUBSCRIPTION_ATTRIBUTES, SUBSCRIBERS)
def get_subscription_attributes(call: Call) -> Reply:
    return Reply([subscription_group(named_subscription(call), call.uri, call.requested())])


@handles(Operation.GET_SUBSCRIPTIONS, SUBSCRIBERS)
def get_subscriptions(call: Call) -> Reply:
    found = own_subscriptions(call).filter(job=call.attributes.integer("notify-job-id"))
    requested, listed = call.requested("notify-subscription-id"), found.order_by("pk")[call.window]
    return Reply([subscription_group(each, call.uri, requested) for each in listed])


@handles(Operation.RENEW_SUBSCRIPTION, SUBSCRIBERS)
def renew_subscription(call: Call) -> Reply:
    subscription = named_subscription(call)
    if subscription.job_id:
        raise IppError(Status.NOT_POSSIBLE, "A job's subscription has no lease to renew.")
    asked = call.request.merged(GroupTag.OPERATION, GroupTag.SUBSCRIPTION)
    grant_lease(subscription, lease_asked(asked))
    subscription.save(update_fields=["lease_seconds", "expires_at"])
    return Reply([subscription_group(subscription, call.uri, ["notify-lease-duration"])])


@handles(Operation.CANCEL_SUBSCRIPTION, SUBSCRIBERS)
def cancel_subscription(call: Call) -> Reply:
    named_subscription(call).delete()
    return Reply()


def _create(call: Call, job: Job | None) -> Reply:
    if not call.request.every(GroupTag.SUBSCRIPTION):
        raise BadRequest("The request needs a subscription attributes group.")
    groups: list[Group] = subscribe(call, job)
    made = ["notify-subscription-id" in group.attributes for group in groups]
    if all(made):
        return Reply(groups)
    status = Status.OK_IGNORED_SUBSCRIPTIONS if any(made) else Status.IGNORED_ALL_SUBSCRIPTIONS
    return Reply(groups, status, "See notify-status-code for why a subscription was not made.")
