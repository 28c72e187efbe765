"""Homes that take several readings at once, as a real product would."""

from tests.support import wire
from tests.support.other_home.contents import JPEG
from tests.support.other_home.jobs import Document, Job
from tests.support.other_home.readings.access import ON_A_JOB, TABLE_5
from tests.support.other_home.readings.documents import holding
from tests.support.other_home.readings.grant import ENTRA, KEYCLOAK, NO_METADATA, POST_ONLY
from tests.support.other_home.readings.protocol import (
    BY_REASONS,
    DEVICE_ON_LISTING,
    TABLE_8_REPORT,
    TABLE_9_OPERATIONS,
    separate_jobs,
)
from tests.support.other_home.readings.reading import reading
from tests.support.other_home.readings.tickets import ON_EACH_DOCUMENT, ON_THE_JOB
from tests.support.other_home.switches import (
    ATTRIBUTES,
    BEARER,
    BEARER_401,
    DEVICES,
    DOCUMENT_ACCESS,
    EMPTY,
    FETCHING,
    HTTP_403,
    PROXYING,
    QUERIES,
    REPORTS,
    SUBSCRIBING,
    VERSION_NOT_SUPPORTED,
)

# A guest has to be refused at these before it can know what they want.
FUSSY = [
    reading(
        "fussy-about-the-token",
        carriers=[DOCUMENT_ACCESS],
        encodings=["base64"],
        oauth_uri="token endpoint",
        refuses_spare_tokens=True,
        token_for=FETCHING | QUERIES | REPORTS,
        refusal=wire.FORBIDDEN,
    ),
    reading(
        "fussy-about-everything-else",
        **NO_METADATA,
        **POST_ONLY,
        **BY_REASONS,
        refuses_unknown_parameters=True,
        refuses_ipp_2=VERSION_NOT_SUPPORTED,
        other_filter=wire.NOT_SUPPORTED,
        unknown_device=wire.NOT_FOUND,
        unknown_in_reports=wire.NOT_SUPPORTED,
    ),
    reading(
        "fussy-and-silent",
        **BY_REASONS,
        carriers=[ATTRIBUTES],
        encodings=["base64"],
        refusal=EMPTY,
        other_filter=EMPTY,
    ),
]

READINGS = [
    *FUSSY,
    reading(
        "the-paper-to-the-letter",
        **NO_METADATA,
        **BY_REASONS,
        **ON_EACH_DOCUMENT,
        code_answer={"verification_uri": None, "interval": None},
        interval=5,
        refuses_ipp_2=VERSION_NOT_SUPPORTED,
        other_filter=wire.NOT_SUPPORTED,
        carriers=[ATTRIBUTES],
        oauth_uri="issuer",
        no_token_for=PROXYING - TABLE_5,
        user_name_for=PROXYING,
        upn_for=ON_A_JOB,
        unsupported=QUERIES | DEVICES,
        advertises=TABLE_9_OPERATIONS,
        count_in=[],
        in_order=True,
        wants_in_reports=TABLE_8_REPORT,
    ),
    reading(
        "pwg-5100.18-to-the-letter-behind-keycloak",
        **KEYCLOAK,
        **DEVICE_ON_LISTING,
        **ON_THE_JOB,
        identity=None,
        carriers=[BEARER],
        refusal=BEARER_401,
        lists_by=["which-jobs"],
        unknown_device=wire.NOT_FOUND,
        repeats_creation_request=True,
        compression="gzip",
        compresses_if_accepted=True,
        framing="chunked",
        in_order=True,
    ),
    reading(
        "cloud-service-behind-entra",
        **ENTRA,
        **separate_jobs("ABC"),
        identity=None,
        carriers=[BEARER],
        refusal=HTTP_403,
        unsupported=SUBSCRIBING,
        page_size=2,
        framing="close",
    ),
    reading(
        "old-server-that-holds-jpeg",
        **holding(JPEG),
        numbers_as=str,
        pending_status=200,
        refuses_ipp_2=wire.BAD_REQUEST,
        carriers=[DOCUMENT_ACCESS],
        token_length=2400,
        token_values="split",
        count_in=[],
        unsupported=QUERIES | {"Update-Document-Status"},
    ),
    reading(
        "silent-about-the-token-and-30-seconds-late",
        carriers=[DOCUMENT_ACCESS],
        encodings=["base64"],
        refusal=EMPTY,
        jobs=[Job(Document("A", fetchable_after=35), fetchable_after=30)],
        within=90,
    ),
]
