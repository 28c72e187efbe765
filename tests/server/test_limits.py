"""Each stated limit gives a quick, clear refusal, and an outage loses nothing."""

import errno
import json
import logging
import os
import socket
from contextlib import ExitStack, closing
from ipaddress import ip_network

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError

from govprint.documents import sandbox
from govprint.documents.scratch import Scratch
from govprint.documents.ticket import Ticket
from govprint.jobs.storage import store
from govprint.server.http import accept_loop, protocol
from govprint.server.http.forwarded_headers import apply_forwarded
from govprint.server.key_rotation import SEALED
from govprint.server.logs import Formatter
from tests.support import wire
from tests.support.pdfs import make_pdf
from tests.support.service import api_for, stored_files


def connected(site, source="127.0.0.1"):
    return socket.create_connection(("127.0.0.1", site.address.port), 5, (source, 0))


def was_dropped(connection):
    try:
        return connection.recv(1) == b""
    except ConnectionError:
        return True


def test_jobs_and_bytes_held_for_each_person(pull, settings):
    pdf = make_pdf()
    settings.MAX_HELD_JOBS, settings.MAX_HELD_BYTES = 2, 2 * len(pdf) + 10
    first = pull("Print-Job", data=pdf).ok()["job-id"]
    assert "MB of such documents" in pull("Print-Job", data=pdf * 2)["status-message"]
    pull("Print-Job", data=pdf).ok()
    assert "keep 2 such documents" in pull("Create-Job")["status-message"]
    assert len(stored_files()) == 2
    pull("Cancel-Job", job=first).ok()
    pull("Print-Job", data=pdf).ok()


def test_subscriptions_and_open_codes(guest, outsider, lobby, settings, skip_ahead):
    settings.MAX_SUBSCRIPTIONS = settings.MAX_OPEN_CODES = 1
    guest.subscribe("job-fetchable")
    refused = guest.ipp("Create-Printer-Subscriptions", groups=[(wire.SUBSCRIPTION, [])])
    assert refused["notify-status-code"] == 0x415

    guest.ask_for_code()
    status, answer = guest.post("device_authorization_endpoint", {})
    assert (status, "Too many codes" in answer["error_description"]) == (429, True)
    assert answer["error"] == "slow_down"
    outsider.ask_for_code()
    assert [api_for(lobby).post("/api/v1/panel-sessions/").status_code for _ in range(2)] == [
        201,
        429,
    ]
    skip_ahead(minutes=6)
    guest.ask_for_code()


@pytest.mark.parametrize("path", ["/api/v1/jobs/", "/upload/", "/admin/people/person/import/"])
def test_an_unauthenticated_upload_is_answered_before_it_is_sent(site, path):
    with closing(site.connect()) as connection:
        connection.request("POST", path, headers={"Content-Length": 10**9})
        assert connection.getresponse().status in (401, 403)


@pytest.mark.parametrize("sent", [b"", b"\x16\x03", b"GET / HTTP/1.1\r\nX: "])
def test_a_connection_that_never_finishes_its_head_is_dropped(site, monkeypatch, sent):
    monkeypatch.setattr(protocol, "HEAD_SECONDS", 0.2)
    monkeypatch.setattr(accept_loop, "HEAD_SECONDS", 0.2)
    with connected(site) as connection:
        connection.sendall(sent)
        assert was_dropped(connection)


def test_an_endless_head_is_dropped(site):
    with connected(site) as connection, pytest.raises(ConnectionError):
        connection.sendall(b"GET / HTTP/1.1\r\nX: " + b"x" * 50_000_000)


def test_hoarding_connections_starves_nobody_else(site, web_server, pull, monkeypatch):
    monkeypatch.setattr(web_server.accept_loop, "_most_connections", 20)
    with ExitStack() as stack:
        patient = stack.enter_context(connected(site))
        hoard = [stack.enter_context(connected(site, "127.0.0.2")) for _ in range(100)]
        pull("Print-Job", data=make_pdf()).ok()
        assert all(map(was_dropped, hoard[:80]))
        patient.sendall(b"GET /health/live HTTP/1.1\r\n\r\n")
        assert patient.recv(12) == b"HTTP/1.1 200"


def test_forwarded_headers_are_believed_only_from_a_configured_proxy(site, settings):
    def status():
        return site.without_tls().http("GET", "/sign-in/", headers={"X-Forwarded-Proto": "https"})[
            0
        ]

    assert status() == 303
    settings.TRUSTED_PROXIES = [ip_network("192.0.2.1")]
    assert status() == 303
    settings.TRUSTED_PROXIES = [ip_network("127.0.0.1"), ip_network("::1")]
    assert status() == 200
    scope = {
        "client": ("127.0.0.1", 1),
        "headers": [(b"x-forwarded-for", b"192.0.2.9, 192.0.2.1, ::1")],
    }
    apply_forwarded(scope)
    assert scope["client"][0] == "192.0.2.1"


@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space"), OperationalError("gone")])
def test_an_outage_acknowledges_nothing_and_says_to_try_again(pull, owner, monkeypatch, error):
    def fail(*arguments):
        raise error

    monkeypatch.setattr(store.NewFile, "finish", fail)
    answer = pull("Print-Job", data=make_pdf())
    response = api_for(owner).post(
        "/api/v1/jobs/", {"file": SimpleUploadedFile("a.pdf", make_pdf())}
    )

    assert (answer.status, response.status_code) == (0x502, 503)
    assert "Try again" in answer["status-message"]
    assert (owner.jobs.count(), stored_files()) == (0, [])


def test_a_full_disk_is_never_blamed_on_the_document():
    for act in (
        lambda full: sandbox.examine([make_pdf()], full, sandbox.Limits()),
        lambda full: sandbox.lay_out([[make_pdf()]], Ticket(), full, sandbox.Limits()),
    ):
        full = Scratch(os.open("/dev/full", os.O_RDWR), bytes(32))
        with full, pytest.raises(RuntimeError, match="No space"):
            act(full)


def test_readiness_names_what_is_failing_while_liveness_holds(site, settings, tmp_path):
    assert site.http("GET", "/health/ready")[0] == 200
    settings.DOCUMENTS_DIR = tmp_path / "unmounted"
    assert site.http("GET", "/health/ready")[::2] == (503, b'{"failing": ["documents"]}')
    assert (site.http("GET", "/health/live")[0], site.http("GET", "/metrics")[0]) == (200, 401)


def test_the_log_hides_what_a_library_might_quote():
    said = "At /ipp/personal/abc123 and /panel/a/?key=def456. Failing row contains (1, Secret plan)"
    line = json.loads(Formatter("alpha", True).format(logging.makeLogRecord({"msg": said})))
    assert not any(word in line["message"] for word in ("abc123", "def456", "Secret plan"))
    assert "/panel/a/" in line["message"]


def test_key_rotation_knows_every_sealed_column():
    columns = {(model, field.name) for model in apps.get_models() for field in model._meta.fields}
    assert {column for column in columns if column[1].startswith("sealed_")} == SEALED.keys()
