"""Celery tasks that survive a lost message or a killed worker.

Scheduling writes a `Work` row in the caller's transaction, one for each task and subject. A message
only wakes a worker, which leases the row with a conditional UPDATE, so a task never runs twice at
once for one subject. The row is deleted when the task is done. If the task raises, or asks to run
again, the row is given a later time.

Every worker also calls `sweep` in a loop. That renews the leases of the tasks that it is running,
and sends a message for each row that is due and not leased. A lost message, a dead worker's task
and a task for later are all picked up in this way. A task may therefore run again after a crash, so
it must be idempotent.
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
"""How long a row stays with a worker that has stopped renewing its lease."""
RESEND_AFTER = timedelta(seconds=5)
"""How long a message may go unanswered before the sweep sends another."""
LONGEST_BACKOFF_SECONDS = 30

Function = Callable[[int], datetime | None]
"""A task's body. It takes a subject's id, and returns when to run again, or None if it is done."""

TASKS: dict[str, "Task"] = {}
_running: set[int] = set()  # The ids of the rows whose tasks this process is running.


class TryLater(Exception):
    """Raised by a task when a peer is down or busy.

    The task runs again, after longer and longer waits. So it does after any other error, but this
    one is logged without a traceback.
    """


class Task:
    """A function that can be scheduled for a subject. The `durable` decorator makes one."""

    def __init__(self, name: str, function: Function) -> None:
        self.name = name
        self._function = function
        self._celery_task = app.task(name=f"govprint.{name}", shared=False)(self._receiver())

    def schedule(self, subject_id: int, at: datetime | None = None) -> None:
        """Records that the task is owed to the subject, at once or at the given time.

        That replaces any time already set. If the task is running, it will run again.
        """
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
        """Drops what is owed to the subject. A run that has begun is not stopped."""
        self._row(subject_id).delete()

    def wake(self, subject_id: int) -> None:
        """Sends a message that tells a worker to look at the subject's row."""
        try:
            self._celery_task.delay(subject_id)
        except Exception as error:  # Whatever the broker's trouble, the sweep sends it again.
            logger.warning("The broker did not take %s %d: %s", self.name, subject_id, error)

    def run_if_due(self, subject_id: int) -> None:
        """Leases the subject's row and runs the task, for as long as the row is due and free."""
        row = self._row(subject_id)
        while row.filter(is_ready()).update(leased_until=timezone.now() + LEASE):
            if work := row.first():
                self._run(work)

    def _row(self, subject_id: int) -> QuerySet[Work]:
        return Work.objects.filter(task=self.name, subject_id=subject_id)

    def _receiver(self) -> Callable[[int], None]:
        """Returns the function that Celery calls with each message."""

        def receive(subject_id: int) -> None:
            # Without the database, the lease runs out and the sweep sends it again.
            with suppress(OperationalError), borrowed_connection():
                self.run_if_due(subject_id)

        return receive

    def _run(self, work: Work) -> None:
        """Runs the task for a leased row, and then deletes the row or sets its next time."""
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
    """Declares a function as a task. Its name is stored in the database, so must never change."""

    def declare(function: Function) -> Task:
        TASKS[name] = Task(name, function)
        return TASKS[name]

    return declare


def after(seconds: float) -> datetime:
    """Returns the time that many seconds from now, for a task to return or be scheduled at."""
    return timezone.now() + timedelta(seconds=seconds)


def is_ready() -> Q:
    """Returns a filter for the rows that are due, and that no worker holds a lease on."""
    now = timezone.now()
    return Q(due_at__lte=now) & (Q(leased_until=None) | Q(leased_until__lt=now))


def sweep() -> None:
    """Renews this process's leases, and sends a message for work that is due and not leased."""
    now = timezone.now()
    if running := list(_running):
        expiring = Work.objects.filter(pk__in=running, leased_until__lt=now + LEASE * 2 / 3)
        expiring.update(leased_until=now + LEASE)
    if not Work.objects.filter(due_at__lte=now).exists():
        return  # Nearly always nothing is due, and this query is far cheaper than the next.
    # A row needs a message if it has had none lately, or none since it fell due.
    unsent = Q(sent_at=None) | Q(sent_at__lt=now - RESEND_AFTER) | Q(sent_at__lt=F("due_at"))
    due = list(Work.objects.filter(is_ready(), unsent, task__in=TASKS).order_by("due_at")[:200])
    Work.objects.filter(pk__in=[work.pk for work in due]).update(sent_at=now)
    for work in due:
        TASKS[work.task].wake(work.subject_id)
