"""Tables 6 to 11 of the interoperability paper, as another supplier's Guest Service sees them."""

from datetime import UTC, datetime

import pytest

from tests.support import wire
from tests.support.pdfs import make_pdf
from tests.support.service import hold, release_to, run_work
from tests.support.wire import DATE, ENUM, INTEGER, JOB, KEYWORD

EVERYTHING = (KEYWORD, "requested-attributes", "all")
FIRST_DOCUMENT = (INTEGER, "document-number", 1)
STAPLE = 4


@pytest.fixture
def job(owner):
    """4 impressions on 2 sheets."""
    ticket = {"copies": 2, "sides": "two-sided-long-edge", "finishings": ("staple",)}
    return hold(owner, make_pdf(2), media="iso_a4_210x297mm", **ticket)


def test_every_answer_starts_with_its_charset_and_language(guest):
    for answer in (guest.ipp("Get-Printer-Attributes").ok(), guest.ipp("Fetch-Job", job=999)):
        (operation,) = answer.every(wire.OPERATION)
        assert list(operation.items())[:2] == [
            ("attributes-charset", ["utf-8"]),
            ("attributes-natural-language", ["en"]),
        ]


def test_a_message_too_long_for_status_message_is_whole_in_the_detailed_one(pull):
    def answer_to(names):
        return pull("Validate-Job", groups=[(JOB, [(KEYWORD, name, "on") for name in names])])

    assert answer_to(["glitter"]).all("detailed-status-message") == []
    names = [f"glitter-of-kind-{number}" for number in range(30)]
    answer = answer_to(names)
    assert len(answer["status-message"].encode()) <= 255
    assert answer["detailed-status-message"].endswith(f"{', '.join(names)}.")


def test_job_attributes(guest, job):
    released = release_to(guest, job)
    listed = guest.ipp("Get-Job-Attributes", EVERYTHING, job=released.id, token=released.token).ok()
    assert listed["job-id"] == released.id
    assert listed["job-name"] not in ("", job.name)
    assert listed["job-state"] == wire.STOPPED
    assert "job-fetchable" in listed.all("job-state-reasons")
    assert listed["output-device-uuid-assigned"] == guest.printer_uuid


def test_document_attributes(guest, job):
    released = release_to(guest, job)
    *_, fetched = guest.take(released.id, released.token)
    expected = {
        "document-format": "application/pdf",
        "document-number": 1,
        "document-job-id": released.id,
        "copies": 2,
        "sides": "two-sided-long-edge",
        "finishings": STAPLE,
        "media": "iso_a4_210x297mm",
        "number-up": 1,
        "impressions": 2,
    }
    (document,) = fetched.every(wire.DOCUMENT)
    for name, value in expected.items():
        assert document[name] == [value], name
    assert fetched["document-name"] not in ("", job.name)
    assert fetched["date-time-at-created"]


def test_what_a_guest_reports_can_be_read_back(guest, job):
    released, noon = release_to(guest, job), datetime(2026, 6, 1, 12, tzinfo=UTC)
    guest.take(released.id, released.token)
    guest.report_document(
        released.id,
        (ENUM, "output-device-document-state", wire.COMPLETED),
        (INTEGER, "impressions-completed", 4),
        (DATE, "date-time-at-completed", noon),
    ).ok()
    guest.report(released.id, (INTEGER, "job-media-sheets-completed", 2), when=noon).ok()
    run_work()
    as_ours = {"job": released.id, "token": released.token}
    document = guest.ipp("Get-Document-Attributes", FIRST_DOCUMENT, EVERYTHING, **as_ours).ok()
    assert document["impressions-completed"] == 4
    assert document["date-time-at-completed"]
    assert guest.ipp("Get-Job-Attributes", **as_ours).ok()["job-media-sheets-completed"] == 2


def test_printer_attributes(site, guest):
    printer = guest.ipp("Get-Printer-Attributes", EVERYTHING).ok()
    assert printer["printer-name"]
    assert printer["document-format-default"] == "application/octet-stream"
    assert printer["oauth-authorization-server-uri"] == guest.metadata["issuer"]
    operations = [wire.OPERATIONS[name] for name in ("Create-Job", "Send-Document", "Cancel-Job")]
    for name, values in {
        "uri-authentication-supported": ["basic", "certificate", "oauth"],
        "uri-security-supported": ["tls"],
        "ipp-versions-supported": ["1.1"],
        "document-format-supported": ["application/pdf"],
        "operations-supported": operations,
        "document-access-supported": ["access-oauth-token"],
        "ipp-features-supported": ["infrastructure-printer"],
    }.items():
        assert set(values) <= set(printer.all(name)), name
    for name in ("sides", "finishings", "media"):
        assert printer[f"{name}-default"] in printer.all(f"{name}-supported")
    fewest, most = printer["copies-supported"]
    assert fewest <= printer["copies-default"] <= most


def test_events_and_their_attributes(guest, job):
    events = ["job-fetchable", "document-fetchable", "document-completed"]
    subscription, released = guest.subscribe(*events), release_to(guest, job)
    guest.take(released.id, released.token)
    done = (ENUM, "output-device-document-state", wire.COMPLETED)
    guest.report_document(released.id, done, (INTEGER, "impressions-completed", 4)).ok()
    heard = guest.notifications(subscription).ok()
    assert heard.all("notify-subscribed-event") == events
    _, fetchable, completed = heard.every(wire.EVENT)
    assert "document-fetchable" in fetchable["document-state-reasons"]
    assert completed["job-impressions-completed"] == [4]
