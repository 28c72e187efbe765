import io
import re

import pytest
from django.test import Client
from PIL import Image

from govprint.accounting.models import Quota
from govprint.jobs import previews
from govprint.jobs.models import Preview
from govprint.partners.models import Home, Partner
from govprint.people.keys import holder_of
from govprint.policy.models import Rule
from govprint.printers.panel_keys import issue_panel_key
from govprint.releases.gate import release
from tests.support.pdfs import make_pdf
from tests.support.service import PASSWORD, fresh, hold, pages_for, printed, run_work

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture
def browser(client, owner):
    client.force_login(owner)
    return client


def ticked(response):
    return [int(value) for value in re.findall(r'value="(\d+)"[^>]* checked', response.text)]


def test_signing_in_on_the_way_keeps_the_code(client, owner, guest):
    hold(owner)
    link = guest.ask_for_code()["verification_uri_complete"].partition("/release/")[2]
    sign_in = client.get(f"/release/{link}").url
    details = {"username": " OWNER@alpha.example", "password": PASSWORD}
    page = client.post(sign_in, details, follow=True)
    assert all(text in page.text for text in ("Beta Department", "Reception", "North wing"))
    assert len(ticked(page)) == 1


def test_guessing_a_password_is_throttled(client, owner):
    path = "/sign-in/"
    for _ in range(10):
        assert "is wrong" in client.post(path, {"username": owner.upn, "password": "guess"}).text
    assert "too many" in client.post(path, {"username": owner.upn, "password": PASSWORD}).text


def test_a_wrong_code_keeps_what_was_typed_and_ticked(browser, owner):
    job = hold(owner)
    page = browser.get("/release/", {"code": "BBBB-BBBB", "job": job.pk})
    assert "not one that we know" in page.text
    assert 'value="BBBB-BBBB"' in page.text
    assert f'name="job" value="{job.pk}"' in page.text


def test_over_quota_a_person_is_told_and_keeps_their_ticks(browser, owner, guest):
    Quota.objects.create(person=owner, impressions=1)
    jobs, code = [hold(owner), hold(owner)], guest.ask_for_code()["user_code"]
    page = browser.post(f"/release/?code={code}", {"job": jobs[0].pk})
    assert "your quota has 1 left" in page.text
    assert ticked(page) == [jobs[0].pk]


def test_without_the_right_a_person_is_told_why(browser, owner, guest):
    Rule.objects.create(guest_printing=False)
    page = browser.get("/release/", {"code": guest.ask_for_code()["user_code"]})
    assert (page.status_code, "not allowed to print" in page.text) == (403, True)


def test_changes_for_a_lesser_printer_are_shown_before_printing(browser, owner, basic):
    hold(owner, finishings=("staple",))
    assert "No staple, because" in browser.get("/release/here/?printer=basic").text


def test_names_stay_text(browser, owner, guest):
    job = hold(owner, name="<script>alert(1)</script>")
    _, codes = guest.post("device_authorization_endpoint", {"output_device_name": "<script>x"})
    for path in ("/", f"/jobs/{job.pk}/", f"/release/?code={codes['user_code']}"):
        page = browser.get(path)
        assert "&lt;script&gt;" in page.text
        assert "<script>" not in page.text


def test_other_peoples_pages_are_not_found(browser, colleague, lobby):
    job = hold(colleague)
    record = release(colleague, [job.pk], lobby)
    assert browser.get(f"/releases/{record.pk}/").status_code == 404
    assert browser.post(f"/jobs/{job.pk}/delete/").status_code == 404
    assert not fresh(job).cancel_requested


def test_a_print_password_is_shown_once_and_can_be_revoked(browser, owner):
    page = browser.post("/set-up/", {"name": "Laptop", "kind": "print-password"})
    secret = re.search(r'id="secret">([^<]+)', page.text)[1]
    assert holder_of(secret, "print-password") == owner
    assert secret not in browser.get("/set-up/").text
    browser.post(f"/set-up/keys/{owner.keys.get().pk}/revoke/")
    assert holder_of(secret, "print-password") is None


def test_a_panel_acts_only_for_its_own_printer(client, lobby, basic):
    key = issue_panel_key(lobby)
    assert client.get("/panel/lobby/").status_code == 403
    assert client.get(f"/panel/basic/?key={key}").status_code == 403
    assert client.get(f"/panel/lobby/?key={key}").url == "/panel/lobby/"
    assert "Guest print" in client.get("/panel/lobby/").text
    issue_panel_key(lobby)
    assert client.get("/panel/lobby/").status_code == 403


def test_a_form_from_another_site_confirms_nothing(owner, guest):
    job, strict = hold(owner), Client(enforce_csrf_checks=True)
    strict.force_login(owner)
    page = strict.post(f"/release/?code={guest.ask_for_code()['user_code']}", {"job": job.pk})
    assert (page.status_code, fresh(job).state) == (403, "pending-held")


def test_ticks_survive_a_session_that_ends_before_the_tap(client, owner, guest):
    _, wanted = hold(owner), hold(owner)
    path = f"/release/?code={guest.ask_for_code()['user_code']}"
    sign_in = client.post(path, {"chosen": 1, "job": wanted.pk}).url
    page = client.post(sign_in, {"username": owner.upn, "password": PASSWORD}, follow=True)
    assert ticked(page) == [wanted.pk]


def test_names_stay_text_in_admin_and_on_the_panel(admin_pages, owner, lobby, guest):
    lobby.name = lobby.location = MARKUP
    lobby.save()
    Partner.objects.update(name=MARKUP)
    Home.objects.create(name=MARKUP, slug="beta")
    charge = printed(owner, lobby, name=MARKUP)
    admin_pages.get(f"/panel/lobby/?key={issue_panel_key(lobby)}")
    lists = ("jobs/job", "printers/printer", "partners/partner", "accounting/charge", "audit/entry")
    paths = [*(f"/admin/{name}/" for name in lists), f"/admin/jobs/job/{charge.job_id}/change/"]
    for path in (*paths, "/admin/dashboard/", "/admin/statement/", "/panel/lobby/guest/"):
        page = admin_pages.get(path)
        assert ("&lt;img" in page.text, MARKUP in page.text) == (True, False), path
        assert "unsafe" not in page["Content-Security-Policy"]


def test_a_thumbnail_is_as_private_and_as_encrypted_as_its_document(
    browser, owner, colleague, monkeypatch
):
    monkeypatch.setattr(previews.time, "sleep", lambda _: run_work())
    job = hold(owner, make_pdf(2, color=[2]))
    first, second = (browser.get(f"/jobs/{job.pk}/pages/{page}/") for page in (1, 2))

    colors = [Image.open(io.BytesIO(each.content)).getpixel((240, 760)) for each in (first, second)]
    assert [green > 200 for _, green, _ in colors] == [True, False]
    assert first["Cache-Control"] == "no-store"
    assert browser.get(f"/jobs/{job.pk}/pages/3/").status_code == 404
    assert pages_for(colleague).get(f"/jobs/{job.pk}/pages/1/").status_code == 404
    assert [b"WEBP" in bytes(row.encrypted) for row in Preview.objects.all()] == [False, False]
    browser.post(f"/jobs/{job.pk}/delete/")
    assert not Preview.objects.exists()
