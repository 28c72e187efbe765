"""Visits from the people of somebody else's Home Service, at each reading of the standards."""

import math
import subprocess
import sys
from dataclasses import replace

import pytest

from govprint.guest.diagnosis import examine, problem_with
from govprint.guest.tasks import start_visit
from govprint.printers.models import Printer
from govprint.refusals import Refusal
from tests.support import wire
from tests.support.other_home.jobs import ENDED, NEVER, Document, Job
from tests.support.other_home.readings import BROKEN, COMBINED, FAIR, FUSSY
from tests.support.other_home.readings.protocol import TABLE_9_OPERATIONS
from tests.support.other_home.readings.reading import CANCELLED, PICTURE, Printout
from tests.support.other_home.readings.reading import reading as make_reading
from tests.support.other_home.readings.tickets import ON_THE_DOCUMENT
from tests.support.other_home.switches import (
    ATTRIBUTES,
    DOCUMENT_ACCESS,
    EMPTY,
    FETCHING,
    INTERNAL_ERROR,
    QUERIES,
    REPORTS,
)
from tests.support.pdfs import page_texts, rendered
from tests.support.service import fresh, paper, run_work, stored_files
from tests.support.tools import CHECKOUT

SECONDS_TO_APPROVE = 3


def each_of(readings):
    """Each is fast, but there are hundreds. The quick tier has only those that combine several."""
    cases = [
        pytest.param(
            reading, id=reading.name, marks=() if reading in COMBINED else pytest.mark.slow
        )
        for reading in readings
    ]
    return pytest.mark.parametrize("reading", cases)


@pytest.fixture
def visit(lobby, skip_ahead):
    """Makes a visit, and returns its last state. A failing test shows what the home was asked."""

    def make(reading, service, home):
        Printer.objects.update(**reading.printer)
        try:
            started = start_visit(fresh(lobby), fresh(home))
        except Refusal:
            return "refused"
        elapsed = 0
        while elapsed < reading.within:
            if elapsed == SECONDS_TO_APPROVE and reading.approves is not None:
                service.oauth.approve(started.user_code, reading.approves)
            step = 1 if elapsed < 20 else 2 if elapsed < 90 else 5
            skip_ahead(seconds=step)
            elapsed += step
            run_work()
            jobs = [
                job for job in service.printer.jobs if labels_of(job) <= labels_in(reading.paper)
            ]
            if fresh(started).has_ended and jobs and all(job.state in ENDED for job in jobs):
                break
        # Anything that would be printed twice, or reported late, has its chance.
        state = fresh(started).state
        for _ in range(3):
            skip_ahead(seconds=5)
            run_work()
        print(*service.oauth.refusals, *service.printer.log, fresh(started).message, sep="\n")
        assert fresh(started).state == state
        return state

    return make


def printouts(printer):
    found = []
    for pdf, ticket in paper(printer):
        pages = [
            text or (PICTURE if rendered(pdf, number, 0.1).getextrema()[0][0] < 128 else "")
            for number, text in enumerate(page_texts(pdf))
        ]
        while pages and not pages[-1] and ticket["sides"] != "one-sided":
            pages.pop()  # A blank back of the last sheet looks the same whether it is sent or not.
        finishings = tuple(sorted(set(ticket["finishings"]) - {"none"}))
        options = [ticket[name] for name in ("copies", "sides", "media")]
        is_monochrome = ticket["print-color-mode"] == "monochrome"
        found.append(Printout(pages, *options, finishings, is_monochrome))
    return found


def label_of(page):
    return page.partition(" ")[0]


def labels_in(printed):
    return {label_of(page) for printout in printed for page in printout.pages}


def labels_of(job):
    return {each.label for each in job.documents if each.label != CANCELLED}


def one_by_one(printed):
    """Each page in the order in which it comes out, with its ticket."""
    return [
        replace(printout, pages=[page], copies=1)
        for printout in printed
        for page in printout.pages * printout.copies
    ]


def impressions(printed, labels):
    return sum(label_of(side.pages[0]) in labels for side in one_by_one(printed))


