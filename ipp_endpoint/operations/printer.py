"""Operations on a queue itself."""

from govprint.ipp.codes import Operation, Status
from govprint.ipp.message import Attributes
from govprint.ipp.text import clean_text
from govprint.jobs import queue_control
from ipp_endpoint.callers import SUBSCRIBERS, Role
from ipp_endpoint.calls import Call, Reply, unsupported_value
from ipp_endpoint.describing.queue import document_formats, printer_group
from ipp_endpoint.registry import handles


@handles(Operation.GET_PRINTER_ATTRIBUTES, Role.ANYONE)
def get_printer_attributes(call: Call) -> Reply:
    if call.attributes.string("document-format") not in (None, *document_formats()):
        advice, status = "is not in document-format-supported", Status.DOCUMENT_FORMAT_NOT_SUPPORTED
        raise unsupported_value(call.attributes, "document-format", advice, status)
    return Reply([printer_group(call.target, call.requested())])


@handles(Operation.GET_PRINTER_SUPPORTED_VALUES, SUBSCRIBERS | Role.OPERATOR)
def get_printer_supported_values(call: Call) -> Reply:
    group = printer_group(call.target, call.requested())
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
