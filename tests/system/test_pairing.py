"""A new service pairs with the demo's alpha through admin, and then prints there."""

import http.server
import os
import subprocess
import threading
from urllib.parse import urlencode

from playwright.sync_api import expect

from tests.support.browser import LAPTOP, PANEL, PHONE, look_at, press, sign_in
from tests.support.demo import GOVPRINT, running
from tests.support.pdfs import make_pdf, page_texts
from tests.support.tools import CHECKOUT
from tests.support.waiting import eventually, free_ports

ADMIN = {"upn": "admin@gamma.example", "password": "a long test password"}


def open_admin(page, url, person):
    page.goto(f"{url}/sign-in/?next=/admin/")
    sign_in(page, person)
    look_at(page, "admin-index")
    press(page, "Invitations", "link")


def check_connection(page, url, name):
    page.goto(f"{url}/admin/partners/home/")
    page.get_by_role("row", name=name).get_by_role("checkbox").check()
    page.locator("select[name=action]").select_option(label="Test connection")
    press(page, "Go")
    return page.locator(".messagelist").inner_text()


def test_two_steps_in_admin_pair_both_ways_over_mutual_tls(demo, tmp_path, open_screen):
    port, log, alpha = free_ports(2), tmp_path / "gamma.log", demo.alpha
    url = f"https://localhost:{port}"
    environment = os.environ | {
        "PYTHONPATH": str(CHECKOUT),
        "GOVPRINT_DATA_DIR": str(tmp_path / "gamma"),
        "GOVPRINT_NAME": "Gamma Department",
        "GOVPRINT_SLUG": "gamma",
        "GOVPRINT_URL": url,
        "GOVPRINT_MTLS_URL": f"https://localhost:{port + 1}",
        "DJANGO_SUPERUSER_PASSWORD": ADMIN["password"],
    }
    first = [*GOVPRINT, "createsuperuser", "--no-input", f"--upn={ADMIN['upn']}"]
    subprocess.run(first, env=environment, check=True)
    with running([*GOVPRINT, "serve"], log, env=environment):
        eventually(lambda: "is running" in log.read_text(), 60)
        inviter, invited = open_screen(LAPTOP), open_screen(LAPTOP)
        open_admin(inviter, alpha.url, alpha.people["admin"])
        press(inviter, "Invite a department", "link")
        inviter.get_by_label("Department:").fill("Gamma Department")
        inviter.get_by_label("Short name").fill("gamma")
        look_at(inviter, "admin-invite")
        with inviter.expect_download() as download:
            press(inviter, "Download invitation")

        open_admin(invited, url, ADMIN)
        for outcome in ("Paired with Alpha Department", "already been used"):
            invited.goto(f"{url}/admin/partners/invitation/import/")
            invited.get_by_label("Invitation:").set_input_files(download.value.path())
            press(invited, "Import and pair")
            expect(invited.get_by_text(outcome)).to_be_visible()
        look_at(invited, "admin-import")
        assert "is ready" in check_connection(inviter, alpha.url, "Gamma Department")
        assert "is ready" in check_connection(invited, url, "Alpha Department")
        look_at(invited, "admin-connection")

        invited.goto(f"{url}/upload/")
        file = {"name": "a.pdf", "mimeType": "application/pdf", "buffer": make_pdf(text="Gamma")}
        invited.get_by_label("Document").set_input_files(file)
        press(invited, "Upload")
        expect(invited.get_by_role("checkbox", name="a.pdf 1 page")).to_be_visible()
        panel = open_screen(PANEL)
        panel.goto(alpha.printers["lobby"]["panel_url"])
        press(panel, "Guest print", "link")
        press(panel, "Gamma Department")
        invited.goto(f"{url}/release/?code={panel.locator('#user-code').inner_text()}")
        press(invited, "Confirm and print")
        expect(invited.get_by_text("Collect your paper from Lobby")).to_be_visible()
    assert page_texts(alpha.last_printout("lobby")[0]) == ["Gamma 1"]
    assert "Traceback" not in log.read_text()


def test_a_browser_carries_consent_back_to_a_print_program(demo, open_screen):
    class Program(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_error(410, "Finished")

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Program) as program:
        threading.Thread(target=program.serve_forever, daemon=True).start()
        redirect = f"http://127.0.0.1:{program.server_port}/"
        asked = {"client_id": "print-client", "response_type": "code", "redirect_uri": redirect}
        asked |= {"code_challenge": "c" * 43, "code_challenge_method": "S256"}
        page = open_screen(PHONE)
        page.goto(f"{demo.alpha.url}/oauth/authorize/?{urlencode(asked)}")
        sign_in(page, demo.alpha.people["colleague"])
        look_at(page, "phone-allow-program")
        press(page, "Allow")
        page.wait_for_url(f"{redirect}?code=*")
        program.shutdown()
        page.goto(f"{demo.alpha.url}/set-up/")
        expect(page.get_by_role("heading", name="Print from your computer")).to_be_visible()
        look_at(page, "phone-set-up")
