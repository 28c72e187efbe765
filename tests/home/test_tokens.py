"""What a token opens, and what a partner's own identity does not."""

import base64
import uuid

import pytest

from govprint.accounting.models import Reservation
from govprint.people.models import Person
from tests.support import pdfs, wire
from tests.support.service import approve, fresh, hold, release_to, run_work
from tests.support.wire import COLLECTION, INTEGER, KEYWORD, OCTETS, URI

FIRST = (INTEGER, "document-number", 1)
READING = ["Fetch-Job", "Fetch-Document", "Get-Job-Attributes"]
WRITING = ["Acknowledge-Job", "Acknowledge-Document", "Update-Job-Status", "Update-Document-Status"]


def statuses(guest, job_id, *attributes, operations=READING + WRITING, **options):
    answers = [guest.ipp(name, FIRST, *attributes, job=job_id, **options) for name in operations]
    assert not any(answer.data for answer in answers)
    return {answer.status for answer in answers}


def test_a_token_lists_and_opens_only_the_ticked_jobs(guest, owner, colleague):
    ticked, unticked = hold(owner), hold(owner)
    earlier, theirs = release_to(guest, hold(owner)), release_to(guest, hold(colleague))
    released = release_to(guest, ticked)
    assert guest.fetchable(released.token) == released.ids
    everything = guest.ipp("Get-Jobs", (KEYWORD, "which-jobs", "all"), token=released.token)
    assert everything.all("job-id") == released.ids
    for job_id in (unticked.pk, ticked.pk, earlier.id, theirs.id, 9999):
        assert statuses(guest, job_id, token=released.token) == {wire.NOT_FOUND}


def test_a_token_opens_nothing_for_another_partner(guest, outsider, owner):
    released = release_to(guest, hold(owner))
    carried = (OCTETS, "access-oauth-token", released.token)
    options = {"printer": guest.printer_uuid}
    refused = statuses(outsider, released.id, carried, operations=READING, **options)
    assert refused == {wire.NOT_AUTHORIZED}
    guest.take(released.id, released.token)
    assert statuses(outsider, released.id, operations=WRITING, **options) == {wire.NOT_FOUND}


@pytest.mark.parametrize("named_at_first", [True, False])
def test_a_token_opens_nothing_at_another_printer(guest, owner, named_at_first):
    released, elsewhere = release_to(guest, hold(owner), name_printer=named_at_first), uuid.uuid4()
    if not named_at_first:
        assert guest.fetchable(released.token) == released.ids
    options = {"token": released.token, "printer": elsewhere.urn}
    assert guest.fetchable(**options) == []
    assert statuses(guest, released.id, **options) == {wire.NOT_FOUND}
    assert guest.fetchable(released.token) == released.ids


def test_an_expired_token_opens_nothing_and_the_job_is_offered_again(guest, owner, skip_ahead):
    job = hold(owner)
    released = release_to(guest, job)
    skip_ahead(minutes=9)
    run_work()
    assert guest.fetchable(released.token) == released.ids
    skip_ahead(minutes=1)
    answer = guest.ipp("Fetch-Job", job=released.id, token=released.token)
    assert answer.http_status == 401
    assert "invalid_token" in answer.headers["WWW-Authenticate"]
    carried = (OCTETS, "access-oauth-token", released.token)
    assert statuses(guest, released.id, carried, operations=READING) == {wire.NOT_AUTHORIZED}
    run_work()
    assert (fresh(job).state, Reservation.objects.count()) == ("pending-held", 0)


def test_a_code_that_is_never_redeemed_gives_the_job_back(guest, owner, skip_ahead):
    job = hold(owner)
    approve(owner, guest.ask_for_code()["user_code"], job)
    skip_ahead(minutes=5)
    run_work()
    assert "did not fetch it in time" in fresh(job).state_message


def test_a_token_dies_with_its_persons_account(guest, owner):
    released = release_to(guest, hold(owner))
    Person.objects.update(is_active=False)
    assert guest.ipp("Get-Jobs", token=released.token).http_status == 401


def test_a_partners_own_credentials_fetch_nothing(guest, owner):
    released = release_to(guest, hold(owner))
    assert guest.ipp("Get-Jobs", (KEYWORD, "which-jobs", "fetchable")).status == wire.NOT_AUTHORIZED
    assert statuses(guest, released.id, operations=WRITING) == {wire.NOT_FOUND}
    assert statuses(guest, released.id, operations=READING) == {wire.NOT_AUTHORIZED}
    guest.take(released.id, released.token)
    assert statuses(guest, released.id, operations=READING) == {wire.NOT_AUTHORIZED}


def test_neither_a_token_nor_a_partner_is_a_person(site, guest, owner):
    token = release_to(guest, hold(owner)).token
    for authorization in (f"Bearer {token}", guest.identity):
        assert site.queue("/ipp/print", authorization)("Get-Jobs").status == wire.FORBIDDEN
        assert site.http("GET", "/api/v1/jobs/", None, {"Authorization": authorization})[0] == 401


