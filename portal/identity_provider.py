"""Single sign-on over OpenID Connect: the authorization code flow with PKCE, through Authlib.

`send_to_provider` redirects the browser to the provider, and Authlib keeps the state, nonce and
PKCE verifier in the session. When the browser comes back, `claims_on_return` exchanges its code for
an ID token and validates that. `govprint/directory/identities.py` then finds the person.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from typing import Any

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.django_client import DjangoOAuth2App, OAuth
from authlib.integrations.requests_client import OAuth2Session
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from joserfc.errors import JoseError
from requests import RequestException

from govprint.http.public_urls import public_url
from govprint.http.requests_adapter import OutboundAdapter
from govprint.i18n import say
from govprint.refusals import Refusal

logger = logging.getLogger("govprint.sign_in")


def send_to_provider(request: HttpRequest) -> HttpResponse:
    with _failures_explained():
        back = public_url(reverse("single-sign-on-return"))
        response: HttpResponse = _provider().authorize_redirect(request, back)
        return response


def claims_on_return(request: HttpRequest) -> dict[str, Any]:
    """Returns the claims of the ID token, which must be from our issuer and for our client."""
    expected = {
        "iss": {"essential": True, "value": settings.OIDC_ISSUER},
        "aud": {"essential": True, "value": settings.OIDC_CLIENT_ID},
    }
    with _failures_explained():
        return dict(
            _provider().authorize_access_token(request, claims_options=expected)["userinfo"]
        )


class _OutboundSession(OAuth2Session):  # type: ignore[misc]
    def get_adapter(self, url: str) -> OutboundAdapter:
        return OutboundAdapter()


class _OutboundApp(DjangoOAuth2App):  # type: ignore[misc]
    """Authlib makes every request in a session of `client_cls`, so none can miss the proxy."""

    client_cls = _OutboundSession


def _provider() -> Any:
    return OAuth().register(
        "provider",
        # With no proxy of ours, requests obeys HTTP_PROXY and its kin.
        client_cls=_OutboundApp if settings.OUTBOUND_PROXY else None,
        client_id=settings.OIDC_CLIENT_ID,
        client_secret=settings.OIDC_CLIENT_SECRET or None,
        server_metadata_url=f"{settings.OIDC_ISSUER.rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={
            "scope": settings.OIDC_SCOPES,
            "code_challenge_method": "S256",
            "default_timeout": 10,
            "verify": settings.OIDC_AUTHORITY_FILE or True,
        },
    )


@contextmanager
def _failures_explained() -> Iterator[None]:
    """Logs a failure of the exchange, and raises a Refusal that a person can act on."""
    try:
        yield
    except RequestException as error:
        logger.warning("The identity provider cannot be reached: %s", error)
        problem = say("We cannot reach your department’s sign-in. Try again in a few minutes.")
        raise Refusal("provider_unavailable", problem, HTTPStatus.FAILED_DEPENDENCY) from error
    except (AuthlibBaseError, JoseError, KeyError, ValueError) as error:
        logger.warning("A single sign-on failed: %r", error)
        problem = say("That sign-in was cancelled, or took too long. Try again.")
        raise Refusal("sign_in_failed", problem) from error
