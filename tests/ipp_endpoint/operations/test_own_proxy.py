"""A branch office's printer, behind a proxy that behaves as the PWG's ippproxy does."""

import uuid

import pytest

from govprint.accounting.models import Charge
from govprint.documents.media import A3, A4
from govprint.jobs.cancellation import cancel
from govprint.printers.models import Printer
from govprint.releases.gate import release
from tests.support import wire
from tests.support.mixed_jobs import send_job
from tests.support.pdfs import make_pdf, page_texts
from tests.support.service import fresh, hold, print_credentials, release_to, run_work
from tests.support.wire import DOCUMENT, ENUM, INTEGER, JOB, KEYWORD, PRINTER, URI

DEVICE = (URI, "output-device-uuid", uuid.uuid4().urn)
FIRST = (INTEGER, "document-number", 1)
EVENTS = [
    *("document-config-changed", "document-state-changed", "job-config-changed", "job-fetchable"),
    *("job-state-changed", "printer-config-changed", "printer-state-changed"),
]


@pytest.fixture
def branch(database):
    return Printer.objects.create(name="Branch", slug="branch", driver="proxy")


@pytest.fixture
def proxy(site, branch):
    queue = site.queue("/ipp/printers/branch", wire.basic("root", branch.rotate_secret()))
    return lambda operation, *attributes, **options: queue(
        operation, DEVICE, *attributes, **options
    )


def subscribe(proxy):
    template = [(KEYWORD, "notify-events", *EVENTS), (INTEGER, "notify-lease-duration", 0)]
    made = proxy("Create-Printer-Subscriptions", groups=[(wire.SUBSCRIPTION, template)]).ok()
    return (INTEGER, "notify-subscription-ids", made["notify-subscription-id"])


def describe(proxy, *attributes):
    proxy("Update-Output-Device-Attributes", groups=[(PRINTER, attributes)]).ok()


def report(proxy, job, state):
    proxy(
        "Update-Job-Status", job=job, groups=[(JOB, [(ENUM, "output-device-job-state", state)])]
    ).ok()


def released_at(branch, owner, *arguments, **ticket):
    job = hold(owner, *arguments, **ticket)
    release(owner, [job.pk], fresh(branch))
    run_work()
    return job, job.children.get().pk


def test_a_job_prints_through_the_proxy_and_is_charged_as_estimated(proxy, branch, owner):
    subscription = subscribe(proxy)
    job, child = released_at(branch, owner, make_pdf(4), number_up=2, copies=2)
    events = proxy("Get-Notifications", subscription).every(wire.EVENT)
    (fetchable,) = (each for each in events if each["notify-subscribed-event"] == ["job-fetchable"])
    assert (fetchable["notify-job-id"], fetchable["job-state"]) == ([child], [wire.STOPPED])
    assert proxy("Get-Jobs", (KEYWORD, "which-jobs", "fetchable")).all("job-id") == [child]

    ticket = proxy("Fetch-Job", job=child).ok()
    assert (ticket["copies"], ticket["number-up"]) == (2, 1)
    proxy("Acknowledge-Job", job=child).ok()
    report(proxy, child, wire.PROCESSING)
    working = [(DOCUMENT, [(ENUM, "output-device-document-state", wire.PROCESSING)])]
    proxy("Update-Document-Status", FIRST, job=child, groups=working).ok()
    pdf = proxy("Fetch-Document", FIRST, job=child).ok().data
    assert page_texts(pdf) == ["Page 1 Page 2", "Page 3 Page 4"]
    proxy("Acknowledge-Document", FIRST, job=child).ok()
    report(proxy, child, wire.COMPLETED)
    run_work()
    assert Charge.objects.values_list("impressions", "printer", "estimated").get() == (
        4,
        "Branch",
        True,
    )
    assert fresh(job).state == "completed"


def test_the_proxy_cannot_see_a_job_that_has_not_passed_the_gate(site, proxy, owner):
    subscription, direct = (
        subscribe(proxy),
        site.queue("/ipp/printers/branch", print_credentials(owner)),
    )
    job = direct("Print-Job", (KEYWORD, "job-hold-until", "indefinite"), data=make_pdf())["job-id"]
    run_work()
    assert proxy("Fetch-Document", FIRST, job=job).status == wire.NOT_FOUND
    assert proxy("Get-Notifications", subscription).every(wire.EVENT) == []


def test_completed_without_a_fetch_is_not_charged(proxy, branch, owner):
    job, child = released_at(branch, owner)
    proxy("Acknowledge-Job", job=child).ok()
    report(proxy, child, wire.COMPLETED)
    run_work()
    assert (fresh(job).state, Charge.objects.count()) == ("pending-held", 0)


def test_a_job_that_no_proxy_fetches_is_offered_again(branch, owner, skip_ahead):
    job, _ = released_at(branch, owner)
    skip_ahead(minutes=2)
    run_work()
    assert "proxy did not fetch it" in fresh(job).state_message


def test_what_the_proxy_says_of_its_printer_shows_on_the_queue(proxy, branch):
    describe(
        proxy,
        (KEYWORD, "media-supported", A4, A3),
        (KEYWORD, "sides-supported", "one-sided", "two-sided-long-edge"),
        (KEYWORD, "print-color-mode-supported", "color", "monochrome"),
    )
    describe(
        proxy, (ENUM, "printer-state", 5), (KEYWORD, "printer-state-reasons", "media-jam-error")
    )
    queue = proxy("Get-Printer-Attributes")
    assert (queue["color-supported"], queue.all("media-supported")) == (True, [A4, A3])
    assert (queue["printer-state"], queue["printer-state-reasons"]) == (5, "media-jam-error")
    assert queue["output-device-uuid-supported"] == DEVICE[2]