@pytest.mark.parametrize("encode", [str.encode, lambda token: base64.b64encode(token.encode())])
@pytest.mark.parametrize("in_collection", [False, True])
def test_a_token_may_be_carried_in_attributes(site, guest, owner, encode, in_collection):
    released = release_to(guest, hold(owner))
    token = encode(released.token)
    access = [
        (OCTETS, "access-oauth-token", token[:7], token[7:]),
        (URI, "access-oauth-uri", site.url),
    ]
    access = [(COLLECTION, "document-access", access)] if in_collection else access
    listed = guest.ipp("Get-Jobs", (KEYWORD, "job-state-reasons", "job-fetchable"), *access)
    assert listed.ok().all("job-id") == released.ids


def test_a_carried_token_must_name_us_as_its_issuer(guest, owner):
    token = (OCTETS, "access-oauth-token", release_to(guest, hold(owner)).token)
    answer = guest.ipp("Get-Jobs", token, (URI, "access-oauth-uri", "https://elsewhere.invalid"))
    assert answer.status == wire.NOT_AUTHORIZED


def test_a_partner_never_sees_a_documents_real_name(guest, owner):
    pdf = pdfs.opened(pdfs.make_pdf())
    pdf.docinfo.Title = "Redundancies"
    subscription = guest.subscribe("job-fetchable", "job-state-changed", "document-fetchable")
    released = release_to(guest, hold(owner, pdfs.saved(pdf), name="Redundancies.pdf"))
    everything = (KEYWORD, "requested-attributes", "all")
    answers = [
        guest.ipp("Get-Jobs", everything, token=released.token).ok(),
        *guest.take(released.id, released.token),
    ]
    assert b"Redundancies" not in pdfs.everything_in(answers[-1].data)
    answers += [guest.report(released.id).ok(), events := guest.notifications(subscription).ok()]
    assert not any(b"Redundancies" in answer.raw for answer in answers)
    assert answers[0]["job-originating-user-name"] == owner.upn
    assert events.every(wire.EVENT)
    assert owner.upn.encode() not in events.raw


def test_pages_that_were_not_chosen_never_leave(guest, owner):
    released = release_to(guest, hold(owner, pdfs.make_pdf(4, color=[3]), page_ranges=((2, 3),)))
    described, *_, document = guest.take(released.id, released.token)
    assert pdfs.page_texts(document.data) == ["Page 2", "Page 3"]
    assert b"Page 4" not in pdfs.everything_in(document.data)
    assert (described.all("page-ranges"), described["job-impressions"]) == ([], 2)


def test_a_partner_takes_a_job_under_its_own_identity_once_its_token_has_listed_it(
    guest, outsider, owner
):
    released = release_to(guest, hold(owner))
    job = released.id
    assert guest.ipp("Fetch-Job", job=job).status == wire.NOT_AUTHORIZED
    assert guest.ipp("Acknowledge-Job", job=job).status == wire.NOT_FOUND
    assert guest.fetchable(released.token) == [job]
    assert outsider.ipp("Fetch-Job", job=job).status == wire.NOT_AUTHORIZED
    assert outsider.ipp("Acknowledge-Job", job=job).status == wire.NOT_FOUND
    assert guest.ipp("Fetch-Job", job=job, printer=outsider.printer_uuid).status == wire.NOT_FOUND
    guest.ipp("Fetch-Job", job=job).ok()
    guest.ipp("Acknowledge-Job", job=job).ok()
    assert guest.ipp("Fetch-Document", FIRST, job=job).status == wire.NOT_AUTHORIZED
    assert guest.ipp("Get-Jobs").status == wire.NOT_AUTHORIZED


def test_a_listing_opens_nothing_once_its_token_has_expired(guest, owner, skip_ahead):
    released = release_to(guest, hold(owner))
    guest.fetchable(released.token)
    skip_ahead(minutes=11)
    assert guest.ipp("Fetch-Job", job=released.id).status == wire.NOT_AUTHORIZED
    assert guest.ipp("Acknowledge-Job", job=released.id).status == wire.NOT_FOUND


def test_the_token_endpoint_may_stand_for_the_issuer(guest, owner):
    released, metadata = release_to(guest, hold(owner)), guest.metadata
    token = (wire.OCTETS, "access-oauth-token", released.token)
    for uri, status in (
        (metadata["token_endpoint"], wire.OK),
        (metadata["mtls_endpoint_aliases"]["token_endpoint"], wire.OK),
        (metadata["token_endpoint"] + "more", wire.NOT_AUTHORIZED),
    ):
        assert guest.ipp("Get-Jobs", token, (wire.URI, "access-oauth-uri", uri)).status == status


def test_the_charge_has_the_name_that_was_given_only_with_the_devices_attributes(guest, owner):
    job = hold(owner)
    released = release_to(guest, job, name_printer=False)
    named = [(wire.PRINTER, [(wire.NAME, "printer-name", "Second floor")])]
    guest.ipp("Update-Output-Device-Attributes", groups=named).ok()
    guest.take(released.id, released.token)
    guest.report(released.id).ok()
    run_work()
    assert job.charges.get().printer == "Second floor"
