"""The ways in which one Home Service may differ from another. The defaults are lenient."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from tests.support import wire

UPN = "visitor@other.example"
ANOTHER_PRINTER = "urn:uuid:5b0c7f0e-3a52-4c1d-9d55-0d6f2f3c8a11"

# Where a request can carry the token.
BEARER, ATTRIBUTES, DOCUMENT_ACCESS = "bearer", "attributes", "document-access"

FETCHING = frozenset(
    ["Get-Jobs", "Fetch-Job", "Acknowledge-Job", "Fetch-Document", "Acknowledge-Document"]
)
QUERIES = frozenset(["Get-Job-Attributes", "Get-Documents", "Get-Document-Attributes"])
REPORTS = frozenset(["Update-Document-Status", "Update-Job-Status"])
SUBSCRIBING = frozenset(
    [
        "Create-Printer-Subscriptions",
        "Renew-Subscription",
        "Cancel-Subscription",
        "Get-Notifications",
    ]
)
DEVICES = frozenset(["Update-Output-Device-Attributes", "Deregister-Output-Device"])
PROXYING = FETCHING | QUERIES | REPORTS | SUBSCRIBING | DEVICES

COMPRESSION_NOT_SUPPORTED, VALUE_TOO_LONG = 0x40F, 0x409
INTERNAL_ERROR, UNAVAILABLE, VERSION_NOT_SUPPORTED, BUSY = 0x500, 0x502, 0x503, 0x507

# A refusal is an IPP status, or one of these.
BASIC_401, BEARER_401, BARE_401 = "401 Basic", "401 Bearer", "401"
HTTP_400, HTTP_403, HTTP_429, HTTP_502, HTTP_503 = "400", "403", "429", "502", "503"
EMPTY = "an empty list of jobs, and no such job"
HANG_UP = "no answer"


class Refused(Exception):
    def __init__(self, how, why, unsupported=()):
        self.how, self.why, self.unsupported = how, why, list(unsupported)


@dataclass(frozen=True)
class Switches:
    # Finding the authorization server.
    issuer_path: str = ""
    metadata_path: str | None = "/.well-known/oauth-authorization-server"
    published_issuer_path: str | None = None
    """For metadata whose issuer is not the address at which it was found."""
    metadata: Mapping = field(default_factory=dict)
    """Members to add or replace. None removes one."""
    device_path: str = "/as/start-device"
    token_path: str = "/as/issue"
    on_login_host: Collection[str] = ()
    """Which of "issuer" and "endpoints" are on another host than the printer."""
    unknown_page: int = 404
    """The HTTP status of the web page at any other address."""

    # The device grant.
    client_id: str = "guest-service"
    client_secret: str = "s3cr3t-0f-the-guest"
    client_methods: Collection[str] = ("client_secret_basic", "client_secret_post")
    decodes_basic: bool = True
    """Whether it undoes the form encoding of RFC 6749 section 2.3.1."""
    client_id_in_form: bool | None = None
    """Whether a client that uses Basic must, or must not, also name itself in the form."""
    bad_client_status: int = 401
    refuses_unknown_parameters: bool = False
    scope: str = ""
    form_unless_json_is_accepted: bool = False
    code_answer: Mapping = field(default_factory=dict)
    token_answer: Mapping = field(default_factory=dict)
    """These two change the answers as `metadata` does."""
    verification_member: str = "verification_uri"
    numbers_as: type = int
    user_code: str = "WDJB-MJHT"
    interval: int = 1
    slow_downs: int = 0
    pending_status: int = 400
    denial: str = "access_denied"
    code_seconds: int = 300
    token_seconds: int = 600
    token_length: int = 43
    grant_errors: Mapping = field(default_factory=dict)
    """The error that "device" or "token", an endpoint, always gives."""

    # Who may call the Infrastructure Printer.
    carriers: Collection[str] = (BEARER, ATTRIBUTES, DOCUMENT_ACCESS)
    encodings: Collection[str] = ("plain", "base64")
    token_syntaxes: Collection[int] = (wire.OCTETS, wire.TEXT)
    token_values: str = "any"
    """With "split" no value may pass 1023 octets. With "whole" only the first value is read."""
    oauth_uri: str | None = None
    """What access-oauth-uri must be: "issuer", "token endpoint" or "advertised"."""
    token_for: Collection[str] = ("Get-Jobs", "Fetch-Document")
    no_token_for: Collection[str] = ()
    """Operations that take the partner's identity alone, and refuse a token in any place."""
    refuses_spare_tokens: bool = False
    """Whether it refuses a token that is also in a second place, or in one that it does not use."""
    identity: str | None = "basic"
    """How it knows the partner: "basic", "certificate", "forgotten", or None for not at all."""
    describes_itself_to_anyone: bool = True
    refusal: int | str = wire.NOT_AUTHORIZED
    user_name_for: Collection[str] = ()
    upn_for: Collection[str] = ()
    revoked_after: str | None = None

    # IPP and HTTP.
    printer_path: str = "/ipp/int_print"
    printer_scheme: str | None = None
    """The scheme that printer-uri must have, if it is checked."""
    advertises: Mapping = field(default_factory=dict)
    """Printer attributes to replace, as name: (tag, value, ...). None removes one."""
    refuses_ipp_2: int | str | None = None
    unsupported: Collection[str] = ()
    unknown_device: int | str | None = None
    """The refusal for a device that Update-Output-Device-Attributes has not named."""
    device_for: Collection[str] = (FETCHING | REPORTS | DEVICES) - {"Get-Jobs"}
    notes_ignored_attributes: bool = False
    names_have_language: bool = False
    framing: str = "length"
    """Or "chunked", "close", "until close", "silent close", "continue" or "gzip"."""
    ipp_type: str = "application/ipp"
    outages: Mapping = field(default_factory=dict)
    """For an operation, or "token", its refusal and the seconds for which that lasts."""
    loses_answer_to: Collection[str] = ()
    """Operations that take effect the first time, though the answer is cut short."""
    lease_seconds: int = 3600
    renewal_group: int = wire.SUBSCRIPTION
    """The only group in which it takes the lease of a renewal."""

    # Listing and fetching.
    lists_by: Collection[str] = ("which-jobs", "job-state-reasons")
    other_filter: int | str | None = None
    """The refusal of a listing by any other filter. With None, it lists every job."""
    page_size: int | None = None
    empty_list: int | None = None
    """The refusal that stands for a list with no jobs."""
    lists_only_ids: bool = False
    one_job_at_a_time: int | str | None = None
    """The refusal of Fetch-Job until the jobs before have ended. With EMPTY, it is not listed."""
    hands_over_any_job: bool = False
    """Whether Fetch-Job and Fetch-Document leave it to the guest to look at the job's state."""
    incoming_reason: str = "job-incoming"
    lists_acknowledged_jobs: bool = False
    fetchable_state: int = wire.STOPPED
    job_ticket_in: Collection[str] = ("Fetch-Job", "Get-Jobs", "Get-Job-Attributes")
    document_ticket_in: Collection[str] = (
        "Fetch-Document",
        "Get-Documents",
        "Get-Document-Attributes",
    )
    """Or "operation" for Fetch-Document's first group, or "Fetch-Job" for groups after the job."""
    count_in: Collection[str] = ("Fetch-Job", "Get-Jobs", "Get-Job-Attributes")
    repeats_creation_request: bool = False
    marks_last_document: bool = False
    past_last_document: int = wire.NOT_FOUND
    early_document: int | str = wire.NOT_FETCHABLE
    format_label: str | None = "true"
    """Or "application/octet-stream", or None for no label."""
    formats_from: str = "request"
    """Where the formats that the guest accepts are read: "request", "device" or "label"."""
    compression: str | None = None
    compresses_if_accepted: bool = False
    in_order: bool = False
    """Whether each step of table 3 must be done once, and before the next."""

    # Reports.
    unknown_in_reports: int | None = None
    """The status for a report with more than the status attributes of PWG 5100.18."""
    wants_in_reports: Mapping = field(default_factory=dict)
    """For an operation, the attributes that its report of completion must have."""
    wants_processing_first: Collection[str] = ()
    """Which of "job" and "document" cannot end until the job is said to have begun."""
    ends_a_document_once: bool = False
    documents_end_the_job: bool = False
