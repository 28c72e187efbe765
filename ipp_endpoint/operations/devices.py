"""The operations with which an IPP Proxy keeps us up to date on a printer (PWG 5100.18).

The standard calls that printer an output device. The proxy is either a partner's Guest Service, or
one beside a printer of our own.
"""

from django.db import transaction

from govprint.ipp.codes import GroupTag, JobState, Operation, Status
from govprint.ipp.errors import BadRequest, IppError
from govprint.ipp.message import Attributes, Group
from govprint.jobs import queue_state, states
from govprint.jobs.models import OutputDevice
from govprint.jobs.output import devices
from govprint.jobs.output.proxy_handover import Report, report_on_job
from ipp_endpoint.callers import PROXIES, Role
from ipp_endpoint.calls import Call, Reply, required
from ipp_endpoint.lookups import visible_jobs
from ipp_endpoint.registry import handles

MAX_ACTIVE_JOBS = 1000
# Requesting any of these returns every attribute that we have of a device.
_GROUP_NAMES = {"all", "printer-description", "job-template"}


@handles(Operation.UPDATE_OUTPUT_DEVICE_ATTRIBUTES, PROXIES)
@transaction.atomic
def update_output_device_attributes(call: Call) -> Reply:
    devices.update(_device(call), call.request.group(GroupTag.PRINTER))
    return Reply()


@handles(Operation.GET_OUTPUT_DEVICE_ATTRIBUTES, PROXIES)
def get_output_device_attributes(call: Call) -> Reply:
    known, requested = devices.attributes_of(_registered_device(call)), call.requested()
    if not requested & _GROUP_NAMES:
        known = Attributes(item for item in known.items() if item[0] in requested)
    return Reply([Group(GroupTag.PRINTER, known)])


@handles(Operation.DEREGISTER_OUTPUT_DEVICE, PROXIES)
def deregister_output_device(call: Call) -> Reply:
    devices.deregister(_registered_device(call))
    return Reply()


@handles(Operation.UPDATE_ACTIVE_JOBS, PROXIES)
@transaction.atomic
def update_active_jobs(call: Call) -> Reply:
    """Takes a proxy's list of its jobs and their states, and answers with those on which we differ.

    A proxy sends this after a break. The answer names the listed jobs that have ended otherwise
    here, as by a cancellation, and the jobs that it took but did not list. One that it has lost is
    never sent again. Ids that we do not know as its jobs are returned as unsupported.
    """
    required("output-device-uuid", call.device_uuid or None)
    theirs = _listed_states(call.attributes)
    acknowledged = visible_jobs(call).exclude(processing_at=None)
    listed = list(acknowledged.filter(pk__in=theirs).order_by("pk"))
    for job in listed:
        report_on_job(job, Report(state=theirs[job.pk]))
    ours = {job.pk: JobState.from_keyword(job.state) for job in listed}
    differing = {
        key: state for key, state in ours.items() if state.is_final and state != theirs[key]
    }
    for job in acknowledged.filter(stage__in=states.AT_PRINTER).exclude(pk__in=theirs):
        differing[job.pk] = JobState.from_keyword(job.state)
    return Reply(
        operation_attributes={
            "job-ids": list(differing),
            "output-device-job-states": list(differing.values()),
        },
        unsupported=Attributes.of({"job-ids": [key for key in theirs if key not in ours]}),
    )


@handles(Operation.ACKNOWLEDGE_IDENTIFY_PRINTER, Role.OWN_PROXY)
def acknowledge_identify_printer(call: Call) -> Reply:
    """Hands a waiting Identify-Printer request to the printer's proxy."""
    if not call.queue.identify_awaits_proxy:
        raise IppError(Status.NOT_POSSIBLE, "Nobody has asked the printer to identify itself.")
    queue_state.refresh(call.queue, identify_awaits_proxy=False)
    asked = {"identify-actions": "display", "message": call.queue.identify_message or None}
    return Reply(operation_attributes=asked)


def _device(call: Call) -> OutputDevice:
    """Returns the caller's output device, which is unsaved if it has not been registered."""
    identity = {
        "queue": call.queue,
        "partner": call.caller.partner,
        "uuid": required("output-device-uuid", call.device_uuid or None),
    }
    return OutputDevice.objects.filter(**identity).first() or OutputDevice(**identity)


def _registered_device(call: Call) -> OutputDevice:
    device = _device(call)
    if device.pk is None:
        raise IppError(Status.NOT_FOUND, "No output device is registered with that UUID.")
    return device


def _listed_states(attributes: Attributes) -> dict[int, JobState]:
    job_ids = attributes.integers("job-ids")
    given = attributes.integers("output-device-job-states")
    found = [state for number in given[:MAX_ACTIVE_JOBS] if (state := JobState.find(number))]
    if not len(job_ids) == len(given) == len(found):
        raise BadRequest(
            "output-device-job-states needs one job state for each of job-ids, "
            f"up to {MAX_ACTIVE_JOBS}."
        )
    return dict(zip(job_ids, found, strict=True))
