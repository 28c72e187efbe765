"""Fair readings of IPP and HTTP: versions, listing, devices, order, reports and outages."""

from tests.support import wire
from tests.support.other_home.jobs import Document, Job
from tests.support.other_home.readings.reading import Printout, pages, reading
from tests.support.other_home.switches import (
    ANOTHER_PRINTER,
    BUSY,
    DEVICES,
    EMPTY,
    FETCHING,
    HANG_UP,
    HTTP_400,
    HTTP_429,
    HTTP_502,
    HTTP_503,
    INTERNAL_ERROR,
    QUERIES,
    REPORTS,
    SUBSCRIBING,
    UNAVAILABLE,
    VERSION_NOT_SUPPORTED,
    Switches,
)

BY_REASONS = {"lists_by": ["job-state-reasons"]}
DEVICE_ON_LISTING = {"device_for": {*Switches.device_for, "Get-Jobs"}}
TWO_DOCUMENTS = {"jobs": [Job(Document("A"), Document("B"))], "paper": [Printout(pages("A", "B"))]}
TABLE_9_OPERATIONS = {"operations-supported": (wire.ENUM, 0x05, 0x06, 0x08)}
TABLE_8_REPORT = {"Update-Document-Status": ["impressions-completed", "date-time-at-completed"]}


def separate_jobs(labels):
    return {
        "jobs": [Job(Document(label)) for label in labels],
        "paper": [Printout(pages(label)) for label in labels],
    }


