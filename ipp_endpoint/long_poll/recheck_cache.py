"""Lets a waiter that heard nothing wait again without a trip to the database.

When a wait ends with no event, the view keeps the empty reply here. If the same request comes back
at once, with the same credentials and from the same address, the view takes that reply and waits
again without calling `dispatch`.

Only an answer that says nothing is given this way. One with an event is always checked afresh, so a
caller whose credentials have been withdrawn hears of no event.
"""

import asyncio
import time
from dataclasses import dataclass, field

from govprint.ipp.message import Message
from ipp_endpoint.calls import Reply
from ipp_endpoint.targets import Envelope

# How soon the waiter must ask again.
RETURN_SECONDS = 3
# How old a check by `dispatch` may be, and still be kept for another wait.
RECHECK_SECONDS = 300


@dataclass(frozen=True)
class Checked:
    """A reply from `dispatch`, and when it was made."""

    reply: Reply
    at: float = field(default_factory=time.monotonic)


class RecheckCache:
    def __init__(self) -> None:
        self._expected: dict[tuple[Envelope, str], Checked] = {}

    def expect(self, request: Message, envelope: Envelope, checked: Checked) -> None:
        """Keeps an empty reply for the waiter's next request, unless it is due to be rechecked."""
        if time.monotonic() - checked.at < RECHECK_SECONDS:
            key = _key(request, envelope)
            self._expected[key] = checked
            asyncio.get_running_loop().call_later(RETURN_SECONDS, self._expected.pop, key, None)

    def take(self, request: Message, envelope: Envelope) -> Checked | None:
        """Removes and returns the reply that was kept for this request, if there is one."""
        return self._expected.pop(_key(request, envelope), None)


def _key(request: Message, envelope: Envelope) -> tuple[Envelope, str]:
    """Identifies a request by all but its request-id, which differs each time but must be valid."""
    return envelope, repr((request.version, request.request_id > 0, request.groups))
