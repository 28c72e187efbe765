"""Records the data that a release stores, for every later release to open.

    ./run tool python -m tests.promises.record_data CHECKOUT tests/promises/COMMIT

It runs the demo of CHECKOUT, and gives it jobs over IPP and the REST API. It stops the demo, and
packs the folder and a backup of each department. It then resumes the demo and prints what was
waiting, so every expected value is the release's own answer. A recording is never made again.
"""

import argparse
import json
import lzma
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import pikepdf

from tests.promises import stored_data
from tests.promises.stored_data import BACKUP, DEMO_ARCHIVE, EXPECTED, SLUGS
from tests.support.demo import running_demo
from tests.support.pdfs import make_pdf, opened, saved
from tests.support.wire import BOOLEAN, NAME

PASSWORD = "crème brûlée 42"
SAMPLE_JOB = 1

# No setting gives a certificate's life, so the dates are changed in the library that writes them.
# The demo makes all its certificates in this first process, and its services run unchanged.
LASTING_DEMO = """
import runpy
from datetime import datetime
from cryptography.x509 import CertificateBuilder as Builder

start, end = Builder.not_valid_before, Builder.not_valid_after
Builder.not_valid_before = lambda builder, _: start(builder, datetime(2000, 1, 1))
Builder.not_valid_after = lambda builder, _: end(builder, datetime(2200, 1, 1))
runpy.run_module("govprint", run_name="__main__")
"""


def main():
    parser = argparse.ArgumentParser(description="Record the data that a release stores.")
    parser.add_argument("checkout", type=Path, help="a checkout of the release")
    parser.add_argument("output", type=Path, help="the release's folder in tests/promises")
    options = parser.parse_args()
    checkout, output = options.checkout.resolve(), options.output
    if (output / EXPECTED).exists():
        parser.error(f"{output} already holds a recording.")
    if not imports_its_own_code(checkout):
        parser.error(f"Python does not import govprint from {checkout}.")
    output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        expected = record(checkout, Path(scratch, "demo"), output)
    (output / EXPECTED).write_text(json.dumps(expected, indent=1, sort_keys=True) + "\n")


def imports_its_own_code(checkout):
    """It starts Python as the demo starts each of its processes."""
    command = [sys.executable, "-P", "-c", "import govprint; print(govprint.__file__)"]
    found = subprocess.run(
        command, env=stored_data.environment(checkout), capture_output=True, text=True
    )
    return Path(found.stdout.strip()) == checkout / "govprint" / "__init__.py"


def record(checkout, folder, output):
    launch = {
        "command": [sys.executable, "-P", "-c", LASTING_DEMO],
        "env": stored_data.environment(checkout),
    }
    with running_demo(folder, **launch) as demo:
        held = {"alpha": hold_jobs(demo.alpha), "beta": [SAMPLE_JOB]}
        demo.beta.counted("staff", SAMPLE_JOB)
        saved_job = save_job(demo.alpha)
        print_at_home(demo.alpha)
        visits = {"alpha": [], "beta": [print_at_partner(demo.alpha, demo.beta)]}
        answers = {slug: stored_data.answers(getattr(demo, slug), visits[slug]) for slug in SLUGS}

    pack(folder, output / DEMO_ARCHIVE)
    rows = {slug: stored_data.row_counts(folder / slug / "govprint.sqlite3") for slug in SLUGS}
    for slug in SLUGS:
        backup = folder.with_name(f"{slug}.tar")
        stored_data.govprint(checkout, folder / slug, "backup", backup)
        (output / BACKUP.format(slug=slug)).write_bytes(lzma.compress(backup.read_bytes()))

    with running_demo(folder, **launch) as demo:
        roamed = {slug: stored_data.roam_together(demo, slug, held[slug]) for slug in SLUGS}
        reprinted = stored_data.reprint(demo.alpha, saved_job, PASSWORD)
    return {
        "migrations": stored_data.migration_digests(checkout),
        "rows": rows,
        "answers": answers,
        "held": {slug: {"jobs": held[slug], "paper": roamed[slug]} for slug in SLUGS},
        "saved": {"job": saved_job, "password": PASSWORD, "paper": reprinted},
    }


def hold_jobs(service):
    """Beside the sample, one job has a ticket, one an encrypted PDF, and one two documents."""
    ticket = {
        "copies": 2,
        "sides": "two-sided-long-edge",
        "media": "iso_a3_297x420mm",
        "page_ranges": "2-4",
        "finishings": "staple",
    }
    with_ticket = service.upload("staff", make_pdf(5, color=[2], text="Minutes"), **ticket)

    lock = pikepdf.Encryption(user=PASSWORD, owner=PASSWORD)
    pdf = saved(opened(make_pdf(text="Payroll")), encryption=lock)
    encrypted = service.upload("staff", pdf, "Payroll.pdf", document_password=PASSWORD)

    queue = service.queue("staff")
    in_two_parts = queue("Create-Job", (NAME, "job-name", "Agenda – Tŷ Gwyn")).ok()["job-id"]
    for text, is_last in (("Agenda", False), ("Annex", True)):
        last = (BOOLEAN, "last-document", is_last)
        queue("Send-Document", last, job=in_two_parts, data=make_pdf(2, text=text)).ok()

    held = [SAMPLE_JOB, with_ticket["id"], encrypted["id"], in_two_parts]
    return [service.counted("staff", job_id)["id"] for job_id in held]


def save_job(service):
    files = {"file": ("Handbook.pdf", make_pdf(2, text="Handbook"))}
    fields = {"password": PASSWORD, "audience": "public"}
    response = service.api("staff", "POST", "saved-jobs/", files=files, data=fields)
    assert response.status_code == 201, response.text
    return service.counted("staff", response.json()["id"])["id"]


def print_at_home(service):
    job = service.upload("staff", make_pdf(3, color=[1], text="Letter"), "Letter.pdf")
    service.release("staff", job["id"], printer="lobby").raise_for_status()
    service.charge("staff", job["id"])


def print_at_partner(home, guest):
    """Returns the visit's id."""
    job = home.upload("colleague", make_pdf(2, text="Slides"), "Slides.pdf", copies=2)
    visit = guest.start_visit("lobby", "alpha")
    home.release("colleague", job["id"], user_code=visit["user_code"]).raise_for_status()
    assert guest.end_of_visit("lobby", visit) == "completed"
    home.charge("colleague", job["id"])
    return str(visit["id"])


def pack(folder, path):
    """The paper is left out, and so is what each start writes afresh."""

    def without_owner(member):
        if member.isfile() or member.isdir():
            member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
            return member
        return None

    with tarfile.open(path, "w:xz") as archive:
        for name in ("authority", "credentials.json", *SLUGS):
            archive.add(folder / name, name, filter=without_owner)


if __name__ == "__main__":
    main()
