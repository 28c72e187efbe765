"""A job that prints in parts, when something goes wrong between them."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection, transaction

from govprint.accounting.models import Charge
from govprint.ipp.codes import JobState
from govprint.jobs import parts, states
from govprint.jobs.cancellation import cancel
from govprint.jobs.models import Job
from govprint.jobs.output.delivery import next_in_line
from govprint.jobs.output.proxy_handover import Report, acknowledge, report_on_job
from govprint.jobs.queue_control import set_paused
from govprint.printers.drivers.base import OutcomeUnknown, PrinterRefused
from govprint.printers.drivers.folder import FolderDriver
from govprint.printers.models import Printer
from govprint.printers.queues import direct_queue
from govprint.releases.gate import release
from govprint.server.backup import archive
from tests.support import wire
from tests.support.mixed_jobs import POSTER, came_out, send_job
from tests.support.service import fresh, paper, run_work, stored_files
from tests.support.wire import INTEGER, KEYWORD, SUBSCRIPTION


def test_a_job_is_offered_again_if_one_part_is_in_doubt_and_another_did_not_print(
    pull, owner, lobby, monkeypatch
):
    failures = iter([OutcomeUnknown("The printer hung up."), PrinterRefused("No A3 today.")])

    def send(driver, printout):
        raise next(failures)

    monkeypatch.setattr(FolderDriver, "send", send)
    job = send_job(pull, [], POSTER)
    release(owner, [job.pk], lobby)
    run_work()
    assert (fresh(job).stage, len(stored_files())) == ("held", 2)
    assert fresh(job).state_message.endswith("before you print it again. No A3 today.")
    assert Charge.objects.values_list("impressions", "estimated").get() == (2, True)


def test_a_job_whose_parts_were_all_queued_is_offered_again_after_a_restore(pull, owner, lobby):
    job = send_job(pull, [], POSTER)
    set_paused(direct_queue(lobby), True)
    release(owner, [job.pk], lobby)
    archive._doubt_what_was_printing()
    set_paused(direct_queue(lobby), False)
    run_work()
    assert (fresh(job).stage, paper(lobby), Charge.objects.count()) == ("held", [], 0)


@pytest.fixture
def at_a_proxy(site, pull, owner):
    """A job in two parts. A proxy that listens for events has taken the first."""
    if connection.vendor != "postgresql":
        pytest.skip("SQLite has one writer at a time.")
    branch = Printer.objects.create(name="Branch", slug="branch", driver="proxy")
    proxy = site.queue("/ipp/printers/branch", wire.basic("root", branch.rotate_secret()))
    events = [(KEYWORD, "notify-events", "job-state-changed", "job-progress")]
    proxy("Create-Printer-Subscriptions", groups=[(SUBSCRIPTION, events)]).ok()
    job = send_job(pull, [], [(INTEGER, "copies", 2)])
    release(owner, [job.pk], branch)
    run_work()
    acknowledge(Job.objects.exclude(whole=None).earliest("pk"), "")
    return job


@pytest.mark.parametrize("pause", ["before", "after"])
@pytest.mark.parametrize("rival", ["gather", "cancel", "failure"])
def test_a_report_on_a_part_does_not_deadlock(at_a_proxy, rival, pause):
    first, second = Job.objects.exclude(whole=None).order_by("pk")
    rivals = {
        "gather": lambda: parts.gather._function(first.whole_id),
        "cancel": lambda: cancel(at_a_proxy),
        "failure": lambda: report_on_job(first, Report(JobState.ABORTED)),
    }
    has_paused = threading.Event()

    def let_the_rival_lock_what_it_can(moment):
        if moment == pause:
            has_paused.set()
            time.sleep(0.4)

    @transaction.atomic
    def report_slowly():
        states.lock(second)
        let_the_rival_lock_what_it_can("before")
        acknowledge(second, "")
        report_on_job(second, Report(impressions=1))
        let_the_rival_lock_what_it_can("after")

    def on_own_connection(action):
        try:
            action()
        finally:
            connection.close()

    with ThreadPoolExecutor() as pool:
        reporting = pool.submit(on_own_connection, report_slowly)
        has_paused.wait(5)
        pool.submit(on_own_connection, rivals[rival]).result()
        reporting.result()


@pytest.mark.parametrize(("finishing", "sets"), [(4, ["AA", "BB"]), (5, ["AABB"])])
def test_documents_share_a_printer_job_unless_they_would_share_a_staple(
    pull, owner, lobby, finishing, sets
):
    job = send_job(pull, [], [], of_job=[(wire.ENUM, "finishings", finishing)])
    release(owner, [job.pk], lobby)
    run_work()
    assert ([pages for pages, *_ in came_out(lobby)], fresh(job).stage) == (sets, "completed")
    assert Charge.objects.values_list("impressions", "sheets", "estimated").get() == (4, 4, False)


def test_a_part_keeps_its_whole_jobs_place_in_the_line(lobby):
    """A visitor's job is split only once it is checked, by when their next job exists."""
    queue = direct_queue(lobby)
    whole = Job.objects.create(queue=queue, stage="released")
    Job.objects.create(queue=queue, stage="queued", state="pending")
    part = Job.objects.create(queue=queue, stage="queued", state="pending", whole=whole)
    assert next_in_line(lobby) == part
