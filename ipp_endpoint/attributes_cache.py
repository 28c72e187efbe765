"""Answers identical anonymous Get-Printer-Attributes requests with the same bytes, for a moment.

Clients poll with this operation, and its answer does not depend on their credentials. The cache
works on encoded messages, so a hit needs no decoding, thread or query. An IPP message starts with
two octets of version, two of operation or status, and four of request-id. The request-id is left
out of the key, and each request's own is spliced into the shared answer.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable, Hashable

from govprint.ipp.codes import Operation
from ipp_endpoint.targets import Envelope, route_of

# A change made through this process shows at once. One made elsewhere may take this long.
FRESH_SECONDS = 0.2
_MOST_ANSWERS, _LONGEST_REQUEST = 256, 8192
_OPERATION = Operation.GET_PRINTER_ATTRIBUTES.to_bytes(2)


class AttributesCache:
    """One web process's recent answers. It is emptied when it is full."""

    def __init__(self) -> None:
        self._answers: dict[Hashable, tuple[float, asyncio.Future[bytes]]] = {}

    def forget(self) -> None:
        self._answers.clear()

    async def answer(
        self, request: bytes, envelope: Envelope, work_out: Callable[[], Awaitable[bytes]]
    ) -> bytes:
        """Returns a fresh answer from the cache, or else calls `work_out` for one.

        Requests that arrive while it is being worked out wait for that one answer.
        """
        key, now = (envelope.path, envelope.fingerprint, request[:4], request[8:]), time.monotonic()
        expiry, answer = self._answers.get(key, (0.0, None))
        if answer is None or expiry <= now:
            if len(self._answers) >= _MOST_ANSWERS:
                self.forget()
            answer = asyncio.ensure_future(work_out())
            self._answers[key] = now + FRESH_SECONDS, answer
        # The shield stops one cancelled request from cancelling the answer for the others.
        encoded = answer.result() if answer.done() else await asyncio.shield(answer)
        return encoded[:4] + request[4:8] + encoded[8:]


def may_share(start: bytes, envelope: Envelope) -> bool:
    """Says whether an encoded request is a Get-Printer-Attributes that the cache may answer.

    Its request-id must be valid, because a hit skips the check in `dispatch`. A person's secret
    address is left out, because its answer shows that person's policy.
    """
    return (
        start[2:4] == _OPERATION
        and len(start) <= _LONGEST_REQUEST
        and envelope.is_secure
        and int.from_bytes(start[4:8], signed=True) > 0
        and not _is_secret_address(envelope.path)
    )


def _is_secret_address(path: str) -> bool:
    route = route_of(path)
    return route is not None and route.url_name == "ipp-personal"
