"""A document's own ticket, from intake to the charge, at our printers and at a partner's."""

from datetime import UTC, datetime

import pytest
from django.urls import reverse

from govprint.accounting.models import Charge, Reservation
from govprint.documents.media import A3, A4
from govprint.jobs.cancellation import cancel
from govprint.jobs.queue_control import set_paused
from govprint.policy.models import Rule
from govprint.printers.drivers.base import OutcomeUnknown, PrinterRefused
from govprint.printers.drivers.folder import FolderDriver
from govprint.printers.queues import direct_queue
from govprint.releases.gate import release
from tests.support import wire
from tests.support.mixed_jobs import DUPLEX, GREY, POSTER, came_out, send_job
from tests.support.pdfs import make_pdf, page_texts
from tests.support.service import (
    api_for,
    fresh,
    pages_for,
    paper,
    release_to,
    run_work,
    stored_files,
)
from tests.support.wire import DATE, ENUM, INTEGER, JOB, KEYWORD, RANGE


def charged():
    return Charge.objects.values_list(
        "impressions", "color_impressions", "sheets", "estimated"
    ).get()


def test_each_document_prints_with_its_own_ticket_and_alike_neighbours_go_together(direct, lobby):
    job = send_job(direct, POSTER, [], [], POSTER)
    assert came_out(lobby) == [
        ("AA", 3, "two-sided-long-edge", A3),
        ("BBCC", 1, "one-sided", A4),
        ("DD", 3, "two-sided-long-edge", A3),
    ]
    assert (job.state, job.impressions, job.sheets) == ("completed", 16, 10)
    assert charged() == (16, 0, 10, False)
    assert (stored_files(), Reservation.objects.count()) == ([], 0)


def test_a_document_inherits_from_its_job_and_not_from_the_document_before(pull):
    job = send_job(pull, [(INTEGER, "copies", 5)], [], of_job=[(INTEGER, "copies", 2), DUPLEX])
    assert [(each.copies, each.is_two_sided) for each in job.tickets.values()] == [
        (5, True),
        (2, True),
    ]
    described = pull("Get-Documents", (KEYWORD, "requested-attributes", "all"), job=job.pk)
    assert described.ok().all("copies") == [5, 2]


def test_documents_that_a_lesser_printer_makes_alike_go_as_one_job(pull, owner, basic):
    job = send_job(pull, [DUPLEX, (KEYWORD, "media", A3)], [])
    release(owner, [job.pk], basic)
    run_work()
    assert came_out(basic) == [("AABB", 1, "one-sided", A4)]
    assert "On A4, because the printer has no A3 paper." in fresh(job).changes


def test_policy_binds_each_document_at_intake_and_again_at_release(pull, owner, lobby):
    job = send_job(pull, [], POSTER)
    Rule.objects.create(name="Few", max_copies=2)
    release(owner, [job.pk], lobby)
    assert Reservation.objects.get().impressions == 6
    run_work()
    assert [copies for _, copies, *_ in came_out(lobby)] == [1, 2]
    assert [each.copies for each in send_job(pull, [], POSTER).tickets.values()] == [1, 2]


def test_colour_is_charged_only_for_the_documents_that_are_sent_in_colour(direct, lobby):
    send_job(direct, [GREY], [(INTEGER, "copies", 2)], color=[1])
    assert [ticket["print-color-mode"] for _, ticket in paper(lobby)] == ["monochrome", "color"]
    assert charged() == (6, 2, 6, False)


@pytest.mark.parametrize(
    ("failure", "stage", "letters", "charge"),
    [
        (PrinterRefused, "held", ["AA"], (2, 0, 2, False)),
        (OutcomeUnknown, "unknown", ["AA", "CC"], (10, 0, 7, True)),
    ],
)
def test_a_part_that_fails_is_never_called_a_success(
    pull, owner, lobby, monkeypatch, failure, stage, letters, charge
):
    def send(driver, printout, real=FolderDriver.send):
        if printout.ticket.media == A3:
            raise failure("No A3 today.")
        return real(driver, printout)

    monkeypatch.setattr(FolderDriver, "send", send)
    job = send_job(pull, [], POSTER, [])
    release(owner, [job.pk], lobby)
    run_work()
    assert (fresh(job).stage, charged()) == (stage, charge)
    assert [each[0] for each in came_out(lobby)] == letters
    assert "No A3 today." in fresh(job).state_message


def test_cancelling_a_job_cancels_all_its_parts(pull, owner, lobby):
    job = send_job(pull, [], POSTER)
    set_paused(direct_queue(lobby), True)
    release(owner, [job.pk], lobby)
    cancel(job)
    set_paused(direct_queue(lobby), False)
    run_work()
    assert (fresh(job).state, paper(lobby), stored_files()) == ("canceled", [], [])
    assert (Charge.objects.count(), Reservation.objects.count()) == (0, 0)


