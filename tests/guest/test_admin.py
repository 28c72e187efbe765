"""What an administrator sees of another supplier's home, and what its visitors are told."""

import re

import pytest
from django.urls import reverse

from govprint.guest.models import Visit
from govprint.guest.tasks import start_visit
from govprint.refusals import Refusal
from tests.support.other_home.readings import BROKEN, FAIR
from tests.support.service import fresh, pages_for, paper, run_work, with_role

READINGS = {reading.name: reading for reading in FAIR + BROKEN}


@pytest.fixture
def wait(skip_ahead):
    def for_(seconds):
        for _ in range(seconds):
            skip_ahead(seconds=1)
            run_work()

    return for_


def page_of(home):
    return reverse("admin:partners_home_test", args=[home.pk])


def statuses(page):
    return re.findall(r"<td><strong>(.*?)</strong>", page.text)


def test_the_test_says_what_it_proved_and_what_it_could_not(register, admin_pages):
    service, home = register(READINGS["no-subscriptions"])
    proved, unproved = admin_pages.post(page_of(home)).text.split("Not proved")
    assert "It gave us a device code." in proved
    assert "That we can follow its events" in unproved
    assert "That a person can confirm a code" in unproved
    assert len(service.oauth.grants) == 1


def test_endpoints_on_another_host_are_used_once_they_are_accepted(register, admin_pages):
    service, home = register(READINGS["endpoints-on-another-host-not-accepted"])
    page = admin_pages.post(page_of(home)).text
    assert ("cannot print here yet" in page, service.login_host.requests) == (True, [])
    shown = dict(re.findall(r'name="(\w+_endpoint)" value="(.*?)"', page))
    bad = admin_pages.post(page_of(home), {"accept": 1, "token_endpoint": "http://plain.example"})
    assert ("were not saved" in bad.text, fresh(home).token_endpoint) == (True, "")
    page = admin_pages.post(page_of(home), {"accept": 1, **shown}).text
    assert "is ready for a test print" in page
    assert fresh(home).token_endpoint == service.oauth.token_endpoint


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("scope-not-entered", "Scope:"),
        ("wrong-secret", "Credentials:"),
        ("no-metadata-and-no-endpoints-entered", "OAuth: we cannot find its endpoints"),
        ("no-fetch-document", "Missing operation: it does not support Fetch-Document"),
    ],
)
def test_the_action_names_what_to_change_and_never_says_ready(register, admin_pages, name, start):
    _, home = register(READINGS[name])
    action = {"action": "test_connection", "_selected_action": home.pk}
    page = admin_pages.post("/admin/partners/home/", action, follow=True).text
    assert (start in page, "is ready" in page) == (True, False)


@pytest.mark.parametrize(
    ("name", "result"),
    [
        ("no-subscriptions", ["Proved"] * 6),
        ("token-never-accepted-403", ["Proved", "Proved", "Failed", *["Not reached"] * 3]),
    ],
)
def test_a_test_print_shows_its_code_and_then_each_step(
    register, admin_pages, lobby, wait, name, result
):
    service, home = register(READINGS[name])
    address = admin_pages.post(page_of(home), {"print": 1, "printer": lobby.pk})["Location"]
    page = admin_pages.get(address)
    assert statuses(page)[:2] == ["Proved", "Waiting"]
    service.oauth.approve(re.search(r'id="user-code">(.*?)<', page.text)[1], True)
    wait(10)
    assert statuses(admin_pages.get(address)) == result
    assert len(paper(lobby)) == ("Failed" not in result)


def test_only_somebody_who_may_change_homes_can_test_one(register):
    _, home = register(READINGS["no-subscriptions"])
    assert pages_for(with_role("Help desk")).post(page_of(home)).status_code == 403


def test_the_visitor_gets_plain_words_and_admin_the_homes_answer(
    register, admin_pages, lobby, wait
):
    service, home = register(READINGS["token-never-accepted-not-authorized"])
    visit = start_visit(lobby, home)
    service.oauth.approve(visit.user_code, True)
    wait(10)
    assert fresh(visit).message == "We could not fetch your documents from Other."
    page = admin_pages.get(f"/admin/guest/visit/{visit.pk}/change/").text
    assert re.search(r"Get-Jobs: .*\(not-authorized\)", page)


def test_the_visitor_is_told_what_is_awaited(register, lobby, wait):
    service, home = register(READINGS["job-30-seconds-after-the-token"])
    visit = start_visit(lobby, home)
    service.oauth.approve(visit.user_code, True)
    wait(10)
    assert fresh(visit).message == "Waiting for Other to send your documents."
    wait(30)
    assert (fresh(visit).state, fresh(visit).message) == ("completed", "")


def test_admin_has_the_answer_of_a_home_that_gave_no_code(register, lobby):
    _, home = register(READINGS["wrong-secret"])
    with pytest.raises(Refusal):
        start_visit(lobby, home)
    assert "invalid_client" in Visit.objects.get(state="failed").home_answer
