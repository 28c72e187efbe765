from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest
import time_machine
from django.contrib.auth.models import Group
from django.db import connection

from govprint.accounting.models import Adjustment, Charge, Period, Quota, Reservation
from govprint.accounting.quota import balances_of
from govprint.refusals import Refusal
from govprint.releases.gate import release
from tests.support.pdfs import make_pdf
from tests.support.service import (
    approve,
    hold,
    make_person,
    pages_for,
    printed,
    refusal_code,
    release_to,
    run_work,
    with_role,
)
from tests.support.wire import INTEGER


def left(person):
    return {(each.measure, each.period): each.left for each in balances_of(person)}


def test_periods_start_at_midnight_in_the_services_time_zone():
    # Half past midnight on Wednesday 1 July in London.
    with time_machine.travel(datetime(2026, 6, 30, 23, 30, tzinfo=UTC)):
        starts = [period.start().astimezone(UTC).isoformat()[:16] for period in Period]
    assert starts == [
        "2026-06-30T23:00",
        "2026-06-28T23:00",
        "2026-06-30T23:00",
        "2026-01-01T00:00",
    ]


def test_the_closest_quotas_decide_each_measure_and_all_their_periods_bind(owner, lobby):
    Quota.objects.create(impressions=5, color_impressions=1)
    Quota.objects.create(person=owner, period="day", impressions=10)
    Quota.objects.create(person=owner, period="year", impressions=100)
    printed(owner, lobby, make_pdf(6, color=[1]))

    assert left(owner) == {
        ("impressions", "day"): 4,
        ("impressions", "year"): 94,
        ("color_impressions", "month"): 0,
    }
    assert (
        refusal_code(release, owner, [hold(owner, make_pdf(color=[1])).pk], lobby)
        == "quota_exceeded"
    )
    assert printed(owner, lobby, make_pdf(color=[1]), print_color_mode="monochrome")


def test_the_guest_allowance_limits_only_printing_at_partners(owner, lobby, guest):
    Quota.objects.create(guest_impressions=3)
    printed(owner, lobby, make_pdf(5))
    release_to(guest, hold(owner))

    assert (
        refusal_code(approve, owner, guest.ask_for_code()["user_code"], hold(owner))
        == "quota_exceeded"
    )
    assert left(owner) == {("guest_impressions", "month"): 1}


@pytest.mark.parametrize("is_shared", [False, True])
@pytest.mark.slow
def test_fifty_racing_releases_never_overspend(lobby, is_shared):
    team = Group.objects.create(name="Team")
    people = [make_person(f"member-{number}") for number in range(5 if is_shared else 1)]
    team.user_set.set(people)
    Quota.objects.create(group=team, is_shared=is_shared, impressions=21)
    jobs = [hold(people[number % len(people)]) for number in range(50)]

    def attempt(job):
        try:
            return release(job.owner, [job.pk], lobby) and "released"
        except Refusal as refusal:
            return refusal.code
        finally:
            connection.close()

    with ThreadPoolExecutor(50) as pool:
        outcomes = list(pool.map(attempt, jobs))
    run_work()
    assert (outcomes.count("released"), outcomes.count("quota_exceeded")) == (10, 40)
    assert sum(Charge.objects.values_list("impressions", flat=True)) == 20
    assert not Reservation.objects.exists()


def test_top_ups_and_refunds_are_rows_with_a_reason_and_an_author(owner, lobby, skip_ahead):
    helper = with_role("Help desk")
    pages = pages_for(helper)
    Quota.objects.create(impressions=2)
    charge = printed(owner, lobby)
    amounts = {"impressions": 5, "color_impressions": 0, "guest_impressions": 0, "person": owner.pk}

    assert "required" in pages.post("/admin/accounting/adjustment/add/", amounts).text
    pages.post("/admin/accounting/adjustment/add/", {**amounts, "reason": "Audit week"})
    refund = {"action": "refund", "_selected_action": charge.pk}
    assert "Reason" in pages.post("/admin/accounting/charge/", refund).text
    for _ in range(2):
        pages.post("/admin/accounting/charge/", {**refund, "reason": "Streaks"})

    assert list(
        Adjustment.objects.order_by("pk").values_list("impressions", "reason", "author")
    ) == [
        (5, "Audit week", helper.pk),
        (2, "Streaks", helper.pk),
    ]
    assert left(owner) == {("impressions", "month"): 7}
    skip_ahead(days=31)
    assert left(owner) == {("impressions", "month"): 2}


@pytest.mark.parametrize(("reported", "flagged"), [(1, False), (3, False), (500, True)])
def test_what_is_reported_is_charged_once_and_flagged_if_far_too_much(
    owner, guest, reported, flagged
):
    Quota.objects.create(impressions=1000)
    released = release_to(guest, hold(owner))
    guest.take(released.id, released.token)
    assert left(owner) == {("impressions", "month"): 998}
    for _ in range(2):
        guest.report(released.id, (INTEGER, "job-impressions-completed", reported)).ok()
        run_work()

    assert Charge.objects.values_list("impressions", "flagged").get() == (reported, flagged)
    assert left(owner) == {("impressions", "month"): 1000 - reported}
