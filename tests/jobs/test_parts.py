"""A job that prints in parts, when something goes wrong between them."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection, transaction

from govprint.ipp.codes import JobState
from govprint.jobs import parts, states
from govprint.jobs.cancellation import cancel
from govprint.jobs.models import Job
from govprint.jobs.output.proxy_handover import Report, acknowledge, report_on_job
from govprint.printers.models import Printer
from govprint.releases.gate import release
from tests.support import wire
from tests.support.mixed_jobs import send_job
from tests.support.service import run_work
from tests.support.wire import INTEGER, KEYWORD, SUBSCRIPTION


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
