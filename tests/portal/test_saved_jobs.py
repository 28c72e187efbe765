"""Saved jobs and PIN jobs in the portal, on the panel and through the API."""

import re
import unicodedata

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from govprint.accounting.models import Charge
from govprint.jobs.models import Job
from govprint.printers.panel_keys import issue_panel_key
from portal.api import saved_jobs
from tests.support import wire
from tests.support.pdfs import everything_in, make_pdf
from tests.support.saving import SECRET, SPELLINGS, accesses, job_password, password, save
from tests.support.service import api_for, fresh, hold, pages_for, paper, run_work, stored_files

pytestmark = pytest.mark.slow

API = "/api/v1/saved-jobs/"


@pytest.fixture
def panel(lobby):
    client = Client()
    client.get(f"/panel/lobby/?key={issue_panel_key(lobby)}")
    return client


@pytest.fixture
def upload(owner, monkeypatch):
    monkeypatch.setattr(saved_jobs, "wait_until_checked", lambda *_, **__: run_work())

    def upload(**fields):
        return api_for(owner).post(
            API, {"file": SimpleUploadedFile("Agenda.pdf", make_pdf(2)), **fields}
        )

    return upload


def code_on(page):
    return re.search(r'id="user-code">([^<]+)', page.text)[1]


def sign_in_at(panel, person):
    code = code_on(panel.post("/panel/lobby/code/", {"saved": ""}, follow=True))
    pages_for(person).post(f"/release/?code={code}", {"confirm": ""})


def outcome(response):
    return response.status_code, response.json().get("code")


@pytest.mark.parametrize("spelling", SPELLINGS.values(), ids=SPELLINGS)
def test_a_colleague_finds_it_on_the_panel_and_gets_one_copy(
    pull, panel, colleague, lobby, spelling
):
    job = save(pull, *spelling, name="Ârdal agenda")
    save(pull, *spelling, name="Minutes")
    assert "agenda" not in panel.get("/panel/lobby/saved/", follow=True).text
    sign_in_at(panel, colleague)

    found = panel.get("/panel/lobby/saved/", {"q": "ârdal"}).text
    assert ("Ârdal agenda" in found, "Minutes" in found) == (True, False)
    path = f"/panel/lobby/saved/{job}/"
    (field,) = re.findall(r'type="password" name="(\w+)"', panel.get(path).text)
    assert "is wrong" in panel.post(path, {field: "a guess"}).text
    for _ in range(2):
        panel.post(path, {field: unicodedata.normalize("NFD", SECRET)})
    run_work()
    assert (len(paper(lobby)), Charge.objects.get().person) == (1, colleague)
    assert "Collect 2 sheets" in panel.get("/panel/lobby/turn/").text


def test_the_panel_shows_the_next_person_nothing_of_the_last(pull, panel, colleague):
    save(pull, accesses(password()))
    sign_in_at(panel, colleague)
    kept = panel.cookies["__Secure-alpha-panel-serving"].value
    assert "Agenda" in panel.get("/panel/lobby/saved/").text

    panel.get("/panel/lobby/")
    panel.cookies["__Secure-alpha-panel-serving"] = kept
    assert panel.get("/panel/lobby/saved/", follow=True).redirect_chain[-1][0] == "/panel/lobby/"


def test_an_old_code_signs_nobody_in_at_a_panel(colleague, lobby, skip_ahead):
    code = api_for(lobby).post("/api/v1/panel-sessions/", {"purpose": "saved-jobs"}).json()
    skip_ahead(minutes=5, seconds=1)
    refused = api_for(colleague).post(f"/api/v1/codes/{code['user_code']}/sign-in/")
    assert outcome(refused) == (404, "unknown_code")
    assert "has expired" in refused.json()["message"]


