"""Lets Get-Notifications wait for an event without holding a thread or a database connection.

Each waiting request is a future, filed under the subscriptions that it waits on. Three things can
tell it of an event:

- `govprint/jobs/notifications/wake_ups.py` reports events at once, from this process, and from
  others if there is Redis.
- One watcher task, for all the waiters, polls the database for subscriptions that were notified in
  the last few seconds. That finds the events of other processes.
- Less often, the watcher reads every awaited subscription instead. That finds older events, and
  subscriptions that have ended.

A waiter learns only that there is news. The view then runs the handler again to read it.
"""

import asyncio
import logging
import random
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from contextvars import Context
from datetime import timedelta
from functools import partial

from django.db import DatabaseError
from django.utils import timezone

from govprint.backends.batches import slices
from govprint.backends.threads import in_thread
from govprint.jobs.models import Subscription
from govprint.jobs.notifications import subscriptions, wake_ups

logger = logging.getLogger("govprint.ipp")

WAIT_SECONDS = (20, 28)  # CUPS's clients give up after 30.
POLL_SECONDS = 0.15
POLL_SECONDS_WITH_REDIS = 1.0
READ_ALL_SECONDS = 5
# How far back a poll looks. A notification is stamped before it commits, and perhaps by another
# machine's clock.
LOOK_BACK = timedelta(seconds=5)


class Waiters:
    """The waiting requests of one web process."""

    def __init__(self) -> None:
        self._waiting: defaultdict[int, dict[asyncio.Future[bool], int]] = defaultdict(dict)
        """For each subscription, who is waiting, and for which sequence number."""
        self._watcher: asyncio.Task[None] | None = None
        self._poll_seconds = POLL_SECONDS
        self._closed = False

    async def wait(self, awaited: Mapping[int, int], hung_up: "asyncio.Future[None]") -> bool:
        """Waits, and says whether a subscription reached its sequence number, or ended, in time.

        `awaited` gives the sequence number for each subscription id. The wait ends early, with
        False, if `hung_up` completes.
        """
        if self._closed:
            return False
        arrival: asyncio.Future[bool] = asyncio.Future()
        hung_up.add_done_callback(lambda _: _settle(arrival, False))
        for key, sequence in awaited.items():
            self._waiting[key][arrival] = sequence
        self._keep_watching()
        # The time is random, so that waiters that came together, as after a restart, do not all
        # come back together.
        seconds = random.uniform(*WAIT_SECONDS)
        timer = asyncio.get_running_loop().call_later(seconds, _settle, arrival, False)
        try:
            return await arrival
        finally:
            timer.cancel()
            for key in awaited:
                del self._waiting[key][arrival]
                if not self._waiting[key]:
                    del self._waiting[key]

    def close(self) -> None:
        """Answers every waiter now, and lets no more wait, so that the server can stop."""
        self._closed = True
        for arrivals in self._waiting.values():
            for arrival in arrivals:
                _settle(arrival, False)

    def _wake(self, key: int, reached: int) -> None:
        for arrival, sequence in self._waiting.get(key, {}).items():
            if reached >= sequence:
                _settle(arrival, True)

    def _keep_watching(self) -> None:
        """Listens for wake-ups from the first wait on, and starts the watcher if it has stopped."""
        if self._watcher is None:
            loop = asyncio.get_running_loop()

            def hear(key: int, sequence: int) -> None:
                with suppress(RuntimeError):  # The loop has closed.
                    loop.call_soon_threadsafe(self._wake, key, sequence)

            if wake_ups.listen(hear):
                self._poll_seconds = POLL_SECONDS_WITH_REDIS
        if self._watcher is None or self._watcher.done():
            # The watcher serves every request, so it does not inherit this one's context.
            self._watcher = asyncio.create_task(self._watch(), context=Context())

    async def _watch(self) -> None:
        """Polls the database while anyone waits. After an error, the next wait restarts it."""
        read_all_at = time.monotonic() + READ_ALL_SECONDS
        while self._waiting:
            await asyncio.sleep(self._poll_seconds)
            look: Callable[[], dict[int, int]] = _recent_sequences
            if time.monotonic() > read_all_at:
                read_all_at = time.monotonic() + READ_ALL_SECONDS
                look = partial(_all_sequences, list(self._waiting))
            try:
                reached = await in_thread(look)
            except DatabaseError as error:
                logger.warning("Cannot look for notifications: %s", error)
                return
            for key, sequence in reached.items():
                self._wake(key, sequence)


def _settle(arrival: "asyncio.Future[bool]", has_news: bool) -> None:
    if not arrival.done():
        arrival.set_result(has_news)


def _recent_sequences() -> dict[int, int]:
    recent = Subscription.objects.filter(notified_at__gt=timezone.now() - LOOK_BACK)
    return dict(recent.values_list("pk", "sequence"))


def _all_sequences(keys: list[int]) -> dict[int, int]:
    """Returns the sequence number that each of these subscriptions has reached.

    One that has ended, or whose job has, gets `sys.maxsize`, which wakes all who wait on it.
    """
    reached = dict.fromkeys(keys, sys.maxsize)
    going = subscriptions.live().filter(job__completed_at=None).values_list("pk", "sequence")
    for some in slices(keys):
        reached.update(going.filter(pk__in=some))
    return reached
