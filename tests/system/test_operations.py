"""Backup, restore, key rotation, the move to PostgreSQL and draining, on real processes."""

import os
import signal
import subprocess
import threading
from contextlib import contextmanager

import pytest

from tests.support import wire
from tests.support.cluster import wait_until_ready
from tests.support.demo import GOVPRINT, Service, roam, running, running_demo
from tests.support.pdfs import make_pdf, page_texts
from tests.support.servers import PostgreSQL
from tests.support.tools import CHECKOUT
from tests.support.waiting import eventually, free_ports, is_listening


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with running_demo(tmp_path_factory.mktemp("operations") / "demo", command=GOVPRINT) as started:
        yield started


def govprint(data_dir, *arguments, status=0, **settings):
    result = subprocess.run(
        [*GOVPRINT, *arguments],
        env=environment(data_dir, **settings),
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert result.returncode == status, result.stderr
    return result.stdout + result.stderr


def environment(data_dir, **settings):
    ours = {"DATA_DIR": data_dir, "SLUG": "alpha", **settings}
    return (
        os.environ
        | {"PYTHONPATH": str(CHECKOUT)}
        | {f"GOVPRINT_{k}": str(v) for k, v in ours.items()}
    )


@contextmanager
def serving(demo, data_dir, **settings):
    """Alpha's data, from another folder."""
    url, log = f"https://localhost:{free_ports()}", data_dir.with_suffix(".log")
    described = demo.description["services"]["alpha"] | {"url": url, "data_dir": data_dir}
    described["printers"] = {"lobby": {"folder": data_dir / "printers" / "lobby"}}
    certificate = demo.alpha.data_dir / "tls" / "server.pem"
    own = environment(data_dir, URL=url, TLS_CERTIFICATE_FILE=certificate, **settings)
    with running([*GOVPRINT, "serve"], log, env=own) as process:
        service = Service(described, demo.ca_file)
        wait_until_ready(service)
        service.supervisor = process
        yield service


def prints(service, job):
    assert service.release("staff", job["id"], printer="lobby").status_code == 201
    service.charge("staff", job["id"])
    return page_texts(service.last_printout("lobby")[0])


def test_a_live_backup_restores_prints_and_then_moves_to_postgresql(demo, tmp_path):
    alpha, backup, restored = demo.alpha, tmp_path / "backup.tar", tmp_path / "restored"
    first, second = (alpha.upload("staff", make_pdf(text=text)) for text in ("First", "Second"))
    done = threading.Event()

    def keep_busy():
        while not done.is_set():
            job = alpha.upload("colleague", make_pdf())
            alpha.release("colleague", job["id"], printer="basic")

    (busy := threading.Thread(target=keep_busy)).start()
    said = govprint(alpha.data_dir, "backup", backup)
    done.set()
    busy.join()
    assert "missing" not in said
    assert b"%PDF" not in backup.read_bytes()

    (cut := tmp_path / "cut.tar").write_bytes(backup.read_bytes()[:-20_000])
    assert "cut short" in govprint(restored, "restore", cut, status=1)
    assert "needs the service key" in govprint(
        restored, "restore", backup, status=1, SERVICE_KEY="x" * 32
    )
    govprint(restored, "restore", backup)
    assert "not empty" in govprint(restored, "restore", backup, status=1)
    with PostgreSQL("fsync=off") as server:
        url = server.new_database()
        with serving(demo, restored) as service:
            assert prints(service, first) == ["First 1"]
            assert "still running" in govprint(
                restored, "move_to_postgresql", status=1, DATABASE_URL=url
            )
        assert not (restored / "printers" / "basic").exists()  # Nothing printed again by itself.

        govprint(restored, "move_to_postgresql", DATABASE_URL=url)
        assert "was moved" in govprint(restored, "serve", status=1)
        with serving(demo, restored, DATABASE_URL=url) as service:
            assert prints(service, second) == ["Second 1"]
            assert service.charges("staff", first["id"])
            third = service.upload("staff", make_pdf(text="Third"))
            govprint(restored, "backup", backup, DATABASE_URL=url)
    govprint(back := tmp_path / "back", "restore", backup)
    with serving(demo, back) as service:
        assert prints(service, third) == ["Third 1"]
        drains(service)


def drains(service):
    """SIGTERM refuses new connections, and lets an upload finish."""
    body = (
        wire.message(0x02, [(wire.URI, "printer-uri", service.peer.uri("/ipp/print"))]) + make_pdf()
    )
    headers = {
        "Content-Type": "application/ipp",
        "Authorization": service.queue("staff").authorization,
    }

    def slowly():
        yield body[:-100]
        eventually(lambda: service.stored_documents() - stored)
        service.supervisor.send_signal(signal.SIGTERM)
        eventually(lambda: not is_listening(service.peer.address.port))
        yield body[-100:]

    stored = service.stored_documents()
    wire.Answer(service.peer.http("POST", "/ipp/print", slowly(), headers)[2]).ok()
    assert service.supervisor.wait(20) == 0


def test_the_service_key_rotates_live_without_rewriting_documents(demo):
    alpha, key_file = demo.alpha, demo.alpha.data_dir / "keys" / "service.key"
    before = alpha.stored_documents()
    job, old_key = alpha.upload("staff", make_pdf(text="Before")), key_file.read_text()
    files = {path: path.read_bytes() for path in alpha.stored_documents() - before}

    govprint(alpha.data_dir, "rotate_key")
    govprint(alpha.data_dir, "rotate_key", "--forget-old")
    assert old_key.strip() not in key_file.read_text()
    assert files
    assert files == {path: path.read_bytes() for path in files}
    assert prints(alpha, job) == ["Before 1"]
    assert roam(demo.beta, alpha, "beta", "staff", 1)["impressions"] == 2
