import pytest

from govprint.accounting.models import Charge
from govprint.audit.models import Entry
from govprint.jobs.models import Document, Event, Job
from govprint.jobs.storage import store
from govprint.releases.gate import release
from govprint.releases.models import Release
from govprint.work.recurring import start_recurring_tasks
from tests.support.saving import disposition, save
from tests.support.service import api_for, fresh, hold, printed, run_work, stored_files


@pytest.fixture
def after(skip_ahead):
    def after(**span):
        skip_ahead(**span)
        start_recurring_tasks()
        run_work()

    return after


def test_held_jobs_expire_after_three_days_and_saved_ones_after_ninety(owner, pull, after):
    held = hold(owner)
    saved = Job.objects.get(pk=save(pull, disposition("print-save")))
    after(hours=71)
    assert (fresh(held).stage, fresh(saved).stage) == ("held", "held")
    after(hours=2)
    assert (fresh(held).stage, fresh(saved).stage, len(stored_files())) == ("canceled", "saved", 1)
    after(days=87)
    assert (fresh(saved).stage, stored_files()) == ("canceled", [])


@pytest.mark.parametrize(("setting", "jobs_left"), [("anonymise", 2), ("prune", 0)])
def test_old_history_is_forgotten_and_its_charges_are_kept(
    owner, lobby, admin_pages, settings, after, setting, jobs_left
):
    settings.OLD_HISTORY = setting
    charge = printed(owner, lobby)
    after(days=89)
    assert owner.jobs.count() == 2
    after(days=2)

    assert Job.objects.count() == jobs_left
    assert not any(word in str(list(Job.objects.values())) for word in ("Secret plan", owner.upn))
    assert not any(
        rows.exists() for rows in (owner.jobs, Document.objects, Release.objects, Event.objects)
    )
    assert api_for(owner).get("/api/v1/charges/").json()["results"][0]["job"] == charge.job_id
    after(days=640)
    assert (Charge.objects.get().person.name, Entry.objects.count()) == ("Anonymised", 0)


def test_a_backup_in_progress_keeps_files_that_the_sweep_later_takes(owner, lobby, after):
    job = hold(owner)
    with store.erasure_held():
        release(owner, [job.pk], lobby)
        after(hours=2)
        assert (fresh(job).stage, len(stored_files())) == ("completed", 1)
    after(hours=1)
    assert stored_files() == []
