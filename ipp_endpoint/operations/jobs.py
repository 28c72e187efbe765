"""Operations that list, describe and change jobs."""

from django.db.models import QuerySet

from govprint.ipp.codes import Operation
from govprint.ipp.errors import BadRequest
from govprint.jobs.canceling import cancel
from govprint.jobs.models import Job, Stage
from ipp_endpoint.callers import Role
from ipp_endpoint.calls import Call, Reply, unsupported_value
from ipp_endpoint.describing.job import job_group
from ipp_endpoint.describing.queue import WHICH_JOBS
from ipp_endpoint.lookups import named_job, visible_jobs
from ipp_endpoint.registry import handles

MAX_LISTED = 500


@handles(Operation.GET_JOBS, Role.PERSON | Role.TOKEN)
def get_jobs(call: Call) -> Reply:
    limit, first = call.attributes.integer("limit"), call.attributes.integer("first-index")
    if min(number for number in (limit, first, 1) if number is not None) < 1:
        raise BadRequest("limit and first-index must be 1 or more.")
    start = (first or 1) - 1
    jobs = _chosen_jobs(call).prefetch_related("documents")
    requested = call.requested("job-id", "job-uri")
    listed = jobs[start : start + min(limit or MAX_LISTED, MAX_LISTED)]
    return Reply([job_group(job, requested) for job in listed])


@handles(Operation.GET_JOB_ATTRIBUTES, Role.PERSON | Role.TOKEN)
def get_job_attributes(call: Call) -> Reply:
    return Reply([job_group(named_job(call), call.requested())])


@handles(Operation.CANCEL_JOB, Role.PERSON)
def cancel_job(call: Call) -> Reply:
    cancel(named_job(call))
    return Reply()


def _chosen_jobs(call: Call) -> QuerySet[Job]:
    jobs, attributes = visible_jobs(call), call.attributes
    if job_ids := attributes.integers("job-ids")[:MAX_LISTED]:
        return jobs.filter(pk__in=job_ids).order_by("pk")
    which = attributes.string("which-jobs") or "not-completed"
    # The paper asks by reason, and once spells the reason with a space.
    reasons = [reason.replace(" ", "-") for reason in attributes.strings("job-state-reasons")]
    if which == "fetchable" or "job-fetchable" in reasons:
        return jobs.filter(stage=Stage.FETCHABLE).order_by("pk")
    if which not in WHICH_JOBS:
        raise unsupported_value(attributes, "which-jobs", "is not in which-jobs-supported")
    order = "-completed_at" if which == "completed" else "pk"
    return jobs.filter(state__in=WHICH_JOBS[which]).order_by(order)
