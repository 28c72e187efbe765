"""The Contract, against two real services."""

import ast
import random
import stat
import threading
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect

from tests.support import other_supplier, wire
from tests.support.browser import LAPTOP, PANEL, PHONE, look_at, press, sign_in
from tests.support.cups import ipptool, with_credentials
from tests.support.demo import roam, running_demo
from tests.support.pdfs import make_pdf, opened, page_texts
from tests.support.waiting import eventually

MEGABYTE = 1024**2


def test_the_demo_describes_itself(demo):
    assert stat.S_IMODE((demo.folder / "demo.json").stat().st_mode) == 0o600
    for service in (demo.alpha, demo.beta):
        assert list(service.people) == [
            "staff",
            "colleague",
            "mono",
            "capped",
            "homebound",
            "admin",
        ]
        assert (list(service.printers), len(service.spare_partners)) == (["lobby", "basic"], 2)
        assert service.people["staff"]["password"] in demo.log.read_text()
        assert service.counted("staff", 1)["state"] == "pending-held"
    assert "certificate" in demo.log.read_text()


@pytest.mark.parametrize(("home_slug", "guest_slug"), [("alpha", "beta"), ("beta", "alpha")])
def test_a_job_roams_either_way(demo, home_slug, guest_slug):
    home, guest = getattr(demo, home_slug), getattr(demo, guest_slug)
    job = home.upload("colleague", make_pdf(2, text=home_slug), finishings="staple")
    charge = roam(home, guest, home_slug, "colleague", job["id"])
    pdf, ticket = guest.last_printout("lobby")
    assert page_texts(pdf) == [f"{home_slug} 1", f"{home_slug} 2"]
    assert ticket["finishings"] == ["staple"]
    assert (charge["service"], charge["impressions"]) == (guest_slug, 2)


def test_the_demos_people_have_their_limits(demo):
    alpha, beta = demo.alpha, demo.beta
    for role, code, state in (
        ("capped", "quota_exceeded", "waiting"),
        ("homebound", "guest_printing_not_allowed", "denied"),
    ):
        job, visit = alpha.upload(role, make_pdf(11)), beta.start_visit("lobby", "alpha")
        assert alpha.release(role, job["id"], user_code=visit["user_code"]).json()["code"] == code
        path = f"visits/{visit['id']}/"
        eventually(lambda: beta.api("lobby", "GET", path).json()["state"] == state)  # noqa: B023
        assert beta.api("basic", "GET", path).status_code == 404
    job = alpha.upload("mono", make_pdf(color=[1]), print_color_mode="color")
    assert roam(alpha, beta, "alpha", "mono", job["id"])["color_impressions"] == 0


def test_direct_printing_and_release_at_home(demo):
    alpha = demo.alpha
    direct = alpha.queue("colleague", "/ipp/printers/basic")
    job_id = direct("Print-Job", data=make_pdf(text="Direct")).ok()["job-id"]
    assert alpha.charge("colleague", job_id)["printer"] == "Basic"
    assert direct("Get-Job-Attributes", job=job_id)["job-state"] == wire.COMPLETED
    assert page_texts(alpha.last_printout("basic")[0]) == ["Direct 1"]

    # Straight after sending, before it has been counted.
    job_id = alpha.queue("colleague")("Print-Job", data=make_pdf()).ok()["job-id"]
    assert alpha.release("colleague", job_id, printer="lobby").status_code == 201
    assert alpha.charge("colleague", job_id)["service"] == "alpha"


def test_another_suppliers_guest_service_works(demo):
    alpha = demo.alpha
    guest = other_supplier.GuestService(alpha.peer, **alpha.spare_partners[0])
    subscription = guest.subscribe("job-fetchable")
    job, codes = alpha.upload("colleague", make_pdf(3)), guest.ask_for_code()
    assert alpha.release("colleague", job["id"], user_code=codes["user_code"]).status_code == 201
    announced = guest.notifications(subscription, wait=True)["job-id"]
    token = guest.wait_for_token(codes)
    assert guest.fetchable(token) == [announced]
    assert len(page_texts(guest.take(announced, token)[-1].data)) == 3
    guest.report_document(announced, (wire.INTEGER, "impressions-completed", 3)).ok()
    guest.report(announced, (wire.INTEGER, "job-impressions-completed", 3)).ok()
    charge = alpha.charge("colleague", job["id"])
    assert (charge["service"], charge["printer"], charge["sheets"]) == ("spare-1", "Reception", 3)


@pytest.mark.parametrize("module", [other_supplier, wire])
def test_that_guest_service_shares_no_code_with_ours(module):
    tree = ast.parse(Path(module.__file__).read_text())
    imports = [ast.unparse(n) for n in ast.walk(tree) if isinstance(n, ast.Import | ast.ImportFrom)]
    assert imports
    assert not [line for line in imports if "govprint" in line or "ipp_endpoint" in line]


