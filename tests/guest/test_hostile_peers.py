"""A home or a printer that answers badly can neither hang us nor send us elsewhere."""

import json
import socket
import threading
import time
from contextlib import contextmanager, suppress

import pytest

from govprint.crypto.own_authority import own_authority
from govprint.guest import connection, oauth_client
from govprint.guest.oauth_client import HomeUnavailable
from govprint.ipp.codes import Operation
from govprint.ipp.errors import TransportError
from govprint.jobs.storage import store
from govprint.partners.models import Home
from govprint.printers.drivers import network
from govprint.printers.drivers.base import PrinterError
from govprint.printers.traits import Traits
from govprint.server.http.tls import server_context
from tests.support import wire

OK = b"HTTP/1.1 200 OK\r\n\r\n"


def endlessly(start, more, pause=0):
    yield start
    while True:
        time.sleep(pause)
        yield more


ANSWERS = {
    "silent": lambda _: endlessly(b"", b"", 0.1),
    "dripping head": lambda _: endlessly(b"HTTP/1.1 200 OK\r\nX: ", b"x", 0.05),
    "dripping body": lambda _: endlessly(OK + wire.message(0, [])[:-1], b"\x04", 0.05),
    "endless continues": lambda _: endlessly(
        b"", b"HTTP/1.1 100 Continue\r\nX: " + b"x" * 9000 + b"\r\n\r\n"
    ),
    "huge": lambda _: endlessly(
        OK + wire.message(0, [])[:-1], wire.record(wire.TEXT, "", bytes(30_000))
    ),
    "not HTTP": lambda _: [b"\x00\xff" * 50],
    "malformed": lambda _: [OK + b"[" * 5000],
    "redirecting": lambda url: [f"HTTP/1.1 307 Go\r\nLocation: {url}/\r\n\r\n".encode()],
}


@contextmanager
def peer(answer):
    def serve(plain):
        with suppress(OSError), server_context().wrap_socket(plain, server_side=True) as client:
            client.recv(65536)
            for chunk in answer():
                if listener.fileno() < 0:
                    return
                client.sendall(chunk)

    def accept():
        with suppress(OSError):
            while True:
                threading.Thread(target=serve, args=[listener.accept()[0]], daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=accept, daemon=True).start()
        url = f"https://127.0.0.1:{listener.getsockname()[1]}"
        yield Home(
            url=url, client_id="us", ca_certificates=own_authority().certificate_file.read_text()
        )


@pytest.fixture
def elsewhere(monkeypatch):
    """An address of the test's own, which nothing may call."""
    server_context()
    monkeypatch.setattr(connection, "ANSWER_SECONDS", 0.4)
    monkeypatch.setattr(network, "QUERY_SECONDS", 0.4)
    monkeypatch.setattr(oauth_client, "CONNECT_SECONDS", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        yield f"https://127.0.0.1:{listener.getsockname()[1]}"
        with pytest.raises(BlockingIOError):
            listener.accept()


@pytest.mark.parametrize("answer", ANSWERS.values(), ids=ANSWERS)
@pytest.mark.slow
def test_every_kind_of_call_ends_soon_with_an_error(elsewhere, answer):
    started = time.monotonic()
    with peer(lambda: answer(elsewhere)) as home:
        with pytest.raises(HomeUnavailable):
            oauth_client.discover(home)
        with pytest.raises(TransportError), connection.infrastructure_printer(home) as printer:
            printer.send(Operation.GET_JOBS, {})
        with pytest.raises(PrinterError):
            network.NetworkDriver(home.url, home.ca_certificates, Traits()).describe([])
    assert time.monotonic() - started < 10


@pytest.mark.parametrize(
    ("chunk", "pause"), [(bytes(50_000), 0), (b"x", 0.05)], ids=["fast", "slow"]
)
def test_an_endless_document_is_given_up(elsewhere, settings, chunk, pause):
    settings.MAX_DOCUMENT_BYTES = 1_000_000
    with (
        peer(lambda: endlessly(OK + wire.message(0, []), chunk, pause)) as home,
        pytest.raises((store.TooLarge, TransportError)),
        connection.infrastructure_printer(home, 10**9) as printer,
        store.new_upload() as file,
        printer.stream(Operation.FETCH_DOCUMENT, {}) as (_, data),
    ):
        file.fill(data)
    assert list(store.folder().iterdir()) == []


def test_metadata_cannot_send_our_secret_elsewhere(elsewhere):
    def metadata():
        endpoints = dict.fromkeys(
            ("token_endpoint", "device_authorization_endpoint"), f"{elsewhere}/"
        )
        return [OK + json.dumps({"issuer": home.url, **endpoints}).encode()]

    with peer(metadata) as home, pytest.raises(HomeUnavailable, match="is not at"):
        oauth_client.discover(home)
