"""A slow, greedy or lying client holds up nobody else."""

import http.client
import socket
import time
from contextlib import ExitStack, closing
from ipaddress import ip_network

import pytest

from govprint.server.http import accept_loop, protocol
from govprint.server.http.forwarded_headers import apply_forwarded
from tests.support import wire
from tests.support.pdfs import make_pdf


def connected(site, source="127.0.0.1"):
    return socket.create_connection(("127.0.0.1", site.address.port), 5, (source, 0))


def read_answer(connection):
    response = http.client.HTTPResponse(connection)
    response.begin()
    assert (response.status, response.read()) == (200, b'{"failing": []}')


def was_dropped(connection):
    try:
        return connection.recv(1) == b""
    except ConnectionError:
        return True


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


def test_each_request_on_a_connection_has_its_own_deadline_for_its_head(site, monkeypatch):
    with connected(site) as connection:
        connection.sendall(b"GET /health/live HTTP/1.1\r\n\r\n")
        read_answer(connection)
        monkeypatch.setattr(protocol, "HEAD_SECONDS", 0.2)
        time.sleep(0.4)  # No deadline runs between requests.
        connection.sendall(b"GET /health/live HTTP/1.1\r\n\r\n")
        read_answer(connection)
        connection.sendall(b"GET / HTTP/1.1\r\nX: ")
        assert was_dropped(connection)


@pytest.mark.slow
def test_a_body_may_take_any_time_but_may_not_fall_silent(site, monkeypatch):
    monkeypatch.setattr(protocol, "BODY_SILENCE_SECONDS", 2)
    with connected(site) as connection:
        connection.sendall(b"POST /ipp/print HTTP/1.1\r\nContent-Type: application/ipp\r\n")
        connection.sendall(b"Content-Length: 1000\r\n\r\n")
        for octet in wire.message(wire.OPERATIONS["Print-Job"], [])[:30]:
            time.sleep(0.1)
            connection.sendall(bytes([octet]))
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