@contextmanager
def peak_growth(processes):
    before = [process.memory_info().rss for process in processes]
    growth, done = [0] * len(processes), threading.Event()

    def sample():
        while not done.wait(0.005):
            for index, process in enumerate(processes):
                growth[index] = max(growth[index], process.memory_info().rss - before[index])

    sampler = threading.Thread(target=sample)
    sampler.start()
    try:
        yield growth
    finally:
        done.set()
        sampler.join()


@pytest.mark.parametrize("way_in", ["ipptool", "upload"])
def test_a_100_mb_job_roams_without_a_web_process_growing_by_64_mb(demo, tmp_path, way_in):
    alpha, beta, path = demo.alpha, demo.beta, tmp_path / "large.pdf"
    pixels = random.Random(1).randbytes(105_000_000)
    path.write_bytes(make_pdf(padding=pixels))
    with peak_growth([alpha.process("web"), beta.process("web")]) as growth:
        if way_in == "ipptool":
            person = alpha.people["colleague"]
            uri = with_credentials(
                alpha.peer.uri("/ipp/print"), person["upn"], person["print_password"]
            )
            sent = ipptool(uri, "print-job.test", "-f", path)
            assert sent.returncode == 0, sent.stdout
            job_id = alpha.api("colleague", "GET", "jobs/").json()["results"][0]["id"]
        else:
            with path.open("rb") as file:
                job_id = alpha.upload("colleague", file)["id"]
        roam(alpha, beta, "alpha", "colleague", alpha.counted("colleague", job_id)["id"])
    print("Growth in MB:", [round(size / MEGABYTE, 1) for size in growth])
    assert max(growth) < 64 * MEGABYTE
    with opened(beta.last_printout("lobby")[0]) as printed:
        assert [
            picture.read_bytes() == pixels for picture in printed.pages[0].get_images().values()
        ] == [True]


def test_a_person_uploads_scans_and_refuses_then_prints_at_home(demo, open_screen):
    laptop, panel, phone = open_screen(LAPTOP), open_screen(PANEL), open_screen(PHONE)
    laptop.goto(f"{demo.beta.url}/upload/")
    sign_in(laptop, demo.beta.people["capped"])
    press(laptop, "Upload")
    expect(laptop.get_by_role("alert")).to_contain_text("Choose a document")
    file = {"name": "Agenda.pdf", "mimeType": "application/pdf", "buffer": make_pdf(2)}
    laptop.get_by_label("Document").set_input_files(file)
    laptop.get_by_text("Copies, sides and other options").click()
    laptop.get_by_label("Sides").select_option("Two-sided")
    look_at(laptop, "laptop-upload")
    press(laptop, "Upload")
    expect(laptop.get_by_role("checkbox", name="Agenda.pdf 2 pages")).to_be_checked()
    look_at(laptop, "laptop-jobs")

    panel.goto(demo.alpha.printers["basic"]["panel_url"])
    press(panel, "Guest print", "link")
    press(panel, "Beta Department")
    phone.goto(f"{demo.beta.url}/release/?code={panel.locator('#user-code').inner_text()}")
    sign_in(phone, demo.beta.people["capped"])
    press(phone, "Refuse")
    expect(phone.get_by_text("You refused. Nothing was sent")).to_be_visible()
    expect(panel.get_by_role("heading", name="Refused")).to_be_visible()
    look_at(panel, "panel-refused")

    press(phone, "Use this printer")
    expect(phone.get_by_text("One-sided, because")).to_be_visible()
    look_at(phone, "phone-lesser-printer")
    press(phone, "Confirm and print")
    expect(phone.get_by_text("Collect your paper from Basic")).to_be_visible()
    expect(laptop.get_by_text("You have 8 of 10 sides left")).to_be_visible()


def test_a_killed_worker_is_replaced_and_nothing_is_lost(demo):
    demo.alpha.process("worker").kill()
    assert demo.alpha.upload("colleague", make_pdf(4))["pages"] == 4


def test_stopping_ends_every_process_and_the_same_folder_resumes(tmp_path):
    with running_demo(tmp_path / "demo") as first:
        job = first.alpha.upload("staff", make_pdf())
        supervised = [
            service.process(command)
            for service in (first.alpha, first.beta)
            for command in ("web", "worker", "proxy")
        ]
        processes = psutil.Process(first.process.pid).children(recursive=True)
    assert first.process.returncode == 0
    assert not [process for process in supervised if process.is_running()]
    eventually(lambda: not any(map(is_alive, processes)), 10)  # Their helpers follow them out.

    with running_demo(tmp_path / "demo") as second:
        assert second.alpha.people == first.alpha.people
        assert len(second.alpha.api("staff", "GET", "jobs/").json()["results"]) == 2
        assert roam(second.alpha, second.beta, "alpha", "staff", job["id"])["impressions"] == 1
        processes = psutil.Process(second.process.pid).children(recursive=True)
        second.process.kill()
        eventually(lambda: not any(is_alive(process) for process in processes))


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
