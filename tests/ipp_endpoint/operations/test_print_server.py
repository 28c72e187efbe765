"""An existing print server as the paper's IPP Client."""

import pytest

from govprint.accounting.models import Quota
from govprint.jobs.models import Job
from govprint.partners.models import PrintServer
from govprint.releases.gate import release
from tests.support import wire
from tests.support.mixed_jobs import POSTER
from tests.support.pdfs import make_pdf, page_texts
from tests.support.service import hold, paper, release_to, run_work
from tests.support.wire import BOOLEAN, COLLECTION, INTEGER, KEYWORD, NAME, OCTETS, URI

PDF = make_pdf(3, text="Relayed")


@pytest.fixture
def server(site):
    secret = PrintServer(name="Old server", slug="old").rotate_secret()
    return site.queue("/ipp/int_print", wire.basic("old", secret))


def for_person(person):
    return (NAME, "job-originating-user-name", person.upn.upper())


def access(site, token):
    members = [(OCTETS, "access-oauth-token", token), (URI, "access-oauth-uri", site.url)]
    return (COLLECTION, "document-access", members)


def test_its_job_is_held_for_the_person_and_it_hears_how_that_ends(server, owner, lobby, guest):
    subscription = guest.subscribe("job-state-changed")
    job = server("Print-Job", for_person(owner), data=PDF).ok()["job-id"]
    run_work()
    assert Job.objects.submitted_by(owner).get().stage == "held"
    release(owner, [job], lobby)
    run_work()
    assert (server("Get-Job-Attributes", job=job)["job-state"], len(paper(lobby))) == (9, 1)
    assert guest.notifications(subscription).every(wire.EVENT) == []


def test_it_sees_only_the_jobs_that_it_sent(server, owner, guest):
    released = release_to(guest, hold(owner))
    assert server("Get-Jobs", (KEYWORD, "which-jobs", "all")).all("job-id") == []
    assert server("Cancel-Job", job=released.id).status == wire.NOT_FOUND


def test_an_unknown_or_missing_person_is_named_as_the_cause(server):
    unknown = server("Print-Job", (NAME, "job-originating-user-name", "nobody@x"), data=PDF)
    assert "not the UPN of an active person" in unknown["status-message"]
    assert (server("Create-Job").status, Job.objects.count()) == (wire.BAD_REQUEST, 0)


def test_with_a_live_token_its_job_joins_that_release(site, server, owner, guest):
    released = release_to(guest, hold(owner))
    job = server("Create-Job", for_person(owner), (NAME, "job-name", "Pay review")).ok()["job-id"]
    options = [
        (BOOLEAN, "last-document", True),
        (INTEGER, "copies", 2),
        access(site, released.token),
    ]
    assert server("Send-Document", *options, job=job, data=PDF).ok()["document-name"]
    run_work()
    _, joined = guest.fetchable(released.token)
    described, *_, document = guest.take(joined, released.token)
    assert (described["copies"], page_texts(document.data)[0]) == (2, "Relayed 1")
    assert b"Pay review" not in described.raw
    guest.report(joined).ok()
    run_work()
    assert server("Get-Job-Attributes", job=job)["job-state"] == wire.COMPLETED


def test_joining_passes_the_gate(site, server, owner, guest):
    Quota.objects.create(impressions=4)
    released = release_to(guest, hold(owner))
    job = server("Print-Job", for_person(owner), access(site, released.token), data=PDF)["job-id"]
    run_work()
    assert guest.fetchable(released.token) == released.ids
    assert "your quota has 2 left" in server("Get-Job-Attributes", job=job)["job-state-message"]


def test_another_persons_token_or_a_dead_one_makes_no_job(site, server, owner, colleague, guest):
    for token in (release_to(guest, hold(colleague)).token, "made-up"):
        answer = server("Print-Job", for_person(owner), access(site, token), data=PDF)
        assert (answer.status, owner.jobs.count()) == (wire.NOT_AUTHORIZED, 0)


def test_each_of_its_documents_prints_with_its_own_ticket(server, owner, lobby):
    job = server("Create-Job", for_person(owner)).ok()["job-id"]
    for is_last, ticket in ((False, []), (True, POSTER)):
        last, groups = (wire.BOOLEAN, "last-document", is_last), [(wire.DOCUMENT, ticket)]
        server("Send-Document", last, job=job, groups=groups, data=PDF).ok()
    run_work()
    release(owner, [job], lobby)
    run_work()
    assert [ticket["copies"] for _, ticket in paper(lobby)] == [1, 3]
