"""Jobs that are made a document at a time, and compressed documents."""

import gzip
import zlib

import pytest

from govprint.accounting.models import Charge
from govprint.jobs.models import Job
from tests.support import wire
from tests.support.pdfs import make_pdf, page_texts
from tests.support.service import paper, run_work, stored_files
from tests.support.wire import BOOLEAN, DOCUMENT, INTEGER, KEYWORD, MIME, NAME

DUPLEX = (KEYWORD, "sides", "two-sided-long-edge")
PDF = make_pdf(3)


def send(queue, job, *attributes, last=False, **options):
    return queue("Send-Document", (BOOLEAN, "last-document", last), *attributes, job=job, **options)


def number(document):
    return (INTEGER, "document-number", document)


def test_several_documents_print_as_one_job(direct, lobby):
    job = direct("Create-Job", groups=[(wire.JOB, [DUPLEX])]).ok()["job-id"]
    first = send(direct, job, (NAME, "document-name", "One"), data=make_pdf(1, text="A")).ok()
    assert (first["document-number"], first["job-state-reasons"]) == (1, "job-incoming")
    send(direct, job, data=make_pdf(2, text="B"), last=True).ok()
    assert send(direct, job, data=PDF).status == wire.NOT_POSSIBLE
    run_work()
    assert page_texts(paper(lobby)[0][0]) == ["A 1", "", "B 1", "B 2"]
    assert Charge.objects.values_list("impressions", "sheets").get() == (3, 2)
    assert direct("Get-Documents", job=job).ok().all("document-number") == [1, 2]
    described = direct("Get-Document-Attributes", number(1), job=job).ok()
    assert (described["document-name"], described["document-state"]) == ("One", wire.COMPLETED)


@pytest.mark.parametrize("by_empty_document", [False, True])
def test_a_job_can_be_closed_afterwards(pull, by_empty_document):
    job = pull("Create-Job")["job-id"]
    send(pull, job, data=PDF).ok()
    (send(pull, job, last=True) if by_empty_document else pull("Close-Job", job=job)).ok()
    run_work()
    assert (Job.objects.get().pages, pull("Close-Job", job=job).status) == (3, wire.NOT_POSSIBLE)


def test_send_document_needs_last_document(pull):
    answer = pull("Send-Document", job=pull("Create-Job")["job-id"], data=PDF)
    assert answer.status == wire.BAD_REQUEST
    assert "last-document" in answer["status-message"]


def test_an_abandoned_job_times_out_after_its_latest_document(pull, skip_ahead):
    job = pull("Create-Job")["job-id"]
    skip_ahead(minutes=4)
    send(pull, job, data=PDF).ok()
    for minutes, reason in ((4, "job-incoming"), (1, "submission-interrupted")):
        skip_ahead(minutes=minutes)
        run_work()
        assert reason in pull("Get-Job-Attributes", job=job).all("job-state-reasons")
    assert stored_files() == []


def test_cancelling_a_document_recounts_the_job_and_the_last_cancels_it(pull):
    job = pull("Create-Job")["job-id"]
    send(pull, job, data=PDF)
    send(pull, job, data=make_pdf(1), last=True)
    run_work()
    pull("Cancel-Document", number(1), job=job).ok()
    assert (Job.objects.get().impressions, len(stored_files())) == (1, 1)
    assert pull("Cancel-Document", number(1), job=job).status == wire.NOT_POSSIBLE
    assert pull("Cancel-Document", number(3), job=job).status == wire.NOT_FOUND
    pull("Cancel-Document", number(2), job=job).ok()
    assert Job.objects.get().state == "canceled"


def test_validate_document_checks_the_format_and_the_ticket(pull):
    pull("Validate-Document", (MIME, "document-format", "application/pdf")).ok()
    assert pull("Validate-Document", (MIME, "document-format", "text/x-c")).status == 0x040A
    assert pull("Validate-Document", groups=[(DOCUMENT, [(INTEGER, "copies", 0)])]).status == 1


@pytest.mark.parametrize(
    ("compression", "data"),
    [
        ("gzip", gzip.compress(PDF)),
        ("gzip", gzip.compress(PDF[:99]) + gzip.compress(PDF[99:])),
        ("deflate", zlib.compress(PDF, wbits=-15)),
        ("deflate", zlib.compress(PDF)),
    ],
    ids=["gzip", "gzip in two members", "deflate", "deflate with a zlib header"],
)
def test_a_compressed_document_is_expanded(pull, compression, data):
    pull("Print-Job", (KEYWORD, "compression", compression), data=data).ok()
    run_work()
    assert Job.objects.get().pages == 3


@pytest.mark.parametrize(
    ("data", "status"),
    [(PDF, 0x0410), (gzip.compress(PDF)[:-9], 0x0410), (gzip.compress(bytes(9_000_000)), 0x0408)],
    ids=["not gzip", "cut short", "expands past the limit"],
)
def test_bad_compressed_data_is_refused_and_leaves_nothing(pull, settings, data, status):
    settings.MAX_DOCUMENT_BYTES = 2**20
    assert pull("Print-Job", (KEYWORD, "compression", "gzip"), data=data).status == status
    assert (Job.objects.count(), stored_files()) == (0, [])
