"""What "Test connection" says."""

import socket
import time
from email.utils import parsedate_to_datetime

import pytest
from django.conf import settings

from govprint.crypto.certificates import Authority
from govprint.guest import diagnosis
from govprint.guest.diagnosis import problem_with
from govprint.partners.credentials import make_own_certificate
from tests.support.waiting import eventually, free_ports


@pytest.fixture(autouse=True)
def _server_tells_the_time(web_server):
    """It makes its Date header once a second, perhaps while the last test was days ahead."""

    def skew():
        date = dict(web_server.server_state.default_headers).get(b"date")
        return parsedate_to_datetime(date.decode()).timestamp() - time.time() if date else 60

    eventually(lambda: abs(skew()) < 10)


def test_a_good_connection_has_no_problem(home, admin_pages):
    action = {"action": "test_connection", "_selected_action": home.pk}
    assert "Alpha is ready" in admin_pages.post("/admin/partners/home/", action, follow=True).text


def test_a_name_that_does_not_resolve(home, monkeypatch):
    def not_found(*arguments, **options):
        raise socket.gaierror

    monkeypatch.setattr(socket, "create_connection", not_found)
    assert problem_with(home).startswith("Name: localhost is not found")


def test_a_name_that_the_certificate_does_not_have(home, settings, web_server, tmp_path):
    authority = Authority(tmp_path, "Other")
    authority.keep_issued(tmp_path / "server.pem", ["elsewhere.example"])
    home.ca_certificates = authority.certificate_file.read_text()
    settings.TLS_CERTIFICATE_FILE = settings.TLS_KEY_FILE = str(tmp_path / "server.pem")
    web_server.refresh_certificates()
    problem = problem_with(home)
    settings.TLS_CERTIFICATE_FILE = ""
    web_server.refresh_certificates()
    assert problem.startswith("Name: its certificate is not for localhost")


@pytest.mark.parametrize(
    ("fault", "start"),
    [
        ({"url": f"https://localhost:{free_ports()}"}, "Connection:"),
        ({"ca_certificates": ""}, "Certificate: we do not trust it"),
        ({"client_secret": "wrong"}, "Credentials: it refuses"),
        ({"url": settings.SERVICE_URL.replace("localhost", "127.0.0.1")}, "OAuth:"),
        (
            {"printer_uri": f"{settings.SERVICE_URL}/ipp/print"},
            "Missing operation: it does not support Fetch-Job",
        ),
        ({"printer_uri": f"{settings.SERVICE_URL}/ipp/nothing"}, "IPP:"),
    ],
)
def test_each_fault_is_named(home, fault, start):
    for name, value in fault.items():
        setattr(home, name, value)
    assert problem_with(home).startswith(start)


def test_a_certificate_that_the_home_has_not_registered(home):
    home.certificate, home.printer_uri = (
        make_own_certificate(),
        f"{settings.MTLS_URL}/ipp/int_print",
    )
    assert problem_with(home).startswith("Credentials:")


def test_a_wrong_clock(home, monkeypatch):
    class Ahead:
        now = staticmethod(lambda real=diagnosis.timezone.now: real() + settings.CODE_LIFETIME)

    monkeypatch.setattr(diagnosis, "timezone", Ahead)
    assert problem_with(home).endswith("seconds behind ours. Set both by NTP.")