def sheets(printed, labels):
    return sum(
        each.copies * math.ceil(len(each.pages) / (1 if each.sides == "one-sided" else 2))
        for each in printed
        if labels_in([each]) & labels
    )


def check_paper(reading, printed):
    printed = [each for each in printed if not labels_in([each]) <= set(reading.may_print)]
    wanted = reading.paper
    if not any(each.is_monochrome for each in wanted):
        # Every page is black, so a guest may say so.
        printed = [replace(each, is_monochrome=False) for each in printed]
    if reading.is_only_order_fixed:
        printed, wanted = one_by_one(printed), one_by_one(wanted)
    assert printed == wanted


def check_reports(reading, job, printed):
    """The home has been told what came out of this job, and no more."""
    switches, labels = reading.switches, labels_of(job)
    for document in job.documents:
        told = document.told.get("output-device-document-state")
        count = document.told.get("impressions-completed", 0)
        if document.label not in labels_in(printed):
            assert (told == wire.COMPLETED, count) == (False, 0)
        elif "Update-Document-Status" not in switches.unsupported:
            assert (told, count) == (wire.COMPLETED, impressions(printed, {document.label}))
    state = job.told.get("output-device-job-state")
    counts = [job.told.get(f"job-{name}-completed", 0) for name in ("impressions", "media-sheets")]
    if not labels <= labels_in(printed):
        assert state != wire.COMPLETED
        # The home must not be left to think that a job which we took is still printing.
        assert job.state in ENDED or not job.is_acknowledged
    elif switches.documents_end_the_job:
        assert job.state == wire.COMPLETED
        return
    else:
        assert state == wire.COMPLETED
    assert counts == [impressions(printed, labels), sheets(printed, labels)]


@each_of(FAIR + BROKEN)
def test_a_visit_prints_what_was_asked_for_and_reports_it_or_else_ends(
    reading, register, visit, lobby
):
    service, home = register(reading)
    assert visit(reading, service, home) in reading.ends
    printed = printouts(lobby)
    check_paper(reading, printed)
    for job in service.printer.jobs:
        check_reports(reading, job, printed)
        assert reading.says in job.told.get("output-device-job-state-message", "")
    assert stored_files() == []


@each_of(FUSSY)
def test_a_second_visit_is_refused_far_less_than_the_first(reading, register, visit, lobby):
    service, home = register(reading)
    assert visit(reading, service, home) == "completed"
    at_first = len(service.refusals)
    service.hold(reading.jobs)
    assert visit(reading, service, home) == "completed"
    assert len(paper(lobby)) == 2
    assert len(service.refusals) - at_first <= at_first // 4


@each_of(FAIR)
def test_the_connection_test_finds_no_problem_with_a_home_that_prints(reading, register, lobby):
    # An outage that is going on is a problem, so this home has come through its own.
    _, home = register(replace(reading, switches=replace(reading.switches, outages={})))
    assert problem_with(home) == ""


@each_of([reading for reading in BROKEN if reading.is_fault_visible])
def test_the_connection_test_names_a_fault_that_shows_without_a_person(reading, register, lobby):
    _, home = register(reading)
    assert problem_with(home) != ""


@pytest.mark.parametrize(
    ("advertises", "words"),
    [
        (
            {"oauth-authorization-server-uri": (wire.URI, "https://localhost/realms/live")},
            "takes tokens from https://localhost/realms/live",
        ),
        (
            {"ipp-features-supported": (wire.KEYWORD, "ipp-everywhere"), **TABLE_9_OPERATIONS},
            "does not call itself an Infrastructure Printer",
        ),
    ],
)
def test_the_connection_test_doubts_a_printer_that_says_it_is_another(advertises, words, register):
    _, home = register(make_reading("another", advertises=advertises))
    (doubt,) = examine(home).doubts
    assert words in doubt


@each_of([each for each in BROKEN if each.name == "endpoints-on-another-host-not-accepted"])
def test_another_host_hears_nothing_until_it_is_accepted(reading, register, visit):
    service, home = register(reading)
    problem_with(home)
    visit(reading, service, home)
    assert service.login_host.requests == []


