"""Visits at which not everything can print. Each must end, and claim no more than came out.

Where the home refuses outright, a guest has a minute to give up, though the token lives for ten.
Where the home only keeps it waiting, the token lives for a short time and the guest may use it all.
"""

from tests.support import wire
from tests.support.other_home.contents import DAMAGED_PDF, HALF_A_PDF, PCL
from tests.support.other_home.jobs import NEVER, Document, Job
from tests.support.other_home.readings.grant import ENTRA, NO_METADATA
from tests.support.other_home.readings.reading import reading
from tests.support.other_home.switches import (
    BASIC_401,
    BEARER_401,
    EMPTY,
    FETCHING,
    HANG_UP,
    HTTP_403,
    HTTP_503,
    INTERNAL_ERROR,
    PROXYING,
    QUERIES,
    REPORTS,
)

WAITS = {"token_seconds": 40, "within": 90}
EVERYTHING = PROXYING | {"Get-Printer-Attributes"}
EITHER = ("completed", "failed")


def failing(name, **options):
    return reading(name, **{"paper": [], "ends": ("failed",)} | options)


def misconfigured(name, **options):
    return failing(name, is_fault_visible=True, ends=("refused", "failed"), **options)


READINGS = [
    # Faults that show without a person.
    misconfigured("wrong-secret", mistyped={"client_secret": "another"}),
    misconfigured("untrusted-certificate", mistyped={"ca_certificates": ""}),
    misconfigured("scope-not-entered", scope="print"),
    misconfigured("scope-mistyped", scope="print", mistyped={"scope": "prnt"}),
    misconfigured("no-metadata-and-no-endpoints-entered", metadata_path=None),
    misconfigured("endpoints-on-another-host-not-accepted", on_login_host=["endpoints"]),
    misconfigured("client-may-not-use-the-grant", grant_errors={"device": "unauthorized_client"}),
    misconfigured(
        "token-endpoint-lacks-the-grant", grant_errors={"token": "unsupported_grant_type"}
    ),
    misconfigured("token-endpoint-refuses-the-client", grant_errors={"token": "invalid_client"}),
    misconfigured(
        "token-endpoint-mistyped",
        **NO_METADATA,
        mistyped={"token_endpoint": "{host}/nowhere"},
        code_seconds=40,
    ),
    misconfigured("no-user-code", code_answer={"user_code": None}),
    misconfigured("printer-path-not-entered", printer_path="/ipp/print/roam"),
    misconfigured("web-page-in-place-of-the-printer", printer_path="/ipp/x", unknown_page=200),
    misconfigured(
        "ordinary-printer",
        unsupported=(FETCHING | REPORTS) - {"Get-Jobs"},
        advertises={"ipp-features-supported": (wire.KEYWORD, "ipp-everywhere")},
    ),
    misconfigured("no-fetch-document", unsupported=["Fetch-Document"]),
    misconfigured(
        "printer-has-forgotten-the-partner",
        identity="forgotten",
        carriers=["attributes"],
        refusal=BASIC_401,
    ),
    misconfigured(
        "printer-always-503", outages=dict.fromkeys(EVERYTHING, (HTTP_503, NEVER)), **WAITS
    ),
    misconfigured(
        "printer-always-hangs-up", outages=dict.fromkeys(EVERYTHING, (HANG_UP, NEVER)), **WAITS
    ),
    misconfigured(
        "acknowledge-document-always-fails",
        outages={"Acknowledge-Document": (INTERNAL_ERROR, NEVER)},
        **WAITS,
    ),
    misconfigured(
        "queries-always-fail", outages=dict.fromkeys(QUERIES, (INTERNAL_ERROR, NEVER)), **WAITS
    ),
    # The person.
    failing("person-refuses", approves=False, ends=("denied",)),
    failing("person-refuses-with-http-200", approves=False, pending_status=200, ends=("denied",)),
    failing("person-refuses-with-http-403", approves=False, pending_status=403, ends=("denied",)),
    failing("person-refuses-at-entra", **ENTRA, approves=False, ends=("denied",)),
    failing("person-walks-away", approves=None, code_seconds=30, ends=("expired",)),
    # The token.
    failing("token-answer-has-no-token", token_answer={"access_token": None}),
    failing("token-never-accepted-401", carriers=[], refusal=BEARER_401),
    failing("token-never-accepted-403", carriers=[], refusal=HTTP_403),
    failing("token-never-accepted-not-authorized", carriers=[]),
    failing("token-never-accepted-an-empty-list", carriers=[], refusal=EMPTY, **WAITS),
    failing("token-revoked-after-the-listing", revoked_after="Get-Jobs", refusal=BEARER_401),
    failing("token-revoked-after-acknowledge-job", revoked_after="Acknowledge-Job"),
    failing(
        "token-revoked-between-documents",
        revoked_after="Fetch-Document",
        jobs=[Job(Document("A"), Document("B"))],
        may_print=("A",),
    ),
    failing(
        "token-revoked-between-uncounted-documents",
        revoked_after="Fetch-Document",
        count_in=[],
        jobs=[Job(Document("A"), Document("B"))],
        may_print=("A",),
    ),
    failing(
        "token-expires-between-uncounted-documents-and-hides-the-rest",
        count_in=[],
        unsupported=QUERIES,
        refusal=EMPTY,
        token_seconds=6,
        jobs=[Job(Document("A"), Document("B", fetchable_after=8))],
        may_print=("A",),
    ),
    # The jobs.
    failing("no-job-ever-comes", jobs=[], **WAITS),
    failing("only-a-held-job", lists_by=[], jobs=[Job(Document("A"), state=wire.HELD)], **WAITS),
    failing(
        "job-comes-after-the-token-ends", jobs=[Job(Document("A"), fetchable_after=50)], **WAITS
    ),
    failing("document-never-fetchable", jobs=[Job(Document("A", fetchable_after=NEVER))], **WAITS),
    failing(
        "second-document-never-fetchable",
        jobs=[Job(Document("A"), Document("B", fetchable_after=NEVER))],
        may_print=("A",),
        **WAITS,
    ),
    failing(
        "job-incoming-for-ever",
        jobs=[Job(Document("A"), Document("B", arrives_after=NEVER))],
        may_print=("A",),
        **WAITS,
    ),
    failing(
        "fetch-document-always-fails", outages={"Fetch-Document": (INTERNAL_ERROR, NEVER)}, **WAITS
    ),
    failing("holds-a-format-that-nobody-reads", jobs=[Job(Document("A", kind=PCL))]),
    failing("holds-a-damaged-pdf", jobs=[Job(Document("A", kind=DAMAGED_PDF))]),
    failing("holds-half-a-pdf", jobs=[Job(Document("A", 30, kind=HALF_A_PDF))]),
    failing(
        "second-document-is-damaged",
        jobs=[Job(Document("A"), Document("B", kind=DAMAGED_PDF))],
        may_print=("A",),
    ),
    failing(
        "cancelled-after-the-listing", jobs=[Job(Document("A"), canceled_after="Get-Jobs")], **WAITS
    ),
    failing(
        "cancelled-after-acknowledge-job",
        jobs=[Job(Document("A"), canceled_after="Acknowledge-Job")],
    ),
    failing("another-guest-takes-the-job", jobs=[Job(Document("A"), taken_after="Fetch-Job")]),
    # One job's trouble does not stop the next.
    reading(
        "first-of-two-jobs-is-cancelled",
        jobs=[Job(Document("B"), canceled_after="Get-Jobs"), Job(Document("A"))],
        ends=EITHER,
    ),
    reading(
        "first-of-two-jobs-is-damaged",
        jobs=[Job(Document("B", kind=DAMAGED_PDF)), Job(Document("A"))],
        ends=("failed",),
    ),
    reading(
        "first-of-two-jobs-always-fails",
        jobs=[Job(Document("B", refusal=INTERNAL_ERROR)), Job(Document("A"))],
        ends=("failed",),
        **WAITS,
    ),
    reading(
        "first-of-two-jobs-never-has-its-document",
        jobs=[Job(Document("B", fetchable_after=NEVER)), Job(Document("A"))],
        ends=("failed",),
        **WAITS,
    ),
]
