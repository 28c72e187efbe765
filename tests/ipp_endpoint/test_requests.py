"""What is checked of every request, before any handler."""

import random

import pytest

from govprint.jobs.models import Job
from govprint.people.keys import issue_key
from govprint.people.models import Key
from tests.support import wire
from tests.support.cups import ipptool, with_credentials
from tests.support.pdfs import make_pdf
from tests.support.service import PASSWORD, stored_files
from tests.support.wire import INTEGER, KEYWORD, NAME, URI, record

TARGET = (URI, "printer-uri", "ipps://localhost/ipp/print")


def unfinished_request(site, start, authorization=None):
    """Send the start of a long body, and read the answer without sending the rest."""
    connection = site.connect()
    connection.putrequest("POST", "/ipp/print")
    connection.putheader("Content-Type", "application/ipp")
    connection.putheader("Content-Length", 500_000_000)
    if authorization:
        connection.putheader("Authorization", authorization)
    connection.endheaders(start)
    response = connection.getresponse()
    answer = wire.Answer(response.read(), response.status)
    connection.close()
    return answer


@pytest.mark.slow
def test_every_truncation_of_a_request_is_a_bad_request(site):
    whole = wire.message(0x0B, [TARGET])
    answers = [site.post_ipp("/ipp/print", whole[:size]) for size in range(len(whole))]
    assert {(answer.http_status, answer.status) for answer in answers} == {(200, wire.BAD_REQUEST)}
    assert answers[-1].request_id == 7


@pytest.mark.slow
def test_corrupted_requests_are_never_a_server_error(site, pull):
    template = [
        (INTEGER, "copies", 2),
        (wire.RANGE, "page-ranges", (1, 2)),
        (KEYWORD, "sides", "x"),
    ]
    whole = wire.message(0x04, [TARGET, (NAME, "job-name", "A")], [(wire.JOB, template)])
    chance, seen = random.Random(8010), set()
    for _ in range(300):
        damaged = bytearray(whole)
        damaged[chance.randrange(len(whole))] = chance.randrange(256)
        seen.add(site.post_ipp("/ipp/print", bytes(damaged), pull.authorization).status)
    assert wire.BAD_REQUEST in seen
    assert 0x0500 not in seen


def test_huge_attributes_are_refused_before_the_rest_arrives(site):
    start = wire.message(0x0B, [TARGET])[:-1] + record(0x45, "", bytes(30_000)) * 34
    assert unfinished_request(site, start).status == wire.TOO_LARGE


def test_deep_collections_are_refused_before_the_rest_arrives(site):
    deeper = record(0x4A, "", b"m") + record(0x34, "", b"")
    start = wire.message(0x0B, [TARGET])[:-1] + record(0x34, "c", b"") + deeper * 16
    assert unfinished_request(site, start).status == wire.BAD_REQUEST


def test_an_unauthenticated_upload_is_refused_before_it_is_stored(site):
    answer = unfinished_request(site, wire.message(0x02, [TARGET]) + make_pdf())
    assert (answer.http_status, stored_files()) == (401, [])


def test_an_upload_declared_too_large_is_refused_before_it_is_stored(site, pull, settings):
    settings.MAX_DOCUMENT_BYTES = 100 * 1024**2
    answer = unfinished_request(site, wire.message(0x02, [TARGET]), pull.authorization)
    assert (answer.status, stored_files()) == (wire.TOO_LARGE, [])
    assert "100 MB" in answer["status-message"]


def test_only_a_print_password_of_that_person_signs_in(site, owner, colleague):
    password = issue_key(owner, Key.Kind.PRINT_PASSWORD, "Laptop")
    api_key = issue_key(owner, Key.Kind.API_KEY, "Script")

    def http_status(authorization):
        return site.queue("/ipp/print", authorization)("Get-Jobs").http_status

    assert http_status(wire.basic(owner.upn.upper(), password)) == 200
    wrong = [(owner.upn, PASSWORD), (owner.upn, api_key), (colleague.upn, password), ("\0", "")]
    assert {http_status(wire.basic(*pair)) for pair in wrong} == {401}
    assert {http_status(header) for header in ("Basic !", "Bearer é", "Digest x")} == {401}
    owner.keys.all().delete()
    assert http_status(wire.basic(owner.upn, password)) == 401


def test_get_printer_attributes_never_challenges(site):
    answer = site.queue("/ipp/int_print", wire.basic("no", "body"))("Get-Printer-Attributes").ok()
    assert "infrastructure-printer" in answer.all("ipp-features-supported")


@pytest.mark.parametrize(
    ("body", "status"),
    [
        (wire.message(0x0B, [TARGET], version=(3, 0)), 0x0503),
        (wire.message(0x0B, [TARGET], request_id=0), wire.BAD_REQUEST),
        (wire.message(0x0B, []), wire.BAD_REQUEST),
        (wire.message(0x0B, [(INTEGER, "printer-uri", 1)]), wire.BAD_REQUEST),
        (wire.message(0x0B, [TARGET], [(wire.OPERATION, [])]), wire.BAD_REQUEST),
        (wire.message(0x0B, [TARGET]).replace(b"utf-8", b"big-5"), 0x040D),
        (wire.message(0x0B, [TARGET]).replace(b"attributes-charset", b"attributes-charsex"), 0x400),
        (wire.message(0x03, [TARGET]), wire.NO_SUCH_OPERATION),
        (wire.message(0x43, [TARGET]), wire.NO_SUCH_OPERATION),
    ],
)
def test_a_request_that_breaks_a_general_rule_is_told_which(site, body, status):
    answer = site.post_ipp("/ipp/print", body)
    assert answer.status == status
    assert answer["status-message"]


def test_an_unknown_queue_is_not_found(site):
    assert site.queue("/ipp/printers/nowhere")("Get-Printer-Attributes").status == wire.NOT_FOUND


def test_a_chunked_request_is_read_whole(site, pull):
    pdf = make_pdf(30)
    chunks = iter([wire.message(0x02, [TARGET]), pdf[:100], pdf[100:]])
    site.post_ipp("/ipp/print", chunks, pull.authorization).ok()
    assert Job.objects.get().documents.get().size == len(pdf)


@pytest.mark.parametrize("transfer", ["-C", "-L"], ids=["chunked", "with a length"])
def test_cups_hears_a_refusal_that_is_decided_before_its_document_ends(
    site, owner, tmp_path, transfer
):
    password = issue_key(owner, Key.Kind.PRINT_PASSWORD, "Laptop")
    uri = with_credentials(site.uri("/ipp/print"), owner.upn, password)
    (tmp_path / "large.ps").write_bytes(bytes(30_000_000))
    sent = ipptool(uri, "print-job.test", transfer, "-f", tmp_path / "large.ps", seconds=30)
    assert "client-error-document-format-not-supported" in sent.stdout
