import base64
import hmac
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from govprint.accounting.models import Delivery
from govprint.accounting.tasks import BACKOFF
from tests.support.service import printed, run_work


@pytest.fixture
def system(admin_pages):
    """One of the department's own systems, which an administrator has registered."""
    system = SimpleNamespace(status=204, heard=[])

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            system.heard.append(
                (self.headers, self.rfile.read(int(self.headers["Content-Length"])))
            )
            self.send_response(system.status)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        form = {
            "name": "Ledger",
            "url": f"http://127.0.0.1:{server.server_port}/",
            "is_active": "on",
        }
        page = admin_pages.post("/admin/accounting/webhook/add/", form, follow=True)
        system.key = base64.b64decode(re.search(r"whsec_([\w+/=]+)", page.text)[1])
        yield system
        server.shutdown()


def test_each_finished_job_and_charge_is_announced_and_signed(system, owner, lobby):
    charge = printed(owner, lobby)

    for headers, body in system.heard:
        signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
        expected = base64.b64encode(hmac.digest(system.key, signed, "sha256")).decode()
        assert headers["webhook-signature"] == f"v1,{expected}"
        assert b"Secret plan" not in body
    said = {
        message["type"]: message["data"] for message in (json.loads(b) for _, b in system.heard)
    }
    assert (said["job.finished"]["job"], said["job.finished"]["state"]) == (
        charge.job_id,
        "completed",
    )
    assert (said["charge.created"]["person"], said["charge.created"]["impressions"]) == (
        owner.upn,
        2,
    )


def test_it_backs_off_gives_up_and_can_be_sent_again(system, admin_pages, owner, lobby, skip_ahead):
    system.status = 500
    printed(owner, lobby)
    for tries, wait in enumerate(BACKOFF, start=1):
        skip_ahead(seconds=wait.total_seconds() - 3)
        run_work("deliver-webhook")
        assert len(system.heard) == 2 * tries
        skip_ahead(seconds=4)
        run_work("deliver-webhook")
    delivery, path = Delivery.objects.first(), "/admin/accounting/delivery/"
    assert "Gave up" in admin_pages.get(path).text
    assert (
        admin_pages.get(f"{path}{delivery.pk}/change/").text.count("HTTP 500") == len(BACKOFF) + 1
    )

    system.status = 200
    admin_pages.post(path, {"action": "resend", "_selected_action": delivery.pk})
    run_work()
    assert "Delivered" in admin_pages.get(path).text
    assert len({headers["webhook-id"] for headers, _ in system.heard}) == 2


def test_plain_http_is_refused_beyond_this_machine(admin_pages):
    form = {"name": "Ledger", "url": "http://localhost.example/"}
    assert "https://" in admin_pages.post("/admin/accounting/webhook/add/", form).text
