"""Finds the job, document or subscription that a request names, among those its caller may see.

`dispatch.py` decides whether a caller may use an operation, and this module decides on what. Every
search starts from the caller's own rows, so somebody else's job gets the same "not found" as one
that does not exist. `_jobs_of_caller` holds the rule for each kind of caller.
"""

from django.db.models import Q, QuerySet

from govprint.home.tokens import jobs_opened_by
from govprint.ipp.codes import Status
from govprint.ipp.errors import IppError
from govprint.jobs.models import Document, Job, Subscription
from govprint.jobs.notifications import subscriptions
from ipp_endpoint.callers import Role
from ipp_endpoint.calls import Call


def visible_jobs(call: Call) -> QuerySet[Job]:
    """Returns the jobs on this queue that the caller may see."""
    return _jobs_of_caller(call).filter(queue=call.queue).select_related("queue__printer")


def named_job(call: Call, job_id: int | None = None) -> Job:
    job_id = call.job_id if job_id is None else job_id
    if job := visible_jobs(call).filter(pk=job_id).first():
        return job
    raise IppError(Status.NOT_FOUND, f"There is no job {job_id}.")


def saved_jobs(call: Call) -> QuerySet[Job]:
    """Returns the saved jobs that the caller can find. Only a signed-in person can find any.

    Saved jobs belong to the service, and so are found at any of its queues.
    """
    if Role.PERSON not in call.caller.roles:
        return Job.objects.none()
    return Job.objects.saved_for(call.person).select_related("queue__printer", "saved_group")


def named_document(call: Call) -> Document:
    job, number = named_job(call), call.integer("document-number")
    if document := job.documents.filter(number=number).first():
        return document
    raise IppError(Status.NOT_FOUND, f"{job} has no document {number}.")


def own_subscriptions(call: Call) -> QuerySet[Subscription]:
    return subscriptions.live().filter(queue=call.queue, **subscriber(call))


def subscriber(call: Call) -> dict[str, object]:
    """Returns the fields that mark a subscription as the caller's, to create or to filter with."""
    caller = call.caller
    return {"partner": caller.partner, "person": caller.person, "print_server": caller.print_server}


def named_subscription(call: Call) -> Subscription:
    subscription_id = call.integer("notify-subscription-id")
    if subscription := own_subscriptions(call).filter(pk=subscription_id).first():
        return subscription
    raise IppError(Status.NOT_FOUND, f"There is no subscription {subscription_id}.")


def _jobs_of_caller(call: Call) -> QuerySet[Job]:
    """Returns the jobs that the caller may see, on whatever queue."""
    caller = call.caller
    if caller.authorization:
        return jobs_opened_by(caller.authorization, call.device_uuid)
    if caller.queue_url:
        return Job.objects.filter(queue_url=caller.queue_url)
    if caller.stranger:
        return Job.objects.submitted_by(call.person).filter(stranger=caller.stranger)
    if caller.print_server:
        return Job.objects.filter(print_server=caller.print_server)
    if caller.partner:
        # A partner's own identity reaches only jobs that it has already opened with a token.
        jobs = Job.objects.filter(partner=caller.partner).exclude(fetched_at=None)
    elif Role.OWN_PROXY in caller.roles:
        # A printer's proxy sees visitors' jobs and child jobs, but never a submitted job.
        jobs = Job.objects.filter(Q(owner=None) | ~Q(parent=None))
    else:
        return Job.objects.submitted_by(call.person)
    # A proxy that names a device does not see the jobs that are assigned to another.
    return jobs.filter(device_uuid__in=["", call.device_uuid]) if call.device_uuid else jobs
