"""The operations on a queue itself, which IPP calls a Printer."""

from govprint.ipp.codes import Operation, Status
from govprint.ipp.message import Attributes, Group
from govprint.ipp.text import clean_text
from govprint.jobs import queue_control
from govprint.policy import authorizations, options_tokens
from govprint.policy.effective import policy_for
from govprint.policy.permitted import Policy
from ipp_endpoint.callers import SUBSCRIBERS, Role
from ipp_endpoint.calls import Call, Reply, unsupported_value
from ipp_endpoint.describing.queue import document_formats, printer_group
from ipp_endpoint.parsing.policy import application_of
from ipp_endpoint.registry import handles


@handles(Operation.GET_PRINTER_ATTRIBUTES, Role.ANYONE)
def get_printer_attributes(call: Call) -> Reply:
    """Describes the queue to anyone. At a secret queue URL, its owner's policy applies."""
    key = call.target.queue_url
    return Reply([_described(call, policy_for(key.person if key else None, [call.queue]))])


@handles(Operation.GET_USER_PRINTER_ATTRIBUTES, Role.PERSON)
def get_user_printer_attributes(call: Call) -> Reply:
    """Describes the queue as the caller's own policy narrows it.

    The answer includes that policy as a signed grant, in job-authorization-uri, so any queue can be
    another's policy service. A queue that has a policy service of its own names that instead.
    """
    person, queue = call.person, call.queue
    policy = policy_for(person, [queue], application_of(call))
    policy.check_printing()
    group, service = _described(call, policy), queue.policy_services.first()
    groups = [clean_text(name) for name in person.groups.values_list("name", flat=True)]
    personal = {
        "user-options-token": options_tokens.issue(person, queue),
        "print-policy-service": service and service.uri,
        "job-authorization-uri": None
        if service
        else authorizations.issue(person, queue.uri, policy),
        "job-storage-group-supported": groups,
    }
    group.attributes.update(Attributes.of(personal))
    return Reply([group])


@handles(Operation.GET_PRINTER_SUPPORTED_VALUES, SUBSCRIBERS | Role.OPERATOR)
def get_printer_supported_values(call: Call) -> Reply:
    """Returns the queue's "-supported" attributes, with no policy applied."""
    group = printer_group(call.target, call.requested(), Policy())
    supported = (item for item in group.attributes.items() if item[0].endswith("-supported"))
    group.attributes = Attributes(supported)
    return Reply([group])


@handles(Operation.IDENTIFY_PRINTER, Role.PERSON, needs_printer=True)
def identify_printer(call: Call) -> Reply:
    queue_control.identify(call.queue, clean_text(call.attributes.string("message") or "", 127))
    others = [
        value for value in call.attributes.get("identify-actions", ()) if value.data != "display"
    ]
    return Reply(unsupported=Attributes.of({"identify-actions": others}))


@handles(Operation.PAUSE_PRINTER, Role.OPERATOR)
def pause_printer(call: Call) -> Reply:
    queue_control.set_paused(call.queue, True)
    return Reply()


@handles(Operation.RESUME_PRINTER, Role.OPERATOR)
def resume_printer(call: Call) -> Reply:
    queue_control.set_paused(call.queue, False)
    return Reply()


@handles(Operation.DISABLE_PRINTER, Role.OPERATOR)
def disable_printer(call: Call) -> Reply:
    queue_control.set_accepting(call.queue, False)
    return Reply()


@handles(Operation.ENABLE_PRINTER, Role.OPERATOR)
def enable_printer(call: Call) -> Reply:
    queue_control.set_accepting(call.queue, True)
    return Reply()


def _described(call: Call, policy: Policy) -> Group:
    if call.attributes.string("document-format") not in (None, *document_formats()):
        advice, status = "is not in document-format-supported", Status.DOCUMENT_FORMAT_NOT_SUPPORTED
        raise unsupported_value(call.attributes, "document-format", advice, status)
    return printer_group(call.target, call.requested(), policy)
