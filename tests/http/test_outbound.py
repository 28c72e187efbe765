"""The client that goes through the proxy, against tinyproxy."""

import os
import ssl
import time
from base64 import b64encode
from traceback import format_exception

import httpx
import pytest

from govprint.crypto.certificates import new_client_certificate
from govprint.http import client
from govprint.http.outbound import outside_client
from govprint.http.proxy_settings import read_proxy
from govprint.http.tls import pinned_context, shared_context
from govprint.ipp.client import Client
from govprint.ipp.codes import Operation
from govprint.ipp.errors import NotDelivered
from tests.support.firewall import PASSWORD, Signer, Tinyproxy, answering, relay_to, serving
from tests.support.waiting import free_ports


def get(port, tls, **options):
    with outside_client(tls, **options) as http:
        return http.get(f"https://localhost:{port}/")


def test_one_client_routes_each_request_and_keeps_the_password_from_peers(proxy, theirs, settings):
    heard = []
    talk = answering(heard=heard)
    with serving(talk, theirs.tls) as outside, serving(talk, theirs.tls) as inside:
        settings.OUTBOUND_PROXY = proxy.setting(exceptions=f"localhost:{inside}")
        with outside_client(shared_context(theirs.pem), ("a", "b")) as http:
            said = [http.get(f"https://localhost:{port}/").text for port in (outside, inside)]
    assert (said, proxy.ports()) == (["hi", "hi"], [outside])
    assert all("Authorization: Basic YTpi" in head and "Proxy" not in head for head in heard)


def test_mutual_tls_and_a_large_body_pass_through(either_proxy, theirs):
    certificate, key = new_client_certificate("alpha")
    theirs.tls.verify_mode = ssl.CERT_REQUIRED
    theirs.tls.load_verify_locations(cadata=certificate)
    body = os.urandom(1_000_000)
    with serving(answering(b"HTTP/1.1 200 OK\r\n\r\n" + body), theirs.tls) as port:
        with outside_client(shared_context(theirs.pem, certificate, key)) as http:
            assert http.post(f"https://localhost:{port}/", content=body).content == body
        with pytest.raises(httpx.TransportError):
            get(port, shared_context(theirs.pem))
    assert either_proxy.ports() == [port, port]


def test_the_proxys_authority_is_trusted_as_well_and_only_through_it(
    proxy, theirs, firewalls, settings
):
    tls = shared_context(theirs.pem)
    # A proxy that inspects TLS shows us a certificate of its own making in the peer's place.
    with serving(answering(), firewalls.tls) as inspected, serving(answering(), theirs.tls) as real:
        with pytest.raises(httpx.ConnectError, match=f"VERIFY_FAILED.*outbound proxy {proxy.url}"):
            get(inspected, tls)
        settings.OUTBOUND_PROXY = proxy.setting(authority_file=firewalls.file)
        assert get(inspected, tls).text == get(real, tls).text == "hi"
        with pytest.raises(httpx.ConnectError, match="VERIFY_FAILED"):
            get(inspected, pinned_context(theirs.issued.read_text().partition("-----BEGIN PR")[0]))

        settings.OUTBOUND_PROXY = proxy.setting(authority_file=firewalls.file, exceptions="*")
        with pytest.raises(httpx.ConnectError, match="VERIFY_FAILED"):
            get(inspected, tls)


def test_the_peers_name_is_still_checked(either_proxy, tmp_path):
    other = Signer(tmp_path / "other", ["other.example"])
    with (
        serving(answering(), other.tls) as port,
        pytest.raises(httpx.ConnectError, match="Hostname mismatch"),
    ):
        get(port, shared_context(other.pem))


def test_an_https_proxy_is_not_trusted_on_the_word_of_a_peers_authority(proxy, theirs, settings):
    with serving(relay_to(proxy.port), theirs.tls) as front:
        settings.OUTBOUND_PROXY = proxy.setting(url=f"https://localhost:{front}")
        with pytest.raises(httpx.ProxyError, match=r"no TLS that we trust.*VERIFY_FAILED"):
            get(free_ports(), shared_context(theirs.pem))


