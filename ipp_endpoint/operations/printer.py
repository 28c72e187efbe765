"""Operations on a queue itself."""

from govprint.ipp.codes import Operation
from ipp_endpoint.callers import Role
from ipp_endpoint.calls import Call, Reply
from ipp_endpoint.describing.queue import printer_group
from ipp_endpoint.registry import handles


@handles(Operation.GET_PRINTER_ATTRIBUTES, Role.ANYONE)
def get_printer_attributes(call: Call) -> Reply:
    return Reply([printer_group(call.queue, call.requested())])
