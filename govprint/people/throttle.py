"""Limits wrong guesses at secrets that are short enough to guess.

The caller names the counters that a guess counts against, such as one for the account and one for
the client's address, and gives each a limit. It tries the guess inside `guessing`, and raises if
the guess is wrong. A wrong guess counts for WINDOW_MINUTES, and a right one is taken back.

The counts are kept in Redis. If there is none, or it fails, they are rows in the database.
"""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import timedelta
from http import HTTPStatus

from django.utils import timezone
from redis import Redis, RedisError

from govprint.backends.redis import redis_key, shared_redis
from govprint.crypto.sealing import digest
from govprint.i18n import say
from govprint.people.models import Attempt
from govprint.refusals import Refusal

WINDOW_MINUTES = 5
_WINDOW = timedelta(minutes=WINDOW_MINUTES)

Counted = tuple[list[int], Callable[[], object]]
"""The total of each counter with this guess, and a function that takes the guess back."""


@contextmanager
def guessing(limits: Mapping[str, int]) -> Iterator[None]:
    """Counts a guess against each named counter, unless the block ends without an error.

    If a counter is already at its limit, it raises a Refusal and the block does not run. The guess
    is counted before it is tried, so that parallel guesses cannot overshoot. Use it outside any
    transaction, which would roll the count back.
    """
    counts, take_back = _count([digest(name) for name in limits])
    if any(count > most for count, most in zip(counts, limits.values(), strict=True)):
        take_back()
        problem = say(
            "There have been too many wrong tries. Wait {window_minutes} minutes and try again.",
            window_minutes=WINDOW_MINUTES,
        )
        raise Refusal("too_many_attempts", problem, HTTPStatus.TOO_MANY_REQUESTS)
    yield
    take_back()


def _count(counters: list[str]) -> Counted:
    if redis := shared_redis():
        with suppress(RedisError):  # Losing Redis must not lift the limits.
            return _count_in_redis(redis, [redis_key(f"guesses:{name}") for name in counters])
    return _count_in_database(counters)


def _count_in_database(counters: list[str]) -> Counted:
    now = timezone.now()
    ours = Attempt.objects.bulk_create(
        Attempt(counter=counter, expires_at=now + _WINDOW) for counter in counters
    )
    live = Attempt.objects.filter(expires_at__gt=now)
    this_guess = Attempt.objects.filter(pk__in=[attempt.pk for attempt in ours])
    return [live.filter(counter=counter).count() for counter in counters], this_guess.delete


def _count_in_redis(redis: Redis, keys: list[str]) -> Counted:
    """Keeps each counter as a sorted set of guesses, scored by when they expire."""
    now, guess, together = timezone.now(), os.urandom(8), redis.pipeline()
    for key in keys:
        together.zremrangebyscore(key, 0, now.timestamp())
        together.zadd(key, {guess: (now + _WINDOW).timestamp()})
        together.expire(key, _WINDOW)
        together.zcard(key)

    def take_back() -> None:
        with suppress(RedisError):
            for key in keys:
                redis.zrem(key, guess)

    # Each key had four commands, and the fourth gave its count.
    return together.execute()[3::4], take_back
