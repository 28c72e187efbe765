"""A person may keep only so much, and is told which limit they have reached."""

from tests.support.pdfs import make_pdf
from tests.support.service import stored_files


def test_jobs_and_bytes_held_for_each_person(pull, settings):
    pdf = make_pdf()
    settings.MAX_HELD_JOBS, settings.MAX_HELD_BYTES = 2, 2 * len(pdf) + 10
    first = pull("Print-Job", data=pdf).ok()["job-id"]
    assert "MB of such documents" in pull("Print-Job", data=pdf * 2)["status-message"]
    pull("Print-Job", data=pdf).ok()
    assert "keep 2 such documents" in pull("Create-Job")["status-message"]
    assert len(stored_files()) == 2
    pull("Cancel-Job", job=first).ok()
    pull("Print-Job", data=pdf).ok()
