import pytest

from govprint.accounting.models import Charge, Quota
from govprint.accounting.quota import balances_of
from govprint.documents.media import A3, A4
from govprint.jobs.cancellation import cancel
from govprint.people.models import Person
from govprint.policy.models import Rule
from govprint.printers.queues import direct_queue
from govprint.refusals import Refusal
from govprint.releases.gate import release
from govprint.releases.settlement import settle
from tests.support.pdfs import make_pdf, page_sizes, page_texts
from tests.support.service import fresh, hold, paper, run_work, stored_files, submit

DUPLEX = "two-sided-long-edge"


def refusal_of(person, jobs, printer):
    with pytest.raises(Refusal) as refusal:
        release(person, [job.pk for job in jobs], printer)
    return refusal.value.code


def test_a_release_prints_charges_and_erases(owner, lobby):
    job = hold(owner, make_pdf(5, color=[1]), copies=3, number_up=2, sides=DUPLEX)
    release(owner, [job.pk], lobby)
    run_work()
    ((pdf, ticket),) = paper(lobby)
    assert page_texts(pdf) == ["Page 1 Page 2", "Page 3 Page 4", "Page 5"]
    assert (ticket["copies"], ticket["sides"], ticket["number-up"]) == (3, DUPLEX, 1)
    charge = Charge.objects.get()
    assert (charge.impressions, charge.color_impressions, charge.sheets) == (9, 3, 6)
    assert (charge.job, charge.service, charge.printer) == (job, "alpha", "Lobby")
    assert (fresh(job).state, stored_files()) == ("completed", [])


def test_a_lesser_printer_is_charged_for_what_it_did(owner, basic):
    a3 = make_pdf(2, color=[1], size=(842, 1191))
    job = hold(owner, a3, sides=DUPLEX, media=A3, finishings=("staple",))
    release(owner, [job.pk], basic)
    run_work()
    ((pdf, ticket),) = paper(basic)
    used = [ticket[name] for name in ("sides", "media", "print-color-mode", "finishings")]
    assert used == ["one-sided", A4, "monochrome", ["none"]]
    assert page_sizes(pdf) == [(595, 842)] * 2
    assert Charge.objects.values_list("color_impressions", "sheets").get() == (0, 2)


def test_a_person_without_colour_gets_none(owner, lobby):
    Rule.objects.create(person=owner, color=False)
    release(owner, [hold(owner, make_pdf(color=[1]), print_color_mode="color").pk], lobby)
    run_work()
    assert paper(lobby)[0][1]["print-color-mode"] == "monochrome"
    assert Charge.objects.get().color_impressions == 0


def test_only_ones_own_counted_waiting_jobs_are_released(owner, colleague, lobby):
    mine, theirs = hold(owner), hold(colleague)
    assert refusal_of(owner, [], lobby) == "no_jobs"
    assert refusal_of(owner, [mine, theirs], lobby) == "unknown_job"
    assert refusal_of(owner, [submit(owner)], lobby) == "job_not_ready"
    release(owner, [mine.pk], lobby)
    assert refusal_of(owner, [mine], lobby) == "job_not_held"
    assert refusal_of(owner, [mine.children.get()], lobby) == "unknown_job"


def test_an_account_closed_during_a_request_releases_nothing(owner, lobby):
    job = hold(owner)
    Person.objects.filter(pk=owner.pk).update(is_active=False)
    assert refusal_of(owner, [job], lobby) == "account_closed"


def test_quota_is_reserved_at_release_and_starts_again_each_month(owner, lobby, skip_ahead):
    Quota.objects.create(person=owner, impressions=3)
    first, second = hold(owner), hold(owner)
    assert refusal_of(owner, [first, second], lobby) == "quota_exceeded"
    release(owner, [first.pk], lobby)
    assert refusal_of(owner, [second], lobby) == "quota_exceeded"
    run_work()
    assert balances_of(owner)[0].left == 1
    skip_ahead(days=31)
    assert balances_of(owner)[0].left == 3


def test_settling_twice_charges_once(owner, lobby):
    job = hold(owner)
    release(owner, [job.pk], lobby)
    run_work()
    settle(job.children.get())
    assert Charge.objects.count() == 1


def test_direct_printing_passes_the_same_gate(owner, lobby):
    Quota.objects.create(person=owner, impressions=3)
    first, second = (submit(owner, queue=direct_queue(lobby)) for _ in range(2))
    run_work()
    assert (fresh(first).state, len(paper(lobby))) == ("completed", 1)
    assert (fresh(second).state, fresh(second).state_reasons) == (
        "pending-held",
        ["account-limit-reached"],
    )


def test_cancelling_before_the_printer_has_it_prints_and_charges_nothing(owner, lobby):
    job = hold(owner)
    release(owner, [job.pk], lobby)
    cancel(job)
    run_work()
    assert (fresh(job).state, paper(lobby), stored_files()) == ("canceled", [], [])
    assert not Charge.objects.exists()
