import json
import socket
import ssl
import tempfile

import pytest

from govprint.jobs.models import Job
from govprint.people.keys import issue_key
from govprint.people.models import Key

PART = b'--x\r\nContent-Disposition: form-data; name="file"; filename="a.pdf"\r\n\r\n'


def handshake(site, version, ciphers="ALL:@SECLEVEL=0"):
    context = ssl.create_default_context()
    context.load_verify_locations(cadata=b"".join(site.tls.get_ca_certs(binary_form=True)))
    context.maximum_version = version
    context.set_ciphers(ciphers)
    address = (site.address.hostname, site.address.port)
    with context.wrap_socket(socket.create_connection(address), server_hostname="localhost") as tls:
        tls.sendall(b"GET /sign-in/ HTTP/1.1\r\nHost: localhost\r\n\r\n")
        tls.recv(100)
        return tls.cipher()[0], tls.session.has_ticket


def test_tls_1_2_is_ecdhe_with_aes_gcm_only(site):
    assert handshake(site, ssl.TLSVersion.TLSv1_2)[0] == "ECDHE-ECDSA-AES256-GCM-SHA384"
    with pytest.raises((ssl.SSLError, ConnectionError)):
        handshake(site, ssl.TLSVersion.TLSv1_2, "ECDHE+AES:ECDHE+CHACHA20:!AESGCM")


def test_tls_1_3_sends_no_session_ticket_to_hang_cups(site):
    assert handshake(site, ssl.TLSVersion.TLSv1_3)[1] is False


@pytest.fixture
def upload(site, owner):
    headers = {
        "Authorization": f"Bearer {issue_key(owner, Key.Kind.API_KEY, 'Test')}",
        "Content-Type": "multipart/form-data; boundary=x",
    }
    return lambda data: site.http(
        "POST", "/api/v1/jobs/", iter([PART, data, b"\r\n--x--"]), headers
    )


def test_a_large_chunked_upload_is_never_on_disk_in_clear(upload, monkeypatch):
    # Temporary files have no name, so keep each one open to read afterwards.
    made, make = [], tempfile._mkstemp_inner

    def keep(*arguments):
        descriptor, name = make(*arguments)
        made.append(open(name, "rb"))  # noqa: PTH123, SIM115
        return descriptor, name

    monkeypatch.setattr(tempfile, "_O_TMPFILE_WORKS", False)
    monkeypatch.setattr(tempfile, "_mkstemp_inner", keep)
    assert upload(b"classified" * 500_000)[0] == 201
    assert Job.objects.get().documents.get().size == 5_000_000
    assert made
    for file in made:
        with file:
            assert b"classified" not in file.read()


def test_an_upload_over_the_limit_gets_a_refusal_that_names_it(upload, settings):
    settings.MAX_DOCUMENT_BYTES = 2 * 1024**2
    for size in (2 * 1024**2 + 1, 5_000_000):
        status, _, body = upload(bytes(size))
        assert (status, json.loads(body)["code"]) == (413, "document_too_large")


def test_other_requests_are_limited_to_a_megabyte(site):
    assert site.http("POST", "/sign-in/", bytes(2_000_000))[0] == 413