def test_without_the_password_nobody_gets_anything_not_even_the_owner(
    pull, owner, colleague, lobby
):
    job = save(pull, accesses(password()))
    for person in (owner, colleague):
        pages, api = pages_for(person), api_for(person)
        for path in ("pages/1/", "thumbnail/"):
            assert pages.get(f"/jobs/{job}/{path}").status_code == 404
            assert outcome(api.get(f"/api/v1/jobs/{job}/{path}")) == (403, "password_required")
        assert "is protected" in pages.post(f"/saved/{job}/").text
        assert "is protected" in pages.post("/release/here/?printer=lobby", {"job": job}).text
        asked = {"jobs": [job], "printer": "lobby"}
        assert outcome(api.post("/api/v1/releases/", asked, "json")) == (403, "password_required")
        wrong = api.post("/api/v1/releases/", {**asked, "password": "a guess"}, "json")
        assert outcome(wrong) == (403, "wrong_password")
    run_work()
    assert (paper(lobby), Job.objects.count()) == ([], 1)


def test_its_first_printing_needs_the_password_and_leaves_it_saved(pull, owner, lobby):
    job = save(pull, accesses(password()))
    pages_for(owner).post(
        "/release/here/?printer=lobby", {"job": job, f"job-{job}-password": SECRET}
    )
    run_work()
    assert (len(paper(lobby)), Job.objects.get(pk=job).stage, len(stored_files())) == (
        1,
        "saved",
        1,
    )


def test_at_a_partner_the_password_is_checked_at_home_and_never_travels(upload, colleague, guest):
    job, codes = upload(password=SECRET).json()["id"], guest.ask_for_code()
    asked, api = {"jobs": [job], "user_code": codes["user_code"]}, api_for(colleague)
    assert outcome(api.post("/api/v1/releases/", asked, "json")) == (403, "password_required")
    assert api.post("/api/v1/releases/", {**asked, "password": SECRET}, "json").status_code == 201

    token = guest.wait_for_token(codes)
    (child,) = guest.fetchable(token)
    answers = guest.take(child, token)
    assert answers[0]["job-originating-user-name"] == colleague.upn
    heard = b"".join(answer.raw for answer in answers) + everything_in(answers[-1].data)
    assert not any(word in heard for word in (SECRET.encode(), b"password", b"Agenda", b"owner@"))


def test_a_pin_job_waits_until_its_pin_is_entered_on_the_panel(direct, panel, owner, lobby):
    job, other = (
        save(direct, *job_password("4711", "sha2-256")),
        save(direct, *job_password("9999")),
    )
    assert "job-password-wait" in direct("Get-Job-Attributes", job=job).all("job-state-reasons")
    assert paper(lobby) == []

    wrong, nobody = (
        panel.post("/panel/lobby/pin/", {"upn": upn, "pin": "1234"}).text
        for upn in (owner.upn, "no@one")
    )
    assert "Nothing is waiting for that" in wrong
    assert "Nothing is waiting for that" in nobody
    panel.post("/panel/lobby/pin/", {"upn": owner.upn.upper(), "pin": "4711"})
    run_work()
    states = [direct("Get-Job-Attributes", job=each)["job-state"] for each in (job, other)]
    assert (states, len(stored_files())) == ([wire.COMPLETED, wire.HELD], 1)

    for pin in ("0001", "0002", "0003", "0004", "9999"):
        last = panel.post("/panel/lobby/pin/", {"upn": owner.upn, "pin": pin})
    assert "too many wrong tries" in last.text


