"""What a job of several documents is charged, however little its partner reports."""

from datetime import UTC, datetime

import pytest

from govprint.accounting.models import Charge
from tests.support import wire
from tests.support.mixed_jobs import GREY, POSTER, send_job
from tests.support.service import fresh, release_to, run_work
from tests.support.wire import DATE, ENUM, INTEGER, NAME, PRINTER

DONE = (ENUM, "output-device-document-state", wire.COMPLETED)
FAILED = (ENUM, "output-device-document-state", wire.ABORTED)
WORKING = (ENUM, "output-device-document-state", wire.PROCESSING)


@pytest.fixture
def job(pull):
    """2 grey impressions on 2 sheets, and then 6 impressions on 3 sheets, with 3 in colour."""
    return send_job(pull, [GREY], POSTER, color=[1])


@pytest.fixture
def taken(guest, job):
    released = release_to(guest, job, name_printer=False)
    guest.take(released.id, released.token)
    return released.id


def take_only(guest, job, number):
    released, document = release_to(guest, job), (INTEGER, "document-number", number)
    guest.ipp("Fetch-Document", document, job=released.id, token=released.token).ok()
    return released.id


def of_document(count):
    return (INTEGER, "impressions-completed", count)


def of_job(count):
    return (INTEGER, "job-impressions-completed", count)


def sheets(count):
    return (INTEGER, "job-media-sheets-completed", count)


def charged():
    run_work()
    return list(
        Charge.objects.values_list("impressions", "color_impressions", "sheets", "estimated")
    )


def test_a_document_that_was_never_fetched_is_not_in_the_estimate(guest, job, skip_ahead):
    take_only(guest, job, 1)
    skip_ahead(days=1)
    assert charged() == [(2, 0, 2, True)]


def test_a_document_that_was_never_fetched_has_no_share_of_the_jobs_count(guest, job):
    guest.report(take_only(guest, job, 2), of_job(6)).ok()
    assert charged() == [(6, 3, 3, False)]


def test_a_document_that_failed_with_nothing_out_has_no_share_of_the_jobs_count(guest, taken):
    guest.report_document(taken, FAILED, of_document(0)).ok()
    guest.report(taken, of_job(6), state=wire.ABORTED).ok()
    assert charged() == [(6, 3, 3, False)]


def test_a_document_that_printed_is_charged_though_the_next_one_failed(guest, taken):
    guest.report_document(taken, DONE).ok()
    guest.report_document(taken, FAILED, number=2).ok()
    guest.report(taken, state=wire.ABORTED).ok()
    assert charged() == [(2, 0, 2, True)]


@pytest.mark.parametrize(
    ("so_far", "charge"), [(2, (8, 3, 5, True)), (8, (8, 3, 5, False))], ids=["early", "last"]
)
def test_a_count_from_part_way_is_not_the_charge_for_a_completed_job(guest, taken, so_far, charge):
    guest.report(taken, of_job(so_far), state=wire.PROCESSING).ok()
    guest.report(taken).ok()
    assert charged() == [charge]


def test_nor_is_a_documents_count_from_part_way(guest, taken):
    guest.report_document(taken, DONE, of_document(2)).ok()
    guest.report_document(taken, WORKING, of_document(1), number=2).ok()
    guest.report(taken).ok()
    assert charged() == [(8, 3, 5, True)]


@pytest.mark.parametrize("state", [wire.COMPLETED, wire.ABORTED])
def test_the_documents_counts_overtake_an_earlier_one_of_the_job(guest, taken, state):
    guest.report(taken, of_job(1), sheets(1), state=wire.PROCESSING).ok()
    for number, count in ((1, 2), (2, 6)):
        guest.report_document(taken, DONE, of_document(count), number=number).ok()
    guest.report(taken, state=state).ok()
    assert charged() == [(8, 3, 5, False)]


@pytest.mark.parametrize(
    ("of_second", "charge"),
    [([], 5), ([sheets(3)], 5), ([sheets(6)], 6)],
    ids=["unsaid", "its own", "the job's"],
)
def test_one_documents_sheets_are_not_taken_for_the_whole_jobs(guest, taken, of_second, charge):
    guest.report_document(taken, DONE, of_document(2), sheets(2)).ok()
    guest.report_document(taken, DONE, of_document(6), *of_second, number=2).ok()
    guest.report(taken).ok()
    assert charged() == [(8, 3, charge, False)]


def test_a_guest_that_reports_only_on_documents_completes_the_job(guest, job, taken, skip_ahead):
    noon = datetime(2026, 6, 1, 12, tzinfo=UTC)
    named = [(PRINTER, [(NAME, "printer-name", "Second floor")])]
    guest.ipp("Update-Output-Device-Attributes", groups=named).ok()
    guest.report_document(taken, DONE, of_document(2)).ok()
    skip_ahead(hours=1)
    assert charged() == []
    when = (DATE, "date-time-at-completed", noon)
    guest.report_document(taken, DONE, of_document(6), when, number=2).ok()
    assert charged() == []  # The job's own report may be about to follow.
    skip_ahead(minutes=11)
    assert (charged(), fresh(job).stage) == ([(8, 3, 5, False)], "completed")
    assert Charge.objects.values_list("printer", "printed_at").get() == ("Second floor", noon)


def test_the_estimate_for_a_silent_guest_has_its_printers_name(guest, taken, skip_ahead):
    named = [(PRINTER, [(NAME, "printer-name", "Second floor")])]
    guest.ipp("Update-Output-Device-Attributes", groups=named).ok()
    skip_ahead(days=1)
    assert (charged(), Charge.objects.get().printer) == ([(8, 3, 5, True)], "Second floor")
