"""Tasks that belong to no subject, and recur for as long as the service runs."""

from collections.abc import Callable
from datetime import datetime, timedelta

from django.utils import timezone

from govprint.work.durable import Task, durable

_NO_SUBJECT = 0
_recurring: list[Task] = []


def recurring(name: str, every: timedelta) -> Callable[[Callable[[], None]], Callable[[], None]]:
    """Declares a function as a task that runs when a worker starts, and `every` after each run.

    The function is returned unchanged, so it can still be called directly.
    """

    def declare(function: Callable[[], None]) -> Callable[[], None]:
        def run(_: int) -> datetime:
            function()
            return timezone.now() + every

        _recurring.append(durable(name)(run))
        return function

    return declare


def start_recurring_tasks() -> None:
    """Makes every recurring task due at once. A worker calls it as it starts."""
    for task in _recurring:
        task.schedule(_NO_SUBJECT)
