"""What a handler is given (`Call`), what it returns (`Reply`), and how it refuses a value."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

from govprint.ipp.client import Payload
from govprint.ipp.codes import GroupTag, Status
from govprint.ipp.errors import BadRequest, IppError
from govprint.ipp.message import Attributes, Group, Message
from govprint.ipp.text import device_id
from govprint.people.models import Person
from govprint.printers.models import Queue
from ipp_endpoint.callers import Caller
from ipp_endpoint.targets import Envelope, Target

T = TypeVar("T")

# The most jobs, documents or subscriptions that one answer lists.
MAX_LISTED = 500


@dataclass
class Call:
    """A request that `dispatch` has checked, with its queue and its authenticated caller."""

    request: Message
    target: Target
    caller: Caller
    envelope: Envelope

    @property
    def queue(self) -> Queue:
        return self.target.queue

    @property
    def uri(self) -> str:
        return self.target.uri

    @property
    def attributes(self) -> Attributes:
        return self.request.operation_attributes

    @cached_property
    def everything(self) -> Attributes:
        """The operation, job and document attributes together.

        Some clients put template attributes among the operation attributes, and the reverse.
        """
        return self.request.merged(GroupTag.OPERATION, GroupTag.JOB, GroupTag.DOCUMENT)

    @property
    def person(self) -> Person:
        if self.caller.person is None:
            raise IppError(Status.FORBIDDEN, "Only a person can do this.")
        return self.caller.person

    @property
    def job_id(self) -> int:
        """The id of the job that the request names, by job-uri or else by job-id."""
        if uri := self.attributes.string("job-uri"):
            number = uri.rpartition("/")[2]
            if not (number.isascii() and number.isdigit() and len(number) < 11):
                raise IppError(Status.NOT_FOUND, "job-uri does not name a job.")
            return int(number)
        return self.integer("job-id")

    @property
    def device_uuid(self) -> str:
        """The printer that an IPP Proxy speaks for (output-device-uuid), or empty."""
        try:
            return device_id(self.attributes.string("output-device-uuid") or "")
        except ValueError as error:
            raise BadRequest(f"output-device-uuid {error}.") from None

    @property
    def window(self) -> slice:
        """The part of a list that `first-index` and `limit` ask for."""
        first, limit = self.attributes.integer("first-index"), self.attributes.integer("limit")
        if any(number is not None and number < 1 for number in (first, limit)):
            raise BadRequest("limit and first-index must be 1 or more.")
        start = (first or 1) - 1
        return slice(start, start + min(limit or MAX_LISTED, MAX_LISTED))

    def integer(self, name: str) -> int:
        """Returns an operation attribute that the request must have."""
        return required(name, self.attributes.integer(name))

    def requested(self, *default: str) -> set[str]:
        """Returns requested-attributes. If there are none, it returns `default`, or else "all"."""
        return set(self.attributes.strings("requested-attributes") or default or ["all"])


@dataclass
class Reply:
    """A handler's answer, from which `responses.py` builds the IPP response."""

    groups: list[Group] = field(default_factory=list)
    status: int = Status.OK
    message: str = ""
    operation_attributes: Mapping[str, object] = field(default_factory=dict)
    unsupported: Attributes = field(default_factory=Attributes)
    """The request's attributes that were ignored, changed or refused."""
    payload: Payload | None = None
    """A document to send after the attributes."""
    awaited: Mapping[int, int] = field(default_factory=dict)
    """The sequence number to wait for, by subscription id. Only Get-Notifications sets it.

    The view holds the reply back, and calls the handler again if one of those events comes soon.
    """


class Unsupported(IppError):
    """A refusal that returns the attributes at fault (RFC 8011 section 4.1.7)."""

    def __init__(
        self,
        attributes: Attributes,
        message: str,
        status: int = Status.ATTRIBUTES_OR_VALUES_NOT_SUPPORTED,
    ) -> None:
        super().__init__(status, message)
        self.attributes = attributes


def unsupported_value(
    attributes: Attributes,
    name: str,
    advice: str,
    status: int = Status.ATTRIBUTES_OR_VALUES_NOT_SUPPORTED,
) -> Unsupported:
    """Returns the refusal of one attribute. `advice` ends a sentence that starts with its name."""
    return Unsupported(Attributes({name: attributes[name]}), f"{name} {advice}.", status)


def required(name: str, value: T | None) -> T:
    if value is None:
        raise BadRequest(f"The request needs {name}.")
    return value
