import os
import socket
import sqlite3
import stat
import subprocess
from contextlib import closing

import pytest

from tests.support import wire
from tests.support.demo import GOVPRINT, running
from tests.support.tools import CHECKOUT
from tests.support.waiting import eventually, free_ports


@pytest.fixture
def environment(tmp_path):
    return os.environ | {
        "PYTHONPATH": str(CHECKOUT),
        "GOVPRINT_DATA_DIR": str(tmp_path / "data"),
        "GOVPRINT_URL": f"https://localhost:{free_ports()}",
    }


def govprint(environment, *arguments):
    command = [*GOVPRINT, *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=180)


def test_the_first_start_is_safe_and_says_how_to_make_an_administrator(environment, tmp_path):
    data, log = tmp_path / "data", tmp_path / "serve.log"
    with running([*GOVPRINT, "serve"], log, env=environment) as process:
        eventually(lambda: "createsuperuser" in log.read_text(), 180)
        site = wire.Peer(environment["GOVPRINT_URL"], data / "tls" / "ca.pem")
        site.queue("/ipp/print")("Get-Printer-Attributes").ok()
        status, _, page = site.http("GET", "/no-such-page/")
        assert (status, b"DEBUG" in page) == (404, False)
        assert site.http("GET", "/static/admin/css/base.css")[0] == 200
        with closing(sqlite3.connect(data / "govprint.sqlite3")) as database:
            assert database.execute("SELECT * FROM people_person").fetchall() == []
        private = [data, data / "govprint.sqlite3", *(data / "keys").iterdir()]
        assert not any(path.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO) for path in private)
        assert len({path.read_text() for path in (data / "keys").iterdir()}) == 2

        made = govprint(environment, "createsuperuser", "--no-input", "--upn=admin@example.org")
        assert made.returncode == 0, made.stderr
    assert process.returncode == 0
    assert "Traceback" not in log.read_text()
    assert "shutdown (MainProcess)" not in log.read_text()  # Celery's advice on stopping.

    (data / "keys" / "service.key").unlink()
    assert "The service key is missing" in govprint(environment, "serve").stderr


@pytest.mark.parametrize(
    ("setting", "value", "advice"),
    [
        ("GOVPRINT_MAX_PAGES", "lots", "GOVPRINT_MAX_PAGES must be a whole number"),
        ("GOVPRINT_URL", "http://localhost", "GOVPRINT_URL is not an https URL"),
        ("GOVPRINT_SERVICE_KEY_FILE", "/no/such/file", "GOVPRINT_SERVICE_KEY_FILE cannot be read"),
        ("GOVPRINT_TLS_CERTIFICATE_FILE", "/no/such/file", "Check GOVPRINT_TLS_CERTIFICATE_FILE"),
    ],
)
def test_a_bad_setting_stops_the_start_and_is_named(environment, setting, value, advice):
    result = govprint(environment | {setting: value}, "serve")
    assert result.returncode == 1
    assert advice in result.stderr
    assert "Traceback" not in result.stderr


def test_a_port_in_use_is_named(tmp_path, environment):
    port = free_ports(2)
    with socket.create_server(("127.0.0.1", port + 1)):
        result = govprint(environment, "demo", "--dir", tmp_path / "demo", "--port", str(port))
    assert f"localhost:{port + 1}: another program has that port" in result.stderr


def test_an_ascii_terminal_does_not_crash_a_command(environment, tmp_path):
    (file := tmp_path / "people.csv").write_text("upn,name\nclerk@alpha.example,Café\n", "utf-8")
    result = govprint(
        environment | {"PYTHONIOENCODING": "ascii"}, "import_people", file, "--preview"
    )
    assert (result.returncode, "Caf\\xe9" in result.stdout) == (0, True), result.stderr