READINGS = [
    # The printer.
    reading("ipp-1.1-only", refuses_ipp_2=VERSION_NOT_SUPPORTED),
    reading("ipp-1.1-or-bad-request", refuses_ipp_2=wire.BAD_REQUEST),
    reading("ipp-1.1-or-400", refuses_ipp_2=HTTP_400),
    reading("printer-at-another-path", printer_path="/ipp/print/roam", entered=("printer_uri",)),
    reading("printer-uri-must-be-ipps", printer_scheme="ipps"),
    reading("printer-uri-must-be-https", printer_scheme="https", entered=("printer_uri",)),
    reading("advertises-only-table-9s-operations", advertises=TABLE_9_OPERATIONS),
    reading("only-table-5s-operations", unsupported=QUERIES | DEVICES),
    reading("no-subscriptions", unsupported=SUBSCRIBING),
    reading("says-which-attributes-it-ignored", notes_ignored_attributes=True),
    reading("names-have-a-language", names_have_language=True, upn_for=FETCHING - {"Get-Jobs"}),
    # HTTP.
    reading("chunked-answers", framing="chunked"),
    reading("closes-each-connection", framing="close"),
    reading("closes-each-connection-unannounced", framing="silent close"),
    reading("answers-end-when-the-connection-does", framing="until close"),
    reading("says-100-continue-unasked", framing="continue"),
    reading("gzip-content-encoding-if-accepted", framing="gzip"),
    reading("content-type-has-a-parameter", ipp_type="Application/IPP; charset=utf-8"),
    # Listing.
    reading("lists-by-reasons-or-not-supported", **BY_REASONS, other_filter=wire.NOT_SUPPORTED),
    reading("lists-by-reasons-or-bad-request", **BY_REASONS, other_filter=wire.BAD_REQUEST),
    reading("lists-by-reasons-or-an-empty-list", **BY_REASONS, other_filter=EMPTY),
    reading("lists-by-which-jobs-or-an-empty-list", lists_by=["which-jobs"], other_filter=EMPTY),
    reading(
        "lists-by-which-jobs-or-not-supported",
        lists_by=["which-jobs"],
        other_filter=wire.NOT_SUPPORTED,
    ),
    reading(
        "ignores-the-filter-and-lists-held-and-ended-jobs",
        lists_by=[],
        jobs=[
            Job(Document("Held"), state=wire.HELD),
            Job(Document("Done"), state=wire.COMPLETED),
            Job(Document("A")),
        ],
    ),
    reading(
        "ignores-the-filter-and-lists-a-job-before-it-is-fetchable",
        lists_by=[],
        jobs=[Job(Document("A"), fetchable_after=12)],
    ),
    reading(
        "lists-another-printers-job",
        jobs=[Job(Document("Other"), device=ANOTHER_PRINTER), Job(Document("A"))],
    ),
    reading(
        "only-fetch-job-shows-another-printers-job",
        lists_only_ids=True,
        jobs=[Job(Document("Other"), device=ANOTHER_PRINTER), Job(Document("A"))],
    ),
    reading(
        "only-fetch-job-shows-another-persons-job",
        lists_only_ids=True,
        scope="openid",
        entered=("scope",),
        jobs=[Job(Document("Other"), owner="colleague@other.example"), Job(Document("A"))],
    ),
    reading(
        "only-fetch-job-shows-held-and-ended-jobs",
        lists_only_ids=True,
        lists_by=[],
        hands_over_any_job=True,
        jobs=[
            Job(Document("Held"), state=wire.HELD),
            Job(Document("Done"), state=wire.COMPLETED),
            Job(Document("A")),
        ],
    ),
    reading("lists-two-jobs-at-a-time", page_size=2, **separate_jobs("ABC")),
    reading("lists-six-jobs-one-at-a-time", page_size=1, **separate_jobs("ABCDEF")),
    reading(
        "lists-a-job-once-the-last-has-ended",
        one_job_at_a_time=EMPTY,
        **separate_jobs("ABCDEF"),
        within=200,
    ),
    reading("busy-until-the-last-job-has-ended", one_job_at_a_time=BUSY, **separate_jobs("ABC")),
    reading("lists-jobs-after-acknowledgement", lists_acknowledged_jobs=True),
    reading("fetchable-jobs-are-pending", fetchable_state=wire.PENDING),
    reading("fetchable-jobs-are-pending-held", fetchable_state=wire.HELD),
    reading("listing-needs-the-device", **DEVICE_ON_LISTING),
    reading("job-30-seconds-after-the-token", jobs=[Job(Document("A"), fetchable_after=30)]),
    reading(
        "job-5-minutes-after-the-token", jobs=[Job(Document("A"), fetchable_after=300)], within=400
    ),
    reading(
        "job-30-seconds-after-a-token-without-expires-in",
        token_answer={"expires_in": None},
        jobs=[Job(Document("A"), fetchable_after=30)],
    ),
    reading(
        "second-job-20-seconds-after-the-first",
        jobs=[Job(Document("A")), Job(Document("B"), fetchable_after=20)],
        paper=separate_jobs("AB")["paper"],
    ),
    # Devices.
    reading("device-first-or-not-found", unknown_device=wire.NOT_FOUND),
    reading("device-first-or-bad-request", unknown_device=wire.BAD_REQUEST),
    reading("device-first-or-not-possible", unknown_device=wire.NOT_POSSIBLE),
    reading("device-first-or-not-fetchable", unknown_device=wire.NOT_FETCHABLE),
    reading("device-first-or-an-empty-list", unknown_device=EMPTY, **DEVICE_ON_LISTING),
    # Acknowledgements and reports.
    reading("each-step-once-and-in-order", in_order=True, **TWO_DOCUMENTS),
    reading("no-acknowledge-document", unsupported=["Acknowledge-Document"], **TWO_DOCUMENTS),
    reading("no-update-document-status", unsupported=["Update-Document-Status"]),
    reading("processing-before-completed", wants_processing_first=["job"]),
    reading(
        "processing-before-a-document-ends",
        wants_processing_first=["job", "document"],
        **TWO_DOCUMENTS,
    ),
    reading(
        "repeated-report-of-a-document-is-refused",
        ends_a_document_once=True,
        loses_answer_to=["Update-Document-Status"],
        **TWO_DOCUMENTS,
    ),
    reading(
        "reports-need-the-time-and-hold-only-status",
        unknown_in_reports=wire.BAD_REQUEST,
        wants_in_reports=TABLE_8_REPORT,
    ),
    reading("last-documents-report-ends-the-job", documents_end_the_job=True, **TWO_DOCUMENTS),
    reading("reports-need-table-8s-time-and-count", wants_in_reports=TABLE_8_REPORT),
    reading(
        "reports-need-state-reasons",
        wants_in_reports={
            "Update-Job-Status": ["output-device-job-state-reasons"],
            "Update-Document-Status": ["output-device-document-state-reasons"],
        },
    ),
    reading("reports-hold-only-status-or-not-supported", unknown_in_reports=wire.NOT_SUPPORTED),
    reading("reports-hold-only-status-or-bad-request", unknown_in_reports=wire.BAD_REQUEST),
    reading("reports-hold-only-status-or-it-is-ignored", unknown_in_reports=wire.SUBSTITUTED),
    # Trouble that passes.
    reading("listing-busy-for-a-while", outages={"Get-Jobs": (BUSY, 8)}),
    reading("listing-429-for-a-while", outages={"Get-Jobs": (HTTP_429, 8)}),
    reading("fetch-job-503-for-a-while", outages={"Fetch-Job": (HTTP_503, 8)}),
    reading("acknowledge-job-busy-for-a-while", outages={"Acknowledge-Job": (BUSY, 8)}),
    reading("fetch-document-unavailable-for-a-while", outages={"Fetch-Document": (UNAVAILABLE, 8)}),
    reading("fetch-document-hangs-up-for-a-while", outages={"Fetch-Document": (HANG_UP, 8)}),
    reading(
        "acknowledge-document-502-for-a-while", outages={"Acknowledge-Document": (HTTP_502, 8)}
    ),
    reading(
        "reports-fail-for-a-while", outages=dict.fromkeys(REPORTS, (INTERNAL_ERROR, 8)), within=180
    ),
    reading(
        "reports-busy-until-the-token-has-expired",
        outages={"Update-Job-Status": (BUSY, 30)},
        token_seconds=20,
        within=180,
    ),
    *(
        reading(f"answer-to-{name.lower()}-is-cut-short", loses_answer_to=[name], in_order=True)
        for name in ("Acknowledge-Job", "Fetch-Document", "Acknowledge-Document")
    ),
]
