import pytest
from django.conf import settings
from django.db import transaction

from govprint.backends.redis import shared_redis
from govprint.work import durable
from govprint.work.durable import TryLater
from govprint.work.models import Work


@pytest.fixture
def task(database, request):
    """A task that records its calls, and does whatever is put in its `steps`."""
    calls, steps = [], []
    lose_messages()

    def function(subject_id):
        calls.append(subject_id)
        return steps.pop(0)() if steps else None

    declared = durable.durable(request.node.name[:60])(function)
    declared.calls, declared.steps = calls, steps
    yield declared
    del durable.TASKS[declared.name]


def messages():
    if redis := shared_redis():
        return redis.lrange(settings.CELERY_TASK_DEFAULT_QUEUE, 0, -1)
    return list((settings.DATA_DIR / "broker").glob("*.msg"))


def lose_messages():
    if redis := shared_redis():
        redis.delete(settings.CELERY_TASK_DEFAULT_QUEUE)
    for path in messages():
        path.unlink()


def test_a_message_is_sent_only_after_commit_and_a_duplicate_does_nothing(task):
    with transaction.atomic():
        task.schedule(5)
        assert messages() == []
    assert len(messages()) == 1
    task.run_if_due(5)
    task.run_if_due(5)
    assert (task.calls, Work.objects.count()) == ([5], 0)


def test_the_sweep_makes_up_for_a_lost_message(task, skip_ahead):
    task.schedule(5)
    lose_messages()
    durable.sweep()
    assert messages() == []
    skip_ahead(seconds=6)
    durable.sweep()
    assert len(messages()) == 1


def test_later_work_is_sent_when_it_falls_due(task, skip_ahead):
    task.schedule(5, at=durable.after(2))
    task.run_if_due(5)
    assert (task.calls, messages()) == ([], [])
    skip_ahead(seconds=2)
    durable.sweep()
    assert len(messages()) == 1


def test_failures_wait_longer_each_time(task, skip_ahead):
    def fail():
        raise TryLater("down")

    task.steps += [fail] * 2
    task.schedule(5)
    tries = []
    for _ in range(4):
        task.run_if_due(5)
        tries.append(len(task.calls))
        skip_ahead(seconds=1.1)
    assert tries == [1, 2, 2, 3]


def test_work_scheduled_while_it_runs_is_run_again_afterwards_and_not_at_once(task):
    def reschedule():
        task.schedule(5)
        task.run_if_due(5)
        assert task.calls == [5]

    task.steps.append(reschedule)
    task.schedule(5)
    task.run_if_due(5)
    assert task.calls == [5, 5]


def test_a_dead_workers_task_is_taken_over_when_its_lease_ends(task, skip_ahead):
    task.schedule(5)
    Work.objects.update(leased_until=durable.after(durable.LEASE.seconds))
    task.run_if_due(5)
    assert task.calls == []
    skip_ahead(seconds=durable.LEASE.seconds + 1)
    task.run_if_due(5)
    assert task.calls == [5]
