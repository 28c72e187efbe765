"""job-authorization-uri: one installation's signed word to another on what a person may print.

A queue can name another installation's queue as its policy service. A client sends
Get-User-Printer-Attributes there, is given a grant (`issue`), and sends that here with its job
(`granted_by`). The job is then bound by both the grant and our own rules.

A grant is a `data:` URI that holds a JWT, signed with ES256. Its issuer is the service's queue, its
subject is the person's UPN, and it carries their policy. The service's public keys are fetched when
its record is saved in admin, so checking a grant needs no call to the service.
"""

import json
from datetime import timedelta
from typing import Any
from urllib.parse import urljoin

import httpx
from django.utils import timezone
from joserfc import jwt
from joserfc.errors import ExpiredTokenError, JoseError
from joserfc.jwk import ECKey, KeySet

from govprint.crypto.sealing import seal, unseal
from govprint.http.client import read_limited
from govprint.http.outbound import outside_client
from govprint.http.public_urls import ipps_uri, public_url
from govprint.http.tls import shared_context
from govprint.ipp.client import http_url
from govprint.people.models import Person
from govprint.policy.models import PolicyService, SigningKey
from govprint.policy.permitted import Policy
from govprint.refusals import Refusal

LIFE = timedelta(minutes=30)
KEYS_PATH = "/.well-known/jwks.json"
KEY_PURPOSE = "policy signing key"
_PREFIX = "data:application/jwt,"
_ALGORITHM = "ES256"


def issue(person: Person, queue_uri: str, policy: Policy) -> str:
    """Returns a grant that says what the person may print, as one of our queues sees it."""
    expiry = int((timezone.now() + LIFE).timestamp())
    claims = {"iss": queue_uri, "sub": person.upn, "exp": expiry, "policy": policy.to_json()}
    return _PREFIX + jwt.encode({"alg": _ALGORITHM}, claims, _signing_key())


def granted_by(service: PolicyService, uri: str, person: Person) -> Policy:
    """Returns the policy in a grant from this service to this person, or raises Refusal.

    The URI is only ever read, never dereferenced.
    """
    advice = f"Send Get-User-Printer-Attributes to {service.uri} for one."
    if not uri:
        raise Refusal("authorization_needed", f"This queue needs job-authorization-uri. {advice}")
    expected = jwt.JWTClaimsRegistry(
        now=int(timezone.now().timestamp()),
        iss={"essential": True, "value": service.uri},
        sub={"essential": True, "value": person.upn},
        exp={"essential": True},
    )
    try:
        keys = KeySet.import_key_set(service.public_keys)
        claims = jwt.decode(uri.removeprefix(_PREFIX), keys, [_ALGORITHM]).claims
        expected.validate(claims)
        return Policy.from_json(claims["policy"])
    except ExpiredTokenError:
        problem = "has expired"
    except (JoseError, KeyError, TypeError, ValueError):
        problem = "was not given to you by this queue's policy service"
    raise Refusal("authorization_failed", f"job-authorization-uri {problem}. {advice}")


def public_keys() -> dict[str, Any]:
    """Returns the JWK Set with which others check our grants."""
    return {"keys": [_signing_key().as_dict(private=False)]}


def fetch_public_keys(uri: str, authority: str) -> dict[str, Any]:
    """Returns the JWK Set of the policy service at this queue URI, which may be one of our own."""
    if uri.startswith(ipps_uri(public_url("/"))):
        return public_keys()
    url = urljoin(http_url(uri), KEYS_PATH)
    try:
        with outside_client(shared_context(authority)) as http, http.stream("GET", url) as response:
            keys = json.loads(read_limited(response.raise_for_status()))
        return dict(KeySet.import_key_set(keys).as_dict(private=False))
    except (httpx.HTTPError, httpx.InvalidURL, JoseError, KeyError, TypeError, ValueError) as error:
        raise Refusal("no_keys", f"Its signing keys cannot be read from {url}: {error}") from error


def _signing_key() -> ECKey:
    """Returns our signing key, making it the first time."""

    def new_key() -> str:
        return seal(ECKey.generate_key("P-256").as_pem(private=True).decode(), KEY_PURPOSE)

    row, _ = SigningKey.objects.get_or_create({"sealed_key": new_key}, pk=1)
    return ECKey.import_key(unseal(row.sealed_key, KEY_PURPOSE))
