"""Works through many rows a few at a time, so that no query is huge or holds a lock for long."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet

ROWS_IN_A_QUERY = 900


def slices(ids: list[int]) -> Iterator[list[int]]:
    """Yields the ids in lists that are each short enough to name in one query."""
    return (ids[at : at + ROWS_IN_A_QUERY] for at in range(0, len(ids), ROWS_IN_A_QUERY))


def batches(rows: QuerySet[Any]) -> Iterator[QuerySet[Any]]:
    """Yields batches until no row matches. The caller must make each batch stop matching."""
    while ids := list(rows.values_list("pk", flat=True)[:500]):
        yield rows.model.objects.filter(pk__in=ids)


def delete_in_batches(rows: QuerySet[Any]) -> None:
    for batch in batches(rows):
        batch.delete()