def test_the_owner_renames_protects_deletes_and_sees_who_printed(upload, owner, colleague, lobby):
    path = f"{API}{upload(password=SECRET).json()['id']}/"
    owners, colleagues = api_for(owner), api_for(colleague)
    assert colleagues.get(path).json()["needs"] == ["password"]
    waiting = colleagues.post(f"{path}copy/", {"password": SECRET}).json()["id"]
    for refused in (
        colleagues.patch(path, {"name": "x"}),
        colleagues.delete(path),
        colleagues.get(f"{path}reprints/"),
    ):
        assert outcome(refused) == (403, "permission_denied")

    assert owners.patch(path, {"name": "Board pack"}).json()["name"] == "Board pack"
    assert outcome(owners.post(f"{path}password/", {"new_password": "second"})) == (
        403,
        "password_required",
    )
    owners.post(f"{path}password/", {"password": SECRET, "new_password": "second"})
    assert Job.objects.get(pk=waiting).stage == "canceled"
    assert outcome(colleagues.post(f"{path}copy/", {"password": SECRET})) == (403, "wrong_password")
    copy = colleagues.post(f"{path}copy/", {"password": "second"}).json()["id"]
    colleagues.post("/api/v1/releases/", {"jobs": [copy], "printer": "lobby"}, "json")
    run_work()
    latest = owners.get(f"{path}reprints/").json()["results"][0]
    assert (latest["person"], latest["state"], latest["printer"]) == (
        colleague.upn,
        "completed",
        "Lobby",
    )

    assert owners.delete(path).status_code == 204
    assert (colleagues.get(API).json()["results"], stored_files()) == ([], [])


def test_the_owner_does_the_same_in_the_portal(pull, owner):
    job = save(pull, *SPELLINGS["job-storage"])
    pages, path = pages_for(owner), f"/saved/{job}/manage/"
    pages.post(path, {"rename": "", "name": "Board pack"})
    assert (
        "is wrong"
        in pages.post(path, {"protect": "", "pin": "a guess", "new_password": "second"}).text
    )
    pages.post(path, {"protect": "", "pin": SECRET, "new_password": "second"})
    assert (
        "“Board pack” is ready"
        in pages.post(f"/saved/{job}/", {"password": "second"}, follow=True).text
    )
    assert owner.upn in pages.get(path).text.partition("taken a copy")[2].partition("</ul>")[0]
    pages.post(path, {"delete": ""})
    assert stored_files() == []


def test_storage_for_each_person_is_limited(upload, settings):
    settings.MAX_SAVED_JOBS, settings.MAX_SAVED_BYTES = 2, len(make_pdf(2)) + 100
    assert upload().status_code == 201
    assert outcome(upload()) == (409, "storage_full")
    settings.MAX_SAVED_JOBS = 1
    assert outcome(upload()) == (409, "too_many_jobs")


def test_the_api_does_what_the_panel_does(upload, owner, colleague, lobby, basic):
    panel, sessions = api_for(lobby), "/api/v1/panel-sessions/"
    saved, held = upload(password=SECRET).json()["id"], hold(colleague)

    turn = panel.post(sessions, {"purpose": "saved-jobs"}).json()
    path = f"{sessions}{turn['id']}/"
    assert outcome(panel.get(f"{path}saved-jobs/")) == (409, "not_signed_in")
    assert (
        api_for(colleague).get(f"/api/v1/codes/{turn['user_code']}/").json()["printer"] == "Lobby"
    )
    api_for(colleague).post(f"/api/v1/codes/{turn['user_code']}/sign-in/")
    assert panel.get(f"{path}saved-jobs/").json()["results"][0]["id"] == saved
    assert api_for(basic).get(path).status_code == 404
    panel.post(f"{path}print/", {"job": saved, "password": SECRET})

    turn = panel.post(sessions).json()
    api_for(colleague).post(
        "/api/v1/releases/", {"jobs": [held.pk], "user_code": turn["user_code"]}, "json"
    )
    file = SimpleUploadedFile("Payslip.pdf", make_pdf())
    api_for(owner).post("/api/v1/jobs/", {"file": file, "pin": "4711"})
    run_work()
    assert panel.post(f"{sessions}pin/", {"upn": owner.upn, "pin": "4711"}).status_code == 201
    run_work()
    assert (panel.get(path).json()["state"], fresh(held).stage, len(paper(lobby))) == (
        "completed",
        "completed",
        3,
    )
