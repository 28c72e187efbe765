"""Fair readings of how a request carries the token, and of which requests need it."""

from tests.support import wire
from tests.support.other_home.readings.reading import reading
from tests.support.other_home.switches import (
    ATTRIBUTES,
    BARE_401,
    BASIC_401,
    BEARER,
    BEARER_401,
    DOCUMENT_ACCESS,
    EMPTY,
    FETCHING,
    HTTP_400,
    HTTP_403,
    PROXYING,
    QUERIES,
    REPORTS,
)

TABLE_5 = {"Get-Jobs", "Fetch-Document"}
ON_A_JOB = (FETCHING | QUERIES | REPORTS) - {"Get-Jobs"}
REFUSALS = {
    "401-bearer": BEARER_401,
    "401-basic": BASIC_401,
    "401": BARE_401,
    "403": HTTP_403,
    "400": HTTP_400,
    "not-authenticated": wire.NOT_AUTHENTICATED,
    "not-authorized": wire.NOT_AUTHORIZED,
    "forbidden": wire.FORBIDDEN,
    "bad-request": wire.BAD_REQUEST,
    "not-found": wire.NOT_FOUND,
    "not-possible": wire.NOT_POSSIBLE,
    "not-fetchable": wire.NOT_FETCHABLE,
    "an-empty-list": EMPTY,
}


def refusing(name, refusals, **options):
    """The same reading once for each way of refusing."""
    return [reading(f"{name}-or-{how}", refusal=REFUSALS[how], **options) for how in refusals]


READINGS = [
    # Where the token goes.
    *refusing("bearer-only", ["401-bearer", "401", "403", "an-empty-list"], carriers=[BEARER]),
    *refusing(
        "attributes-only",
        ["401-basic", "400", "not-authenticated", "an-empty-list"],
        carriers=[ATTRIBUTES],
    ),
    *refusing(
        "document-access-only",
        ["forbidden", "bad-request", "not-found", "not-possible", "an-empty-list"],
        carriers=[DOCUMENT_ACCESS],
    ),
    *refusing("token-in-one-place-only", ["400"], refuses_spare_tokens=True),
    *refusing(
        "document-access-and-nowhere-else",
        ["bad-request"],
        carriers=[DOCUMENT_ACCESS],
        refuses_spare_tokens=True,
    ),
    *refusing(
        "token-checked-only-on-fetch-document",
        ["not-authorized", "not-fetchable", "not-found"],
        carriers=[DOCUMENT_ACCESS],
        token_for=["Fetch-Document"],
    ),
    # How it is written.
    *refusing(
        "base64-only",
        ["not-authorized", "an-empty-list"],
        carriers=[ATTRIBUTES],
        encodings=["base64"],
    ),
    reading("base64-in-document-access", carriers=[DOCUMENT_ACCESS], encodings=["base64"]),
    reading("plain-only", carriers=[ATTRIBUTES], encodings=["plain"]),
    reading("token-as-octets-only", carriers=[ATTRIBUTES], token_syntaxes=[wire.OCTETS]),
    reading("token-as-text-only", carriers=[ATTRIBUTES], token_syntaxes=[wire.TEXT]),
    reading("long-token-as-bearer", carriers=[BEARER], token_length=6000),
    reading("long-token-split", carriers=[ATTRIBUTES], token_length=2400, token_values="split"),
    reading("long-token-whole", carriers=[ATTRIBUTES], token_length=2400, token_values="whole"),
    reading(
        "long-token-in-base64-then-split",
        carriers=[DOCUMENT_ACCESS],
        encodings=["base64"],
        token_length=2400,
        token_values="split",
    ),
    *(
        reading(f"oauth-uri-is-the-{uri.replace(' ', '-')}", carriers=[ATTRIBUTES], oauth_uri=uri)
        for uri in ("issuer", "token endpoint")
    ),
    reading("oauth-uri-is-the-printers-own", carriers=[ATTRIBUTES], oauth_uri="advertised"),
    reading(
        "oauth-uri-is-the-issuer-with-its-slash",
        carriers=[ATTRIBUTES],
        oauth_uri="issuer",
        issuer_path="/",
    ),
    # Which operations need it.
    reading("token-on-every-fetch", token_for=FETCHING | QUERIES),
    *refusing(
        "token-on-reports-too",
        ["401-bearer", "403", "not-authorized", "not-found"],
        token_for=FETCHING | QUERIES | REPORTS,
    ),
    reading("token-attributes-on-everything", carriers=[ATTRIBUTES], token_for=PROXYING),
    *refusing(
        "bearer-on-everything-and-no-basic",
        ["401-bearer", "403"],
        identity=None,
        describes_itself_to_anyone=False,
    ),
    *refusing("reports-under-basic-alone", ["401-basic", "forbidden"], no_token_for=REPORTS),
    *refusing(
        "token-only-where-table-5-has-it",
        ["bad-request"],
        carriers=[ATTRIBUTES],
        no_token_for=PROXYING - TABLE_5,
    ),
    *refusing(
        "bearer-where-table-5-has-it-and-basic-elsewhere",
        ["403"],
        carriers=[BEARER],
        no_token_for=PROXYING - TABLE_5,
    ),
    reading("token-spent-once-the-document-is-taken", revoked_after="Acknowledge-Document"),
    reading("describes-itself-only-to-partners", describes_itself_to_anyone=False),
    # The person's name. A guest learns it from the listing, or else from an ID token.
    reading("any-user-name-on-everything", user_name_for=PROXYING),
    *refusing("upn-on-every-job", ["not-authorized", "403", "not-found"], upn_for=ON_A_JOB),
    reading(
        "upn-from-the-id-token-on-the-listing-too",
        upn_for=ON_A_JOB | {"Get-Jobs"},
        scope="openid profile",
        entered=("scope",),
    ),
]
