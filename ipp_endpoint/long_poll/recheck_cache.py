"""Lets a waiter that heard nothing wait again without a trip to the database.

Only an answer that says nothing is given this way. One with an event is always checked afresh.
"""

import asyncio
import time
from dataclasses import dataclass, field

from govprint.ipp.message import Message
from ipp_endpoint.calls import Reply
from ipp_endpoint.targets import Envelope

RETURN_SECONDS = 3
RECHECK_SECONDS = 300


@dataclass(frozen=True)
class Checked:
    reply: Reply
    at: float = field(default_factory=time.monotonic)


class RecheckCache:
    def __init__(self) -> None:
        self._expected: dict[tuple[Envelope, str], Checked] = {}

    def expect(self, request: Message, envelope: Envelope, checked: Checked) -> None:
        if time.monotonic() - checked.at < RECHECK_SECONDS:
            key = _key(request, envelope)
            self._expected[key] = checked
            asyncio.get_running_loop().call_later(RETURN_SECONDS, self._expected.pop, key, None)

    def take(self, request: Message, envelope: Envelope) -> Checked | None:
        return self._expected.pop(_key(request, envelope), None)


def _key(request: Message, envelope: Envelope) -> tuple[Envelope, str]:
    """All but the request-id, which differs each time."""
    return envelope, repr((request.version, request.request_id > 0, request.groups))
