"""Lets Get-Notifications wait for an event without holding a thread or a connection.

Events come from other processes too, so one watcher asks the database for all the waiters.
"""

import asyncio
import logging
from collections.abc import Mapping
from datetime import timedelta

from django.db import DatabaseError
from django.utils import timezone

from govprint.jobs.models import Subscription
from ipp_endpoint.threads import in_thread

logger = logging.getLogger("govprint.ipp")

WAIT_SECONDS = 20
POLL_SECONDS = 0.1
# A notification is stamped before it commits, and perhaps by another machine's clock.
LOOK_BACK = timedelta(seconds=5)


class Waiters:
    def __init__(self) -> None:
        self._waiting: dict[asyncio.Future[None], Mapping[int, int]] = {}
        self._watcher: asyncio.Task[None] | None = None
        self._closed = False

    async def wait(self, awaited: Mapping[int, int], hung_up: "asyncio.Future[None]") -> None:
        """Until a subscription reaches its sequence number, the client leaves, or time is up."""
        if self._closed:
            return
        arrival = asyncio.get_running_loop().create_future()
        self._waiting[arrival] = awaited
        if self._watcher is None or self._watcher.done():
            self._watcher = asyncio.create_task(self._watch())
        try:
            await asyncio.wait(
                [arrival, hung_up], timeout=WAIT_SECONDS, return_when=asyncio.FIRST_COMPLETED
            )
        finally:
            self._waiting.pop(arrival, None)

    def close(self) -> None:
        """Answer every waiter now, so that the server can stop."""
        self._closed = True
        while self._waiting:
            self._waiting.popitem()[0].set_result(None)

    async def _watch(self) -> None:
        while self._waiting:
            await asyncio.sleep(POLL_SECONDS)
            try:
                reached = await in_thread(_recent_sequences)
            except DatabaseError as error:
                logger.warning("Cannot look for notifications: %s", error)
                return
            for arrival, awaited in list(self._waiting.items()) if reached else ():
                if any(reached.get(key, 0) >= sequence for key, sequence in awaited.items()):
                    del self._waiting[arrival]
                    arrival.set_result(None)


def _recent_sequences() -> dict[int, int]:
    recent = Subscription.objects.filter(notified_at__gt=timezone.now() - LOOK_BACK)
    return dict(recent.values_list("pk", "sequence"))