def test_a_reprint_changes_what_is_asked_and_each_document_keeps_the_rest(pull, direct, lobby):
    storage = [
        (KEYWORD, "job-storage-access", "owner"),
        (KEYWORD, "job-storage-disposition", "store-only"),
    ]
    saved = send_job(pull, [], POSTER, of_job=[(wire.COLLECTION, "job-storage", storage)])
    direct("Resubmit-Job", job=saved.pk, groups=[(JOB, [(INTEGER, "copies", 2)])]).ok()
    run_work()
    assert came_out(lobby) == [("AA", 2, "one-sided", A4), ("BB", 2, "two-sided-long-edge", A3)]


def test_the_api_shows_each_ticket_and_changes_one_or_all(pull, owner):
    api, path = api_for(owner), f"/api/v1/jobs/{send_job(pull, [], POSTER).pk}/"

    def copies_and_media(answer):
        tickets = [document["ticket"] for document in answer.json()["documents"]]
        return [(ticket["copies"], ticket["media"]) for ticket in tickets]

    assert copies_and_media(api.get(path)) == [(1, A4), (3, A3)]
    one = api.patch(path, {"document": 1, "copies": 4}, format="json")
    assert (copies_and_media(one), one.json()["impressions"]) == ([(4, A4), (3, A3)], 14)
    assert copies_and_media(api.patch(path, {"copies": 1}, format="json")) == [(1, A4), (1, A3)]
    assert api.patch(path, {"document": 3}, format="json").json()["code"] == "unknown_document"
    beyond = api.patch(path, {"document": 2, "page_ranges": "9"}, format="json")
    assert (beyond.json()["code"], api.get(path).json()["impressions"]) == ("no_pages", 4)


def test_the_portal_shows_each_ticket_and_changes_one(pull, owner, lobby):
    job, pages = send_job(pull, [], POSTER), pages_for(owner)
    both = "Document 1: A4, one-sided. Document 2: 3 copies, A3, two-sided."
    assert both in pages.get("/").text
    assert "Document 2: 3 copies, A3" in pages.get(f"{reverse('release-here')}?printer=lobby").text
    address = reverse("job", args=[job.pk])
    assert "Options of document 1" in pages.get(address).text
    pages.post(f"{address}?document=2", {"copies": 2})
    assert [(each.copies, each.media) for each in fresh(job).tickets.values()] == [(1, A4), (2, A3)]
    assert pages.get(f"{address}?document=x").status_code == 404


def test_a_partner_gets_each_ticket_with_its_document(pull, guest):
    job = send_job(pull, [(RANGE, "page-ranges", (2, 2))], POSTER)
    released = release_to(guest, job)
    *_, second, _, first = guest.take(released.id, released.token)
    assert (first["copies"], first.all("page-ranges"), page_texts(first.data)) == (1, [], ["A 2"])
    assert (second["copies"], second["sides"], second["media"]) == (3, DUPLEX[2], A3)
    guest.report(released.id).ok()
    run_work()
    assert charged() == (7, 0, 4, True)


def test_a_ticket_that_all_documents_share_is_the_jobs_too(pull, guest):
    released = release_to(guest, send_job(pull, POSTER, POSTER))
    assert guest.take(released.id, released.token)[0]["copies"] == 3


@pytest.fixture
def taken(pull, guest):
    """A partner has a grey document, and then 3 two-sided copies of one with a page in colour."""
    released = release_to(guest, send_job(pull, [GREY], POSTER, color=[1]))
    guest.take(released.id, released.token)
    return released.id


@pytest.mark.parametrize(
    ("of_second", "of_job", "state", "charge"),
    [
        ([], [(INTEGER, "job-impressions-completed", 8)], wire.COMPLETED, (8, 3, 5, False)),
        ([], [(INTEGER, "job-impressions-completed", 2)], wire.ABORTED, (2, 0, 2, False)),
        ([], [(INTEGER, "copies", 1), GREY], wire.COMPLETED, (8, 3, 5, True)),
        ([], [(KEYWORD, "print-color-mode-actual", GREY[2])], wire.COMPLETED, (8, 0, 5, True)),
        ([], [(INTEGER, "copies-actual", 1, 3)], wire.COMPLETED, (8, 3, 5, True)),
        ([(KEYWORD, "sides-actual", "one-sided")], [], wire.COMPLETED, (8, 3, 8, True)),
        ([(INTEGER, "copies", 3)], [(INTEGER, "copies-actual", 1)], 9, (8, 3, 5, True)),
        ([(INTEGER, "impressions-completed", 6)], [], wire.COMPLETED, (8, 3, 5, True)),
    ],
)
def test_the_charge_follows_each_documents_ticket_as_it_was_used(
    guest, taken, of_second, of_job, state, charge
):
    guest.report_document(taken, *of_second, number=2).ok()
    guest.report(taken, *of_job, state=state).ok()
    run_work()
    assert charged() == charge


