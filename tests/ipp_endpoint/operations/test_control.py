"""Holding, cancelling, pausing and identifying."""

import pytest

from govprint.printers.panel_keys import issue_panel_key
from govprint.refusals import Refusal
from govprint.releases.gate import release
from tests.support import wire
from tests.support.pdfs import make_pdf
from tests.support.service import fresh, hold, paper, print_credentials, run_work
from tests.support.wire import INTEGER, JOB, KEYWORD, TEXT

PDF = make_pdf()


@pytest.fixture
def operate(site, administrator):
    credentials = print_credentials(administrator)
    return lambda operation, path="/ipp/printers/lobby", **options: site.queue(path, credentials)(
        operation, **options
    )


def state(queue, job):
    run_work()
    return queue("Get-Job-Attributes", job=job)["job-state"]


@pytest.mark.parametrize("at_creation", [True, False])
def test_a_direct_job_waits_while_held_and_prints_when_released(direct, lobby, at_creation):
    template = [(KEYWORD, "job-hold-until", "indefinite")] if at_creation else []
    job = direct("Print-Job", groups=[(JOB, template)], data=PDF).ok()["job-id"]
    if not at_creation:
        direct("Hold-Job", job=job).ok()
    assert (state(direct, job), paper(lobby)) == (wire.HELD, [])
    direct("Release-Job", job=job).ok()
    assert (state(direct, job), len(paper(lobby))) == (wire.COMPLETED, 1)
    assert {direct(name, job=job).status for name in ("Hold-Job", "Release-Job")} == {0x0404}


def test_release_job_does_not_print_a_pull_job(pull, owner, lobby):
    job = hold(owner).pk
    assert "at a printer" in pull("Release-Job", job=job).ok()["status-message"]
    assert (state(pull, job), paper(lobby)) == (wire.HELD, [])


def test_cancel_my_jobs_is_all_or_nothing_and_only_mine(pull, owner, colleague):
    first, second, theirs = hold(owner), hold(owner), hold(colleague)
    refused = pull("Cancel-My-Jobs", (INTEGER, "job-ids", first.pk, theirs.pk))
    assert (refused.status, refused["job-ids"]) == (wire.NOT_POSSIBLE, theirs.pk)
    assert fresh(first).state == "pending-held"
    pull("Cancel-My-Jobs").ok()
    assert [fresh(job).state for job in (first, second, theirs)] == [
        *["canceled"] * 2,
        "pending-held",
    ]


def test_an_operator_may_cancel_anybodys_job(operate, owner):
    job = hold(owner)
    operate("Cancel-Job", "/ipp/print", job=job.pk).ok()
    assert fresh(job).state_reasons == ["job-canceled-by-operator"]


def test_a_paused_printer_keeps_jobs_until_it_resumes(operate, direct, owner, lobby, skip_ahead):
    operate("Pause-Printer").ok()
    release(owner, [hold(owner).pk], lobby)
    job = direct("Print-Job", data=PDF).ok()["job-id"]
    assert (state(direct, job), paper(lobby)) == (wire.PENDING, [])
    printer = direct("Get-Printer-Attributes")
    assert (printer["printer-state"], printer["printer-state-reasons"]) == (5, "paused")
    operate("Resume-Printer").ok()
    skip_ahead(seconds=2)
    assert (state(direct, job), len(paper(lobby))) == (wire.COMPLETED, 2)


def test_a_paused_pull_queue_releases_nothing(operate, owner, lobby):
    job = hold(owner)
    operate("Pause-Printer", "/ipp/print").ok()
    with pytest.raises(Refusal, match="paused printing"):
        release(owner, [job.pk], lobby)


def test_a_disabled_printer_takes_no_new_jobs_but_prints_those_it_has(
    operate, direct, owner, lobby
):
    job = direct("Print-Job", data=PDF)["job-id"]
    operate("Disable-Printer").ok()
    assert direct("Get-Printer-Attributes")["printer-is-accepting-jobs"] is False
    assert direct("Print-Job", data=PDF).status == 0x0506
    with pytest.raises(Refusal, match="not taking new jobs"):
        release(owner, [hold(owner).pk], lobby)
    assert state(direct, job) == wire.COMPLETED
    operate("Enable-Printer").ok()
    direct("Print-Job", data=PDF).ok()


def test_identify_printer_shows_on_its_panel_for_a_while(direct, lobby, client, skip_ahead):
    page = f"/panel/lobby/?key={issue_panel_key(lobby)}"
    direct("Identify-Printer", (TEXT, "message", "Over here")).ok()
    assert "This is Lobby. Over here" in client.get(page, follow=True).text
    skip_ahead(minutes=1)
    assert "Over here" not in client.get(page, follow=True).text


def test_supported_values_are_only_the_supported_ones(direct):
    (values,) = direct("Get-Printer-Supported-Values").ok().every(wire.PRINTER)
    assert values["copies-supported"] == [(1, 999)]
    assert all(name.endswith("-supported") for name in values)