def test_any_password_and_an_ipv6_address_reach_the_proxy_intact(settings):
    """tinyproxy's own configuration cannot hold such a password."""
    heard, user, password = [], "ALPHA\\print@alpha", "p@ss: w/%41#?£ŵ\"'"
    with serving(answering(b"HTTP/1.1 403 No\r\n\r\n", heard)) as port:
        settings.OUTBOUND_PROXY = read_proxy(f"http://127.0.0.1:{port}", user, password)
        with outside_client(shared_context()) as http, pytest.raises(httpx.ProxyError):
            http.get(f"https://[::1]:{port}/")
    assert heard[0].startswith(f"CONNECT [::1]:{port} HTTP/1.1\r\n")
    assert f"Basic {b64encode(f'{user}:{password}'.encode()).decode()}\r\n" in heard[0]


def not_delivered(port):
    with outside_client(shared_context()) as http, pytest.raises(NotDelivered) as raised:
        Client(f"ipps://localhost:{port}/ipp", http).send(Operation.PRINT_JOB, {})
    assert PASSWORD not in "".join(format_exception(raised.value))
    return str(raised.value)


def test_a_refusal_says_that_it_was_the_proxy_and_why(tmp_path, settings):
    allowed, forbidden = free_ports(), free_ports()
    with Tinyproxy(tmp_path, f"ConnectPort {allowed}") as proxy:
        for changes, port, why in [
            ({"user": "", "password": ""}, allowed, "asks for a user name and password (HTTP 407"),
            ({"password": PASSWORD + "x"}, allowed, "did not accept our user name and password"),
            ({}, forbidden, f"does not allow a connection to localhost:{forbidden} (HTTP 403"),
            ({}, allowed, f"could not connect to localhost:{allowed} (HTTP 5"),
        ]:
            settings.OUTBOUND_PROXY = proxy.setting(**changes)
            assert f"the outbound proxy {proxy.url} {why}" in not_delivered(port)
    assert f"the outbound proxy {proxy.url} cannot be reached" in not_delivered(allowed)


def dripping(start):
    def talk(connection):
        connection.recv(65536)
        connection.sendall(start)
        for _ in range(400):
            connection.sendall(b"a")
            time.sleep(0.05)

    return talk


@pytest.mark.parametrize(
    ("talk", "why"),
    [
        (answering(b""), "gave no HTTP answer"),
        (answering(b"SSH-2.0\r\n\r\n"), "gave no HTTP answer"),
        (dripping(b"HTTP/1.1 200 "), "did not connect us"),
    ],
)
def test_a_proxy_that_does_not_answer_properly_delivers_nothing(settings, monkeypatch, talk, why):
    monkeypatch.setattr(client, "CONNECT_SECONDS", 1)
    with serving(talk) as port:
        settings.OUTBOUND_PROXY = read_proxy(f"http://127.0.0.1:{port}")
        assert why in not_delivered(port)


def test_an_answer_that_is_too_slow_or_too_long_is_still_cut_off(either_proxy, theirs):
    tls, head = shared_context(theirs.pem), b"HTTP/1.1 200 OK\r\n\r\n"
    with serving(dripping(head), theirs.tls) as port, pytest.raises(httpx.ReadTimeout):
        get(port, tls, seconds=0.3)
    with serving(answering(head + bytes(3_000_000)), theirs.tls) as port:
        with pytest.raises(httpx.ReadTimeout, match="too long"):
            get(port, tls)
        assert len(get(port, tls, document_bytes=1_000_000).content) == 3_000_000


def test_a_handshake_that_comes_a_byte_at_a_time_is_cut_off(either_proxy, monkeypatch):
    monkeypatch.setattr(client, "CONNECT_SECONDS", 1)
    with serving(dripping(b"\x16\x03\x03\x10\x00")) as port:  # The head of a long TLS record.
        assert "timed out" in not_delivered(port)
