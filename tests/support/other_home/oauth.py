"""The authorization server: its metadata (RFC 8414) and the device grant (RFC 8628)."""

import base64
import json
import secrets
import time
from dataclasses import dataclass
from urllib.parse import parse_qsl, unquote_plus, urlencode

from tests.support.other_home.switches import UPN
from tests.support.other_home.transport import Response

DEVICE_GRANT = "urn:ietf:params:oauth:grant-type:device_code"
PARAMETERS = {"client_id", "client_secret", "scope", "grant_type", "device_code"}


class OAuthError(Exception):
    def __init__(self, code, status=400):
        self.code, self.status = code, status


@dataclass
class Grant:
    device_code: str
    expires_at: float
    interval: int
    slow_downs: int
    polled_at: float = 0
    is_approved: bool | None = None
    token: str | None = None
    issued_at: float = 0
    is_revoked: bool = False


def basic_credentials(request):
    scheme, _, encoded = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "basic":
        return None
    return tuple(base64.b64decode(encoded).decode().split(":", 1))


def changed(members, changes):
    return {name: value for name, value in {**members, **changes}.items() if value is not None}


class AuthorizationServer:
    def __init__(self, switches, issuer_host, endpoint_host):
        self.switches, self.grants, self.refusals = switches, [], []
        self.issuer = issuer_host + switches.issuer_path
        self.published_issuer = issuer_host + (
            switches.published_issuer_path or switches.issuer_path
        )
        self.device_endpoint = endpoint_host + switches.device_path
        self.token_endpoint = endpoint_host + switches.token_path
        self.metadata_url = switches.metadata_path and issuer_host + switches.metadata_path

    def approve(self, user_code, is_approved=True):
        """What the person does on their phone."""
        assert user_code == self.switches.user_code
        self.grants[-1].is_approved = is_approved

    def is_live(self, token):
        life = self.switches.token_seconds
        return any(
            grant.token == token and not grant.is_revoked and time.time() < grant.issued_at + life
            for grant in self.grants
        )

    def seconds_since_token(self):
        issued = [grant.issued_at for grant in self.grants if grant.token]
        return time.time() - issued[-1] if issued else -1

    def answer(self, url, request):
        """Returns None for an address that is not its own."""
        if (request.method, url) == ("GET", self.metadata_url):
            return Response(200, json.dumps(self._metadata()).encode(), "application/json")
        endpoints = {self.device_endpoint: self._new_code, self.token_endpoint: self._poll}
        if request.method != "POST" or url not in endpoints:
            return None
        try:
            status, members = 200, endpoints[url](self._checked_form(request))
        except OAuthError as error:
            status, members = error.status, {"error": error.code}
            if error.code not in ("authorization_pending", "slow_down"):
                self.refusals.append(error.code)
        for name in members.keys() & {"expires_in", "interval"}:
            members[name] = self.switches.numbers_as(members[name])
        accepts_json = "application/json" in request.headers.get("Accept", "")
        if self.switches.form_unless_json_is_accepted and not accepts_json:
            body = urlencode(members).encode()
            return Response(status, body, "application/x-www-form-urlencoded")
        return Response(status, json.dumps(members).encode(), "application/json;charset=UTF-8")

    def _metadata(self):
        members = {
            "issuer": self.published_issuer,
            "device_authorization_endpoint": self.device_endpoint,
            "token_endpoint": self.token_endpoint,
            "response_types_supported": [],
            "grant_types_supported": [DEVICE_GRANT],
            "token_endpoint_auth_methods_supported": list(self.switches.client_methods),
        }
        return changed(members, self.switches.metadata)

    def _checked_form(self, request):
        switches = self.switches
        if request.headers.get_content_type() != "application/x-www-form-urlencoded":
            raise OAuthError("invalid_request")
        form = dict(parse_qsl(request.body.decode()))
        if switches.refuses_unknown_parameters and form.keys() - PARAMETERS:
            raise OAuthError("invalid_request")
        given, secret = (form.get("client_id"), form.get("client_secret")), switches.client_secret
        if basic := basic_credentials(request):
            is_named = "client_id" in form
            if "client_secret" in form or switches.client_id_in_form not in (None, is_named):
                raise OAuthError("invalid_request")
            method = "client_secret_basic"
            given = tuple(map(unquote_plus, basic)) if switches.decodes_basic else basic
        elif "client_secret" in form:
            method = "client_secret_post"
        else:
            method, secret = (
                "self_signed_tls_client_auth" if request.has_certificate else "none",
                None,
            )
        if method not in switches.client_methods or given != (switches.client_id, secret):
            raise OAuthError("invalid_client", switches.bad_client_status)
        return form

    def _new_code(self, form):
        switches = self.switches
        if error := switches.grant_errors.get("device"):
            raise OAuthError(error)
        if set(form.get("scope", "").split()) != set(switches.scope.split()):
            raise OAuthError("invalid_scope")
        expires_at = time.time() + switches.code_seconds
        grant = Grant(
            secrets.token_hex() + "+/=", expires_at, switches.interval, switches.slow_downs
        )
        self.grants.append(grant)
        members = {
            "device_code": grant.device_code,
            "user_code": switches.user_code,
            switches.verification_member: f"{self.issuer.rstrip('/')}/activate",
            "expires_in": switches.code_seconds,
            "interval": grant.interval,
        }
        return changed(members, switches.code_answer)

    def _poll(self, form):
        switches, now = self.switches, time.time()
        if error := switches.grant_errors.get("token"):
            raise OAuthError(error)
        if form.get("grant_type") != DEVICE_GRANT:
            raise OAuthError("unsupported_grant_type")
        grant = next((g for g in self.grants if g.device_code == form.get("device_code")), None)
        if grant is None or grant.token:
            raise OAuthError("invalid_grant")
        if now >= grant.expires_at:
            raise OAuthError("expired_token")
        is_early, grant.polled_at = now < grant.polled_at + grant.interval - 0.5, now
        if is_early or grant.slow_downs > 0:
            grant.interval, grant.slow_downs = grant.interval + 5, grant.slow_downs - 1
            raise OAuthError("slow_down", switches.pending_status)
        if grant.is_approved is None:
            raise OAuthError("authorization_pending", switches.pending_status)
        if not grant.is_approved:
            raise OAuthError(switches.denial, switches.pending_status)
        grant.token, grant.issued_at = self._new_token(), now
        members = {
            "access_token": grant.token,
            "token_type": "Bearer",
            "expires_in": switches.token_seconds,
        }
        if "openid" in switches.scope.split():
            claims = {"aud": switches.client_id, "upn": UPN, "preferred_username": UPN}
            members["id_token"] = self._jwt(iat=int(now), exp=int(now) + 600, **claims)
        return changed(members, switches.token_answer)

    def _new_token(self):
        length = self.switches.token_length
        if length < 500:
            return secrets.token_urlsafe(length)[:length]
        return self._jwt(groups=secrets.token_hex(length * 3 // 8))

    def _jwt(self, **claims):
        """Its signature is noise, since only this server would ever check it."""
        claims = {"iss": self.issuer, "sub": "0f3a9c", **claims}
        parts = [b'{"alg":"ES256"}', json.dumps(claims).encode(), secrets.token_bytes(64)]
        return ".".join(base64.urlsafe_b64encode(part).decode().rstrip("=") for part in parts)
