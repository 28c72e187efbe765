"""Tasks that belong to no subject, and recur for as long as the service runs."""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from govprint.work.durable import Task, durable

ROWS_IN_A_QUERY = 900
_NO_SUBJECT = 0
_recurring: list[Task] = []


def recurring(name: str, every: timedelta) -> Callable[[Callable[[], None]], Callable[[], None]]:
    def declare(function: Callable[[], None]) -> Callable[[], None]:
        def run(_: int) -> datetime:
            function()
            return timezone.now() + every

        _recurring.append(durable(name)(run))
        return function

    return declare


def start_recurring_tasks() -> None:
    for task in _recurring:
        task.schedule(_NO_SUBJECT)


def slices(ids: list[int]) -> Iterator[list[int]]:
    """Each is short enough to name in one query."""
    return (ids[at : at + ROWS_IN_A_QUERY] for at in range(0, len(ids), ROWS_IN_A_QUERY))


def batches(rows: QuerySet[Any]) -> Iterator[QuerySet[Any]]:
    """Until none matches, so each batch must stop matching. No write then holds a lock for long."""
    while ids := list(rows.values_list("pk", flat=True)[:500]):
        yield rows.model.objects.filter(pk__in=ids)


def delete_in_batches(rows: QuerySet[Any]) -> None:
    for batch in batches(rows):
        batch.delete()
