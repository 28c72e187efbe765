import pytest
from django.contrib.auth.models import Group

from govprint.accounting.models import Quota
from govprint.audit.models import Entry
from govprint.people.models import Person
from govprint.releases.gate import release
from tests.support.service import (
    PASSWORD,
    api_for,
    approve,
    fresh,
    hold,
    pages_for,
    printed,
    refusal_code,
    release_to,
    stored_files,
    with_role,
)

OPENS = {
    "/admin/people/person/": {"Help desk", "Finance", "Administrator"},
    "/admin/jobs/job/": {"Help desk", "Administrator"},
    "/admin/accounting/quota/add/": {"Finance", "Administrator"},
    "/admin/statement/": {"Finance", "Administrator"},
    "/admin/policy/rule/add/": {"Administrator"},
    "/admin/people/person/import/": {"Administrator"},
    "/admin/partners/home/": {"Administrator"},
    "/admin/audit/entry/": {"Administrator"},
}


@pytest.mark.parametrize("role", ["Help desk", "Finance", "Administrator"])
def test_each_role_opens_its_own_pages_and_nobodys_document(owner, role):
    job, person = hold(owner), with_role(role)
    pages = pages_for(person)

    for path, roles in OPENS.items():
        assert pages.get(path).status_code == (200 if role in roles else 403), path
    for path in ("", "pages/1/", "thumbnail/"):
        assert pages.get(f"/jobs/{job.pk}/{path}").status_code == 404
        assert api_for(person).get(f"/api/v1/jobs/{job.pk}/{path}").status_code == 404


def test_setting_a_persons_password_is_no_way_to_their_documents(owner):
    job, form = hold(owner), {"password1": "x" + PASSWORD, "password2": "x" + PASSWORD}
    path = f"/admin/people/person/{owner.pk}/password/"

    assert pages_for(with_role("Help desk")).post(path, form).status_code == 403
    assert fresh(job).stage == "held"
    pages_for(with_role("Administrator")).post(path, form)
    assert (fresh(owner).check_password(form["password1"]), stored_files()) == (True, [])


def test_an_administrator_cannot_make_or_change_a_superuser(owner, administrator):
    pages = pages_for(with_role("Administrator"))
    form = {"upn": owner.upn, "is_active": "on", "is_superuser": "on", "name": "Changed"}
    form |= {"keys-TOTAL_FORMS": 0, "keys-INITIAL_FORMS": 0}
    pages.post(f"/admin/people/person/{owner.pk}/change/", form)

    assert (fresh(owner).name, fresh(owner).is_superuser) == ("Changed", False)
    assert pages.post(f"/admin/people/person/{administrator.pk}/password/").status_code == 403


def test_deactivating_ends_keys_tokens_and_jobs_and_keeps_charges(
    admin_pages, owner, lobby, guest, pull
):
    printed(owner, lobby)
    held, released = hold(owner), release_to(guest, hold(owner))
    api, pages = api_for(owner), pages_for(owner)
    admin_pages.post(
        "/admin/people/person/", {"action": "deactivate", "_selected_action": owner.pk}
    )
    Person.objects.filter(pk=owner.pk).update(is_active=True)  # Coming back revives nothing.

    assert (api.get("/api/v1/jobs/").status_code, pages.get("/").status_code) == (401, 302)
    assert pull("Get-Jobs").http_status == 401
    assert guest.ipp("Fetch-Job", job=released.id, token=released.token).http_status == 401
    assert (fresh(held).stage, owner.charges.count()) == ("canceled", 1)


def test_the_trail_has_every_kind_of_event_and_no_document_name(
    client, admin_pages, owner, lobby, guest
):
    group = Group.objects.create(name="Old team")
    admin_pages.post("/admin/accounting/quota/add/", {"period": "month", "impressions": 3})
    admin_pages.post(
        "/admin/auth/group/",
        {"action": "delete_selected", "_selected_action": group.pk, "post": "yes"},
    )
    for name, password in ((owner.upn, "wrong"), ("my password", "oops"), (owner.upn, PASSWORD)):
        client.post("/sign-in/", {"username": name, "password": password})
    job = hold(owner)
    released = release_to(guest, job)
    guest.take(released.id, released.token)
    refusal_code(approve, owner, guest.ask_for_code()["user_code"], hold(owner))
    refusal_code(release, owner, [job.pk], lobby)
    client.post(f"/release/?code={guest.ask_for_code()['user_code']}", {"refuse": ""})

    entries = list(Entry.objects.order_by("pk").values_list("action", "actor", "detail"))[1:]
    at_beta = "Release at Reception, Beta Department"
    assert entries == [
        ("admin-change", "admin@alpha.example", f"Added quota “{Quota.objects.get()}”."),
        ("admin-change", "admin@alpha.example", "Deleted group “Old team”."),
        ("failed-sign-in", owner.upn, ""),
        ("failed-sign-in", "", "Unknown name"),
        ("sign-in", owner.upn, ""),
        ("approval", owner.upn, f"{at_beta}: jobs {job.pk}"),
        ("fetch", "Beta Department", f"Document 1 of job {released.id}, for {owner.upn}"),
        ("refusal", owner.upn, f"{at_beta}: quota_exceeded"),
        ("refusal", owner.upn, "Release at Lobby: job_not_held"),
        ("refusal", owner.upn, f"{at_beta}: they refused"),
    ]
    assert Entry.objects.get(action="fetch").address in ("127.0.0.1", "::1")