def test_device_attributes_can_be_changed_in_part_deleted_and_deregistered(proxy):
    describe(
        proxy, (KEYWORD, "media-ready", "a", "b", "c"), (KEYWORD, "sides-default", "one-sided")
    )
    describe(proxy, (KEYWORD, "media-ready.2", "x"), (0x16, "sides-default", b""))
    assert proxy("Get-Output-Device-Attributes").every(PRINTER) == [
        {"media-ready": ["a", "x", "c"]}
    ]
    proxy("Deregister-Output-Device").ok()
    assert proxy("Get-Output-Device-Attributes").status == wire.NOT_FOUND
    assert proxy("Get-Printer-Attributes")["printer-state"] == 5


def test_one_partners_devices_are_hidden_from_another(guest, outsider):
    guest.ipp(
        "Update-Output-Device-Attributes", groups=[(PRINTER, [(ENUM, "printer-state", 3)])]
    ).ok()
    guest.ipp("Get-Output-Device-Attributes").ok()
    for operation in ("Get-Output-Device-Attributes", "Deregister-Output-Device"):
        assert outsider.ipp(operation, printer=guest.printer_uuid).status == wire.NOT_FOUND
    assert guest.printer_uuid.encode() not in outsider.ipp("Get-Printer-Attributes").raw


def test_identify_printer_reaches_the_proxy_once(site, proxy, owner):
    subscription = subscribe(proxy)
    site.queue("/ipp/printers/branch", print_credentials(owner))("Identify-Printer").ok()
    assert (
        proxy("Get-Notifications", subscription)["printer-state-reasons"]
        == "identify-printer-requested"
    )
    assert proxy("Acknowledge-Identify-Printer").ok()["identify-actions"] == "display"
    assert proxy("Acknowledge-Identify-Printer").status == wire.NOT_POSSIBLE


def test_update_active_jobs_returns_what_the_proxy_has_missed(guest, owner):
    jobs = [hold(owner) for _ in range(3)]
    released = release_to(guest, *jobs)
    printing, cancelled, forgotten = released.ids
    for job_id in released.ids:
        guest.take(job_id, released.token)
    cancel(jobs[1])
    answer = guest.ipp(
        "Update-Active-Jobs",
        (INTEGER, "job-ids", printing, cancelled, 9999),
        (ENUM, "output-device-job-states", wire.STOPPED, wire.PROCESSING, wire.PROCESSING),
    )
    (differing,), (unknown,) = answer.every(wire.OPERATION), answer.every(wire.UNSUPPORTED)
    assert (differing["job-ids"], unknown["job-ids"]) == ([cancelled, forgotten], [9999])
    assert differing["output-device-job-states"] == [wire.CANCELED, wire.PROCESSING]
    assert jobs[0].children.get().stage == "stopped"
    assert guest.ipp("Update-Active-Jobs", (INTEGER, "job-ids", 1)).status == wire.BAD_REQUEST


def test_a_printer_without_pdf_gets_raster_through_its_proxy(proxy, branch, owner):
    formats = (wire.MIME, "document-format-supported", "image/pwg-raster")
    describe(proxy, formats, (KEYWORD, "media-supported", A4))
    _, child = released_at(branch, owner, make_pdf(1), copies=2)
    assert proxy("Fetch-Job", job=child)["copies"] == 1
    accepted = (wire.MIME, "document-format-accepted", "image/pwg-raster")
    raster = proxy("Fetch-Document", FIRST, accepted, job=child).ok().data
    assert (raster[:4], raster.count(b"PwgRaster")) == (b"RaS2", 2)


def test_documents_with_different_tickets_are_separate_jobs_for_a_proxy(proxy, branch, owner, pull):
    """ippproxy reads only the job's ticket."""
    job = send_job(pull, [], [(INTEGER, "copies", 3)])
    release(owner, [job.pk], branch)
    run_work()
    copies = []
    for part in proxy("Get-Jobs", (KEYWORD, "which-jobs", "fetchable")).all("job-id"):
        copies.append(proxy("Fetch-Job", job=part).ok()["copies"])
        proxy("Fetch-Document", FIRST, job=part).ok()
        assert fresh(job).stage == "released"
        report(proxy, part, wire.COMPLETED)
        run_work()
    assert (copies, fresh(job).stage) == ([1, 3], "completed")
    assert Charge.objects.values_list("impressions", "estimated").get() == (8, True)


def test_what_we_applied_ourselves_is_not_undone_by_the_proxys_report(proxy, branch, owner):
    Printer.objects.update(makes_copies=False)
    job, child = released_at(branch, owner, make_pdf(4), number_up=2, copies=3)
    assert len(page_texts(proxy("Fetch-Document", FIRST, job=child).ok().data)) == 6
    used = [(INTEGER, "copies-actual", 1), (INTEGER, "number-up-actual", 1)]
    proxy("Update-Document-Status", FIRST, job=child, groups=[(DOCUMENT, used)]).ok()
    ended = [(JOB, [(ENUM, "output-device-job-state", wire.COMPLETED), *used])]
    proxy("Update-Job-Status", job=child, groups=ended).ok()
    run_work()
    assert (Charge.objects.get().impressions, fresh(job).changes) == (6, [])
