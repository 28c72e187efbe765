"""From ipptool, through two browsers, to ippeveprinter, with nothing faked."""

import re

from playwright.sync_api import expect

from tests.support.browser import PANEL, PHONE, look_at, press, scan, sign_in
from tests.support.cups import ippeveprinter, ipptool, with_credentials
from tests.support.demo import files_in, running_demo
from tests.support.pdfs import everything_in, make_pdf, page_texts
from tests.support.waiting import eventually

PRINT_JOB = """{
    OPERATION Print-Job
    GROUP operation-attributes-tag
    ATTR charset attributes-charset utf-8
    ATTR language attributes-natural-language en
    ATTR uri printer-uri $uri
    ATTR name requesting-user-name somebody-else
    ATTR name job-name "Budget options"
    ATTR mimeMediaType document-format application/pdf
    GROUP job-attributes-tag
    ATTR integer copies 2
    ATTR keyword sides two-sided-long-edge
    FILE $filename
    STATUS successful-ok
    EXPECT job-state WITH-VALUE 4
    DISPLAY job-id
}"""


def files_containing(folder, needle):
    return [path for path, data in files_in(folder).items() if needle in data]


def test_a_job_printed_at_alpha_comes_out_of_betas_printer(tmp_path, open_screen):
    (tmp_path / "budget.pdf").write_bytes(make_pdf(3, color=[2], text="Confidential"))
    (tmp_path / "print.test").write_text(PRINT_JOB)
    with (
        ippeveprinter(tmp_path, "-2", "-s", "20,20") as printer,
        running_demo(tmp_path / "demo", "--printer", printer.uri) as demo,
    ):
        alpha, beta, staff = demo.alpha, demo.beta, demo.alpha.people["staff"]
        stored_at_beta = eventually(lambda: beta.counted("staff", 1) and beta.stored_documents())

        # 1. It is held, encrypted and counted.
        uri = with_credentials(alpha.peer.uri("/ipp/print"), staff["upn"], staff["print_password"])
        sent = ipptool(uri, tmp_path / "print.test", "-f", tmp_path / "budget.pdf")
        assert sent.returncode == 0, sent.stdout + sent.stderr
        job = alpha.counted("staff", int(re.search(r"job-id.* = (\d+)", sent.stdout)[1]))
        counts = [job[name] for name in ("pages", "color_pages", "impressions", "sheets")]
        assert (job["state"], counts) == ("pending-held", [3, 1, 6, 4])
        assert not files_containing(alpha.data_dir, b"Confidential")
        assert not files_containing(alpha.data_dir, b"%PDF-")

        # 2. Beta's panel shows a code, and a QR code that a camera can read.
        panel = open_screen(PANEL)
        panel.goto(beta.printers["network"]["panel_url"])
        look_at(panel, "panel-start")
        press(panel, "Guest print", "link")
        look_at(panel, "panel-homes")
        press(panel, "Alpha Department")
        code = panel.locator("#user-code").inner_text()
        look_at(panel, "panel-code")
        assert scan(panel) == f"{alpha.url}/release/?code={code}"

        # 3. They sign in, tick, enter the code, and see who is asking.
        phone = open_screen(PHONE)
        phone.goto(alpha.url)
        look_at(phone, "phone-sign-in")
        sign_in(phone, staff)
        phone.get_by_role("checkbox", name="Budget options").check()
        phone.get_by_label("Code on the printer").fill(code.lower().replace("-", " "))
        look_at(phone, "phone-jobs")
        press(phone, "Continue")
        expect(phone.locator("main")).to_contain_text(re.compile("Network.*Beta Department", re.S))
        expect(phone.get_by_role("checkbox", name="Sample briefing")).not_to_be_checked()
        look_at(phone, "phone-confirm")
        press(phone, "Confirm and print")

        # 4 and 5. It prints, both screens say where, and alpha charges for it.
        for screen in (panel, phone):
            expect(screen.get_by_role("heading", name="Printed", exact=True)).to_be_visible()
            expect(screen.locator(".outcome")).to_contain_text("Network, Beta Department")
        look_at(panel, "panel-printed")
        look_at(phone, "phone-printed")
        (pdf,) = printer.printed()
        assert page_texts(pdf) == ["Confidential 1", "Confidential 2", "Confidential 3"]
        at_printer = ipptool(f"{printer.uri}/1", "get-job-attributes.test", "-v").stdout
        assert "copies (integer) = 2" in at_printer
        assert "sides (keyword) = two-sided-long-edge" in at_printer
        charge = alpha.charge("staff", job["id"])
        assert charge | {"impressions": 6, "color_impressions": 2, "sheets": 4} == charge
        assert charge | {"service": "beta", "printer": "Network", "estimated": False} == charge
        assert alpha.job("staff", job["id"])["state"] == "completed"
        assert alpha.job("staff", 1)["state"] == "pending-held"
        press(phone, "History", "link")
        expect(phone.get_by_text("6 sides at Network, Beta Department")).to_be_visible()
        look_at(phone, "phone-history")

        # Beta no longer has the document, and never had its name.
        assert beta.stored_documents() == stored_at_beta
        assert not files_containing(beta.data_dir, b"Budget options")
        assert "Budget" not in at_printer
        assert b"Budget" not in everything_in(pdf)
    assert "Traceback" not in demo.log.read_text()