def test_the_other_home_shares_no_code_with_ours():
    program = (
        "import sys, tests.support.other_home.service, tests.support.other_home.readings\n"
        "sys.exit(bool({'govprint', 'ipp_endpoint', 'django'} & sys.modules.keys()))"
    )
    subprocess.run([sys.executable, "-c", program], cwd=CHECKOUT, check=True)


def test_an_earlier_visit_leaves_a_new_job_for_the_printer_that_its_owner_is_now_at(
    register, lobby, basic, skip_ahead
):
    """This home's tokens open all of a person's jobs, as the paper has it."""
    plain = make_reading("plain")
    service, home = register(plain)

    def wait(seconds):
        for _ in range(seconds):
            skip_ahead(seconds=1)
            run_work()

    service.oauth.approve(start_visit(lobby, home).user_code, True)
    wait(6)
    second = start_visit(basic, fresh(home))
    grants = list(service.oauth.grants)
    service.hold(plain.jobs)
    service.oauth.grants += grants
    wait(25)
    service.oauth.approve(second.user_code, True)
    wait(6)
    assert (len(paper(lobby)), len(paper(basic)), fresh(second).state) == (1, 1, "completed")


@pytest.mark.slow
def test_a_home_that_once_refused_a_full_report_is_offered_one_the_next_day(
    register, visit, skip_ahead
):
    strict, plain = (
        make_reading("strict", unknown_in_reports=wire.BAD_REQUEST),
        make_reading("plain"),
    )
    service, home = register(strict)
    visit(strict, service, home)
    service.printer.switches = plain.switches
    service.hold(plain.jobs)
    skip_ahead(days=1)
    visit(plain, service, home)
    assert "job-impressions-completed-col" in service.printer.jobs[0].told


@pytest.mark.slow
def test_a_job_is_reported_though_its_documents_never_can_be(register, visit, skip_ahead):
    broken = make_reading("broken", outages={"Update-Document-Status": (INTERNAL_ERROR, NEVER)})
    service, home = register(broken)
    assert visit(broken, service, home) == "completed"
    skip_ahead(hours=1)
    run_work()
    assert service.printer.jobs[0].told["job-impressions-completed"] == 2


@pytest.mark.slow
def test_a_late_job_that_cannot_print_fails_the_visit(register, visit, skip_ahead):
    late = Job(Document("B"), ticket=[(wire.INTEGER, "copies", 100_000)], fetchable_after=30)
    reading = make_reading("late", jobs=[Job(Document("A")), late])
    service, home = register(reading)
    assert visit(reading, service, home) == "completed"
    skip_ahead(seconds=30)
    run_work()
    assert home.visits.get().state == "failed"


@pytest.mark.slow
@pytest.mark.parametrize("refusal", [wire.NOT_AUTHORIZED, wire.NOT_FOUND, EMPTY])
@pytest.mark.parametrize(
    "token_for", [["Get-Jobs", "Fetch-Document"], FETCHING | QUERIES | REPORTS]
)
def test_a_home_that_moves_the_token_is_learned_again(refusal, token_for, register, visit, lobby):
    both = {**ON_THE_DOCUMENT, "document_ticket_in": ["Get-Document-Attributes"], "within": 120}
    before = make_reading("before", carriers=[ATTRIBUTES], **both)
    after = make_reading(
        "after", carriers=[DOCUMENT_ACCESS], refusal=refusal, token_for=token_for, **both
    )
    service, home = register(before)
    assert visit(before, service, home) == "completed"
    service.printer.switches = after.switches
    service.hold(after.jobs)
    assert visit(after, service, home) == "completed"
    check_paper(after, printouts(lobby)[1:])
    check_reports(after, service.printer.jobs[0], printouts(lobby)[1:])


def test_one_dropped_connection_does_not_fail_the_connection_test(register, lobby):
    _, home = register(make_reading("drops one", loses_answer_to=["Get-Notifications"]))
    assert problem_with(home) == ""
