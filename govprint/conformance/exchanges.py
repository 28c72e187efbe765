"""One HTTP request with its answer, which is the evidence for a verdict in either role.

Reading an exchange never raises. A body that is not what it should be reads as empty.
"""

import json
import time
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from urllib.parse import parse_qsl

from govprint.conformance.attributes import text
from govprint.ipp.codes import GroupTag, Operation, Status
from govprint.ipp.decoder import Decoder
from govprint.ipp.errors import IppError
from govprint.ipp.message import Attributes, Message

IPP = "application/ipp"
NOT_IPP = -1


@dataclass
class Body:
    """The headers and content of a request or an answer. Header names are in lower case."""

    headers: dict[str, str] = field(default_factory=dict)
    octets: bytes = b""

    @cached_property
    def ipp(self) -> tuple[Message, bytes]:
        """The IPP message and the document after it. The code is NOT_IPP if there is none."""
        decoder = Decoder(tolerant=True)
        with suppress(IppError):
            if self.octets[:1] in (b"\x01", b"\x02") and (message := decoder.feed(self.octets)):
                return message, decoder.rest
        return Message(NOT_IPP), b""

    @cached_property
    def json(self) -> dict[str, Any]:
        # No OAuth answer comes near these limits, and one beyond them would be costly to show.
        is_modest = len(self.octets) < 100_000 and sum(map(self.octets.count, b"[{")) < 400
        with suppress(ValueError):
            if is_modest and isinstance(found := json.loads(self.octets), dict):
                return found
        return {}

    @cached_property
    def form(self) -> dict[str, str]:
        is_form = "x-www-form-urlencoded" in self.headers.get("content-type", "").lower()
        return dict(parse_qsl(self.octets.decode(errors="replace"))) if is_form else {}


@dataclass(eq=False)
class Exchange:
    method: str
    url: str
    request: Body
    answer: Body = field(default_factory=Body)
    status: int = 0
    """The answer's HTTP status, or 0 if none came. `error` then says why."""
    error: str = ""
    http_version: str = ""
    """The version that the peer spoke."""
    at: float = field(default_factory=time.monotonic)

    @property
    def operation(self) -> int:
        return self.request.ipp[0].code

    @property
    def asked(self) -> Attributes:
        """The attributes of the IPP request, whichever group they are in."""
        return _all_attributes(self.request.ipp[0])

    @property
    def response(self) -> Message:
        return self.answer.ipp[0]

    @property
    def said(self) -> Attributes:
        """The attributes of the IPP response, without those that it calls unsupported."""
        return _all_attributes(self.response)

    @property
    def document(self) -> bytes:
        return self.answer.ipp[1]

    @property
    def ok(self) -> bool:
        """Whether the answer is a successful IPP response."""
        return self.status == 200 and 0 <= self.response.code <= 0xFF

    @property
    def oauth_error(self) -> str:
        return str(self.answer.json.get("error") or "")

    @property
    def name(self) -> str:
        if self.operation == NOT_IPP:
            return f"{self.method} {self.url}"
        known = Operation.find(self.operation)
        return known.label if known else f"Operation {self.operation:#06x}"

    @property
    def outcome(self) -> str:
        """A sentence that says how the request was answered."""
        if not self.status:
            return f"{self.name} got no answer: {self.error}."
        if self.response.code != NOT_IPP:
            message = text(self.said, "status-message")
            because = f" ({message})" if message else ""
            return f"{self.name} was answered {status_name(self.response.code)}{because}."
        if self.oauth_error:
            return f"{self.name} was answered HTTP {self.status}, {self.oauth_error}."
        if self.status == 200 and self.operation != NOT_IPP:
            return f"{self.name} was answered HTTP 200, but not in IPP."
        return f"{self.name} was answered HTTP {self.status}."


def status_name(code: int) -> str:
    known = Status.find(code)
    if known is None:
        return f"status {code:#06x}"
    kind = "successful" if code <= 0xFF else "client-error" if code < 0x500 else "server-error"
    return f"{kind}-{known.keyword}"


def _all_attributes(message: Message) -> Attributes:
    groups = (group for group in message.groups if group.tag != GroupTag.UNSUPPORTED)
    return Attributes(item for group in groups for item in group.attributes.items())
