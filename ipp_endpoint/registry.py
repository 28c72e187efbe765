"""The operations that we answer, and who may call each."""

from collections.abc import Callable
from dataclasses import dataclass

from govprint.ipp.codes import Operation
from govprint.jobs.store import NewFile
from govprint.printers.models import Queue
from ipp_endpoint.callers import Role, roles_at
from ipp_endpoint.calls import Call, Reply

Receiver = Callable[[NewFile], Reply]
"""Returned by a handler that has accepted a request, to be called with its document."""
Handler = Callable[[Call], Reply | Receiver]


@dataclass(frozen=True)
class Entry:
    handler: Handler
    roles: Role


OPERATIONS: dict[Operation, Entry] = {}


def handles(operation: Operation, roles: Role) -> Callable[[Handler], Handler]:
    def register(handler: Handler) -> Handler:
        OPERATIONS[operation] = Entry(handler, roles)
        return handler

    return register


def operations_at(queue: Queue) -> list[Operation]:
    """A queue supports the operations that one of its kinds of caller may use."""
    roles = roles_at(queue)
    return sorted(operation for operation, entry in OPERATIONS.items() if entry.roles & roles)
