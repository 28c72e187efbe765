"""The habits of real print clients."""

import re

import pytest

from govprint.accounting.models import Quota
from govprint.jobs.models import Job
from govprint.people.keys import issue_key
from tests.support import wire
from tests.support.pdfs import make_pdf
from tests.support.service import hold, run_work
from tests.support.wire import KEYWORD, NAME, URI

PDF = make_pdf(2)


@pytest.fixture
def secret_queue(site, owner):
    return site.queue(f"/ipp/personal/{issue_key(owner, 'queue-url', 'PC')}")


def test_windows_prints_by_secret_url_whatever_name_it_sends(
    secret_queue, owner, colleague, caplog
):
    caplog.set_level("DEBUG")
    printer = secret_queue("Get-Printer-Attributes").ok()
    assert printer["uri-authentication-supported"] == "none"
    assert printer["printer-uri-supported"].endswith(secret_queue.path)
    sent = secret_queue("Print-Job", (NAME, "requesting-user-name", colleague.upn), data=PDF).ok()
    assert Job.objects.get().owner == owner
    assert secret_queue("Get-Job-Attributes", job=sent["job-id"])["job-state"] == wire.HELD
    assert secret_queue.path.rpartition("/")[2] not in caplog.text


def test_a_secret_url_only_submits_and_can_be_revoked(secret_queue, owner):
    other = hold(owner)
    sent = secret_queue("Print-Job", (NAME, "job-name", "Private"), data=PDF)["job-id"]
    listed = secret_queue("Get-Jobs", (KEYWORD, "requested-attributes", "all"))
    assert listed.all("job-id") == [sent]
    assert b"Private" not in listed.raw
    assert secret_queue("Get-Job-Attributes", job=other.pk).status == wire.NOT_FOUND
    assert secret_queue("Cancel-Job", job=sent).status == wire.NOT_AUTHORIZED
    owner.keys.all().delete()
    assert secret_queue("Print-Job", data=PDF).status == wire.NOT_FOUND


def test_windows_finds_a_full_printer_with_a_stable_identity_and_valid_keywords(pull):
    first, second = (pull("Get-Printer-Attributes").ok() for _ in range(2))
    assert first["printer-uuid"] == second["printer-uuid"]
    assert re.fullmatch(r"MFG:[^;]+;MDL:[^;]+;CMD:[^;]+;", first["printer-device-id"])
    versions = {"ipp-versions-supported", "urf-supported"}  # Their own standards spell them so.
    names = {name for name, tag in first.tags if tag == KEYWORD} - versions
    keywords = [value for name in names for value in first.all(name)]
    assert len(keywords) > 80
    assert all(re.fullmatch(r"[a-z][a-z0-9._-]*", keyword) for keyword in keywords)


@pytest.mark.parametrize("version", [(1, 0), (1, 1), (2, 0), (2, 2)])
@pytest.mark.parametrize("scheme", ["http", "https", "ipp", "ipps"])
def test_any_version_and_scheme_is_answered_in_kind(site, pull, version, scheme):
    request = wire.message(
        0x02, [(URI, "printer-uri", f"{scheme}://pc/ipp/print")], version=version
    )
    assert (
        tuple(site.post_ipp("/ipp/print", request + PDF, pull.authorization).ok().version)
        == version
    )


def test_ios_finds_duplex_and_a_source_for_each_ready_size(pull):
    printer = pull("Get-Printer-Attributes")
    assert "DM1" in printer.all("urf-supported")
    assert "image/urf" in printer.all("document-format-supported")
    ready = printer.all("media-col-ready")
    assert [size["media-size-name"][0] for size in ready] == printer.all("media-ready")
    assert all(len(size["media-source"]) == 1 for size in ready)


def test_every_uri_is_public_and_secure_whatever_host_a_proxy_names(site, database):
    request = wire.message(0x0B, [(URI, "printer-uri", "ipp://10.0.0.5:8000/ipp/print")])
    headers = {"Content-Type": "application/ipp", "Host": "10.0.0.5:8000"}
    answer = wire.Answer(site.http("POST", "/ipp/print", request, headers)[2]).ok()
    assert b"10.0.0.5" not in answer.raw
    assert set(answer.all("printer-uri-supported")) == {site.uri("/ipp/print")}
    assert set(answer.all("uri-security-supported")) == {"tls"}


def test_the_pull_queue_has_what_lpadmin_needs_with_no_printer_registered(pull):
    printer = pull("Get-Printer-Attributes")
    for name in ("document-format", "printer-resolution", "media-size", "media"):
        assert printer.all(f"{name}-supported")


def test_cups_is_never_given_an_error_that_it_would_retry_or_stop_on(direct, owner):
    Quota.objects.create(impressions=1)
    over, bad = (direct("Print-Job", data=data).ok()["job-id"] for data in (PDF, b"%PDF-1.4 junk"))
    run_work()
    assert direct("Get-Job-Attributes", job=over)["job-state-reasons"] == "account-limit-reached"
    assert direct("Get-Job-Attributes", job=bad)["job-state-reasons"] == "document-format-error"


@pytest.mark.parametrize("title", [b"Caf\xe9\x07 menu", "Cafe\u0301\n menu".encode()])
def test_titles_are_repaired_and_composed(pull, title):
    job = pull("Print-Job", (NAME, "job-name", title), data=PDF)["job-id"]
    assert pull("Get-Job-Attributes", job=job)["job-name"].split() == ["Café", "menu"]


def test_a_job_can_be_named_by_its_uri(site, pull, owner):
    path = f"/ipp/print/{hold(owner).pk}"
    request = wire.message(0x09, [(URI, "job-uri", site.uri(path))])
    for posted_to in (path, "/ipp/print", "/jobs"):
        assert site.post_ipp(posted_to, request, pull.authorization).ok()["job-uri"] == site.uri(
            path
        )
