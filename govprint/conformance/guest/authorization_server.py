"""The kit's OAuth server: its metadata, and the device grant (RFC 8628)."""

import json
import secrets
import time
from base64 import b64decode
from contextlib import suppress
from urllib.parse import unquote_plus

from govprint.conformance.exchanges import Body, Exchange
from govprint.conformance.guest.evidence import Evidence, Grant, Visit
from govprint.conformance.guest.set_up import DEVICE_PATH, TOKEN_PATH, SetUp
from govprint.conformance.guest.subscriptions import raise_event
from govprint.conformance.tokens import DEVICE_GRANT, EXPIRED, PENDING, SLOW_DOWN

CHALLENGE = 'Basic realm="govprint conformance kit"'
LIFE_SECONDS = 1800
# A signed token from a real issuer is this long, and so does not fit in one IPP value.
TOKEN_OCTETS = 900
_LETTERS = "BCDFGHJKLMNPQRSTVWXZ"


def is_the_guest(request: Body, set_up: SetUp, has_certificate: bool) -> bool:
    """Says whether a request has the guest's secret, or has its certificate and no wrong secret."""
    scheme, _, credential = request.headers.get("authorization", "").partition(" ")
    given = [(request.form.get("client_id", ""), request.form.get("client_secret", ""))]
    if scheme.lower() == "basic":
        with suppress(ValueError):
            name, _, secret = b64decode(credential).decode().partition(":")
            given = [(name, secret), (unquote_plus(name), unquote_plus(secret))]
    elif not given[0][1]:
        return has_certificate
    right = f"{set_up.client_id}:{set_up.client_secret}".encode()
    return any(secrets.compare_digest(":".join(pair).encode(), right) for pair in given)


def answer_json(exchange: Exchange, status: int, **fields: object) -> None:
    headers = {"content-type": "application/json", "cache-control": "no-store"}
    if status == 401:
        headers["www-authenticate"] = CHALLENGE
    exchange.status, exchange.answer = status, Body(headers, json.dumps(fields).encode())


def metadata(evidence: Evidence, exchange: Exchange) -> None:
    methods = ["client_secret_basic", "client_secret_post", "self_signed_tls_client_auth"]
    answer_json(
        exchange,
        200,
        issuer=evidence.url,
        device_authorization_endpoint=evidence.url + DEVICE_PATH,
        token_endpoint=evidence.url + TOKEN_PATH,
        grant_types_supported=[DEVICE_GRANT],
        response_types_supported=[],
        token_endpoint_auth_methods_supported=methods,
    )


def device_authorization(evidence: Evidence, exchange: Exchange) -> None:
    visit, interval = evidence.expected, evidence.timing.interval
    life = 2 * interval if visit and visit.error == EXPIRED else LIFE_SECONDS
    user_code = "-".join("".join(secrets.choice(_LETTERS) for _ in range(4)) for _ in range(2))
    grant = Grant(exchange, visit, user_code, time.monotonic() + life)
    evidence.grants.append(grant)
    if visit and not (visit.grant and visit.grant.token):
        visit.grant = grant
    answer_json(
        exchange,
        200,
        device_code=grant.device_code,
        user_code=user_code,
        verification_uri=f"{evidence.url}/",
        expires_in=life,
        interval=interval,
    )


def token(evidence: Evidence, exchange: Exchange) -> None:
    form = exchange.request.form
    grant = next((g for g in evidence.grants if g.device_code == form.get("device_code")), None)
    if form.get("grant_type") != DEVICE_GRANT:
        answer_json(exchange, 400, error="unsupported_grant_type")
    elif grant is None or grant.token:
        answer_json(exchange, 400, error="invalid_grant")
    else:
        grant.polls.append(exchange)
        if error := _error_for(grant):
            answer_json(exchange, 400, error=error)
        elif grant.visit:
            grant.token = secrets.token_urlsafe(TOKEN_OCTETS)
            issued = {"access_token": grant.token, "token_type": "Bearer"}
            answer_json(exchange, 200, **issued, expires_in=LIFE_SECONDS)
            _offer_jobs(evidence, grant.visit)


def _error_for(grant: Grant) -> str:
    visit = grant.visit
    if time.monotonic() >= grant.expires_at:
        return EXPIRED
    if visit is None or visit.grant is not grant or visit.error == EXPIRED:
        return PENDING
    if visit.is_slowed and len(grant.polls) <= 2:
        return (PENDING, SLOW_DOWN)[len(grant.polls) - 1]
    return visit.error if visit.is_decided else PENDING


def _offer_jobs(evidence: Evidence, visit: Visit) -> None:
    """Announces the jobs only now, so that no event excuses an early poll for the token."""
    for job in visit.jobs:
        raise_event(evidence, "job-fetchable", job)
        for document in job.documents:
            raise_event(evidence, "document-fetchable", job, document)
