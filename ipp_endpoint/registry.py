"""The operations that we answer, and who may call each."""

from collections.abc import Callable
from dataclasses import dataclass

from govprint.ipp.codes import Operation
from govprint.jobs.storage.store import NewFile
from ipp_endpoint.callers import Role
from ipp_endpoint.calls import Call, Reply
from ipp_endpoint.targets import Target


@dataclass(frozen=True)
class Receiver:
    """Returned by a handler that has accepted a request, and now wants its document."""

    receive: Callable[[NewFile], Reply]
    compression: str


Handler = Callable[[Call], Reply | Receiver]


@dataclass(frozen=True)
class Entry:
    handler: Handler
    roles: Role
    needs_printer: bool


OPERATIONS: dict[Operation, Entry] = {}


def handles(
    operation: Operation, roles: Role, *, needs_printer: bool = False
) -> Callable[[Handler], Handler]:
    def register(handler: Handler) -> Handler:
        OPERATIONS[operation] = Entry(handler, roles, needs_printer)
        return handler

    return register


def operations_at(target: Target) -> list[Operation]:
    """A queue supports the operations that one of its kinds of caller may use."""
    roles, has_printer = target.roles, target.queue.printer is not None
    return sorted(
        operation
        for operation, entry in OPERATIONS.items()
        if entry.roles & roles and (has_printer or not entry.needs_printer)
    )
