"""Limits wrong guesses at secrets that are short enough to guess."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from http import HTTPStatus

from django.utils import timezone

from govprint.people.models import Attempt
from govprint.refusals import Refusal
from govprint.sealing import digest
from govprint.wording import say

WINDOW_MINUTES = 5


@contextmanager
def guessing(limits: Mapping[str, int]) -> Iterator[None]:
    """Count a guess against each named counter, unless the block ends without an error.

    The guess is counted before it is tried, so that parallel guesses cannot overshoot.
    Use it outside any transaction, which would roll the count back.
    """
    now = timezone.now()
    expiry = now + timedelta(minutes=WINDOW_MINUTES)
    ours = Attempt.objects.bulk_create(
        Attempt(counter=digest(name), expires_at=expiry) for name in limits
    )
    this_guess = Attempt.objects.filter(pk__in=[attempt.pk for attempt in ours])
    live = Attempt.objects.filter(expires_at__gt=now)
    if any(live.filter(counter=digest(name)).count() > most for name, most in limits.items()):
        this_guess.delete()
        raise Refusal(
            "too_many_attempts",
            say(
                "There have been too many wrong tries. Wait {window_minutes} minutes and "
                "try again.",
                window_minutes=WINDOW_MINUTES,
            ),
            HTTPStatus.TOO_MANY_REQUESTS,
        )
    yield
    this_guess.delete()
