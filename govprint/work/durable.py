"""Celery tasks that survive a lost message or a killed worker.

Scheduling writes a row in the caller's transaction. A message only wakes a worker, which
leases the row, so a task never runs twice at once for one subject. It may run again after a
crash, so it must be idempotent.
"""

import logging
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta

from django.db import OperationalError, transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from govprint.backends.database import borrowed_connection
from govprint.celery import app
from govprint.work.models import Work

logger = logging.getLogger(__name__)

LEASE = timedelta(seconds=15)
RESEND_AFTER = timedelta(seconds=5)
LONGEST_BACKOFF_SECONDS = 30

Function = Callable[[int], datetime | None]
"""Takes a subject's id. Returns when to run again, or None when it is done."""

TASKS: dict[str, "Task"] = {}
_running: set[int] = set()


class TryLater(Exception):
    """A peer is down or busy. The task runs again, after longer and longer waits."""


class Task:
    def __init__(self, name: str, function: Function) -> None:
        self.name = name
        self._function = function
        self._celery_task = app.task(name=f"govprint.{name}", shared=False)(self._receiver())

    def schedule(self, subject_id: int, at: datetime | None = None) -> None:
        """Owe this task to the subject. It replaces any earlier time."""
        now = timezone.now()
        Work.objects.bulk_create(
            [Work(task=self.name, subject_id=subject_id, due_at=at or now, sent_at=now)],
            update_conflicts=True,
            unique_fields=["task", "subject_id"],
            update_fields=["due_at", "sent_at"],
        )
        if at is None:
            transaction.on_commit(lambda: self.wake(subject_id))

    def cancel(self, subject_id: int) -> None:
        self._row(subject_id).delete()

    def wake(self, subject_id: int) -> None:
        try:
            self._celery_task.delay(subject_id)
        except Exception as error:  # Whatever the broker's trouble, the sweep sends it again.
            logger.warning("The broker did not take %s %d: %s", self.name, subject_id, error)

    def run_if_due(self, subject_id: int) -> None:
        row = self._row(subject_id)
        while row.filter(is_ready()).update(leased_until=timezone.now() + LEASE):
            if work := row.first():
                self._run(work)

    def _row(self, subject_id: int) -> QuerySet[Work]:
        return Work.objects.filter(task=self.name, subject_id=subject_id)

    def _receiver(self) -> Callable[[int], None]:
        def receive(subject_id: int) -> None:
            # Without the database, the lease runs out and the sweep sends it again.
            with suppress(OperationalError), borrowed_connection():
                self.run_if_due(subject_id)

        return receive

    def _run(self, work: Work) -> None:
        _running.add(work.pk)
        failures = 0
        try:
            again = self._function(work.subject_id)
        except Exception as error:
            expected = isinstance(error, TryLater | OperationalError)
            logger.warning("%s will be tried again: %s", work, error, exc_info=not expected)
            failures = work.failures + 1
            again = after(min(2 ** min(work.failures, 10), LONGEST_BACKOFF_SECONDS))
        finally:
            _running.discard(work.pk)
        # A changed due_at means that it was scheduled afresh while it ran.
        unchanged = Work.objects.filter(pk=work.pk, due_at=work.due_at)
        with transaction.atomic():
            if again is None:
                unchanged.delete()
            else:
                unchanged.update(due_at=again, failures=failures)
            Work.objects.filter(pk=work.pk).update(leased_until=None, sent_at=None)


def durable(name: str) -> Callable[[Function], Task]:
    """Declare a task. Its name is stored in the database, so it must never change."""

    def declare(function: Function) -> Task:
        TASKS[name] = Task(name, function)
        return TASKS[name]

    return declare


def after(seconds: float) -> datetime:
    return timezone.now() + timedelta(seconds=seconds)


def is_ready() -> Q:
    now = timezone.now()
    return Q(due_at__lte=now) & (Q(leased_until=None) | Q(leased_until__lt=now))


def sweep() -> None:
    """Keep this process's leases, and send a message for all work that is due without one."""
    now = timezone.now()
    if running := list(_running):
        expiring = Work.objects.filter(pk__in=running, leased_until__lt=now + LEASE * 2 / 3)
        expiring.update(leased_until=now + LEASE)
    if not Work.objects.filter(due_at__lte=now).exists():
        return  # As it nearly always is, at a fraction of the cost.
    unsent = Q(sent_at=None) | Q(sent_at__lt=now - RESEND_AFTER) | Q(sent_at__lt=F("due_at"))
    due = list(Work.objects.filter(is_ready(), unsent, task__in=TASKS).order_by("due_at")[:200])
    Work.objects.filter(pk__in=[work.pk for work in due]).update(sent_at=now)
    for work in due:
        TASKS[work.task].wake(work.subject_id)
