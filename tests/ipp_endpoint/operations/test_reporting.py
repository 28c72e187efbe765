from datetime import UTC, datetime

import pytest

from govprint.accounting.models import Charge, Reservation
from govprint.jobs.cancellation import cancel
from tests.support import wire
from tests.support.pdfs import make_pdf
from tests.support.service import fresh, hold, release_to, run_work, stored_files
from tests.support.wire import ENUM, INTEGER, JOB, KEYWORD, TEXT


@pytest.fixture
def job(owner):
    """8 impressions, 2 of them in colour, on 4 sheets."""
    return hold(owner, make_pdf(4, color=[1]), copies=2, sides="two-sided-long-edge")


@pytest.fixture
def taken(guest, job):
    released = release_to(guest, job)
    guest.take(released.id, released.token)
    return released.id


def impressions(count):
    return (INTEGER, "job-impressions-completed", count)


def charged():
    run_work()
    return list(
        Charge.objects.values_list("impressions", "color_impressions", "sheets", "estimated")
    )


def test_a_worker_charges_what_was_reported_with_where_and_when(guest, job, taken):
    noon = datetime(2026, 6, 1, 12, tzinfo=UTC)
    guest.report(taken, impressions(8), (INTEGER, "job-media-sheets-completed", 5), when=noon).ok()
    assert not Charge.objects.exists()
    assert charged() == [(8, 2, 5, False)]
    place = Charge.objects.values_list("service", "printer", "printed_at").get()
    assert place == ("beta", "Reception", noon)
    assert (fresh(job).state, stored_files()) == ("completed", [])


def test_counts_are_totals_and_a_repeated_report_charges_once(guest, taken):
    for count in (3, 6):
        guest.report(taken, impressions(count), state=wire.PROCESSING).ok()
    guest.report_document(taken, (INTEGER, "impressions-completed", 8)).ok()
    for count in (8, 80):
        guest.report(taken, impressions(count)).ok()
        assert charged() == [(8, 2, 4, False)]


def test_a_count_for_the_document_alone_is_enough(guest, taken):
    done = (ENUM, "output-device-document-state", wire.COMPLETED)
    guest.report_document(taken, done, (INTEGER, "impressions-completed", 4)).ok()
    guest.report(taken).ok()
    assert charged() == [(4, 1, 2, False)]


@pytest.mark.parametrize("counts", [[], [impressions(0)]])
def test_with_no_counts_our_own_is_charged_as_estimated(guest, taken, counts):
    guest.report(taken, *counts).ok()
    assert charged() == [(8, 2, 4, True)]


@pytest.mark.parametrize("suffix", ["", "-actual"])
def test_the_ticket_really_used_decides_colour_and_sheets(guest, taken, suffix):
    used = [
        (KEYWORD, f"sides{suffix}", "one-sided"),
        (KEYWORD, f"print-color-mode{suffix}", "monochrome"),
    ]
    guest.report(taken, impressions(8), *used).ok()
    assert charged() == [(8, 0, 8, False)]


def test_a_part_printed_job_is_charged_for_that_part_and_offered_again(guest, job, taken):
    jam = (TEXT, "output-device-job-state-message", "Paper jam.")
    guest.report(taken, impressions(2), jam, state=wire.ABORTED).ok()
    assert charged() == [(2, 0, 1, False)]
    assert fresh(job).state == "pending-held"
    assert fresh(job).state_message == "It printed only in part at Reception. Paper jam."


def test_a_report_is_accepted_after_the_token_has_expired(guest, taken, skip_ahead):
    skip_ahead(hours=2)
    run_work()
    guest.report(taken, impressions(8)).ok()
    assert charged() == [(8, 2, 4, False)]


def test_a_job_never_reported_is_estimated_after_a_day_and_not_reprinted(job, taken, skip_ahead):
    skip_ahead(hours=23)
    assert charged() == []
    skip_ahead(hours=1)
    assert charged() == [(8, 2, 4, True)]
    assert fresh(job).stage == "unknown"


def test_a_guest_that_does_not_know_the_outcome_says_so(guest, job, taken):
    guest.report(taken, (0x12, "job-impressions-completed", b""), state=wire.ABORTED).ok()
    assert (charged(), fresh(job).stage) == ([(8, 2, 4, True)], "unknown")


@pytest.mark.parametrize("operation", ["Acknowledge-Job", "Acknowledge-Document"])
def test_a_refusal_to_take_the_job_offers_it_again_at_once(guest, job, operation):
    released = release_to(guest, job)
    why = [(ENUM, "fetch-status-code", 0x040A), (INTEGER, "document-number", 1)]
    why.append((TEXT, "fetch-status-message", "The toner is empty."))
    guest.ipp(operation, *why, job=released.id, token=released.token).ok()
    assert "The toner is empty." in job.children.get().state_message
    assert (fresh(job).state, Reservation.objects.count()) == ("pending-held", 0)
    again = guest.ipp("Fetch-Job", job=released.id, token=released.token)
    assert again.status == wire.NOT_FETCHABLE


def test_a_job_cannot_be_reported_before_it_is_acknowledged(guest, job):
    released = release_to(guest, job)
    guest.ipp("Fetch-Job", job=released.id, token=released.token).ok()
    assert guest.report(released.id).status == wire.NOT_POSSIBLE


def test_a_document_taken_without_acknowledgement_is_still_accounted_for(guest, job, skip_ahead):
    released = release_to(guest, job)
    first = (INTEGER, "document-number", 1)
    assert guest.ipp("Fetch-Document", first, job=released.id, token=released.token).ok().data
    skip_ahead(days=1)
    assert charged() == [(8, 2, 4, True)]


@pytest.mark.parametrize("bad", [impressions(-1), (ENUM, "output-device-job-state", 99)])
def test_a_report_that_makes_no_sense_changes_nothing(guest, taken, bad):
    answer = guest.ipp("Update-Job-Status", job=taken, groups=[(JOB, [bad])])
    assert (answer.status, charged()) == (wire.BAD_REQUEST, [])


def test_a_cancel_at_home_is_announced_and_what_came_out_is_charged(guest, job, taken):
    subscription = guest.subscribe("job-state-changed")
    cancel(job)
    assert guest.notifications(subscription).all("job-state")[-1] == wire.CANCELED
    guest.report(taken, impressions(2), state=wire.CANCELED).ok()
    assert (charged(), fresh(job).state) == ([(2, 0, 1, False)], "canceled")
