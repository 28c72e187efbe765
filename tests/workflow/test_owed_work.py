"""The table from a stage to the work that is owed."""

import inspect

import pytest

from govprint.jobs import states
from govprint.jobs.models import Stage
from govprint.releases.gate import release
from govprint.work.models import Work
from govprint.workflow import owed_work, steps
from tests.support.service import fresh, hold, run_work, submit


def owed():
    return set(Work.objects.values_list("task", "subject_id"))


def test_every_stage_has_a_row_and_every_step_is_in_one():
    assert list(owed_work.ON_REACHING) == list(states.TABLE)
    listed = {step for row in owed_work.ON_REACHING.values() for step in row}
    defined = inspect.getmembers(steps, inspect.isfunction)
    assert listed == {step for _, step in defined if step.__module__ == steps.__name__}


def test_each_stage_of_a_job_leaves_the_work_that_takes_it_further(owner, lobby):
    Work.objects.all().delete()
    job = submit(owner)
    assert owed() == {("check-jobs-of", owner.pk)}
    run_work("check-jobs-of")
    assert owed() == set()
    child = release(owner, [job.pk], lobby).children.get()
    assert owed() == {("feed-printer", lobby.pk)}
    run_work("feed-printer")
    assert owed() == {("settle-job", child.pk)}
    run_work("settle-job")
    assert (owed(), fresh(job).stage) == (set(), Stage.COMPLETED)


def test_a_move_is_undone_if_its_work_cannot_be_recorded(owner, monkeypatch):
    def fail(job):
        raise OSError

    job = hold(owner)
    monkeypatch.setitem(owed_work.ON_REACHING, Stage.CANCELED, (fail,))
    with pytest.raises(OSError):  # noqa: PT011
        states.move(job, Stage.CANCELED)
    assert fresh(job).stage == Stage.HELD


def test_starting_django_again_does_not_double_the_work(owner, monkeypatch):
    job, reached = hold(owner), []
    monkeypatch.setitem(owed_work.ON_REACHING, Stage.CANCELED, (reached.append,))
    owed_work.connect()
    states.move(job, Stage.CANCELED)
    assert reached == [job]
