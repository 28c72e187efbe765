"""The use cases of the Get-User-Printer-Attributes paper. 3.1.4 is in tests/system as well."""

import base64

import pytest
from django.contrib.auth.models import Group

from govprint.accounting.models import Charge
from govprint.people.keys import issue_key
from govprint.people.models import Person
from govprint.policy.models import PolicyService, Rule
from govprint.printers.queues import direct_queue, pull_queue
from tests.support import wire
from tests.support.cups import ipptool, with_credentials
from tests.support.pdfs import make_pdf
from tests.support.service import paper, print_credentials, run_work
from tests.support.waiting import free_ports
from tests.support.wire import BOOLEAN, COLLECTION, INTEGER, JOB, KEYWORD, NAME, URI

LOBBY, ASK = "/ipp/printers/lobby", "Get-User-Printer-Attributes"
IN_COLOR = {
    "groups": [(JOB, [(KEYWORD, "print-color-mode", "color")])],
    "data": make_pdf(color=[1]),
}
FIDELITY = (BOOLEAN, "ipp-attribute-fidelity", True)
PHOTOS = (NAME, "document-source-application-name", "Photos")
INFO_NEEDED, AUTHORIZATION_FAILED = 0x41C, 0x41F


@pytest.fixture
def colleagues(site, colleague, lobby):
    return site.queue(LOBBY, print_credentials(colleague))


def offers_color(answer):
    modes = set(answer.ok().all("print-color-mode-supported"))
    assert modes - {"color"} == {"auto", "monochrome"}
    assert answer["color-supported"] == ("color" in modes)
    return answer["color-supported"]


def modes_printed(printer):
    run_work()
    return [ticket["print-color-mode"] for _, ticket in paper(printer)]


def test_it_always_challenges_and_needs_tls(site, direct):
    anyone = site.queue(LOBBY)
    described = anyone("Get-Printer-Attributes").ok()
    assert "print-policy" in described.all("ipp-features-supported")
    assert 0x66 in described.all("operations-supported")
    assert anyone(ASK).http_status == 401

    plain = site.without_tls().queue(LOBBY)
    assert (plain(ASK).http_status, plain(ASK).headers["Upgrade"]) == (426, "TLS/1.2, HTTP/1.1")
    plain("Get-Printer-Attributes").ok()


def test_cups_follows_the_426_to_tls(site, owner, lobby, tmp_path):
    (tmp_path / "ask.test").write_text(
        "{ OPERATION 0x0066 GROUP operation-attributes-tag ATTR charset attributes-charset utf-8 "
        "ATTR language attributes-natural-language en ATTR uri printer-uri $uri "
        "STATUS successful-ok EXPECT user-options-token OF-TYPE integer "
        "EXPECT job-authorization-uri OF-TYPE uri }"
    )
    plain = site.uri(LOBBY).replace("ipps:", "ipp:")
    uri = with_credentials(plain, owner.upn, issue_key(owner, "print-password", "Laptop"))
    result = ipptool(uri, tmp_path / "ask.test", seconds=20)
    assert result.returncode == 0, result.stdout + result.stderr


def test_3_1_1_a_person_gets_less_than_the_default(owner, direct, colleagues, lobby):
    owner.groups.add(restricted := Group.objects.create(name="Restricted"))
    Rule.objects.create(group=restricted, color=False)

    assert offers_color(direct("Get-Printer-Attributes"))
    assert (offers_color(direct(ASK)), offers_color(colleagues(ASK))) == (False, True)
    assert direct("Print-Job", FIDELITY, **IN_COLOR).status == wire.NOT_SUPPORTED
    answer = direct("Print-Job", **IN_COLOR)
    assert (answer.status, answer["print-color-mode"]) == (wire.SUBSTITUTED, "color")
    assert "your account cannot print in colour" in answer["status-message"]
    run_work()
    colleagues("Print-Job", FIDELITY, **IN_COLOR).ok()
    assert modes_printed(lobby) == ["monochrome", "color"]


def test_3_1_2_a_person_gets_more_than_the_default(owner, direct, colleagues, lobby):
    Rule.objects.create(queue=direct_queue(lobby), color=False, max_copies=5, one_sided=False)
    Rule.objects.create(person=owner, color=True)

    default = direct("Get-Printer-Attributes")
    assert (offers_color(default), default["copies-supported"]) == (False, (1, 5))
    assert "one-sided" not in default.all("sides-supported") + default.all("sides-default")
    assert (offers_color(direct(ASK)), offers_color(colleagues(ASK))) == (True, False)
    direct("Print-Job", FIDELITY, **IN_COLOR).ok()
    run_work()
    colleagues("Print-Job", data=IN_COLOR["data"]).ok()
    assert modes_printed(lobby) == ["color", "monochrome"]


