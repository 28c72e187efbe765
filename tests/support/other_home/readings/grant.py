"""Fair readings of how a guest finds the authorization server and gets a token."""

from tests.support.other_home.readings.reading import ENDPOINTS, reading
from tests.support.other_home.switches import BEARER_401, HANG_UP, HTTP_429, HTTP_503

KEYCLOAK = {
    "issuer_path": "/realms/gov",
    "metadata_path": "/realms/gov/.well-known/openid-configuration",
    "device_path": "/realms/gov/protocol/openid-connect/auth/device",
    "token_path": "/realms/gov/protocol/openid-connect/token",
    "token_length": 1400,
    "token_answer": {"refresh_token": "unused", "refresh_expires_in": 1800, "not-before-policy": 0},
    "interval": 5,
    "entered": ("printer_uri",),
}
ENTRA = {
    "on_login_host": ("issuer", "endpoints"),
    "issuer_path": "/7f1c/v2.0",
    "metadata_path": "/7f1c/v2.0/.well-known/openid-configuration",
    "metadata": {"grant_types_supported": None},
    "device_path": "/7f1c/oauth2/v2.0/devicecode",
    "token_path": "/7f1c/oauth2/v2.0/token",
    "scope": "api://print/Jobs.Fetch",
    "client_id_in_form": True,
    "user_code": "F7KQ2LM9X",
    "denial": "authorization_declined",
    "token_length": 2400,
    "interval": 5,
    "entered": ("printer_uri", "scope"),
}
NO_METADATA = {"metadata_path": None, "entered": ENDPOINTS}
OPENID = "/.well-known/openid-configuration"
POST_ONLY = {"client_methods": ["client_secret_post"]}
AWKWARD_SECRET = "a+b c%2F:d&e=~/"

READINGS = [
    reading("lenient"),
    # Metadata.
    reading("no-metadata", **NO_METADATA),
    reading("no-metadata-but-a-page-at-every-address", **NO_METADATA, unknown_page=200),
    reading("openid-metadata-only", metadata_path=OPENID),
    reading("openid-metadata-and-403-elsewhere", metadata_path=OPENID, unknown_page=403),
    reading("openid-metadata-and-a-page-elsewhere", metadata_path=OPENID, unknown_page=200),
    reading("keycloak", **KEYCLOAK),
    reading("entra", **ENTRA),
    reading(
        "entra-whose-metadata-names-another-issuer",
        **ENTRA
        | {
            "published_issuer_path": "/{tenantid}/v2.0",
            "entered": ("printer_uri", "scope", *ENDPOINTS),
        },
    ),
    *(
        reading(name, issuer_path="/tenant", metadata_path=path, entered=("printer_uri",))
        for name, path in {
            "issuer-path-after-well-known": "/.well-known/oauth-authorization-server/tenant",
            "issuer-path-before-well-known": "/tenant/.well-known/oauth-authorization-server",
            "issuer-path-after-openid-well-known": f"{OPENID}/tenant",
        }.items()
    ),
    reading("issuer-ends-in-a-slash", issuer_path="/"),
    reading("endpoints-on-another-host", on_login_host=["endpoints"], entered=ENDPOINTS),
    reading(
        "printer-on-another-host", on_login_host=["issuer", "endpoints"], entered=("printer_uri",)
    ),
    reading("endpoints-have-a-query", device_path="/as?p=device", token_path="/as?p=token"),
    reading(
        "metadata-lacks-the-device-endpoint",
        metadata={"device_authorization_endpoint": None},
        entered=("device_authorization_endpoint",),
    ),
    reading(
        "metadata-lacks-its-optional-lists",
        metadata={"grant_types_supported": None, "token_endpoint_auth_methods_supported": None},
        client_methods=["client_secret_basic"],
    ),
    # The client.
    reading("needs-a-scope", scope="print", entered=("scope",)),
    reading("needs-two-scopes", scope="openid urn:gov:print", entered=("scope",)),
    reading("secret-only-in-the-form", **POST_ONLY),
    reading("secret-only-in-the-form-with-no-metadata", **POST_ONLY, **NO_METADATA),
    reading("secret-only-in-the-form-or-400", **POST_ONLY, **NO_METADATA, bad_client_status=400),
    reading("client-id-in-the-form-too", client_id_in_form=True),
    reading("client-id-not-in-the-form-too", client_id_in_form=False),
    reading(
        "secret-with-special-characters",
        client_secret=AWKWARD_SECRET,
        client_methods=["client_secret_basic"],
        carriers=["attributes"],
    ),
    reading(
        "secret-with-special-characters-not-form-decoded",
        client_secret=AWKWARD_SECRET,
        client_methods=["client_secret_basic"],
        decodes_basic=False,
    ),
    reading(
        "public-client",
        client_secret="",
        client_methods=["none"],
        identity=None,
        refusal=BEARER_401,
    ),
    reading(
        "mutual-tls",
        client_secret="",
        client_methods=["self_signed_tls_client_auth"],
        identity="certificate",
        entered=("certificate",),
    ),
    reading("refuses-unknown-form-parameters", refuses_unknown_parameters=True),
    # The answers.
    reading("verification-url", verification_member="verification_url"),
    reading("no-verification-uri", code_answer={"verification_uri": None}),
    reading("no-interval", code_answer={"interval": None}, interval=5),
    reading("interval-of-0", interval=0),
    reading("interval-of-20", interval=20),
    reading("numbers-as-strings", numbers_as=str),
    reading("numbers-with-a-decimal-point", numbers_as=float),
    reading("user-code-of-digits-and-spaces", user_code="019 450 730"),
    reading("json-only-if-accepted", form_unless_json_is_accepted=True),
    *(reading(f"pending-with-http-{code}", pending_status=code) for code in (200, 401, 403, 428)),
    reading("slow-down-twice", slow_downs=2),
    reading("slow-down-with-http-429", slow_downs=1, pending_status=429),
    reading("token-type-in-lower-case", token_answer={"token_type": "bearer"}, carriers=["bearer"]),
    reading("token-without-expires-in", token_answer={"expires_in": None}),
    reading("token-lasts-a-year", token_seconds=365 * 86400),
    reading("token-lasts-20-seconds", token_seconds=20),
    reading("token-endpoint-503-for-a-while", outages={"token": (HTTP_503, 8)}),
    reading("token-endpoint-429-for-a-while", outages={"token": (HTTP_429, 8)}),
    reading("token-endpoint-hangs-up-for-a-while", outages={"token": (HANG_UP, 8)}),
]
