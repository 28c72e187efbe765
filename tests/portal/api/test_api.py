import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from rest_framework.test import APIClient

from govprint.people.keys import issue_key
from govprint.people.models import Key
from govprint.printers.panel_keys import issue_panel_key
from portal.api.paging import NewestFirst
from tests.support.pdfs import make_pdf
from tests.support.service import hold, run_work, submit


def client_with(key):
    return APIClient(headers={"Authorization": f"Bearer {key}"})


@pytest.fixture
def api(owner):
    return client_with(issue_key(owner, Key.Kind.API_KEY, "Test"))


def upload(api, data=None, **fields):
    file = SimpleUploadedFile("Minutes.pdf", make_pdf(5) if data is None else data)
    return api.post("/api/v1/jobs/", {"file": file, **fields})


def refusal(response):
    assert response.json().keys() == {"code", "message"}
    return response.status_code, response.json()["code"]


@pytest.mark.parametrize("spelling", ["number_up", "number-up"])
def test_an_upload_has_null_counts_until_it_is_checked(api, spelling):
    job = upload(api, copies=3, sides="two-sided-long-edge", **{spelling: 2}).json()
    assert (job["name"], job["state"], job["pages"]) == ("Minutes.pdf", "pending-held", None)
    run_work()
    job = api.get(f"/api/v1/jobs/{job['id']}/").json()
    assert [job[name] for name in ("pages", "color_pages", "impressions", "sheets")] == [5, 0, 9, 6]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"copies": 0}, "copies"),
        ({"sides": "both"}, "both"),
        ({"page_ranges": "4-2"}, "4-2"),
        ({"colour": "no"}, "colour: There is no such field"),
        ({"data": b""}, "empty"),
    ],
)
def test_a_bad_upload_is_refused_with_its_cause(api, fields, cause):
    response = upload(api, **fields)
    assert refusal(response) == (400, "invalid")
    assert cause in response.json()["message"]


def test_lists_are_paged_and_hold_only_ones_own_jobs(api, owner, colleague, monkeypatch):
    monkeypatch.setattr(NewestFirst, "page_size", 2)
    mine, theirs = [submit(owner).pk for _ in range(3)], submit(colleague).pk
    first = api.get("/api/v1/jobs/").json()
    second = api.get(first["next"]).json()
    assert [job["id"] for job in first["results"] + second["results"]] == mine[::-1]
    assert second["next"] is None
    assert refusal(api.get(f"/api/v1/jobs/{theirs}/")) == (404, "not_found")


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ({"user_code": "BBBB-BBBB"}, (404, "unknown_code")),
        ({"printer": "nowhere"}, (404, "unknown_printer")),
        ({"printer": "lobby", "user_code": "BBBB-BBBB"}, (400, "invalid")),
        ({"printer": "lobby", "jobs": []}, (400, "no_jobs")),
        ({"printer": "lobby", "jobs": [10**30]}, (400, "invalid")),
    ],
)
def test_a_bad_release_is_refused_with_its_code(api, owner, lobby, body, expected):
    response = api.post("/api/v1/releases/", {"jobs": [hold(owner).pk], **body}, format="json")
    assert refusal(response) == expected


def test_each_key_works_only_for_its_own_calls(api, owner, lobby):
    panel = client_with(issue_panel_key(lobby))
    printing = client_with(issue_key(owner, Key.Kind.PRINT_PASSWORD, "Laptop"))
    assert refusal(APIClient().get("/api/v1/jobs/")) == (401, "not_authenticated")
    assert refusal(printing.get("/api/v1/jobs/")) == (401, "authentication_failed")
    assert refusal(panel.get("/api/v1/jobs/")) == (403, "permission_denied")
    assert refusal(api.post("/api/v1/visits/", {"home": "x"})) == (403, "permission_denied")
    assert refusal(panel.post("/api/v1/visits/", {"home": "x"})) == (404, "unknown_home")
    assert refusal(api.get("/api/v1/nothing/")) == (404, "not_found")


def test_the_openapi_document_is_valid(tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=tmp_path / "api.yaml")
    assert "/api/v1/releases/" in (tmp_path / "api.yaml").read_text()