@pytest.mark.parametrize("named", [PHOTOS, (COLLECTION, "document-format-details", [PHOTOS])])
def test_3_1_3_a_rule_matches_the_application(owner, direct, lobby, named):
    Rule.objects.create(person=owner, color=True)
    Rule.objects.create(application="photos", color=False)

    assert (offers_color(direct(ASK)), offers_color(direct(ASK, named))) == (True, False)
    direct("Print-Job", named, data=IN_COLOR["data"]).ok()
    job = direct("Create-Job", groups=IN_COLOR["groups"]).ok()["job-id"]
    last = (BOOLEAN, "last-document", True)
    sent = direct("Send-Document", last, named, job=job, data=IN_COLOR["data"])
    assert sent.status == wire.SUBSTITUTED
    assert modes_printed(lobby) == ["monochrome", "monochrome"]


@pytest.fixture
def policy_service(admin_pages, lobby, site):
    """The pull queue, as the lobby printer's policy service."""
    path, queue = "/admin/policy/policyservice/add/", direct_queue(lobby).pk
    nowhere = f"ipps://localhost:{free_ports()}/ipp/print"
    assert "cannot be read" in admin_pages.post(path, {"uri": nowhere, "queues": queue}).text
    admin_pages.post(path, {"uri": pull_queue().uri, "queues": queue})
    return PolicyService.objects.get()


def test_forged_expired_and_other_peoples_authorizations_are_refused(
    policy_service, pull, direct, colleagues, skip_ahead
):
    def status(queue, uri):
        return queue("Validate-Job", (URI, "job-authorization-uri", uri)).status

    good = pull(ASK)["job-authorization-uri"]
    head, claims, signature = good.split(".")
    widened = base64.urlsafe_b64decode(claims + "==").replace(b'"exp":1', b'"exp":2')
    forged = [
        f"{head}.{base64.urlsafe_b64encode(widened).decode().rstrip('=')}.{signature}",
        f"data:application/jwt,eyJhbGciOiJub25lIn0.{claims}.",
        "https://localhost/anything",
    ]
    assert status(direct, good) == wire.OK
    assert direct("Validate-Job").status == INFO_NEEDED
    assert {status(direct, uri) for uri in forged} == {AUTHORIZATION_FAILED}
    assert status(colleagues, good) == AUTHORIZATION_FAILED
    skip_ahead(minutes=31)
    assert status(direct, good) == AUTHORIZATION_FAILED


@pytest.mark.parametrize("has_tls", [True, False])
def test_3_1_5_an_open_queue_takes_people_with_no_account(site, lobby, has_tls):
    lobby.is_open = True
    lobby.save()
    Rule.objects.create(max_copies=2)
    stranger = (site if has_tls else site.without_tls()).queue(LOBBY)
    me, another = ((NAME, "requesting-user-name", name) for name in ("visitor", "another"))

    ticket = [(JOB, [(INTEGER, "copies", 5)])]
    job = stranger("Print-Job", me, groups=ticket, data=make_pdf(), version=(1, 0))["job-id"]
    run_work()
    assert stranger("Get-Job-Attributes", me, job=job)["job-state"] == wire.COMPLETED
    assert stranger("Get-Job-Attributes", another, job=job).status == wire.NOT_FOUND
    assert (Charge.objects.get().impressions, Charge.objects.get().person.name) == (
        2,
        "People with no account",
    )
    assert stranger(ASK).http_status in (401, 426)

    Person.objects.filter(pk=Charge.objects.get().person_id).update(is_active=False)
    refused = stranger("Print-Job", me, data=make_pdf())
    assert "no account cannot print here" in refused["status-message"]


def test_3_1_6_otherwise_they_are_refused_and_told_why(site, owner, direct, lobby):
    answer = site.queue(LOBBY)("Print-Job", data=make_pdf())
    assert answer.http_status == 401
    assert "needs an account at Alpha Department" in answer["status-message"]

    Rule.objects.create(person=owner, printing=False)
    for answer in (direct(ASK), direct("Print-Job", data=make_pdf())):
        assert answer.status == wire.FORBIDDEN
        assert "not allowed to print" in answer["status-message"]
    assert modes_printed(lobby) == []


def test_6_1_an_options_token_is_bound_to_its_person_queue_and_time(
    site, direct, pull, colleagues, skip_ahead
):
    token = (INTEGER, "user-options-token", direct(ASK)["user-options-token"])
    direct("Validate-Job", token).ok()
    direct("Create-Job", token).ok()

    assert site.queue(LOBBY)("Validate-Job", token).http_status == 401
    guessed = (*token[:2], token[2] ^ 1)
    refused = [
        colleagues("Create-Job", token),
        pull("Validate-Job", token),
        direct("Create-Job", guessed),
    ]
    skip_ahead(minutes=31)
    refused.append(direct("Print-Job", token, data=make_pdf()))
    assert {answer.status for answer in refused} == {wire.NOT_AUTHORIZED}