def test_a_guest_that_drops_a_document_and_says_completed_is_not_believed(pull, guest):
    job = send_job(pull, [], [])
    released = release_to(guest, job)
    first = (INTEGER, "document-number", 1)
    guest.ipp("Fetch-Document", first, job=released.id, token=released.token).ok()
    guest.report(released.id).ok()
    run_work()
    assert (fresh(job).stage, charged()) == ("held", (2, 0, 2, True))
    assert "left out document 2" in fresh(job).state_message


@pytest.mark.parametrize("state", [[], [(ENUM, "output-device-document-state", wire.COMPLETED)]])
def test_the_charge_has_the_time_that_was_given_only_on_the_documents(guest, taken, state):
    times = [datetime(2026, 3, 4, 10, minute, tzinfo=UTC) for minute in (1, 2)]
    for number, when in enumerate(times, start=1):
        guest.report_document(taken, *state, (DATE, "date-time-at-completed", when), number=number)
    ended = [(JOB, [(ENUM, "output-device-job-state", wire.COMPLETED)])]
    guest.ipp("Update-Job-Status", job=taken, groups=ended).ok()
    run_work()
    assert Charge.objects.get().printed_at == times[1]


def test_a_documents_paper_overrides_its_jobs_however_each_is_spelt(direct, lobby):
    of_job = [(wire.COLLECTION, "media-col", [(KEYWORD, "media-size-name", A4)])]
    groups = [(JOB, of_job), (wire.DOCUMENT, [(KEYWORD, "media", A3)])]
    direct("Print-Job", groups=groups, data=make_pdf(text="A")).ok()
    run_work()
    assert came_out(lobby) == [("A", 1, "one-sided", A3)]


def test_a_document_keeps_its_jobs_option_if_its_own_is_not_on_offer(direct, lobby):
    groups = [(JOB, [DUPLEX]), (wire.DOCUMENT, [(KEYWORD, "sides", "three-sided")])]
    assert direct("Print-Job", groups=groups, data=make_pdf(text="A")).status == wire.SUBSTITUTED
    run_work()
    assert came_out(lobby) == [("A", 1, DUPLEX[2], A4)]


def test_a_job_takes_the_next_documents_ticket_if_its_first_is_cancelled_unchecked(pull, owner):
    job = pull("Create-Job").ok()["job-id"]
    for is_last, ticket in ((False, []), (True, POSTER)):
        last, groups = (wire.BOOLEAN, "last-document", is_last), [(wire.DOCUMENT, ticket)]
        pull("Send-Document", last, job=job, groups=groups, data=make_pdf()).ok()
    pull("Cancel-Document", (INTEGER, "document-number", 1), job=job).ok()
    run_work()
    assert pull("Get-Job-Attributes", job=job)["copies"] == 3
    assert pages_for(owner).get(reverse("job", args=[job])).context["form"]["copies"].value() == 3


def test_a_document_with_every_page_does_not_seem_to_inherit_its_jobs_ranges(pull):
    job = send_job(pull, [(RANGE, "page-ranges", (2, 2))], [])
    second = pull("Get-Document-Attributes", (INTEGER, "document-number", 2), job=job.pk).ok()
    assert second.all("page-ranges") == [(1, 2**31 - 1)]


def test_a_person_is_told_of_a_document_that_has_none_of_its_chosen_pages(direct, lobby):
    job = send_job(direct, [], [(RANGE, "page-ranges", (5, 6))])
    assert came_out(lobby) == [("AA", 1, "one-sided", A4)]
    assert job.changes == ["Without document 2, because it has none of the pages that you chose."]


def test_a_reprint_reports_what_policy_changed_in_any_document(pull):
    storage = [
        (KEYWORD, "job-storage-access", "owner"),
        (KEYWORD, "job-storage-disposition", "store-only"),
    ]
    saved = send_job(pull, [], POSTER, of_job=[(wire.COLLECTION, "job-storage", storage)])
    Rule.objects.create(name="Few", max_copies=2)
    answer = pull("Resubmit-Job", job=saved.pk)
    assert (answer.status, answer.all("copies")) == (wire.SUBSTITUTED, [3])
