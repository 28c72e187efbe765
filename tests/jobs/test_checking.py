"""Documents on their way in: formats, passwords and limits."""

import io

import pikepdf
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from govprint.documents.formats import accepted_formats
from govprint.jobs.models import Document, Job
from govprint.people.keys import issue_key
from govprint.policy.models import Rule
from govprint.refusals import Refusal
from govprint.releases.gate import release
from portal.pages import uploading
from tests.support import pdfs
from tests.support.office_files import open_document
from tests.support.service import fresh, hold, release_to, run_work, stored_files, submit
from tests.support.tools import tool
from tests.support.wire import INTEGER, KEYWORD, MIME, OCTETS

LOCKED = pdfs.saved(
    pdfs.opened(pdfs.make_pdf(2)), encryption=pikepdf.Encryption(user="sésame", owner="x")
)


def picture(kind):
    file = io.BytesIO()
    Image.new("RGB", (300, 200), "red").save(file, kind)
    return file.getvalue()


def test_every_accepted_format_is_advertised(pull):
    advertised = pull("Get-Printer-Attributes").all("document-format-supported")
    assert advertised[:-1] == [each.media_type for each in accepted_formats()]
    assert {"image/jpeg", "image/png", "image/pwg-raster", "image/urf"} <= set(advertised)


@pytest.mark.parametrize("declared", ["application/octet-stream", "application/pdf"])
@pytest.mark.parametrize("kind", ["jpeg", "png"])
def test_the_content_decides_the_format(pull, kind, declared):
    job = pull("Print-Job", (MIME, "document-format", declared), data=picture(kind)).ok()["job-id"]
    run_work()
    described = pull("Get-Document-Attributes", (INTEGER, "document-number", 1), job=job)
    assert (described["document-format"], Job.objects.get().color_pages) == (f"image/{kind}", 1)


@pytest.mark.slow
def test_an_office_document_reaches_a_partner_as_pdf(owner, guest):
    tool("soffice")
    released = release_to(guest, hold(owner, open_document(), name="Notes.pdf"))
    document = guest.take(released.id, released.token)[-1]
    assert (set(document.all("document-format")), document.data[:8]) == (
        {"application/pdf"},
        b"%PDF-1.7",
    )


def test_a_partner_gets_no_colour_that_is_not_to_be_printed(owner, guest):
    Rule.objects.create(color=False)
    released = release_to(guest, hold(owner, pdfs.make_pdf(2, color=[1])))
    described, *_, document = guest.take(released.id, released.token)
    red, green, blue = pdfs.rendered(document.data).getpixel((200, 642))
    assert red == green == blue < 200
    assert described["print-color-mode"] == "monochrome"


def test_what_a_partners_printer_changed_is_shown(owner, guest, client):
    job = hold(owner, sides="two-sided-long-edge")
    released = release_to(guest, job)
    guest.take(released.id, released.token)
    guest.report(released.id, (KEYWORD, "sides-actual", "one-sided"))
    run_work()
    client.force_login(owner)
    assert "One-sided, because the printer cannot" in client.get("/history/").text


@pytest.mark.parametrize(
    ("password", "state", "pages"), [("sésame", "pending-held", 2), ("wrong", "aborted", None)]
)
def test_document_password_opens_a_pdf_and_is_not_kept(pull, password, state, pages):
    pull("Print-Job", (OCTETS, "document-password", password), data=LOCKED).ok()
    assert password not in str(Document.objects.values().get())
    run_work()
    job = Job.objects.get()
    assert (job.state, job.pages, Document.objects.get().sealed_password) == (state, pages, "")
    assert ("document-password-error" in job.state_reasons) == (pages is None)


def test_without_its_password_a_pdf_waits_and_cannot_print(owner, lobby):
    job = hold(owner, LOCKED)
    assert (job.state, job.state_reasons) == ("pending-held", ["document-password-error"])
    with pytest.raises(Refusal, match="needs its password"):
        release(owner, [job.pk], lobby)


def test_the_portal_asks_for_the_password_until_it_is_right(owner, client, monkeypatch):
    monkeypatch.setattr(uploading, "wait_until_checked", lambda *_, **__: run_work())
    client.force_login(owner)
    asking = client.post("/upload/", {"file": SimpleUploadedFile("Pay.pdf", LOCKED)}).url
    assert "needs a password" in client.get(asking).text
    assert "did not open" in client.post(asking, {"password": "guess"}).text
    assert "2 pages" in client.post(asking, {"password": "sésame"}, follow=True).text


def test_the_portal_says_at_once_why_a_file_cannot_print(owner, client, monkeypatch):
    monkeypatch.setattr(uploading, "wait_until_checked", lambda *_, **__: run_work())
    client.force_login(owner)
    page = client.post("/upload/", {"file": SimpleUploadedFile("Pay.pdf", b"plain words")})
    assert Job.objects.get().state_message in page.text.replace("&#x27;", "'")


def test_the_api_takes_a_password_with_the_file_or_later(owner, client):
    headers = {"Authorization": f"Bearer {issue_key(owner, 'api-key', 'Test')}"}
    password = {"document_password": "sésame"}
    for fields in (password, {}):
        file = SimpleUploadedFile("Pay.pdf", LOCKED)
        job = client.post("/api/v1/jobs/", {"file": file, **fields}, headers=headers).json()
        run_work()
    for status in (200, 409):
        unlock = f"/api/v1/jobs/{job['id']}/unlock/"
        assert (
            client.post(unlock, password, "application/json", headers=headers).status_code == status
        )
        run_work()
    assert list(Job.objects.values_list("pages", flat=True)) == [2, 2]


def test_the_page_limit_is_a_setting(owner, settings):
    settings.MAX_PAGES = 3
    assert "4 pages and the limit is 3" in hold(owner, pdfs.make_pdf(4)).state_message


def test_a_lost_file_ends_its_job_and_does_not_block_the_next(owner):
    lost = submit(owner)
    stored_files()[0].unlink()
    assert hold(owner).stage == "held"
    assert "missing or damaged" in fresh(lost).state_message
