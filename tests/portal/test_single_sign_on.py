"""OpenID Connect, against a real provider process on loopback."""

import sys
from urllib.parse import urlsplit

import httpx
import pytest
from django.contrib.auth.models import Group
from django.test import Client

from govprint.people.models import Person
from tests.support.demo import running
from tests.support.service import PASSWORD, fresh, hold, pages_for
from tests.support.waiting import eventually, free_ports, is_listening

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def issuer(tmp_path_factory):
    port = free_ports()
    command = [
        sys.executable,
        "-m",
        "oidc_provider_mock",
        "--port",
        str(port),
        "--require-nonce",
        "1",
    ]
    with running(command, tmp_path_factory.mktemp("provider") / "log"):
        eventually(lambda: is_listening(port), 60)
        yield f"http://127.0.0.1:{port}"


@pytest.fixture
def sign_on(issuer, settings, database):
    settings.OIDC_ISSUER, settings.OIDC_CLIENT_ID, settings.OIDC_CLIENT_SECRET = (
        issuer,
        "print",
        "s",
    )
    settings.OIDC_GROUPS = [("7f3c-print-admins", "Administrator")]

    def sign_on(subject, client=None, start="/sign-in/work-account/", **claims):
        httpx.put(f"{issuer}/users/{subject}", json=claims, trust_env=False).raise_for_status()
        client = client or Client()
        asking = start
        while not asking.startswith(issuer):
            asking = client.get(asking).url
        assert "code_challenge_method=S256" in asking
        back = urlsplit(
            httpx.post(asking, data={"sub": subject}, trust_env=False).headers["location"]
        )
        return client.get(f"{back.path}?{back.query}", follow=True)

    return sign_on


def who(response):
    return str(response.wsgi_request.user)


def test_it_maps_the_upn_and_groups_and_opens_admin_only_by_the_setting(sign_on):
    Group.objects.create(name="Design")
    claims = {"preferred_username": "Clerk@Alpha.example", "name": "Post room"}
    assert (
        who(sign_on("1", **claims, groups=["/design", "Administrator", "Other"]))
        == "clerk@alpha.example"
    )
    person = Person.objects.get()
    assert ([group.name for group in person.groups.all()], person.is_staff) == (["Design"], False)

    person.groups.add(Group.objects.create(name="Added here"))
    page = sign_on(
        "1", start="/sign-in/work-account/?next=/admin/", **claims, groups=["7f3c-print-admins"]
    )
    assert "Dashboard" in page.text
    assert {group.name for group in person.groups.all()} == {"Added here", "Administrator"}
    sign_on("1", **claims)
    assert not fresh(person).is_staff


def test_a_changed_email_takes_over_nobody(sign_on, owner):
    def verified(email):
        return {"email": email, "email_verified": True}

    sign_on("1", **verified("first@alpha.example"))
    sign_on("2", **verified("second@alpha.example"))
    first = Person.objects.get(upn="first@alpha.example")

    assert who(sign_on("2", **verified("first@alpha.example"))) == "second@alpha.example"
    for taken in (first.upn, owner.upn):
        page = sign_on("3", **verified(taken))
        assert (page.status_code, who(page)) == (403, "AnonymousUser")
    assert "no verified email" in sign_on("3", email="third@alpha.example").text
    sign_on("1", **verified("renamed@alpha.example"))
    assert fresh(first).upn == "renamed@alpha.example"


def test_an_account_is_claimed_when_unused_or_by_its_holder_or_by_an_administrator(
    sign_on, owner, colleague, admin_pages
):
    imported = Person.objects.create_user("imported@alpha.example")
    assert sign_on("1", preferred_username=imported.upn).wsgi_request.user == imported
    sign_on("2", pages_for(owner), preferred_username=owner.upn)
    assert who(sign_on("2")) == owner.upn
    admin_pages.post(
        "/admin/people/person/", {"action": "await_identity", "_selected_action": colleague.pk}
    )
    assert who(sign_on("3", preferred_username=colleague.upn)) == colleague.upn

    Person.objects.update(is_active=False)
    assert "account is closed" in sign_on("2").text


def test_with_passwords_off_a_scanned_code_survives_the_round_trip(
    sign_on, settings, owner, guest, client
):
    sign_on("1", pages_for(owner), preferred_username=owner.upn)
    settings.LOCAL_PASSWORDS = False
    hold(owner)
    link = f"/release/?code={guest.ask_for_code()['user_code']}"

    assert "Print at Reception?" in sign_on("1", start=link).text
    assert 'type="password"' not in client.get("/sign-in/").text
    assert (
        "turned off" in client.post("/sign-in/", {"username": owner.upn, "password": PASSWORD}).text
    )


def test_a_return_that_we_did_not_ask_for_and_a_dead_provider_are_explained(
    sign_on, settings, client
):
    assert "took too long" in client.get("/sign-in/return/?code=a&state=b").text
    settings.OIDC_ISSUER = f"http://127.0.0.1:{free_ports()}"
    assert "cannot reach" in client.get("/sign-in/work-account/").text
